//! The true values at which toys are drawn.

use std::collections::BTreeMap;

use binned::{Analysis, Asymptotic, BAND_SIGMAS, Model, Settings};
use methods::Level;

use super::keys::Truth;
use crate::error::{Error, Result, refuse};
use crate::format::number::plain;
use crate::grid::{cleaned, round_step};
use crate::keys::MAX_SCENARIOS;
use crate::keys::values::Many;
use crate::text::excerpt;
use crate::toys::fits::BinYield;

/// CLs overcovers below its expected limit, so a shortfall is to be sought well above it.
const REACH_IN_LIMITS: f64 = 3.0;
const MOST_STEPS: f64 = 20.0;
const STEPS_ACROSS_THE_OBSERVED: f64 = 8.0;

/// True values by the parameter's name.
pub(super) type Overrides = BTreeMap<String, f64>;

/// Every combination of the listed values.
pub(super) fn combinations(lists: &BTreeMap<String, Many<f64>>) -> Result<Vec<Overrides>> {
    let mut all = vec![Overrides::new()];
    for (name, list) in lists {
        let values = Many::distinct(list.values.iter().copied()).values;
        if values.is_empty() {
            refuse!("list at least one true value of `{}`", excerpt(name, 60));
        }
        if all.len() * values.len() > MAX_SCENARIOS {
            refuse!("the lists make more than the limit of {MAX_SCENARIOS} scenarios");
        }
        let with = |known: &Overrides, value: f64| {
            known.clone().into_iter().chain([(name.clone(), value)]).collect()
        };
        all = all.iter().flat_map(|known| values.iter().map(move |&value| with(known, value))).collect();
    }
    Ok(all)
}

/// Round values that span `from` to `to` in about so many steps.
fn spanning(from: f64, to: f64, steps: f64) -> Vec<f64> {
    let step = round_step((to - from) / steps);
    let (first, last) = ((from / step).floor(), (to / step).ceil());
    (0..=(last - first) as u32).map(|index| cleaned((first + f64::from(index)) * step, last * step)).collect()
}

/// From 0 to well past the median expected limit, and then across the observed interval if that lies farther out.
pub(super) fn default_grid(model: &Model, level: Level) -> Result<Vec<f64>> {
    let mut analysis = Analysis::new(model, Settings::CAREFUL);
    let expected = analysis.expected_limits(Asymptotic::Cls, level);
    let median = expected
        .ok()
        .map(|limits| limits[BAND_SIGMAS.len() / 2])
        .filter(|limit| limit.is_finite() && *limit > 0.0);
    let Some(median) = median else {
        refuse!("this model has no expected limit to choose the true values of mu by; list them")
    };
    let mut grid = spanning(0.0, REACH_IN_LIMITS * median, MOST_STEPS);
    let reach = grid[grid.len() - 1];
    let observed = analysis.interval(Asymptotic::Wilks, level).ok().and_then(|interval| interval.ends());
    if let Some((lower, upper)) = observed.filter(|&(_, upper)| upper > reach && upper.is_finite()) {
        grid.extend(spanning(lower, upper, STEPS_ACROSS_THE_OBSERVED).into_iter().filter(|&mu| mu > reach));
    }
    Ok(grid)
}

/// What the best fit to the observed data says against the model.
pub(super) fn doubts(model: &Model) -> Vec<String> {
    let mut analysis = Analysis::new(model, Settings::CAREFUL);
    let impossibility = analysis.best_fit().ok().and_then(|fit| model.impossibility(&fit.values));
    let impossible =
        impossibility.map(|cause| format!("the model cannot explain the observed data: {cause}"));
    impossible.into_iter().chain(analysis.bounds_warning().ok().flatten()).collect()
}

/// Every parameter's value at `mu`, before any override. It does not depend on the rest of the grid.
pub(super) fn at(model: &Model, truth: Truth, mu: f64) -> Result<Vec<f64>> {
    if truth == Truth::Nominal {
        return Ok(model.start_at(mu));
    }
    match Analysis::new(model, Settings::CAREFUL).fit_at(mu) {
        Ok(fit) => Ok(fit.values.clone()),
        Err(cause) => refuse!(
            "the observed data cannot be fitted at mu = {} ({cause}); leave that value out, or set truth = \"nominal\"",
            plain(mu)
        ),
    }
}

pub(super) fn overridden(model: &Model, values: &[f64], overrides: &Overrides) -> Result<Vec<f64>> {
    let mut values = values.to_vec();
    for (name, &value) in overrides {
        let (index, shown) = (model.parameter(name)?, excerpt(name, 60));
        let (least, greatest) = model.parameters()[index].bounds;
        if index == model.poi() {
            refuse!("`{shown}` is the parameter of interest; its true values go under [mu]");
        }
        if !(least..=greatest).contains(&value) {
            let [value, least, greatest] = [value, least, greatest].map(plain);
            return Err(Error::Input(format!(
                "`{shown}` cannot be {value}: its bounds are {least} and {greatest}"
            )));
        }
        values[index] = value;
    }
    Ok(values)
}

/// The yields beside the data, given the true values for mu = 0.
pub(super) fn yields(model: &Model, without_signal: &[f64]) -> Vec<BinYield> {
    let mut with_signal = without_signal.to_vec();
    with_signal[model.poi()] = 1.0;
    let yields = model.yields(without_signal).into_iter().zip(model.yields(&with_signal));
    let bins = model.bin_names().into_iter().zip(&model.observed().counts).zip(yields);
    bins.map(|((name, &observed), (background, total))| BinYield {
        name,
        observed,
        background,
        signal: total - background,
    })
    .collect()
}
