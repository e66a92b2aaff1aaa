//! The modifiers' formulas, written plainly. The fitter has its own form of them, laid out for speed.

use libm::{exp, log};

use super::description::{Interpolation, Modifier, Sample};

/// The coefficients of a to a^6 in the polynomial through 1 at a = 0 that meets `down^-a` at -1 and `up^a`
/// at +1 in value, slope and curvature.
pub(crate) fn polynomial(down: f64, up: f64) -> [f64; 6] {
    let (log_down, log_up) = (log(down), log(up));
    let above = [up - 1.0, up * log_up, up * log_up * log_up];
    let below = [down - 1.0, down * log_down, down * log_down * log_down];
    let odd = [0, 1, 2].map(|order| (above[order] - below[order]) / 2.0);
    let even = [0, 1, 2].map(|order| (above[order] + below[order]) / 2.0);
    [
        (15.0 * odd[0] - 7.0 * odd[1] + odd[2]) / 8.0,
        (24.0 * even[0] - 9.0 * even[1] + even[2]) / 8.0,
        (-5.0 * odd[0] + 5.0 * odd[1] - odd[2]) / 4.0,
        (-12.0 * even[0] + 7.0 * even[1] - even[2]) / 4.0,
        (3.0 * odd[0] - 3.0 * odd[1] + odd[2]) / 8.0,
        (8.0 * even[0] - 5.0 * even[1] + even[2]) / 8.0,
    ]
}

fn polynomial_at(coefficients: &[f64; 6], a: f64) -> f64 {
    1.0 + coefficients.iter().rev().fold(0.0, |sum, coefficient| (sum + coefficient) * a)
}

/// Whether the polynomial between these factors dips below zero.
pub(crate) fn goes_negative(down: f64, up: f64) -> bool {
    const STEPS: i32 = 100;
    let mild = 0.5..=2.0;
    if mild.contains(&down) && mild.contains(&up) {
        return false;
    }
    let coefficients = polynomial(down, up);
    (1 - STEPS..STEPS).any(|step| polynomial_at(&coefficients, f64::from(step) / f64::from(STEPS)) < 0.0)
}

fn normalisation(a: f64, down: f64, up: f64, interpolation: Interpolation) -> f64 {
    match interpolation {
        Interpolation::Polynomial if a.abs() < 1.0 => polynomial_at(&polynomial(down, up), a),
        Interpolation::LogNormal if a.abs() < 0.5 => {
            let step = a * (15.0 + a * a * (48.0 * a * a - 40.0)) / 8.0;
            exp(a * ((log(up) - log(down)) / 2.0 + (log(up) + log(down)) * step))
        }
        _ => exp(a.abs() * log(if a > 0.0 { up } else { down })),
    }
}

/// The multipliers of a shape's odd part, a, and of its even part, which tends to 8 |a|.
pub(crate) fn shape_parts(down: f64, nominal: f64, up: f64) -> (f64, f64) {
    let (rise, fall) = (up - nominal, nominal - down);
    ((rise + fall) / 2.0, (rise - fall) / 16.0)
}

fn shape_change(a: f64, down: f64, nominal: f64, up: f64) -> f64 {
    let (odd, even) = shape_parts(down, nominal, up);
    let bend = if a.abs() < 1.0 { a * a * (15.0 + a * a * (3.0 * a * a - 10.0)) } else { 8.0 * a.abs() };
    odd * a + even * bend
}

/// The sample's yield in each bin.
pub(crate) fn sample_yields(sample: &Sample, values: &[f64]) -> Vec<f64> {
    let mut yields = sample.nominal.clone();
    for modifier in &sample.modifiers {
        if let Modifier::Shape { parameter, down, up } = modifier {
            for (bin, total) in yields.iter_mut().enumerate() {
                *total += shape_change(values[*parameter], down[bin], sample.nominal[bin], up[bin]);
            }
        }
    }
    let mut factor = 1.0;
    for modifier in &sample.modifiers {
        match *modifier {
            Modifier::Factor(parameter) => factor *= values[parameter],
            Modifier::Normalisation { parameter, down, up, interpolation } => {
                factor *= normalisation(values[parameter], down, up, interpolation);
            }
            Modifier::BinFactors(first) => {
                yields.iter_mut().zip(&values[first..]).for_each(|(total, value)| *total *= value);
            }
            Modifier::Shape { .. } => {}
        }
    }
    yields.iter().map(|total| total * factor).collect()
}
