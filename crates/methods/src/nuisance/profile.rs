//! The likelihood of a signal count `s = e mu`, maximised over the background.

use crate::Background;
use crate::numerics::poisson::deviance;

/// A [`Background`] whose sideband count need not be whole, as in Asimov data.
#[derive(Clone, Copy)]
pub(super) enum Constraint {
    Known(f64),
    Sideband { count: f64, tau: f64 },
    Gaussian { estimate: f64, sigma: f64 },
}

impl From<Background> for Constraint {
    fn from(background: Background) -> Self {
        match background {
            Background::Known(b) => Self::Known(b),
            Background::Sideband { count, tau } => Self::Sideband { count: count as f64, tau },
            Background::Gaussian { estimate, sigma } => Self::Gaussian { estimate, sigma },
        }
    }
}

/// The best background at one signal.
pub(super) struct Profiled {
    pub b: f64,
    /// Minus the log-likelihood, counted from a perfect fit of both measurements.
    pub cost: f64,
    /// The derivative of `cost` in the signal.
    pub slope: f64,
}

/// The root at or above zero of `x^2 - p x - q` for `q >= 0`, without cancellation.
#[inline]
pub(super) fn positive_root(p: f64, q: f64) -> f64 {
    let spread = (p * p + 4.0 * q).sqrt();
    if p >= 0.0 { (p + spread) / 2.0 } else { 2.0 * q / (spread - p) }
}

/// A Gaussian background is free to go negative here, as in Rolke, Lopez and Conrad.
pub(super) fn unconstrained(n: f64, background: impl Into<Constraint>, s: f64) -> Profiled {
    let slope_at = |mean: f64| if n == 0.0 { 1.0 } else { 1.0 - n / mean };
    match background.into() {
        Constraint::Known(b) => Profiled { b, cost: deviance(n, s + b), slope: slope_at(s + b) },
        Constraint::Sideband { count: y, tau } => {
            let share = 1.0 / (1.0 + tau);
            let b = positive_root((n + y) * share - s, y * s * share);
            Profiled { b, cost: deviance(n, s + b) + deviance(y, tau * b), slope: slope_at(s + b) }
        }
        Constraint::Gaussian { estimate, sigma } => {
            let variance = sigma * sigma;
            let mean = positive_root(s + estimate - variance, n * variance);
            let slope = if mean > 0.0 { slope_at(mean) } else { (s + estimate) / variance };
            let cost = deviance(n, mean) + variance * slope * slope / 2.0;
            Profiled { b: estimate - variance * slope, cost, slope }
        }
    }
}

/// The background stays at or above zero, and `cost` is counted from the best such fit.
pub(super) fn physical(n: f64, background: impl Into<Constraint>, s: f64) -> Profiled {
    let background = background.into();
    let free = unconstrained(n, background, s);
    let Constraint::Gaussian { estimate, sigma } = background else { return free };
    let pull_to_zero = estimate * estimate / (2.0 * sigma * sigma);
    if free.b <= 0.0 {
        let at_zero = unconstrained(n, Constraint::Known(0.0), s);
        Profiled { cost: at_zero.cost + if estimate > 0.0 { pull_to_zero } else { 0.0 }, ..at_zero }
    } else {
        Profiled { cost: free.cost - if estimate < 0.0 { pull_to_zero } else { 0.0 }, ..free }
    }
}

/// Minus the log of the profile likelihood ratio, with the signal and the background both physical.
pub(super) fn statistic(n: f64, background: Background, s: f64) -> f64 {
    let best = if n < background.estimate() { physical(n, background, 0.0).cost } else { 0.0 };
    physical(n, background, s).cost - best
}
