//! Likelihood-ratio ordering on the count's law averaged over the uncertainties. It covers on average over
//! the nuisance values, not at each of them; `berger_boos` does.

use super::convolved::{Convolved, MAX_SIGNAL_COUNT};
use super::mixed_poisson::CountLaw;
use crate::error::require;
use crate::poisson::ranking;
use crate::{Background, Efficiency, Error, Interval, Level};

pub(crate) fn interval(
    n: u64,
    background: Background,
    efficiency: Efficiency,
    level: Level,
) -> Result<Interval, Error> {
    super::require_summable(background)?;
    let averaged = Convolved::new(n, CountLaw::background(background), efficiency);
    let interval = ranking::hull(&averaged, level);
    require(!averaged.overflowed(), || {
        format!(
            "the efficiency is too uncertain at this level: the belt runs past {MAX_SIGNAL_COUNT} signal counts"
        )
    })?;
    Ok(interval)
}
