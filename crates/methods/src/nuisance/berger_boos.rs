//! The largest p-value of the profile likelihood ratio over a 1 - beta confidence set for the background,
//! plus beta. It covers at every true background.
//!
//! With t = -2 ln of that ratio, mu is accepted if beta + max over b of P(T >= t | mu, b) > alpha.
//!
//! Berger and Boos, J. Amer. Statist. Assoc. 89 (1994) 1012.

use super::inversion::{Better, Span, Test};
use super::sideband_test::{self, SidebandOutcomes};
use crate::numerics::poisson::{lower_mean, upper_mean};
use crate::numerics::solve::{NoRoot, maximum};
use crate::poisson::feldman_cousins_raw;
use crate::{Background, Efficiency, Error, Interval, Level};

/// Beta as a share of the miss probability: Berger and Boos' 0.001 at 90 %.
const BETA_SHARE: f64 = 0.01;
/// The p-value is smooth in the background on the scale of one standard deviation of either count.
const NODES_PER_SIGMA: f64 = 3.0;
/// A peak among the nodes is refined when it reaches this share of the threshold.
const WORTH_REFINING: f64 = 0.8;
const REFINING_STEPS: usize = 24;

struct Supremum {
    outcomes: SidebandOutcomes,
    backgrounds: Vec<f64>,
    threshold: f64,
}

impl Test for Supremum {
    fn better(&self, s: f64) -> Result<Better, NoRoot> {
        Ok(self.outcomes.better(s))
    }

    fn excess(&self, better: &Better, s: f64) -> f64 {
        let p_value = |b: f64| self.outcomes.p_value(better, s, b);
        let values: Vec<f64> = self.backgrounds.iter().map(|&b| p_value(b)).collect();
        let peaks = (0..values.len()).map(|i| {
            let (left, right) = (i.saturating_sub(1), (i + 1).min(values.len() - 1));
            let is_peak = values[i] >= values[left].max(values[right]);
            if is_peak && (values[i] / self.threshold - 1.0).abs() < 1.0 - WORTH_REFINING {
                maximum(p_value, self.backgrounds[left], self.backgrounds[right], REFINING_STEPS)
                    .1
                    .max(values[i])
            } else {
                values[i]
            }
        });
        peaks.fold(0.0, f64::max) - self.threshold
    }

    fn resolution(&self) -> f64 {
        sideband_test::RESOLUTION
    }
}

pub(crate) fn interval(
    n: u64,
    background: Background,
    efficiency: Efficiency,
    level: Level,
) -> Result<Interval, Error> {
    super::require_summable(background)?;
    let signal = if let Background::Sideband { count, tau } = background {
        let beta = BETA_SHARE * level.miss();
        let set = (lower_mean(count, beta / 2.0)? / tau, upper_mean(count, beta / 2.0)? / tau);
        // On a square-root scale a Poisson count has standard deviation one half.
        let (from, width) = (set.0.sqrt(), set.1.sqrt() - set.0.sqrt());
        let steps = (2.0 * width * tau.max(1.0).sqrt() * NODES_PER_SIGMA).ceil();
        let nodes = (0..=steps as usize).map(|i| from + width * i as f64 / steps);
        Span::new(n, background, level)?.invert(&Supremum {
            outcomes: SidebandOutcomes::new(n, count, tau, set, level),
            backgrounds: nodes.map(|root| root * root).collect(),
            threshold: level.miss() - beta,
        })?
    } else {
        feldman_cousins_raw::interval(n, background.estimate(), level)?
    };
    Ok(signal.map(|end| end / efficiency.estimate()))
}
