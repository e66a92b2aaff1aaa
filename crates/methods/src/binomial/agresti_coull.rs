//! The `wald` interval after adding z^2 / 2 passes and as many failures. It holds the `wilson` interval, and
//! can still fall a little short of the level.
//!
//! Agresti and Coull, Amer. Statist. 52 (1998) 119.

use super::{counts, ends, wald};
use crate::{Error, Interval, Level, Trials};

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    let (k, m) = counts(data);
    let added = level.two_sided() * level.two_sided();
    let (lower, upper) = wald::uncut(k + added / 2.0, m + added, level);
    Ok(ends::bounded(data, lower, upper))
}
