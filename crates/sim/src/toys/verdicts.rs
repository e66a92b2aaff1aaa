//! How many toys covered, and how the others missed.

use methods::numerics::binomial;
use serde::{Deserialize, Serialize};

use super::point::{Length, Point};

/// Each side of the Clopper-Pearson band, which makes it a 95 % band.
const BAND_TAIL: f64 = 0.025;

/// The toys of one point and method, by verdict.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Verdicts {
    pub covered: u64,
    pub above: u64,
    pub below: u64,
    pub empty: u64,
    pub rejected: u64,
    pub failed: u64,
    pub excludes_zero: u64,
    pub failure: Option<String>,
}

impl Verdicts {
    pub fn into_point(self, mu: f64, length: Length) -> Point {
        let Verdicts { covered, above, below, empty, rejected, failed, excludes_zero, failure } = self;
        let missed = above + below + empty + rejected + failed;
        let toys = covered + missed;
        Point {
            mu,
            toys,
            covered,
            coverage: covered as f64 / toys as f64,
            coverage_low: 1.0 - binomial::upper_limit(missed, toys, BAND_TAIL),
            coverage_high: 1.0 - binomial::lower_limit(missed, toys, BAND_TAIL),
            exact_coverage: None,
            exact_miss: None,
            missed_above: above,
            missed_below: below,
            empty,
            excludes_zero,
            failed,
            failure,
            rejected,
            failures: Default::default(),
            failed_seeds: Vec::new(),
            intervals: None,
            refits: None,
            calibration: None,
            statistic: None,
            length,
        }
    }
}
