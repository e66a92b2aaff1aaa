//! What a description must satisfy to be compiled. Readers check first, where they can name the place.

use std::collections::HashSet;
use std::mem::discriminant;

use super::description::{Constraint, Description, Interpolation, Modifier, Parameter, Sample};
use super::interpolation::goes_negative;
use crate::error::{Error, listed, quoted, require};

/// The most bins that a model may have.
pub const MAX_BINS: usize = 20_000;
/// The most parameters that a model may have.
pub const MAX_PARAMETERS: usize = 50_000;
/// The largest count, yield or factor. Whole numbers are exact up to here.
pub const MAX_VALUE: f64 = 1e15;
/// The square of a width and its inverse must both be finite.
const WIDTHS: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// What a parameter does. The fitter gives each parameter one role.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Role {
    multiplies: bool,
    interpolates: bool,
    normalisation: Option<Interpolation>,
}

pub(super) fn check(description: &Description) -> Result<(), Error> {
    let (bins, parameters) = (description.bins(), &description.parameters);
    require((1..=MAX_BINS).contains(&bins), || format!("a model takes 1 to {MAX_BINS} bins, not {bins}"))?;
    require(parameters.len() <= MAX_PARAMETERS, || {
        format!("a model takes up to {MAX_PARAMETERS} parameters, not {}", parameters.len())
    })?;
    let mut names = HashSet::new();
    for parameter in parameters {
        let fault =
            if names.insert(&parameter.name) { parameter_fault(parameter) } else { Some("is defined twice") };
        if let Some(fault) = fault {
            return Err(Error::Invalid(format!("the parameter {} {fault}", quoted(&parameter.name))));
        }
    }
    let mut roles = vec![Role::default(); parameters.len()];
    for channel in &description.channels {
        let counts_valid = channel.observed.iter().all(|count| (0.0..=MAX_VALUE).contains(count));
        require(counts_valid && !channel.observed.is_empty(), || {
            format!("the channel {} needs counts from 0 to {MAX_VALUE:e}", quoted(&channel.name))
        })?;
        for sample in &channel.samples {
            check_sample(sample, channel.observed.len(), &mut roles).map_err(|fault| {
                Error::Invalid(format!(
                    "the sample {} of {} {fault}",
                    quoted(&sample.name),
                    quoted(&channel.name)
                ))
            })?;
        }
    }
    let poi = parameters.get(description.poi);
    let is_free_factor = poi.is_some_and(|poi| poi.constraint == Constraint::None)
        && description.samples().any(|(_, sample)| sample.is_scaled_by(description.poi));
    require(is_free_factor, || {
        "the parameter of interest must be a free factor on at least one sample".into()
    })
}

fn parameter_fault(parameter: &Parameter) -> Option<&'static str> {
    let (lower, upper) = parameter.bounds;
    match parameter.constraint {
        _ if !(parameter.start.is_finite() && (lower..=upper).contains(&parameter.start)) => {
            Some("starts outside its bounds")
        }
        Constraint::Gaussian { observed, sigma } if !(observed.is_finite() && WIDTHS.contains(&sigma)) => {
            Some("needs a finite auxiliary value and a width from 1e-100 to 1e100")
        }
        Constraint::Poisson { observed, scale }
            if !(observed.is_finite()
                && observed >= 0.0
                && WIDTHS.contains(&scale)
                && parameter.start >= 0.0) =>
        {
            Some("needs an auxiliary count and a start of 0 or more, and a scale from 1e-100 to 1e100")
        }
        _ => None,
    }
}

fn check_sample(sample: &Sample, bins: usize, roles: &mut [Role]) -> Result<(), &'static str> {
    let check_yields = |yields: &[f64]| match yields.len() == bins {
        false => Err("does not have its channel's number of bins"),
        true if yields.iter().all(|value| value.abs() <= MAX_VALUE) => Ok(()),
        true => Err("has a yield that is not a number within 1e15"),
    };
    check_yields(&sample.nominal)?;
    let mut seen = HashSet::new();
    for modifier in &sample.modifiers {
        let (first, count) = match *modifier {
            Modifier::BinFactors(first) => (first, bins),
            Modifier::Factor(parameter)
            | Modifier::Normalisation { parameter, .. }
            | Modifier::Shape { parameter, .. } => (parameter, 1),
        };
        if !seen.insert((discriminant(modifier), first)) {
            return Err("has the same modifier twice");
        }
        let used = roles
            .get_mut(first..first.saturating_add(count))
            .ok_or("uses a parameter that is not defined")?;
        match modifier {
            Modifier::Factor(_) | Modifier::BinFactors(_) => {
                used.iter_mut().for_each(|role| role.multiplies = true)
            }
            Modifier::Shape { down, up, .. } => {
                check_yields(down).and(check_yields(up))?;
                used[0].interpolates = true;
            }
            Modifier::Normalisation { down, up, interpolation, .. } => {
                if ![*down, *up].iter().all(|&factor| factor > 0.0 && factor <= MAX_VALUE) {
                    return Err("has a normalisation factor that is not above 0 and within 1e15");
                }
                if used[0].normalisation.replace(*interpolation).is_some_and(|other| other != *interpolation)
                {
                    return Err("interpolates a parameter in another way than an earlier sample does");
                }
                used[0].interpolates = true;
            }
        }
        if used.iter().any(|role| role.multiplies && role.interpolates) {
            return Err("uses a parameter that is both a plain factor and an interpolated variation");
        }
    }
    Ok(())
}

/// Names the normalisations whose polynomial makes a sample negative.
pub(super) fn negative_factor_warning(description: &Description) -> Option<String> {
    let modifiers = description.samples().flat_map(|(_, sample)| &sample.modifiers);
    let mut names: Vec<&str> = modifiers
        .filter_map(|modifier| match *modifier {
            Modifier::Normalisation { parameter, down, up, interpolation: Interpolation::Polynomial } => {
                goes_negative(down, up).then(|| description.parameters[parameter].name.as_str())
            }
            _ => None,
        })
        .collect();
    names.sort_unstable();
    names.dedup();
    (!names.is_empty()).then(|| {
        format!(
            "the interpolated factor goes below 0 between -1 and +1 sigma for the normsys {}: \
             check `hi` and `lo`, because such a likelihood can have several minima",
            listed(names)
        )
    })
}
