//! Likelihood-ratio ordering on the count's law averaged over the uncertainties. It can undercover badly when
//! a weak sideband measures a small background; `berger_boos` cannot.
//!
//! The law is q(k | mu) = the mean of P(k | e mu + b) over the flat-prior posteriors of b and e, and counts
//! are ranked by q(k | mu) over its maximum in mu.
//!
//! Cousins and Highland, Nucl. Instrum. Meth. A 320 (1992) 331; Conrad et al., Phys. Rev. D 67 (2003) 012002.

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
