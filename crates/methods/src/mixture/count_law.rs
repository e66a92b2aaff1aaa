//! The law of a Poisson count whose mean is itself uncertain.
//!
//! Each law here obeys a short recurrence in the count, so the average over the uncertainty needs no
//! quadrature. All are log-concave.

use crate::error::require;
use crate::numerics::normal::mills;
use crate::{Background, Efficiency, Error};

/// Tails beyond this many standard deviations hold under 1e-19.
const REACH: f64 = 9.2;

/// A law on 0, 1, 2, ..., held as the ratios P(k + 1) / P(k), which cannot underflow.
pub(crate) struct CountLaw {
    ratios: Vec<f64>,
}

/// A count that a Poisson law with at most this mean practically never reaches.
fn count_reach(mean: f64) -> usize {
    if mean == 0.0 { 0 } else { (mean + REACH * mean.sqrt() + 20.0) as usize }
}

/// A value that a gamma law of this shape and unit scale practically never reaches.
fn gamma_reach(shape: f64) -> f64 {
    shape + REACH * shape.sqrt() + 35.0
}

/// The largest efficiency that its measurement leaves open.
fn efficiency_reach(efficiency: Efficiency) -> f64 {
    match efficiency {
        Efficiency::Known(e) => e,
        Efficiency::Binomial { passed, trials } => {
            (gamma_reach(passed as f64 + 1.0) / trials as f64).min(1.0)
        }
        Efficiency::Gaussian { estimate, sigma } => normal_reach(estimate, sigma),
    }
}

/// The same for a normal law cut at zero.
fn normal_reach(mean: f64, sigma: f64) -> f64 {
    let reach = REACH * sigma;
    // The second is mean + hypot(mean, reach), without its cancellation.
    if mean >= 0.0 { mean + reach } else { reach * (reach / (libm::hypot(mean, reach) - mean)) }
}

/// An efficiency above 0 that sets the scale of mu.
pub(crate) fn typical_efficiency(efficiency: Efficiency) -> f64 {
    efficiency.estimate().max(efficiency_reach(efficiency) / 20.0)
}

impl CountLaw {
    /// The Poisson law, given a count of at most `last`.
    pub fn poisson_up_to(mean: f64, last: u64) -> Self {
        let length = count_reach(mean).min(last.try_into().unwrap_or(usize::MAX));
        // Whole vectors of 32-bit counts convert and divide at once.
        Self { ratios: (1..length as i32 + 1).map(|k| mean / f64::from(k)).collect() }
    }

    /// The background count, averaged over the flat-prior posterior of its measurement.
    pub fn background(background: Background) -> Self {
        match background {
            Background::Known(b) => Self::poisson_up_to(b, u64::MAX),
            Background::Sideband { count, tau } => {
                let length = count_reach(gamma_reach(count as f64 + 1.0) / tau);
                Self {
                    ratios: (1..=length)
                        .map(|k| (k as f64 + count as f64) / (k as f64 * (1.0 + tau)))
                        .collect(),
                }
            }
            Background::Gaussian { estimate, sigma } => Self::over_normal(estimate, sigma),
        }
    }

    /// The signal count at `mu`, averaged likewise over the efficiency. A law that reaches past
    /// `max_count` is refused.
    pub fn signal(mu: f64, efficiency: Efficiency, max_count: f64) -> Result<Self, Error> {
        require(mu * efficiency_reach(efficiency) <= max_count, || {
            format!(
                "the efficiency is too uncertain at this level: the sums run past {max_count} signal counts"
            )
        })?;
        Ok(match efficiency {
            Efficiency::Known(e) => Self::poisson_up_to(e * mu, u64::MAX),
            Efficiency::Gaussian { estimate, sigma } => Self::over_normal(estimate * mu, sigma * mu),
            Efficiency::Binomial { passed, trials } => {
                // The wanted solution is the one that decays, so the recurrence runs downward.
                let length = count_reach(efficiency_reach(efficiency) * mu);
                let (shape, total) = (passed as f64 + 1.0, trials as f64 + 2.0 + mu);
                let mut ratios = vec![0.0; length];
                let mut next = 0.0;
                for (k, ratio) in ratios.iter_mut().enumerate().rev() {
                    let k = k as f64;
                    next = mu * (k + shape) / ((k + 1.0) * (k + total - (k + 2.0) * next));
                    *ratio = next;
                }
                Self { ratios }
            }
        })
    }

    /// The mean follows a normal law cut at zero. With `c = mean - sigma^2`, the moment ratios
    /// `m(k) = k P(k) / P(k - 1)` obey `m(k + 1) = c + k sigma^2 / m(k)`.
    fn over_normal(mean: f64, sigma: f64) -> Self {
        let length = count_reach(normal_reach(mean, sigma));
        let (variance, root_length) = (sigma * sigma, (length as f64).sqrt());
        let c = mean - variance;
        let mut ratios = vec![0.0; length];
        // Upward, errors grow by exp(2 sqrt(k) |c| / sigma) when c < 0; downward they shrink as fast.
        if -c * root_length <= 3.0 * sigma {
            let mut moment = c + sigma / mills(-c / sigma);
            for (index, ratio) in ratios.iter_mut().enumerate() {
                let k = index as f64 + 1.0;
                *ratio = moment / k;
                moment = c + k * variance / moment;
            }
        } else {
            let start = root_length + 18.0 * sigma / -c;
            let mut moment = 0.0;
            for k in (1..=(start * start) as usize + 30).rev() {
                moment = k as f64 * variance / (moment - c);
                if let Some(ratio) = ratios.get_mut(k - 1) {
                    *ratio = moment / k as f64;
                }
            }
        }
        Self { ratios }
    }

    /// The most probable count, the larger one in a tie.
    pub fn mode(&self) -> usize {
        self.ratios.partition_point(|&ratio| ratio >= 1.0)
    }

    /// The probabilities of the counts up to `last`, relative to the largest among them.
    pub fn relative(&self, last: usize) -> Vec<f64> {
        /// Stopping here avoids slow subnormal arithmetic.
        const NEGLIGIBLE: f64 = 1e-140;
        let last = last.min(self.ratios.len());
        let top = self.mode().min(last);
        let mut weights = vec![0.0; last + 1];
        weights[top] = 1.0;
        let (below, from_top) = weights.split_at_mut(top);
        let mut weight = 1.0;
        for (slot, ratio) in from_top[1..].iter_mut().zip(&self.ratios[top..]) {
            weight *= ratio;
            *slot = weight;
            if weight < NEGLIGIBLE {
                break;
            }
        }
        let mut weight = 1.0;
        for (slot, ratio) in below.iter_mut().zip(&self.ratios).rev() {
            weight *= ratio.recip();
            *slot = weight;
            if weight < NEGLIGIBLE {
                break;
            }
        }
        weights
    }

    pub fn probabilities(&self) -> Vec<f64> {
        let mut weights = self.relative(usize::MAX);
        let scale = weights.iter().sum::<f64>().recip();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        weights
    }

    /// P(count < k) and P(count >= k), for k from 0 to one past the last count.
    pub fn tails(&self) -> (Vec<f64>, Vec<f64>) {
        let terms = self.probabilities();
        let (mut under, mut from) = (vec![0.0; terms.len() + 1], vec![0.0; terms.len() + 1]);
        for (i, j) in (0..terms.len()).zip((0..terms.len()).rev()) {
            under[i + 1] = under[i] + terms[i];
            from[j] = from[j + 1] + terms[j];
        }
        (under, from)
    }
}
