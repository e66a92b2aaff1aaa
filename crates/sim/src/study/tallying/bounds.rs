//! Whether the intervals of a subcell hold mu.

use std::sync::Arc;

use super::evaluator::{Answer, Evaluator};
use super::subcell::Subcell;
use crate::toys::verdicts::Verdicts;

#[derive(Clone)]
enum Ends {
    /// The least and greatest lower end, and the same for the upper end.
    Between {
        lower: (f64, f64),
        upper: (f64, f64),
    },
    Empty,
    Failed(Arc<String>),
    Mixed,
}

/// A method's intervals at the probes of one subcell.
#[derive(Clone)]
pub(super) struct EndpointBounds {
    ends: Ends,
    /// The length at the centre, if there is one.
    pub length: Option<f64>,
}

impl Verdicts {
    /// Counts one toy by its own interval.
    pub fn count(&mut self, answer: &Answer, mu: f64) {
        EndpointBounds { ends: Ends::of(answer), length: None }.settle(mu, 1, self);
    }
}

impl Ends {
    fn of(answer: &Answer) -> Self {
        match answer {
            Answer::Failed(message) => Self::Failed(message.clone()),
            Answer::Found(interval) | Answer::Assumed(interval) => {
                interval.ends().map_or(Self::Empty, |(lower, upper)| Self::Between {
                    lower: (lower, lower),
                    upper: (upper, upper),
                })
            }
        }
    }

    fn joined(self, other: Self) -> Self {
        let hull = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        match (self, other) {
            (Self::Between { lower, upper }, Self::Between { lower: its_lower, upper: its_upper }) => {
                Self::Between { lower: hull(lower, its_lower), upper: hull(upper, its_upper) }
            }
            (same @ Self::Empty, Self::Empty) | (same @ Self::Failed(_), Self::Failed(_)) => same,
            _ => Self::Mixed,
        }
    }
}

impl EndpointBounds {
    /// The evaluator must have learnt the subcell's probes.
    pub fn of(subcell: Subcell, evaluator: &Evaluator) -> Self {
        let ends = subcell.probes().map(|site| Ends::of(&evaluator.known[&site])).reduce(Ends::joined);
        Self {
            ends: ends.unwrap_or(Ends::Mixed),
            length: evaluator.known[&subcell.centre()].found().map(|interval| interval.length()),
        }
    }

    /// Counts the toys if every probe gives the same verdict, and says whether it did.
    pub fn settle(&self, mu: f64, toys: u64, verdicts: &mut Verdicts) -> bool {
        match self.ends {
            Ends::Mixed => return false,
            Ends::Empty => verdicts.empty += toys,
            Ends::Failed(ref message) => {
                verdicts.failed += toys;
                verdicts.failure.get_or_insert_with(|| message.to_string());
            }
            Ends::Between { lower, upper } => {
                let verdict = |lower: f64, upper: f64| (lower > mu, upper < mu, lower > 0.0);
                let (above, below, excludes_zero) = verdict(lower.0, upper.0);
                if (above, below, excludes_zero) != verdict(lower.1, upper.1) {
                    return false;
                }
                match (above, below) {
                    (true, _) => verdicts.above += toys,
                    (_, true) => verdicts.below += toys,
                    _ => verdicts.covered += toys,
                }
                verdicts.excludes_zero += if excludes_zero { toys } else { 0 };
            }
        }
        true
    }
}
