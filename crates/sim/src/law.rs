//! The probability law of one measurement.

use std::ops::RangeInclusive;

use methods::numerics::solve::first_true;
use methods::numerics::{binomial, normal, poisson};
use rand_distr::{Binomial, Distribution, Poisson, StandardNormal};

use crate::toys::streams::Generator;

#[derive(Clone, Copy)]
pub(crate) enum Law {
    /// Nothing is measured, and the value is 0.
    Fixed,
    Poisson {
        mean: f64,
    },
    Binomial {
        trials: u64,
        p: f64,
    },
    Normal {
        mean: f64,
        sigma: f64,
    },
}

impl Law {
    pub fn mean(self) -> f64 {
        match self {
            Self::Fixed => 0.0,
            Self::Poisson { mean } | Self::Normal { mean, .. } => mean,
            Self::Binomial { trials, p } => trials as f64 * p,
        }
    }

    /// The standard deviation of a continuous measurement; `None` for a count.
    pub fn sigma(self) -> Option<f64> {
        if let Self::Normal { sigma, .. } = self { Some(sigma) } else { None }
    }

    /// The greatest count that is possible, if there is one.
    pub fn greatest(self) -> Option<u64> {
        if let Self::Binomial { trials, .. } = self { Some(trials) } else { None }
    }

    /// The probability of exactly this count.
    pub fn probability_of(self, count: u64) -> f64 {
        match self {
            Self::Poisson { mean } => poisson::pmf(count, mean),
            Self::Binomial { trials, p } if count <= trials => binomial::pmf(count, trials, p),
            Self::Fixed => f64::from(count == 0),
            Self::Binomial { .. } | Self::Normal { .. } => 0.0,
        }
    }

    /// The probability of a value below `value`, to full relative precision.
    pub fn below(self, value: f64) -> f64 {
        match self {
            Self::Normal { mean, sigma } => normal::below((value - mean) / sigma),
            _ if value <= 0.0 => 0.0,
            Self::Poisson { mean } => poisson::at_most(value as u64 - 1, mean),
            Self::Binomial { trials, p } => binomial::at_most(value as u64 - 1, trials, p),
            Self::Fixed => 1.0,
        }
    }

    /// The probability of `value` or more, to full relative precision.
    pub fn at_least(self, value: f64) -> f64 {
        match self {
            Self::Normal { mean, sigma } => normal::above((value - mean) / sigma),
            Self::Poisson { mean } => poisson::at_least(value as u64, mean),
            Self::Binomial { trials, p } => binomial::at_least(value as u64, trials, p),
            Self::Fixed => f64::from(value <= 0.0),
        }
    }

    /// How fast probability flows from `count` to the next count as the mean grows.
    pub fn flow_past(self, count: u64) -> f64 {
        match self {
            Self::Binomial { trials: 1, .. } => f64::from(count == 0),
            Self::Binomial { trials, p } => Self::Binomial { trials: trials - 1, p }.probability_of(count),
            _ => self.probability_of(count),
        }
    }

    /// The mean, on a scale on which the standard deviation is one half everywhere.
    pub fn stabilised_mean(self) -> f64 {
        match self {
            Self::Fixed => 0.0,
            Self::Poisson { mean } => mean.sqrt(),
            Self::Binomial { trials, p } => (trials as f64).sqrt() * libm::asin(p.sqrt()),
            Self::Normal { mean, sigma } => mean / sigma / 2.0,
        }
    }

    /// Draws with one `rand_distr` call per value.
    pub fn sampler(self) -> Box<dyn Fn(&mut Generator) -> f64> {
        match self {
            Self::Fixed => Box::new(|_| 0.0),
            // Of the means that a plan lets through, rand_distr refuses only 0.
            Self::Poisson { mean } => {
                let law = Poisson::new(mean).ok();
                Box::new(move |generator| law.map_or(0.0, |law| law.sample(generator)))
            }
            Self::Binomial { trials, p } => {
                let law = Binomial::new(trials, p).expect("the plan keeps a probability between 0 and 1");
                Box::new(move |generator| law.sample(generator) as f64)
            }
            Self::Normal { mean, sigma } => Box::new(move |generator| {
                let pull: f64 = StandardNormal.sample(generator);
                mean + sigma * pull
            }),
        }
    }

    /// The counts that leave out at most `tail` on each side. A continuous value counts as its whole part.
    pub fn bulk(self, tail: f64) -> RangeInclusive<i64> {
        match self {
            Self::Fixed => 0..=0,
            Self::Poisson { mean } => {
                poisson::quantile(tail, mean) as i64..=poisson::upper_quantile(tail, mean) as i64
            }
            Self::Binomial { trials, p } => {
                let mode = (trials as f64 * p) as u64;
                let first = first_true(0, mode, |k| binomial::at_most(k, trials, p) >= tail);
                first as i64..=first_true(0, mode, |k| binomial::at_least(k + 1, trials, p) <= tail) as i64
            }
            Self::Normal { mean, sigma } => {
                let reach = normal::point_above(tail) * sigma;
                (mean - reach).floor() as i64..=(mean + reach).floor() as i64
            }
        }
    }

    /// The probability of each count in `range`.
    pub fn probabilities(self, range: RangeInclusive<i64>) -> Vec<f64> {
        match self {
            Self::Fixed => vec![1.0],
            Self::Poisson { mean } => range.map(|n| poisson::pmf(n as u64, mean)).collect(),
            Self::Binomial { trials, p } => range.map(|k| binomial::pmf(k as u64, trials, p)).collect(),
            Self::Normal { mean, sigma } => {
                let edges = (*range.start()..=range.end() + 1).map(|edge| (edge as f64 - mean) / sigma);
                let tails: Vec<(f64, f64)> = edges.map(|pull| (pull, normal::above(pull.abs()))).collect();
                let mass = |pair: &[(f64, f64)]| {
                    if pair[0].0 < 0.0 && pair[1].0 > 0.0 {
                        1.0 - pair[0].1 - pair[1].1
                    } else {
                        (pair[0].1 - pair[1].1).abs()
                    }
                };
                tails.windows(2).map(mass).collect()
            }
        }
    }
}
