//! The asymptotic laws of the test statistics, for a signal that cannot be negative.
//!
//! They are those of Cowan, Cranmer, Gross and Vitells (arXiv:1007.1727, sections 3.4 and 3.7), where t and q
//! carry a tilde. `asimov` is A: the statistic t at the same mu, on the Asimov data without signal.
//!
//! ```
//! // Far from the boundary, t follows Wilks's chi-square law.
//! assert!((binned::law::tail_of_t(3.841459, 100.0) - 0.05).abs() < 1e-7);
//! ```

use libm::exp;
use methods::numerics::normal::{above, mills};

/// How many standard errors the unbounded estimate lies below mu.
fn depth(statistic: f64, asimov: f64) -> f64 {
    if statistic <= asimov { statistic.sqrt() } else { (statistic + asimov) / (2.0 * asimov.sqrt()) }
}

/// The probability of a larger t by Wilks's theorem, which ignores the boundary.
pub fn tail_of_chi_square(t: f64) -> f64 {
    2.0 * above(t.sqrt())
}

/// The probability of a larger t, if the mu tested is true.
pub fn tail_of_t(t: f64, asimov: f64) -> f64 {
    above(t.sqrt()) + above(depth(t, asimov))
}

/// The probability of a larger q, if the mu tested is true: CLs+b. The other half of the law is at q = 0.
pub fn tail_of_q(q: f64, asimov: f64) -> f64 {
    above(depth(q, asimov))
}

/// The probability of a larger q, if there is no signal: CLb.
pub fn tail_of_q_without_signal(q: f64, asimov: f64) -> f64 {
    above(depth(q, asimov) - asimov.sqrt())
}

/// CLs, the ratio of the two tails of q.
pub fn cls(q: f64, asimov: f64) -> f64 {
    if q <= asimov {
        return tail_of_q(q, asimov) / tail_of_q_without_signal(q, asimov);
    }
    // Both tails may underflow, so each is taken relative to its density.
    let depth = depth(q, asimov);
    exp(-q / 2.0) * if depth.is_finite() { mills(depth) / mills(depth - asimov.sqrt()) } else { 1.0 }
}
