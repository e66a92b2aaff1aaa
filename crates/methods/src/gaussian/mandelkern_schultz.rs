//! The belt on the constrained estimator max(0, x). It covers exactly, and is never shorter than z.
//!
//! The upper end is max(x, 0) + z. The lower end is x - delta until that reaches z, stays at z up to x = 2 z,
//! and is x - z from there up.
//!
//! Mandelkern and Schultz, arXiv:hep-ex/9910041.

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    let z = level.two_sided();
    Ok(Interval::cut((x - level.one_sided()).min(z).max(x - z), x.max(0.0) + z))
}
