//! Methods for a count whose background or efficiency is itself measured. Each method's file has
//! `interval(n, background, efficiency, level)`.

pub(crate) mod asymptotic_cls;
pub(crate) mod berger_boos;
mod count_sums;
pub(crate) mod cousins_highland;
mod gaussian_test;
pub(crate) mod hybrid_cls;
mod inversion;
mod profile;
pub(crate) mod profile_feldman_cousins;
pub(crate) mod rolke;
mod sideband_test;

use crate::error::{Error, require};
use crate::{Background, Interval, Level};

/// The largest `n`, background and background error for methods that sum over outcomes.
pub(crate) const MAX_SUMMED_COUNT: u64 = 2000;
const MAX_SUMMED_SIDEBAND: u64 = 1_000_000;

/// Runs a known-background method on the estimates. With no efficiency left, nothing is excluded.
pub(crate) fn plugged_in(
    method: fn(u64, f64, Level) -> Result<Interval, Error>,
    n: u64,
    b: f64,
    e: f64,
    level: Level,
) -> Result<Interval, Error> {
    Ok(if e > 0.0 { method(n, b, level)?.map(|end| end / e) } else { Interval::cut(0.0, f64::INFINITY) })
}

/// The standard error of the background, in counts.
fn background_error(background: Background) -> f64 {
    match background {
        Background::Known(_) => 0.0,
        Background::Sideband { count, tau } => (count as f64 + 1.0).sqrt() / tau,
        Background::Gaussian { sigma, .. } => sigma,
    }
}

/// About how many counts an upper limit lies above the best fit: the first step of a search for it.
fn rough_margin(n: u64, background: Background, level: Level) -> f64 {
    let (z, error) = (level.two_sided(), background_error(background));
    z * (n as f64 + error * error).sqrt() + z * z
}

/// Refuses a background measurement so weak or so large that the sums over it would take minutes.
fn require_summable(background: Background) -> Result<(), Error> {
    if let Background::Sideband { count, .. } = background {
        require(count <= MAX_SUMMED_SIDEBAND, || {
            format!("this method takes a sideband count up to {MAX_SUMMED_SIDEBAND}, not {count}")
        })?;
    }
    require_background_error(background, MAX_SUMMED_COUNT as f64)
}

fn require_background_error(background: Background, most: f64) -> Result<(), Error> {
    let error = background_error(background);
    require(error <= most, || format!("this method takes a background error up to {most}, not {error}"))
}
