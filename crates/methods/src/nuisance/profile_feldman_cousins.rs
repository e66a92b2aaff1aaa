//! The Neyman construction on the profile likelihood ratio, with the background set to its best value at
//! each mu. It can undercover with a weak sideband; `berger_boos` is the guaranteed version.
//!
//! With t = -2 ln of that ratio, mu is accepted if P(T >= t | mu, best b) > alpha, summed over both
//! measurements.
//!
//! Acero et al. (NOvA), arXiv:2207.14353.

use super::gaussian_test::GaussianTest;
use super::inversion::{Better, Neighbours, Probe, Span, Test};
use super::profile::physical;
use super::sideband_test::{self, SidebandOutcomes};
use crate::numerics::solve::NoRoot;
use crate::poisson::feldman_cousins_raw;
use crate::{Background, Efficiency, Error, Interval, Level};

/// The interval has a limit as a Gaussian error shrinks, and reaches it by this share of the count's own error.
/// Much further down, rounding would hide the estimate's part in the ranking.
const LEAST_SIGMA: f64 = 1e-6;

struct SidebandTest {
    n: f64,
    background: Background,
    outcomes: SidebandOutcomes,
    miss: f64,
}

impl Test for SidebandTest {
    type Edge = u32;
    const PRECISION: f64 = sideband_test::PRECISION;

    fn better(&self, s: f64, neighbours: Neighbours<u32>) -> Result<Better<u32>, NoRoot> {
        Ok(self.outcomes.better(s, neighbours))
    }

    fn excess(&self, better: &Better<u32>, s: f64) -> f64 {
        self.outcomes.p_value(better, s, physical(self.n, self.background, s).b) - self.miss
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
    let signal = match background {
        Background::Known(b) => feldman_cousins_raw::interval(n, b, level)?,
        Background::Sideband { count, tau } => {
            let span = Span::new(n, background, level)?;
            let best_background = |s: f64| physical(n as f64, background, s).b;
            let backgrounds = (best_background(span.most), best_background(span.least));
            let outcomes = SidebandOutcomes::new(n, count, tau, backgrounds, level);
            span.invert(&SidebandTest { n: n as f64, background, outcomes, miss: level.miss() })?
        }
        Background::Gaussian { estimate, sigma } => {
            let sigma = sigma.max(LEAST_SIGMA * estimate.max(1.0).sqrt());
            let span = Span::new(n, Background::Gaussian { estimate, sigma }, level)?;
            span.invert(&GaussianTest::new(n, estimate, sigma, span, level))?
        }
    };
    Ok(signal.map(|end| end / efficiency.estimate()))
}
