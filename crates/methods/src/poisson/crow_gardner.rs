//! The shortest run of counts that holds the level, the right-most among ties. It covers, and ignores the
//! boundary as `classical` does.
//!
//! The shortest length never falls as the mean grows. So an edge of the belt moves either when a run further
//! right first holds the level, or when the last run of the previous length stops holding it.
//!
//! Crow and Gardner, Biometrika 46 (1959) 441.

use libm::{exp, lgamma, log};

use crate::numerics::poisson::outside;
use crate::numerics::solve::{NoRoot, first_true, root, root_above};
use crate::{Error, Interval, Level};

#[derive(Clone, Copy)]
struct Run {
    first: u64,
    length: u64,
    miss: f64,
}

impl Run {
    /// Positive at the means where the run holds the level.
    fn slack(self, mean: f64) -> f64 {
        log(self.miss / outside(self.first, self.first + self.length - 1, mean))
    }

    /// The mean at which the run is most probable: the geometric mean of its counts.
    fn peak(self) -> f64 {
        let (first, length) = (self.first as f64, self.length as f64);
        if self.first == 0 { 0.0 } else { exp((lgamma(first + length) - lgamma(first)) / length) }
    }

    fn ever_holds(self) -> bool {
        self.slack(self.peak()) >= 0.0
    }

    /// The smallest mean at which the run both holds the level and is a shortest one.
    fn takes_over(self) -> Result<f64, NoRoot> {
        let entry = if self.first == 0 { 0.0 } else { root(|mean| self.slack(mean), 0.0, self.peak())? };
        if self.length == 1 {
            return Ok(entry);
        }
        let shorter = |first: u64| Self { first, length: self.length - 1, ..self };
        let last = shorter(first_true(1, self.first, |first| !shorter(first).ever_holds()) - 1);
        Ok(entry.max(root_above(|mean| last.slack(mean), last.peak(), 1.0)?))
    }
}

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let miss = level.miss();
    let guess = (2.0 * level.two_sided() * (n as f64).sqrt()) as u64;
    let ending_at_n = |length: u64| Run { first: n + 1 - length, length, miss };
    let starting_past_n = |length: u64| Run { first: n + 1, length, miss };
    let lower = ending_at_n(first_true(1, guess, |length| length > n || ending_at_n(length).ever_holds()));
    let upper = starting_past_n(first_true(1, guess, |length| starting_past_n(length).ever_holds()));
    Ok(Interval::cut(lower.takes_over()? - b, upper.takes_over()? - b))
}
