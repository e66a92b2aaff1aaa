//! The Neyman construction on the profile likelihood ratio, with the background set to its best value at
//! each mu. It can undercover with a weak sideband; `berger_boos` is the guaranteed version.
//!
//! With t = -2 ln of that ratio, mu is accepted if P(T >= t | mu, best b) > alpha, summed over both
//! measurements.
//!
//! Acero et al. (NOvA), arXiv:2207.14353.

use std::ops::RangeInclusive;

use super::inversion::{Better, Span, TIE, Test};
use super::profile::{physical, statistic};
use super::sideband_test::{self, SidebandOutcomes, likely_counts, probabilities};
use crate::numerics::normal::{above, below};
use crate::numerics::solve::{NoRoot, root_from};
use crate::poisson::feldman_cousins_raw;
use crate::{Background, Efficiency, Error, Interval, Level};

/// Gaussian estimates beyond this many sigmas hold under 1e-19.
const REACH: f64 = 9.1;

/// The interval has a limit as a Gaussian error shrinks, and reaches it by this share of the count's own error.
/// Much further down, rounding would hide the estimate's part in the ranking.
const LEAST_SIGMA: f64 = 1e-6;

struct Observed {
    n: f64,
    background: Background,
    miss: f64,
}

impl Observed {
    fn best_background(&self, s: f64) -> f64 {
        physical(self.n, self.background, s).b
    }
}

struct SidebandTest(Observed, SidebandOutcomes);

impl Test for SidebandTest {
    fn better(&self, s: f64) -> Result<Better, NoRoot> {
        Ok(self.1.better(s))
    }

    fn excess(&self, better: &Better, s: f64) -> f64 {
        self.1.p_value(better, s, self.0.best_background(s)) - self.0.miss
    }

    fn resolution(&self) -> f64 {
        sideband_test::RESOLUTION
    }
}

struct GaussianTest {
    observed: Observed,
    sigma: f64,
    counts: RangeInclusive<u64>,
    estimates: (f64, f64),
}

impl Test for GaussianTest {
    /// For each count, the background estimates that fit `s` better than the observation.
    fn better(&self, s: f64) -> Result<Better, NoRoot> {
        let observed = statistic(self.observed.n, self.observed.background, s) * (1.0 - TIE) - TIE;
        let (least, most) = self.estimates;
        let ranges = self.counts.clone().map(|n| {
            let slack = |estimate: f64| {
                observed - statistic(n as f64, Background::Gaussian { estimate, sigma: self.sigma }, s)
            };
            // The statistic falls with the estimate up to n - s and rises after it.
            let turn = (n as f64 - s).clamp(least, most);
            let inside = (turn, slack(turn));
            let edge = |end: f64| match (end, slack(end)) {
                (_, at_end) if at_end > 0.0 => Ok(end),
                outside => root_from(slack, outside, inside, 1e-11 * self.sigma),
            };
            Ok(if inside.1 > 0.0 { (edge(least)?, edge(most)?) } else { (turn, turn) })
        });
        ranges.collect()
    }

    fn excess(&self, better: &Better, s: f64) -> f64 {
        let b = self.observed.best_background(s);
        let outside = |&(from, to): &(f64, f64)| {
            if from < to { below((from - b) / self.sigma) + above((to - b) / self.sigma) } else { 1.0 }
        };
        let rows = probabilities(&self.counts, s + b).into_iter().zip(better);
        rows.map(|(weight, range)| weight * outside(range)).sum::<f64>() - self.observed.miss
    }

    /// The p-value is mostly smooth here, so slivers are wide.
    fn resolution(&self) -> f64 {
        1e-3
    }
}

pub(crate) fn interval(
    n: u64,
    background: Background,
    efficiency: Efficiency,
    level: Level,
) -> Result<Interval, Error> {
    super::require_summable(background)?;
    let background = match background {
        Background::Gaussian { estimate, sigma } => {
            Background::Gaussian { estimate, sigma: sigma.max(LEAST_SIGMA * estimate.max(1.0).sqrt()) }
        }
        other => other,
    };
    let span = Span::new(n, background, level)?;
    let observed = Observed { n: n as f64, background, miss: level.miss() };
    let (least, most) = (observed.best_background(span.most), observed.best_background(span.least));
    let signal = match background {
        Background::Sideband { count, tau } => {
            span.invert(&SidebandTest(observed, SidebandOutcomes::new(n, count, tau, (least, most), level)))?
        }
        Background::Gaussian { sigma, .. } => span.invert(&GaussianTest {
            observed,
            sigma,
            counts: likely_counts(span.least + most, span.most + least, level),
            estimates: (least - REACH * sigma, most + REACH * sigma),
        })?,
        Background::Known(b) => feldman_cousins_raw::interval(n, b, level)?,
    };
    Ok(signal.map(|end| end / efficiency.estimate()))
}
