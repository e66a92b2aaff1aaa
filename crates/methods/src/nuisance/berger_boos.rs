//! The largest p-value of the profile likelihood ratio over a 1 - beta confidence set for the background,
//! plus beta. It covers at every true background.
//!
//! With t = -2 ln of that ratio, mu is accepted if beta + max over b of P(T >= t | mu, b) > alpha.
//!
//! Berger and Boos, J. Amer. Statist. Assoc. 89 (1994) 1012.

use std::array::from_fn;

use super::inversion::{Better, Neighbours, Probe, Span, Test};
use super::sideband_test::{self, SidebandOutcomes};
use crate::numerics::poisson::{lower_mean, upper_mean};
use crate::numerics::solve::{NoRoot, maximum};
use crate::poisson::feldman_cousins_raw;
use crate::{Background, Efficiency, Error, Interval, Level};

/// Beta as a share of the miss probability: Berger and Boos' 0.001 at 90 %.
const BETA_SHARE: f64 = 0.01;
/// The p-value is smooth in the background on the scale of one standard deviation of either count.
const NODES_PER_SIGMA: f64 = 3.0;
const REFINING_STEPS: usize = 18;
/// Nodes that are summed side by side.
const GROUP: usize = 4;

struct Supremum {
    outcomes: SidebandOutcomes,
    /// The nodes: true backgrounds across the confidence set, in whole groups.
    backgrounds: Vec<f64>,
    /// For each group of nodes, the probability of each sideband count.
    weights: Vec<Vec<[f64; GROUP]>>,
    threshold: f64,
}

impl Supremum {
    fn new(n: u64, count: u64, tau: f64, level: Level) -> Result<Self, NoRoot> {
        let beta = BETA_SHARE * level.miss();
        let set = (lower_mean(count, beta / 2.0)? / tau, upper_mean(count, beta / 2.0)? / tau);
        // On a square-root scale a Poisson count has standard deviation one half.
        let (from, width) = (set.0.sqrt(), set.1.sqrt() - set.0.sqrt());
        let least_steps = (2.0 * width * tau.max(1.0).sqrt() * NODES_PER_SIGMA).ceil() as usize;
        let nodes = (least_steps + 1).next_multiple_of(GROUP);
        let roots = (0..nodes).map(|i| from + width * i as f64 / (nodes - 1) as f64);
        let backgrounds: Vec<f64> = roots.map(|root| root * root).collect();

        let outcomes = SidebandOutcomes::new(n, count, tau, set, level);
        let side_by_side = |group: &[f64; GROUP]| {
            let each = group.map(|b| outcomes.weights(b));
            (0..each[0].len()).map(|row| from_fn(|node| each[node][row])).collect()
        };
        let weights = backgrounds.as_chunks().0.iter().map(side_by_side).collect();
        Ok(Self { outcomes, backgrounds, weights, threshold: level.miss() - beta })
    }
}

/// How far a smooth curve can rise above its value at node `peak`: eight times what a parabola would.
fn headroom(values: &[f64], peak: usize) -> f64 {
    let nearby = &values[peak.saturating_sub(2)..(peak + 3).min(values.len())];
    nearby.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).fold(0.0, f64::max)
}

impl Test for Supremum {
    type Edge = u32;
    const PRECISION: f64 = sideband_test::PRECISION;

    fn better(&self, s: f64, neighbours: Neighbours<u32>) -> Result<Better<u32>, NoRoot> {
        Ok(self.outcomes.better(s, neighbours))
    }

    /// A peak between nodes is sought only where it could change the sign.
    fn excess(&self, better: &Better<u32>, s: f64) -> f64 {
        let groups = self.backgrounds.as_chunks().0.iter().zip(&self.weights);
        let values: Vec<f64> =
            groups.flat_map(|(&group, weights)| self.outcomes.p_values(better, s, group, weights)).collect();
        let mut highest = values.iter().copied().fold(0.0, f64::max);
        for (node, &value) in values.iter().enumerate() {
            let (left, right) = (node.saturating_sub(1), (node + 1).min(values.len() - 1));
            let is_peak = value >= values[left].max(values[right]);
            if is_peak && (value - self.threshold).abs() <= headroom(&values, node) {
                let p_value = |b: f64| self.outcomes.p_value(better, s, b);
                let (_, peak) =
                    maximum(p_value, self.backgrounds[left], self.backgrounds[right], REFINING_STEPS);
                highest = highest.max(peak);
            }
        }
        highest - self.threshold
    }

    fn only_swap(&self, outer: &Probe<u32>, inner: &Probe<u32>) -> Option<f64> {
        self.outcomes.only_swap(outer, inner)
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
        Span::new(n, background, level)?.invert(&Supremum::new(n, count, tau, level)?)?
    } else {
        feldman_cousins_raw::interval(n, background.estimate(), level)?
    };
    Ok(signal.map(|end| end / efficiency.estimate()))
}
