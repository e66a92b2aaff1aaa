//! The nuisance methods written plainly: numerical maximisation, Simpson's rule and full double sums.

use methods::{Background, Efficiency};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::plain::{law, peak, pmf};

fn ln_poisson(k: f64, mean: f64) -> f64 {
    if mean < 0.0 {
        f64::NEG_INFINITY
    } else if k == 0.0 {
        -mean
    } else {
        k * mean.ln() - mean
    }
}

fn ln_background(background: Background, b: f64) -> f64 {
    match background {
        Background::Known(_) => 0.0,
        Background::Sideband { count, tau } => ln_poisson(count as f64, tau * b),
        Background::Gaussian { estimate, sigma } => -0.5 * ((b - estimate) / sigma).powi(2),
    }
}

fn ln_efficiency(efficiency: Efficiency, e: f64) -> f64 {
    let term = |k: u64, p: f64| if k == 0 { 0.0 } else { k as f64 * p.ln() };
    match efficiency {
        Efficiency::Known(_) => 0.0,
        Efficiency::Binomial { passed, trials } => term(passed, e) + term(trials - passed, 1.0 - e),
        Efficiency::Gaussian { estimate, sigma } => -0.5 * ((e - estimate) / sigma).powi(2),
    }
}

fn background_range(background: Background) -> (f64, f64) {
    match background {
        Background::Known(b) => (b, b),
        Background::Sideband { count, tau } => (0.0, (2.0 * count as f64 + 40.0) / tau),
        Background::Gaussian { estimate, sigma } => (0.0, estimate.max(0.0) + 8.0 * sigma),
    }
}

fn efficiency_range(efficiency: Efficiency) -> (f64, f64) {
    match efficiency {
        Efficiency::Known(e) => (e, e),
        Efficiency::Binomial { .. } => (0.0, 1.0),
        Efficiency::Gaussian { estimate, sigma } => (0.0, estimate.max(0.0) + 8.0 * sigma),
    }
}

/// Twice the log-likelihood lost at `mu` against a perfect fit. A Gaussian background may go negative.
pub fn rolke_deviance(n: u64, background: Background, efficiency: Efficiency, mu: f64) -> f64 {
    let n = n as f64;
    let at_signal = |s: f64| {
        let (from, to) = match background {
            Background::Known(b) => (b, b),
            Background::Sideband { .. } => (0.0, n + background_range(background).1),
            Background::Gaussian { .. } => (-s, n + background_range(background).1),
        };
        peak(|b| ln_poisson(n, s + b) + ln_background(background, b), from, to)
    };
    let (from, to) = efficiency_range(efficiency);
    let perfect_background = if let Background::Sideband { .. } = background {
        ln_background(background, background.estimate())
    } else {
        0.0
    };
    let perfect = ln_poisson(n, n) + perfect_background + ln_efficiency(efficiency, efficiency.estimate());
    2.0 * (perfect - peak(|e| at_signal(e * mu) + ln_efficiency(efficiency, e), from, to))
}

/// The Poisson law averaged over `scale` times a variable with this log-density.
fn averaged(
    counts: usize,
    scale: f64,
    (from, to): (f64, f64),
    steps: usize,
    ln_density: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let (mut sums, mut total) = (vec![0.0; counts], 0.0);
    for i in 0..=if from == to { 0 } else { steps } {
        let x = from + (to - from) * i as f64 / steps as f64;
        let weight =
            ln_density(x).exp() * if i == 0 || i == steps { 1.0 } else { 2.0 + 2.0 * (i % 2) as f64 };
        total += weight;
        let mut term = weight * (-scale * x).exp();
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum += term;
            term *= scale * x / (k as f64 + 1.0);
        }
    }
    sums.iter().map(|sum| sum / total).collect()
}

/// The averaged probability of a count at mu.
pub fn marginal(counts: usize, background: Background, efficiency: Efficiency) -> impl Fn(usize, f64) -> f64 {
    let noise = averaged(counts, 1.0, background_range(background), 4000, |b| ln_background(background, b));
    let latest = std::cell::RefCell::new((f64::NAN, Vec::new()));
    move |k, mu| {
        let mut latest = latest.borrow_mut();
        if latest.0 != mu {
            *latest = (
                mu,
                averaged(counts, mu, efficiency_range(efficiency), 300, |e| ln_efficiency(efficiency, e)),
            );
        }
        (0..=k).map(|j| noise[j] * latest.1[k - j]).sum()
    }
}

/// The best physical background at signal `s`, by bisection on the score, and the log-likelihood there.
pub fn fit(n: usize, background: Background, s: f64) -> (f64, f64) {
    let (n, (mut from, mut to)) = (n as f64, background_range(background));
    to += n;
    for _ in 0..52 {
        let b = (from + to) / 2.0;
        let auxiliary = match background {
            Background::Sideband { count, tau } => count as f64 / b - tau,
            Background::Gaussian { estimate, sigma } => (estimate - b) / (sigma * sigma),
            Background::Known(_) => unreachable!(),
        };
        if n / (s + b) - 1.0 + auxiliary > 0.0 { from = b } else { to = b }
    }
    (to, ln_poisson(n, s + to) + ln_background(background, to))
}

fn misfit(n: usize, background: Background, s: f64) -> f64 {
    fit(n, background, (n as f64 - background.estimate()).max(0.0)).1 - fit(n, background, s).1
}

/// The p-value at signal `s` as a function of the true background.
pub fn sideband_p_value(n: usize, y: u64, tau: f64, s: f64) -> impl Fn(f64) -> f64 {
    let at = |k: usize, count: usize| misfit(k, Background::Sideband { count: count as u64, tau }, s);
    let observed = at(n, y as usize) - 1e-11;
    let size = 70 + 5 * y as usize / 2;
    let better: Vec<_> = (0..size)
        .flat_map(|k| (0..size).map(move |j| (k, j)))
        .filter(|&(k, j)| at(k, j) < observed)
        .collect();
    move |b| {
        let (counts, sidebands): (Vec<_>, Vec<_>) =
            (0..size).map(|k| (pmf(k, s + b), pmf(k, tau * b))).unzip();
        1.0 - better.iter().map(|&(k, j)| counts[k] * sidebands[j]).sum::<f64>()
    }
}

/// The p-value at the best background. For each count, a scan over the estimate finds where it is extreme.
pub fn gaussian_p_value(n: usize, estimate: f64, sigma: f64, s: f64) -> f64 {
    let at = |k: usize, estimate: f64| misfit(k, Background::Gaussian { estimate, sigma }, s);
    let (observed, b) = (at(n, estimate) - 1e-11, fit(n, Background::Gaussian { estimate, sigma }, s).0);
    let extreme_share = |k: usize| {
        let is_extreme = |pull: f64| at(k, b + sigma * pull) >= observed;
        let mass = |from: f64, to: f64| Normal::standard().cdf(to) - Normal::standard().cdf(from);
        let in_step = |(from, to): (f64, f64)| match (is_extreme(from), is_extreme(to)) {
            (true, true) => mass(from, to),
            (false, false) => 0.0,
            (starts_extreme, _) => {
                let (mut inside, mut outside) = if starts_extreme { (from, to) } else { (to, from) };
                for _ in 0..35 {
                    let middle = (inside + outside) / 2.0;
                    if is_extreme(middle) { inside = middle } else { outside = middle }
                }
                if starts_extreme { mass(from, inside) } else { mass(inside, to) }
            }
        };
        (-70..70).map(|i| (f64::from(i) / 10.0, f64::from(i + 1) / 10.0)).map(in_step).sum::<f64>()
    };
    law(s + b).iter().enumerate().filter(|(_, p)| **p > 1e-12).map(|(k, p)| p * extreme_share(k)).sum()
}

/// The asymptotic CLs at `mu`, with every fit done by searching.
pub fn asymptotic_cls(n: u64, background: Background, efficiency: Efficiency, mu: f64) -> f64 {
    let (least_b, most_b) = background_range(background);
    let most_b = if least_b == most_b { most_b } else { most_b + n as f64 };
    let (least_e, most_e) = efficiency_range(efficiency);
    let ln_likelihood = |n: f64, ln_auxiliary: &dyn Fn(f64) -> f64, mu: f64| {
        let at_signal = |s: f64| peak(|b| ln_poisson(n, s + b) + ln_auxiliary(b), least_b, most_b);
        peak(|e| at_signal(e * mu) + ln_efficiency(efficiency, e), least_e, most_e)
    };
    let observed = |mu: f64| ln_likelihood(n as f64, &|b| ln_background(background, b), mu);
    let best_mu = (n as f64 - background.estimate()).max(0.0) / efficiency.estimate();
    let q = 2.0 * (observed(best_mu) - observed(mu.max(best_mu)));

    let fitted = if let Background::Known(b) = background { b } else { fit(n as usize, background, 0.0).0 };
    let ln_expected = |b: f64| match background {
        Background::Known(_) => 0.0,
        Background::Sideband { tau, .. } => ln_poisson(tau * fitted, tau * b),
        Background::Gaussian { sigma, .. } => {
            ln_background(Background::Gaussian { estimate: fitted, sigma }, b)
        }
    };
    let asimov = 2.0 * (ln_likelihood(fitted, &ln_expected, 0.0) - ln_likelihood(fitted, &ln_expected, mu));
    let s = if q <= asimov { q.sqrt() - asimov.sqrt() } else { (q - asimov) / (2.0 * asimov.sqrt()) };
    Normal::standard().sf(s + asimov.sqrt()) / Normal::standard().sf(s)
}
