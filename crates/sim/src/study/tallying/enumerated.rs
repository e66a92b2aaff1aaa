//! Every outcome that matters to a discrete scenario, in a fixed order.

use std::ops::RangeInclusive;

use methods::{Interval, Level};

use super::lattice::{OutcomeLattice, Site};
use crate::exact::{self, Exact, Question};

/// Each tail left out holds this share of the miss probability: a thousandth of the gate's slack.
const TAIL_SHARE: f64 = 1e-11;
/// With more outcomes than this, coverage is estimated from toys.
pub(crate) const MAX_OUTCOMES: usize = 3_000_000;

pub(crate) struct EnumeratedOutcomes {
    ranges: [RangeInclusive<i64>; 3],
    lattice: OutcomeLattice,
    auxiliary: Vec<f64>,
    tail: f64,
}

fn width(range: &RangeInclusive<i64>) -> usize {
    (range.end() - range.start() + 1) as usize
}

impl EnumeratedOutcomes {
    pub fn new(lattice: &OutcomeLattice, level: Level, mu_range: (f64, f64)) -> Option<Self> {
        let tail = TAIL_SHARE * level.miss();
        let ([least, background, efficiency], [most, ..]) =
            (lattice.axes(mu_range.0), lattice.axes(mu_range.1));
        let ranges = [
            *least.bulk(tail).start()..=*most.bulk(tail).end(),
            background.bulk(tail),
            efficiency.bulk(tail),
        ];
        if !lattice.is_discrete()
            || ranges.iter().map(|range| width(range) as f64).product::<f64>() > MAX_OUTCOMES as f64
        {
            return None;
        }
        let for_efficiency = efficiency.probabilities(ranges[2].clone());
        let products = background
            .probabilities(ranges[1].clone())
            .into_iter()
            .flat_map(|p| for_efficiency.iter().map(move |q| p * q));
        Some(Self { auxiliary: products.collect(), lattice: *lattice, ranges, tail })
    }

    pub fn size(&self) -> usize {
        width(&self.ranges[0]) * self.auxiliary.len()
    }

    pub fn site(&self, index: usize) -> Site {
        let (row, column) = (index / self.auxiliary.len(), index % self.auxiliary.len());
        let offsets = [row, column / width(&self.ranges[2]), column % width(&self.ranges[2])];
        std::array::from_fn(|axis| self.ranges[axis].start() + offsets[axis] as i64)
    }

    /// The probability of this outcome's auxiliary counts.
    pub fn auxiliary_probability(&self, index: usize) -> f64 {
        self.auxiliary[index % self.auxiliary.len()]
    }

    fn left_out(&self) -> f64 {
        self.ranges[1..].iter().filter(|range| width(range) > 1).count() as f64 * 2.0 * self.tail
    }

    /// A bound on the probability of all the outcomes beyond the outcomes.
    pub fn truncation(&self) -> f64 {
        2.0 * self.tail + self.left_out()
    }

    /// The coverage, given the interval at each site's index. `None` if the sums break down.
    pub fn coverage(&self, interval: &dyn Fn(usize) -> Interval, question: Question) -> Option<Exact> {
        let first_count = *self.ranges[0].start() as u64;
        let outcomes = exact::counts::Outcomes {
            law: &|mu| self.lattice.experiment.law(mu),
            first_count,
            auxiliary: &self.auxiliary,
            left_out: self.left_out(),
            size: self.size(),
            interval,
        };
        exact::counts::coverage(&outcomes, question).ok()
    }
}
