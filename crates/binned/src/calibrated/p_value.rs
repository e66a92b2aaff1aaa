//! The p-value of one mu from toys, with its Monte Carlo error, or a bound where the toys run out.

use libm::hypot;

use super::Calibrated;
use super::budget::{Budget, LEAST_IN_TAIL};
use super::calibrator::roles;
use super::inference::Inference;
use super::margin::{Belt, relative_error};
use super::toys::{Drawn, Ensemble, Observed, Workers};
use crate::law;

const FIRST_TOYS: u32 = 2000;
/// The search for a precision gives up here.
const MOST_BY_DEFAULT: u32 = 200_000;
/// If no toy was as extreme as the data, fewer than so many were to be expected, at 95 % confidence.
const UNSEEN: f64 = 3.0;

/// What the toys say of a p-value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ToyPValue {
    /// Some toys were as extreme as the data.
    Measured {
        /// The p-value, which for CLs is the ratio of two.
        value: f64,
        /// Its standard deviation from seed to seed.
        error: f64,
    },
    /// None was.
    Below {
        /// The p-value is below this, at 95 % confidence.
        bound: f64,
        /// Roughly how many toys would measure it, going by the asymptotic formula.
        toys_needed: f64,
    },
}

impl<W: Workers> Inference<'_, '_, W> {
    /// The p-value of `mu`, and the toys that it took of each kind.
    ///
    /// For the belt of Mandelkern and Schultz, it is the least alpha from which on `mu` is rejected.
    pub fn p_value(&mut self, mu: f64, budget: Budget) -> Result<(ToyPValue, u32), W::Error> {
        let (mut toys, most, precision) = match budget.checked()? {
            Budget::Toys(toys) => (toys, toys, 0.0),
            Budget::Precision(precision) => (FIRST_TOYS, MOST_BY_DEFAULT, precision),
        };
        let (observed, mut drawn) = (Observed::new(self.analysis, self.test, mu)?, <[Drawn; 2]>::default());
        loop {
            self.workers.expect(u64::from(toys - drawn[0].toys()) * roles(self.test).len() as u64);
            for (&role, drawn) in roles(self.test).iter().zip(&mut drawn) {
                drawn.extend(
                    &mut self.workers,
                    &Ensemble::new(self.analysis, self.test, mu, role, self.seed)?,
                    toys,
                )?;
            }
            let found = self.read_off(mu, observed, &drawn)?;
            let excess = match found {
                ToyPValue::Measured { value, error } => error / (precision * value),
                ToyPValue::Below { .. } => f64::INFINITY,
            };
            if toys == most || excess <= 1.0 {
                drawn.iter().for_each(|drawn| self.spent += drawn.spent());
                return Ok((found, toys));
            }
            toys = ((f64::from(toys) * (1.1 * excess * excess).clamp(1.5, 20.0)) as u32).min(most);
        }
    }

    /// Toys that could not be fitted count towards a larger p-value, and add to its error.
    fn read_off(&mut self, mu: f64, observed: Observed, drawn: &[Drawn; 2]) -> Result<ToyPValue, W::Error> {
        let [tested, background] = drawn;
        let (total, failed) = (f64::from(tested.toys()) + 1.0, f64::from(tested.failed));
        let mut extreme = tested.at_least(observed) + failed;
        let relative = hypot(relative_error(extreme, total), failed / extreme / 2.0);
        let (value, error) = match self.test {
            Calibrated::FeldmanCousins => (extreme / total, relative * extreme / total),
            Calibrated::Cls => {
                let without_signal = background.at_least(observed);
                let cls = extreme / without_signal;
                (cls, cls * hypot(relative, relative_error(without_signal, total)))
            }
            Calibrated::MandelkernSchultz => {
                let belt = Belt::new(observed, tested);
                extreme = belt.in_nearer_tail();
                (belt.p_value(0.0), (belt.p_value(2.0) - belt.p_value(-2.0)).abs() / 4.0)
            }
        };
        if extreme > 1.0 {
            return Ok(ToyPValue::Measured { value: value.min(1.0), error });
        }
        let by_formula = law::tail_of_chi_square(self.analysis.t(mu)?) / 2.0;
        let toys_needed = (LEAST_IN_TAIL / by_formula.clamp(1e-300, UNSEEN / total)).round();
        Ok(ToyPValue::Below { bound: (UNSEEN * value).min(1.0), toys_needed })
    }
}
