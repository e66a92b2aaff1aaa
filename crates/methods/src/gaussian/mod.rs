//! Methods for a Gaussian measurement. Each file has `interval(x, level)` in units of sigma.
//!
//! Below, alpha is 1 - CL, z = Phi^-1(1 - alpha / 2) and delta = Phi^-1(CL).

pub(crate) mod bayes_shortest;
pub(crate) mod classical;
pub(crate) mod cls;
pub(crate) mod feldman_cousins;
pub(crate) mod flip_flop;
pub(crate) mod lower_limit;
pub(crate) mod mandelkern_schultz;
pub(crate) mod power_constrained;
pub(crate) mod upper_limit;
pub(crate) mod wilks;

use crate::{Error, Interval, Level};

/// From here up no method feels the boundary: each end is 0 or x plus a constant.
const FAR_ABOVE: f64 = 64.0;
/// Keeps x^2 finite. Every limit below it is under 1e-140 sigma, or constant.
const FAR_BELOW: f64 = -1e150;

/// Runs a method in the user's units, where `x / sigma` may overflow.
pub(crate) fn scaled(
    method: fn(f64, Level) -> Result<Interval, Error>,
    x: f64,
    sigma: f64,
    level: Level,
) -> Result<Interval, Error> {
    let sigmas = x / sigma;
    if sigmas <= FAR_ABOVE {
        return Ok(method(sigmas.max(FAR_BELOW), level)?.map(|end| end * sigma));
    }
    Ok(method(FAR_ABOVE, level)?.map(|end| if end == 0.0 { 0.0 } else { x + (end - FAR_ABOVE) * sigma }))
}
