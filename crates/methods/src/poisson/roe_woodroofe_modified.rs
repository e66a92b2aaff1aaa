//! Roe and Woodroofe's upper limits, with the belt's high edge rebuilt under the ordinary Poisson law so
//! that it covers.
//!
//! At each mu the low edge n1 is the least count whose upper limit reaches mu, and the high edge is the least
//! n2 with P(n1 <= N <= n2) >= CL.
//!
//! Mandelkern and Schultz, JHEP 11 (2000) 036.

use std::cell::RefCell;
use std::collections::HashMap;

use libm::log;

use super::roe_woodroofe;
use crate::numerics::poisson::{at_least, at_most, outside};
use crate::numerics::solve::root;
use crate::ranking;
use crate::{Error, Interval, Level};

thread_local! {
    /// Upper limits by (n, b, miss). A lower limit needs many of them, and neighbouring counts need the same.
    static UPPER_LIMITS: RefCell<HashMap<(u64, u64, u64), f64>> = RefCell::default();
}
const MAX_REMEMBERED: usize = 1 << 16;
/// At b = 0 a run can hold exactly the level at an upper limit. Rounding must not turn that into acceptance.
const TIE: f64 = 1e-12;

struct Belt {
    b: f64,
    level: Level,
}

impl Belt {
    fn upper(&self, n: u64) -> Result<f64, Error> {
        let key = (n, self.b.to_bits(), self.level.miss().to_bits());
        if let Some(limit) = UPPER_LIMITS.with_borrow(|known| known.get(&key).copied()) {
            return Ok(limit);
        }
        let limit = ranking::upper(&roe_woodroofe::conditioned(n, self.b)?, self.level)?.0.unwrap_or(0.0);
        UPPER_LIMITS.with_borrow_mut(|known| {
            if known.len() >= MAX_REMEMBERED {
                known.clear();
            }
            known.insert(key, limit);
        });
        Ok(limit)
    }

    /// The first mu that accepts `n` while the belt's low edge is in `first..=last`, with `last < n`.
    fn first_accepted(&self, n: u64, first: u64, last: u64) -> Result<Option<f64>, Error> {
        let miss = self.level.miss();
        let from = if first == 0 { 0.0 } else { self.upper(first - 1)? };
        let to = self.upper(last)?;
        if first == last {
            let excess = |mu: f64| log(outside(first, n - 1, mu + self.b) / miss) - TIE;
            return if excess(from) > 0.0 {
                Ok(Some(from))
            } else {
                Ok((excess(to) > 0.0).then(|| root(excess, from, to)).transpose()?)
            };
        }
        // Acceptance is not monotone in the low edge, so a stretch is skipped only on a bound.
        if at_most(last - 1, from + self.b) + at_least(n, to + self.b) <= miss {
            return Ok(None);
        }
        let middle = first + (last - first) / 2;
        match self.first_accepted(n, first, middle)? {
            None => self.first_accepted(n, middle + 1, last),
            found => Ok(found),
        }
    }
}

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let belt = Belt { b, level };
    let lower =
        if n == 0 { 0.0 } else { belt.first_accepted(n, 0, n - 1)?.map_or_else(|| belt.upper(n - 1), Ok)? };
    Ok(Interval::cut(lower, belt.upper(n)?))
}
