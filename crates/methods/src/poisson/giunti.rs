//! Likelihood-ratio ordering against the flat-prior posterior mean. It covers, and its limits for a deficit
//! shrink less than Feldman and Cousins'.
//!
//! Counts are ranked by P(k | mu + b) / P(k | m), where m = (k + 1) P(N <= k + 1 | b) / P(N <= k | b) is the
//! posterior mean of mu + b.
//!
//! Giunti, Phys. Rev. D 59 (1999) 053001.

use libm::{expm1, log1p};

use super::feldman_cousins_raw::LikelihoodRatio;
use crate::numerics::poisson::{at_most, falling_ratios, pmf};
use crate::ranking::{self, Ranking};
use crate::{Error, Interval, Level};

struct PosteriorMeanRatio(LikelihoodRatio);

/// How far the posterior mean of mu lies above the best fit.
fn mean_above_fit(k: u64, b: f64) -> f64 {
    let count = k as f64;
    if count < b - 4.0 * b.sqrt() {
        // The closed form cancels here. The posterior is a mixture of gamma laws with means 1, 2, ...
        let (total, moment) =
            falling_ratios(k, b).zip(1u32..).fold((0.0, 0.0), |(total, moment), (weight, mean)| {
                (total + weight, moment + weight * f64::from(mean))
            });
        return moment / total;
    }
    1.0 + (count - b).min(0.0) + b * pmf(k, b) / at_most(k, b)
}

/// The log-likelihood lost by moving from the best fit to the posterior mean.
fn loss(k: u64, b: f64) -> f64 {
    let (count, shift) = (k as f64, mean_above_fit(k, b));
    if k == 0 { shift } else { shift - count * log1p(shift / count.max(b)) }
}

impl Ranking for PosteriorMeanRatio {
    fn observed(&self) -> u64 {
        self.0.n
    }

    fn last_tied(&self) -> u64 {
        0
    }

    fn swap(&self, other: u64) -> Result<f64, Error> {
        let (low, high, b) = (self.0.n.min(other), self.0.n.max(other), self.0.b);
        let plain = self.0.swap_point(other);
        Ok((plain + (plain + b) * expm1((loss(low, b) - loss(high, b)) / (high - low) as f64)).max(0.0))
    }

    fn outside(&self, first: u64, last: u64, mu: f64) -> Result<f64, Error> {
        self.0.outside(first, last, mu)
    }
}

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    ranking::hull(&PosteriorMeanRatio(LikelihoodRatio { n, b }), level)
}
