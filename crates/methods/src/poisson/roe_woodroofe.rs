//! Likelihood-ratio ordering on the count given that the background contributed at most `n`. It does not
//! cover; `roe_woodroofe_modified` does.
//!
//! The law is q(k | mu) = the sum over j <= min(k, n) of P(j | b) P(k - j | mu) / P(N <= n | b), and counts
//! are ranked by q(k | mu) over its maximum in mu.
//!
//! Roe and Woodroofe, Phys. Rev. D 60 (1999) 053009.

use crate::mixture::convolved::Convolved;
use crate::mixture::count_law::CountLaw;
use crate::ranking;
use crate::{Efficiency, Error, Interval, Level};

/// The largest `n` and `b`. It keeps one interval of the modified method under a second.
pub(crate) const MAX_COUNT: u64 = 2000;

pub(super) fn conditioned(n: u64, b: f64) -> Result<Convolved, Error> {
    Convolved::new(n, CountLaw::poisson_up_to(b, n), Efficiency::Known(1.0))
}

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    ranking::hull(&conditioned(n, b)?, level)
}
