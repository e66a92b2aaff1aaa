//! The three tests that take their p-value from a formula.

use methods::Level;

use super::{Analysis, law};
use crate::Failure;

/// A test whose p-value comes from an asymptotic [`law`]. None is sure to cover when counts are small.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Asymptotic {
    /// The upper limit that LHC searches quote: it accepts mu while CLs is alpha or more.
    Cls,
    /// The likelihood-ratio test of t with the boundary at 0 in its law. At large counts it is the Gaussian
    /// interval of Feldman and Cousins.
    FeldmanCousins,
    /// Accepts mu while t <= z^2, as MINOS does. It overcovers near 0.
    Wilks,
}

impl Asymptotic {
    /// The p-value of a statistic, which is q for CLs and otherwise t, given A.
    pub fn p_value(self, statistic: f64, asimov: f64) -> f64 {
        match self {
            Self::Cls => law::cls(statistic, asimov),
            Self::FeldmanCousins => law::tail_of_t(statistic, asimov),
            Self::Wilks => law::tail_of_chi_square(statistic),
        }
    }
}

impl Analysis<'_> {
    /// The statistic that `test` uses: q for CLs, and otherwise t.
    pub fn statistic(&mut self, test: Asymptotic, mu: f64) -> Result<f64, Failure> {
        if test == Asymptotic::Cls { self.q(mu) } else { self.t(mu) }
    }

    /// The p-value of `mu`. For [`Asymptotic::Cls`] it is CLs.
    pub fn p_value(&mut self, test: Asymptotic, mu: f64) -> Result<f64, Failure> {
        let statistic = self.statistic(test, mu)?;
        let asimov = if test == Asymptotic::Wilks { f64::INFINITY } else { self.asimov_t(mu)? };
        Ok(test.p_value(statistic, asimov))
    }

    /// Whether `test` accepts `mu`. For most data this takes two fits, because A cannot change the answer.
    pub fn accepts(&mut self, test: Asymptotic, mu: f64, level: Level) -> Result<bool, Failure> {
        let two_tails = law::tail_of_chi_square(self.statistic(test, mu)?);
        let alpha = level.miss();
        Ok(match test {
            Asymptotic::Wilks => two_tails >= alpha,
            // Whatever A is, both p-values are at least one Gaussian tail, and that of t is at most two.
            _ if two_tails / 2.0 > alpha => true,
            Asymptotic::FeldmanCousins => two_tails > alpha && self.p_value(test, mu)? > alpha,
            Asymptotic::Cls => self.p_value(test, mu)? >= alpha,
        })
    }
}
