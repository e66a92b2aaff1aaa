//! Evenly spaced values, cleanly rounded.

use crate::format::number::{plain, without_negative_zero};

pub(crate) const MAX_POINTS: usize = 100_001;

/// Drops the last, noisy digits of a sum of decimals, so that 3 * 0.1 is 0.3.
pub(crate) fn cleaned(value: f64, scale: f64) -> f64 {
    if scale == 0.0 || !scale.is_finite() {
        return value;
    }
    let decimals = 14 - libm::log10(scale.abs()).floor() as i32;
    let text = usize::try_from(decimals)
        .map_or_else(|_| format!("{value:.14e}"), |decimals| format!("{value:.decimals$}"));
    without_negative_zero(text.parse().unwrap_or(value))
}

/// `start`, `start + step`, ... up to `stop`, which is included when it falls on a step.
pub(crate) fn stepped(start: f64, stop: f64, step: f64) -> Result<Vec<f64>, String> {
    if !(step > 0.0 && step.is_finite()) {
        return Err(format!("the step must be above 0, not {}", plain(step)));
    }
    if !(start.is_finite() && stop >= start) {
        return Err(format!("the range must run upward, not from {} to {}", plain(start), plain(stop)));
    }
    let rounding = 4.0 * f64::EPSILON * start.abs().max(stop.abs());
    let steps = if stop == start { 0.0 } else { ((stop - start + rounding) / step).floor() };
    if steps >= MAX_POINTS as f64 {
        return Err(format!("this step gives {} points, and the limit is {MAX_POINTS}", plain(steps + 1.0)));
    }
    let at = |i: usize| cleaned(start + i as f64 * step, start.abs() + i as f64 * step).clamp(start, stop);
    let points: Vec<f64> = (0..=steps as usize).map(|i| if i == 0 { start } else { at(i) }).collect();
    if points.is_sorted_by(|a, b| a < b) {
        Ok(points)
    } else {
        Err("the step is too small for numbers this large".into())
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let exponent = libm::log10(least).floor();
    let steps =
        [1, 2, 5, 10, 20].into_iter().filter_map(|digit| format!("{digit}e{exponent}").parse::<f64>().ok());
    steps.into_iter().find(|&step| step >= least).unwrap_or(least)
}

/// About `count` round values from `start` to `stop`, with both of those.
pub(crate) fn spanning(start: f64, stop: f64, count: usize) -> Vec<f64> {
    let step = round_step((stop - start) / count as f64);
    let inner = stepped(cleaned((start / step).ceil() * step, stop.abs().max(start.abs())), stop, step)
        .unwrap_or_default();
    let mut points: Vec<f64> =
        [start].into_iter().chain(inner.into_iter().filter(|&x| x > start)).chain([stop]).collect();
    points.dedup();
    points
}
