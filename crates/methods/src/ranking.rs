//! The hull of a belt built by ranking outcomes, found without a grid.
//!
//! The outcomes ranked above the observed `n` form a run next to it, which changes only where another
//! outcome swaps rank with `n`. Between swaps the probability outside a fixed run is U-shaped in mu, and its
//! value at the swaps falls steadily away from `n`. So a search over swaps finds the outermost accepted
//! stretch even past gaps, and one root finishes it.

use libm::log;

use crate::numerics::solve::{try_first_true, try_root};
use crate::{Error, Interval, Level};

/// An ordering of outcomes, seen from the observed count.
pub(crate) trait Ranking {
    /// The observed count.
    fn observed(&self) -> u64;
    /// Outcomes up to this one tie at mu = 0. Just above it, the larger of them rank higher.
    fn last_tied(&self) -> u64;
    /// The mu at which `other` and the observed count swap rank.
    fn swap(&self, other: u64) -> Result<f64, Error>;
    /// The probability at `mu` of an outcome outside `first..=last`.
    fn outside(&self, first: u64, last: u64, mu: f64) -> Result<f64, Error>;

    /// About how far counts scatter near the limits. It only decides where the searches start.
    fn standard_deviation(&self) -> f64 {
        (self.observed().max(self.last_tied()) as f64).sqrt()
    }
}

/// The mu between `from` and `to` at which the run `first..=last` holds exactly the level.
fn crossing(
    ranking: &impl Ranking,
    first: u64,
    last: u64,
    from: f64,
    to: f64,
    level: Level,
) -> Result<f64, Error> {
    try_root(|mu| Ok(log(ranking.outside(first, last, mu)? / level.miss())), from, to)
}

/// The upper limit, if any mu is accepted, and the end of the run that outranks the count just above it.
pub(crate) fn upper(ranking: &impl Ranking, level: Level) -> Result<(Option<f64>, u64), Error> {
    let n = ranking.observed();
    let shortest = n.max(ranking.last_tied());
    let reach = level.two_sided() * ranking.standard_deviation() * if n == shortest { 2.0 } else { 1.0 };
    let last = try_first_true(shortest, shortest + reach as u64 + 2, |last| {
        Ok::<_, Error>(last > n && ranking.outside(n + 1, last, ranking.swap(last + 1)?)? <= level.miss())
    })?;
    let from = if last == shortest { 0.0 } else { ranking.swap(last)? };
    let limit = if ranking.outside(n + 1, last, from)? > level.miss() {
        Some(crossing(ranking, n + 1, last, from, ranking.swap(last + 1)?, level)?)
    } else {
        (last > shortest).then_some(from)
    };
    Ok((limit, last))
}

/// The lower limit, given that some mu is accepted.
pub(crate) fn lower(ranking: &impl Ranking, level: Level) -> Result<f64, Error> {
    let (n, tied) = (ranking.observed(), ranking.last_tied());
    if n <= tied {
        let accepted_at_zero = ranking.outside(n + 1, tied, 0.0)? > level.miss();
        return if accepted_at_zero {
            Ok(0.0)
        } else {
            crossing(ranking, n + 1, tied, 0.0, ranking.swap(tied + 1)?, level)
        };
    }
    if ranking.outside(0, n - 1, 0.0)? > level.miss() {
        return Ok(0.0);
    }
    let guess = n as f64 - 2.0 * level.two_sided() * ranking.standard_deviation();
    let first = try_first_true(1, guess as u64, |first| {
        Ok::<_, Error>(first >= n || ranking.outside(first, n - 1, ranking.swap(first - 1)?)? > level.miss())
    })?;
    let to = ranking.swap(first - 1)?;
    if ranking.outside(first - 1, n - 1, to)? <= level.miss() {
        return Ok(to);
    }
    let from = if first == 1 { 0.0 } else { ranking.swap(first - 2)? };
    crossing(ranking, first - 1, n - 1, from, to, level)
}

pub(crate) fn hull(ranking: &impl Ranking, level: Level) -> Result<Interval, Error> {
    Ok(match upper(ranking, level)? {
        (Some(upper), _) => Interval::cut(lower(ranking, level)?, upper),
        (None, _) => Interval::EMPTY,
    })
}
