//! The acceptance region at each mu: the observations whose interval holds it.

use std::collections::BTreeMap;

use methods::numerics::normal::between;
use methods::numerics::solve::{first_true, root};
use methods::{Builtin, Interval, Level, Method};
use rayon::prelude::*;
use serde::Serialize;

use crate::Controls;
use crate::error::Result;
use crate::grid::spanning;
use crate::models::Experiment;
use crate::result::Observed;
use crate::study::tallying::figure_data;

/// Counts rarer than this share of the miss probability are not looked at.
const TAIL_SHARE: f64 = 1e-7;
/// A Gaussian region that reaches this many sigmas from mu has no end on that side.
const REACH: f64 = 1e6;

#[derive(Serialize)]
pub(crate) struct Region {
    pub mu: f64,
    /// `None` where the region has no end.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub probability: f64,
}

fn continuous(
    method: &Builtin,
    level: Level,
    experiment: &Experiment,
    sigma: f64,
    mu: f64,
) -> Result<Region> {
    let (least, most) = (mu - REACH * sigma, mu + REACH * sigma);
    let ends =
        |x: f64| method.interval_for(&experiment.typical(x), level).ok().and_then(|interval| interval.ends());
    let edge = |inside: &dyn Fn(f64) -> bool, far: f64| {
        (!inside(far)).then(|| root(|x| if inside(x) { 1.0 } else { -1.0 }, least, most)).transpose()
    };
    let lower = edge(&|x| ends(x).is_some_and(|ends| ends.1 >= mu), least)?;
    let upper = edge(&|x| ends(x).is_none_or(|ends| ends.0 <= mu), most)?;
    Ok(Region {
        mu,
        lower,
        upper,
        probability: between((lower.unwrap_or(least) - mu) / sigma, (upper.unwrap_or(most) - mu) / sigma),
    })
}

/// Each count's interval, computed once.
struct CountBelt<'a> {
    method: &'a Builtin,
    level: Level,
    experiment: &'a Experiment,
    intervals: BTreeMap<i64, Interval>,
}

impl CountBelt<'_> {
    fn interval(&self, count: i64) -> Result<Interval> {
        Ok(self.method.interval_for(&self.experiment.typical(count as f64), self.level)?)
    }

    fn region(&mut self, mu: f64) -> Result<Region> {
        let law = self.experiment.law(mu);
        let (likely, greatest) =
            (law.bulk(TAIL_SHARE * self.level.miss()), law.greatest().map(|count| count as i64));
        let counts = *likely.start()..=(likely.end() + 1).min(greatest.unwrap_or(i64::MAX));
        let new: Vec<i64> = counts.clone().filter(|count| !self.intervals.contains_key(count)).collect();
        let computed = new.into_par_iter().map(|count| Ok((count, self.interval(count)?)));
        let computed = computed.collect::<Result<Vec<_>>>()?;
        self.intervals.extend(computed);

        let accepted: Vec<i64> = counts.clone().filter(|count| self.intervals[count].contains(mu)).collect();
        let holds = |count: u64| self.interval(count as i64).is_ok_and(|interval| interval.contains(mu));
        // A region that reaches the rarest count looked at goes on beyond it.
        let lower = accepted.first().map(|&first| match first as u64 {
            first if first == *counts.start() as u64 => {
                first_true(0, first, |count| count >= first || holds(count))
            }
            first => first,
        });
        let upper = accepted.last().and_then(|&last| match last as u64 {
            last if last == *counts.end() as u64 => law
                .greatest()
                .map(|greatest| first_true(last, last, |count| count >= greatest || !holds(count + 1))),
            last => Some(last),
        });
        let probability =
            accepted.iter().map(|&count| law.probability_of(count as u64)).sum::<f64>().min(1.0);
        Ok(Region {
            mu,
            lower: lower.map(|count| count as f64),
            upper: upper.map(|count| count as f64),
            probability,
        })
    }
}

/// The regions at ascending `mus`. The method must serve the model over that range.
pub(crate) fn regions(
    method: &Builtin,
    level: Level,
    experiment: &Experiment,
    mus: &[f64],
) -> Result<Vec<Region>> {
    if let Some(sigma) = experiment.law(0.0).sigma() {
        return mus.par_iter().map(|&mu| continuous(method, level, experiment, sigma, mu)).collect();
    }
    let mut belt = CountBelt { method, level, experiment, intervals: BTreeMap::new() };
    mus.iter().map(|&mu| belt.region(mu)).collect()
}

/// The intervals that a figure of the belt up to `mu_max` is drawn from.
pub(crate) fn outline(
    method: &Builtin,
    level: Level,
    experiment: &Experiment,
    mu_max: f64,
) -> Result<Vec<Observed>> {
    /// Enough for a kink to look sharp.
    const CONTINUOUS_POINTS: usize = 1500;
    let mut values = experiment.likely((0.0, mu_max));
    if let (false, [first, .., last]) = (experiment.observable().is_count, &values[..]) {
        values = spanning(*first, *last, CONTINUOUS_POINTS);
    }
    figure_data::intervals(method, level, experiment, &values, &Controls::default())
}
