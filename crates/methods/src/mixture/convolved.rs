//! Likelihood-ratio ordering for a count that is a background count of any log-concave law plus a signal
//! count. Roe-Woodroofe and Cousins-Highland differ only in those laws.

use std::cell::RefCell;
use std::collections::BTreeMap;

use libm::log;

use super::count_law::{CountLaw, typical_efficiency};
use crate::numerics::solve::{NoRoot, try_root_from};
use crate::ranking::Ranking;
use crate::{Efficiency, Error};

/// The longest signal law that is summed, which keeps an interval to a few seconds.
const MAX_SIGNAL_COUNT: f64 = 200_000.0;
/// The rounding of a log-likelihood ratio. Two outcomes whose best fits nearly coincide swap rank within it.
const ROUNDING: f64 = 1e-14;

pub(crate) struct Convolved {
    n: u64,
    background: CountLaw,
    background_probabilities: Vec<f64>,
    efficiency: Efficiency,
    observed_fit: Fit,
    swaps: RefCell<BTreeMap<u64, f64>>,
}

/// One outcome with the mu that makes it most probable.
#[derive(Default)]
struct Fit {
    count: usize,
    /// The background law up to `count`, on a scale of its own.
    weights: Vec<f64>,
    mu: f64,
    likelihood: f64,
}

impl Fit {
    /// Sums `term(signal count)` over the ways to split the count.
    fn over_splits(&self, signal: &[f64], term: impl Fn(usize) -> f64) -> f64 {
        let first = (self.count + 1).saturating_sub(signal.len());
        self.weights.iter().enumerate().skip(first).map(|(j, weight)| weight * term(self.count - j)).sum()
    }

    fn likelihood_under(&self, signal: &[f64]) -> f64 {
        self.over_splits(signal, |i| signal[i]).max(f64::MIN_POSITIVE)
    }
}

impl Convolved {
    pub fn new(n: u64, background: CountLaw, efficiency: Efficiency) -> Result<Self, Error> {
        let mut convolved = Self {
            n,
            background_probabilities: background.probabilities(),
            background,
            efficiency,
            observed_fit: Fit::default(),
            swaps: RefCell::default(),
        };
        convolved.observed_fit = convolved.fit(n)?;
        Ok(convolved)
    }

    fn signal(&self, mu: f64) -> Result<Vec<f64>, Error> {
        Ok(CountLaw::signal(mu, self.efficiency, MAX_SIGNAL_COUNT)?.probabilities())
    }

    fn fit(&self, count: u64) -> Result<Fit, Error> {
        let count = count as usize;
        let mut fit = Fit { count, weights: self.background.relative(count), mu: 0.0, likelihood: 0.0 };
        if count > self.background.mode() {
            fit.mu = self.best_mu(&fit)?;
        }
        fit.likelihood = fit.likelihood_under(&self.signal(fit.mu)?);
        Ok(fit)
    }

    fn best_mu(&self, fit: &Fit) -> Result<f64, Error> {
        // For any mixed Poisson law, mu dP(i)/dmu = i P(i) - (i + 1) P(i + 1).
        let score = |mu: f64| -> Result<f64, Error> {
            let signal = self.signal(mu)?;
            let moment = |i: usize| signal.get(i).map_or(0.0, |p| i as f64 * p);
            Ok(fit.over_splits(&signal, |i| moment(i) - moment(i + 1)) / fit.likelihood_under(&signal))
        };
        let excess = (fit.count - self.background.mode()) as f64;
        let typical_efficiency = typical_efficiency(self.efficiency);
        let mut near = (excess / typical_efficiency, score(excess / typical_efficiency)?);
        let rising = near.1 > 0.0;
        let mut factor = 1.0 + 2.0 / excess.sqrt();
        // The likelihood is flat at its peak, so half the digits of mu give all of its own.
        let negligible = 1e-9 * near.0;
        while near.0 > negligible {
            let mu = if rising { near.0 * factor } else { near.0 / factor };
            let far = (mu, score(mu)?);
            if (far.1 > 0.0) != rising {
                return try_root_from(score, near, far, negligible);
            }
            (near, factor) = (far, (factor * factor).min(4.0));
        }
        Ok(near.0)
    }
}

impl Ranking for Convolved {
    fn observed(&self) -> u64 {
        self.n
    }

    fn last_tied(&self) -> u64 {
        self.background.mode() as u64
    }

    fn swap(&self, other: u64) -> Result<f64, Error> {
        if let Some(&known) = self.swaps.borrow().get(&other) {
            return Ok(known);
        }
        let fit = self.fit(other)?;
        let (low, high) =
            if other < self.n { (&fit, &self.observed_fit) } else { (&self.observed_fit, &fit) };
        let lead = |mu: f64| -> Result<f64, Error> {
            let signal = self.signal(mu)?;
            Ok(log(high.likelihood_under(&signal) / high.likelihood)
                - log(low.likelihood_under(&signal) / low.likelihood))
        };
        let (from, to) = ((low.mu, lead(low.mu)?), (high.mu, lead(high.mu)?));
        let swap = match NoRoot::between(from, to) {
            Some(same_signs) => same_signs.end_within(ROUNDING)?,
            None => try_root_from(lead, from, to, 0.0)?,
        };
        self.swaps.borrow_mut().insert(other, swap);
        Ok(swap)
    }

    fn outside(&self, first: u64, last: u64, mu: f64) -> Result<f64, Error> {
        if first > last {
            return Ok(1.0);
        }
        let (under, from) = CountLaw::signal(mu, self.efficiency, MAX_SIGNAL_COUNT)?.tails();
        let needed = |total: u64, j: usize| (total as usize).saturating_sub(j).min(under.len() - 1);
        let splits = self.background_probabilities.iter().enumerate();
        Ok(splits.map(|(j, weight)| weight * (under[needed(first, j)] + from[needed(last + 1, j)])).sum())
    }
}
