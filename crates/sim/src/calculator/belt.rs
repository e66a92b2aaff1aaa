//! The acceptance region at each mu: the observations whose interval holds it.

use methods::numerics::normal::between;
use methods::numerics::poisson::{pmf, quantile, upper_quantile};
use methods::numerics::solve::root;
use methods::{Builtin, Level, Method};
use rayon::prelude::*;
use serde::Serialize;

use crate::error::Result;
use crate::{Kind, Model};

/// Counts rarer than this share of the miss probability are not looked at.
const TAIL_SHARE: f64 = 1e-7;
/// A Gaussian region that reaches this many sigmas from mu has no end on that side.
const REACH: f64 = 1e6;

#[derive(Serialize)]
pub(crate) struct Region {
    pub mu: f64,
    /// `None` where the region has no end.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub probability: f64,
}

fn gaussian(method: &Builtin, level: Level, model: &Model, mu: f64) -> Result<Region> {
    let sigma = model.standard_error();
    let (least, most) = (mu - REACH * sigma, mu + REACH * sigma);
    let ends = |x: f64| method.interval(&model.typical(x), level).ok().and_then(|interval| interval.ends());
    let edge = |inside: &dyn Fn(f64) -> bool, far: f64| {
        (!inside(far)).then(|| root(|x| if inside(x) { 1.0 } else { -1.0 }, least, most)).transpose()
    };
    let lower = edge(&|x| ends(x).is_some_and(|ends| ends.1 >= mu), least)?;
    let upper = edge(&|x| ends(x).is_none_or(|ends| ends.0 <= mu), most)?;
    Ok(Region {
        mu,
        lower,
        upper,
        probability: between((lower.unwrap_or(least) - mu) / sigma, (upper.unwrap_or(most) - mu) / sigma),
    })
}

/// The regions at ascending `mus`. The method must serve the model over that range.
pub(crate) fn regions(method: &Builtin, level: Level, model: &Model, mus: &[f64]) -> Result<Vec<Region>> {
    if model.kind == Kind::Gaussian {
        return mus.par_iter().map(|&mu| gaussian(method, level, model, mu)).collect();
    }
    let likely = |mu: f64| {
        let (tail, mean) = (TAIL_SHARE * level.miss(), model.mean_count(mu));
        quantile(tail, mean)..=upper_quantile(tail, mean) + 1
    };
    let mut intervals = std::collections::BTreeMap::new();
    let regions = mus.iter().map(|&mu| {
        let counts = likely(mu);
        let new: Vec<u64> = counts.clone().filter(|n| !intervals.contains_key(n)).collect();
        let computed =
            new.into_par_iter().map(|n| Ok((n, method.interval(&model.typical(n as f64), level)?)));
        intervals.extend(computed.collect::<Result<Vec<_>>>()?);
        let accepted: Vec<u64> = counts.clone().filter(|n| intervals[n].contains(mu)).collect();
        let holds = |n: u64| {
            method.interval(&model.typical(n as f64), level).is_ok_and(|interval| interval.contains(mu))
        };
        // A region that reaches the rarest count looked at goes on below it.
        let first = accepted.first().map(|&first| {
            if first == *counts.start() {
                methods::numerics::solve::first_true(0, first, |n| n >= first || holds(n))
            } else {
                first
            }
        });
        let last = accepted.last().filter(|last| *last != counts.end());
        let probability = accepted.iter().map(|&n| pmf(n, model.mean_count(mu))).sum::<f64>().min(1.0);
        Ok(Region { mu, lower: first.map(|n| n as f64), upper: last.map(|&n| n as f64), probability })
    });
    regions.collect()
}
