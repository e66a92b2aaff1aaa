//! The normal tail and the logarithm from tables of short series, for sums that need thousands of them. They
//! are several times faster than `libm`'s, and give up its last digits.

use std::f64::consts::LN_2;
use std::sync::LazyLock;

use super::normal::{above, density};

const NODES_PER_SIGMA: f64 = 16.0;
/// The tail is 1 or under 1e-19 from here out.
const REACH: f64 = 9.125;
const NODES: usize = 2 * (REACH * NODES_PER_SIGMA) as usize + 1;
const TERMS: usize = 8;

pub(crate) struct NormalTable([[f64; TERMS]; NODES]);

pub(crate) static NORMAL_TABLE: LazyLock<NormalTable> = LazyLock::new(|| {
    NormalTable(std::array::from_fn(|node| {
        let x = node as f64 / NODES_PER_SIGMA - REACH;
        let mut series = [0.0; TERMS];
        (series[0], series[1]) = (above(x), -density(x));
        // The tail Q obeys Q'' = -x Q'.
        for k in 2..TERMS {
            let order = k as f64;
            series[k] = -(x * series[k - 1] + (order - 2.0) / (order - 1.0) * series[k - 2]) / order;
        }
        series
    }))
});

impl NormalTable {
    /// P(X > x), to 1e-10 of its value out to 6 sigma, and to within 1e-18 beyond.
    #[inline]
    pub fn above(&self, x: f64) -> f64 {
        /// Adding this rounds to a whole number, and leaves it in the low bits.
        const ROUNDER: f64 = (1u64 << FRACTION_BITS) as f64;
        let from_start = x.clamp(-REACH, REACH) + REACH;
        let node = from_start * NODES_PER_SIGMA + ROUNDER;
        let (d, c) =
            (from_start - (node - ROUNDER) / NODES_PER_SIGMA, &self.0[usize::from(node.to_bits() as u16)]);
        let square = d * d;
        let (low, high) =
            (c[0] + c[1] * d + (c[2] + c[3] * d) * square, c[4] + c[5] * d + (c[6] + c[7] * d) * square);
        low + high * (square * square)
    }
}

const LOG_BITS: u32 = 7;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// (1 / c, ln c) for the centre c of each equal part of the range from 1 to 2.
pub(crate) struct LogTable([(f64, f64); 1 << LOG_BITS]);

pub(crate) static LOG_TABLE: LazyLock<LogTable> = LazyLock::new(|| {
    LogTable(std::array::from_fn(|part| {
        let centre = 1.0 + (part as f64 + 0.5) / f64::from(1 << LOG_BITS);
        (centre.recip(), libm::log(centre))
    }))
});

impl LogTable {
    /// ln x, to within 1e-15, or that share of it if it is larger than 1.
    #[inline]
    pub fn ln(&self, x: f64) -> f64 {
        if !(f64::MIN_POSITIVE..=f64::MAX).contains(&x) {
            return libm::log(x);
        }
        let (bits, one) = (x.to_bits(), 1f64.to_bits());
        let exponent = (bits >> FRACTION_BITS) as i32 - (one >> FRACTION_BITS) as i32;
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        let (per_centre, ln_centre) = self.0[(fraction >> (FRACTION_BITS - LOG_BITS)) as usize];
        let d = f64::from_bits(one | fraction) * per_centre - 1.0;
        let square = d * d;
        let series = d + square * (d * (1.0 / 3.0) - 0.5 + square * (d * 0.2 - 0.25 - square * (1.0 / 6.0)));
        f64::from(exponent) * LN_2 + ln_centre + series
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_agrees_with_libm() {
        for x in (1..9000).flat_map(|i| [1e-310, 1e-9, 1.0, 1e300].map(|scale| scale * f64::from(i) / 997.0))
        {
            assert!((LOG_TABLE.ln(x) - libm::log(x)).abs() <= 1e-15 * libm::log(x).abs().max(1.0), "{x}");
        }
        assert_eq!((LOG_TABLE.ln(0.0), LOG_TABLE.ln(f64::INFINITY)), (f64::NEG_INFINITY, f64::INFINITY));
    }

    #[test]
    fn the_normal_tail_agrees_with_erfc() {
        for x in (-12_000..12_000).map(|i| f64::from(i) / 997.0) {
            let allowed = if x <= 6.0 { 1e-10 * above(x) } else { 1e-18 };
            assert!((NORMAL_TABLE.above(x) - above(x)).abs() <= allowed, "{x}");
        }
    }
}
