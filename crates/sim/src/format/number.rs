//! How numbers are shown.

use methods::{Interval, Level};

/// -0 becomes 0, so that it neither prints a sign nor sorts apart.
pub(crate) fn without_negative_zero(value: f64) -> f64 {
    value + 0.0
}

/// The shortest text that reads back as the same number, with an exponent only for extreme sizes.
pub(crate) fn plain(value: f64) -> String {
    if value == 0.0 || (1e-5..1e12).contains(&value.abs()) {
        without_negative_zero(value).to_string()
    } else {
        format!("{value:e}")
    }
}

pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

pub(crate) fn significant(value: f64, digits: usize) -> String {
    plain(rounded(value, digits))
}

/// `decimals` places, or as many digits and an exponent for extreme sizes.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if value == 0.0 || (1e-3..1e9).contains(&value.abs()) {
        format!("{value:.decimals$}")
    } else {
        format!("{value:.decimals$e}")
    }
}

/// A coverage with `extra` digits past the first one of the miss probability.
pub(crate) fn coverage_with(value: f64, level: Level, extra: usize) -> String {
    format!("{value:.*}", (-libm::log10(level.miss())).ceil() as usize + extra)
}

pub(crate) fn coverage(value: f64, level: Level) -> String {
    coverage_with(value, level, 5)
}

/// Toys do not resolve the last digits that an exact coverage is given to.
pub(crate) fn worst_coverage(value: f64, level: Level, is_exact: bool) -> String {
    coverage_with(value, level, if is_exact { 5 } else { 3 })
}

pub(crate) fn mu(value: f64) -> String {
    if (0.999..1.0).contains(&value) {
        // A probability this high is told by its distance from 1.
        let places = (2.0 - libm::log10(1.0 - value).floor()).min(12.0) as usize;
        plain(format!("{value:.places$}").parse().unwrap_or(value))
    } else if (0.1..1e9).contains(&value) {
        plain(format!("{value:.4}").parse().unwrap_or(value))
    } else {
        significant(value, 4)
    }
}

/// The nearest multiple of `10^-places` that is not below `value` if `upward`, and else not above it.
pub(crate) fn directed(value: f64, places: i32, upward: bool) -> String {
    let scaled = value * libm::pow(10.0, f64::from(places));
    if scaled.abs() >= 1e15 {
        return plain(value);
    }
    let exact = |units: f64| format!("{units}e{}", -places).parse().unwrap_or(value);
    let nearest = scaled.round();
    let units = match exact(nearest) {
        shown if upward && shown < value => nearest + 1.0,
        shown if !upward && shown > value => nearest - 1.0,
        _ => nearest,
    };
    let shown = without_negative_zero(exact(units));
    match usize::try_from(places) {
        Ok(places) if places <= 17 => format!("{shown:.places$}"),
        _ => plain(shown),
    }
}

/// Both ends, rounded outward so that a copied table keeps its coverage. `None` gives every digit.
pub(crate) fn outward(interval: Interval, places: Option<i32>) -> [String; 2] {
    let Some((lower, upper)) = interval.ends() else { return ["empty".into(), "empty".into()] };
    [(lower, false), (upper, true)]
        .map(|(end, upward)| places.map_or_else(|| plain(end), |places| directed(end, places, upward)))
}

/// Decimal places that show four digits of numbers of about this size.
pub(crate) fn places_for(scale: f64) -> i32 {
    let magnitude = libm::log10(scale).floor() as i32;
    if (0..6).contains(&magnitude) { 4 } else { 4 - magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_outward_and_leaves_round_numbers_alone() {
        let shown = |lower, upper, places| outward(Interval::new(lower, upper).unwrap(), Some(places));
        assert_eq!(shown(0.29, 4.8, 2), ["0.29", "4.80"]);
        assert_eq!(shown(0.29f64.next_down(), 4.8f64.next_up(), 2), ["0.28", "4.81"]);
        assert_eq!(shown(0.0, 1e-200, 4), ["0.0000", "0.0001"]);
        assert_eq!(shown(1.23456e-30, 1.23456e-30, 33), ["1.234e-30", "1.235e-30"]);
        assert_eq!(shown(1e300, f64::INFINITY, 4), ["1e300", "inf"]);
    }
}
