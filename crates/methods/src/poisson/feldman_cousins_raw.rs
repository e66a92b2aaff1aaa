//! Likelihood-ratio ordering at one background. It covers, but its upper limit is a sawtooth in `b`;
//! `feldman_cousins` is the published form.
//!
//! Counts are ranked by P(k | mu + b) / P(k | max(k, b)), and n is accepted if those ranked strictly above it
//! hold less than CL.
//!
//! Feldman and Cousins, Phys. Rev. D 57 (1998) 3873.

use libm::{exp, expm1, log, log1p};

use crate::numerics::poisson::{deviance, outside};
use crate::ranking::{self, Ranking};
use crate::{Error, Interval, Level};

pub(crate) struct LikelihoodRatio {
    pub n: u64,
    pub b: f64,
}

impl LikelihoodRatio {
    /// `ln(mu + b) = (g(k) - g(n)) / (k - n)` with `g(k) = k ln m - m` and `m = max(k, b)`.
    pub fn swap_point(&self, other: u64) -> f64 {
        let (low, high, b) = (self.n.min(other) as f64, self.n.max(other) as f64, self.b);
        let gap = high - low;
        if high <= b {
            0.0
        } else if low >= b {
            let shift = if low == 0.0 { 0.0 } else { low * log1p(gap / low) / gap };
            high * exp(shift - 1.0) - b
        } else {
            let exponent = deviance(high, b) / gap;
            // The first form keeps a small mu beside a large b; the second cannot overflow at a tiny b.
            if exponent < 1.0 { b * expm1(exponent) } else { exp(exponent + log(b)) - b }
        }
    }
}

impl Ranking for LikelihoodRatio {
    fn observed(&self) -> u64 {
        self.n
    }

    fn last_tied(&self) -> u64 {
        self.b as u64
    }

    fn swap(&self, other: u64) -> Result<f64, Error> {
        Ok(self.swap_point(other))
    }

    fn outside(&self, first: u64, last: u64, mu: f64) -> Result<f64, Error> {
        Ok(outside(first, last, mu + self.b))
    }
}

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    ranking::hull(&LikelihoodRatio { n, b }, level)
}
