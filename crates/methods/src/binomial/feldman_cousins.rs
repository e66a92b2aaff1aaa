//! Outcomes are ranked by P(k | p) / P(k | k / m). It covers.
//!
//! Feldman and Cousins, Phys. Rev. D 57 (1998) 3873.

use libm::{exp, log1p};

use super::ends;
use crate::{Error, Interval, Level, Trials};

/// `ln(p / (1 - p)) = (g(high) - g(low)) / (high - low)` with `g(k) = k ln k + (m - k) ln(m - k)`.
fn swap(low: u64, high: u64, trials: u64) -> Result<f64, Error> {
    let gap = (high - low) as f64;
    // The exponential of the slope of k ln k from `least` to `least + gap`.
    let weight =
        |least: f64| (least + gap) * if least == 0.0 { 1.0 } else { exp(least * log1p(gap / least) / gap) };
    let (passing, failing) = (weight(low as f64), weight((trials - high) as f64));
    Ok(passing / (passing + failing))
}

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    ends::ranked(data, level, swap)
}
