//! Likelihood-ratio ordering on the count's law averaged over the uncertainties. It covers on average over
//! the nuisance values, not at each of them; `berger_boos` does.

use crate::mixture::convolved::Convolved;
use crate::mixture::count_law::CountLaw;
use crate::ranking;
use crate::{Background, Efficiency, Error, Interval, Level};

pub(crate) fn interval(
    n: u64,
    background: Background,
    efficiency: Efficiency,
    level: Level,
) -> Result<Interval, Error> {
    super::require_summable(background)?;
    ranking::hull(&Convolved::new(n, CountLaw::background(background), efficiency)?, level)
}
