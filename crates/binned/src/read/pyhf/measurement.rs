//! A measurement: the parameter of interest, and settings that replace the parameters' defaults.

use super::by_name;
use super::sets::{Kind, Set, Sets};
use crate::error::{Error, listed, quoted};
use crate::read::node::Node;
use crate::{Constraint, Parameter};

/// Applies the `wanted` measurement, or the first, and returns the position of mu.
pub(super) fn apply(
    list: &Node,
    wanted: Option<&str>,
    sets: &mut Sets,
    warnings: &mut Vec<String>,
) -> Result<usize, Error> {
    let measurement = choose(list, wanted, warnings)?;
    measurement.only(&["name", "config"])?;
    let config = measurement.get("config")?;
    config.only(&["poi", "parameters"])?;
    let poi = find_poi(&config.get("poi")?, sets)?;

    let settings_list = config.get("parameters")?;
    let settings_by_name = by_name(&settings_list, "entry")?;
    let mut unused = vec![];
    for settings in settings_list.items()? {
        settings.only(&["name", "inits", "bounds", "auxdata", "sigmas", "factors", "fixed"])?;
        let name = settings.name()?;
        match sets.by_name.get(name) {
            Some(set) => apply_settings(&settings, set, &mut sets.parameters, poi)?,
            // ROOT's converter writes settings for the luminosity whether or not a sample uses it.
            None if name == "lumi" => {}
            None => unused.push(name),
        }
    }
    let has_width =
        |name: &str| settings_by_name.get(name).is_some_and(|settings| settings.optional("sigmas").is_some());
    let without_width = sets.by_name.iter().filter(|(name, set)| set.kind == Kind::Lumi && !has_width(name));
    if let Some(name) = without_width.map(|(name, _)| name).min() {
        let cause =
            format!("the lumi modifier {} needs an entry here with its `auxdata` and `sigmas`", quoted(name));
        return Err(settings_list.error(cause));
    }
    if !unused.is_empty() {
        warnings.push(format!(
            "no modifier goes with the measurement's settings for {}, so they play no part",
            listed(unused)
        ));
    }
    if sets.parameters[poi].fixed {
        let name = quoted(&sets.parameters[poi].name);
        warnings.push(format!(
            "the measurement fixes the parameter of interest {name}, but it is fitted all the same"
        ));
    }
    Ok(poi)
}

fn choose<'v, 'p>(
    list: &'p Node<'v, '_>,
    wanted: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Node<'v, 'p>, Error> {
    let measurements: Vec<Node> = list.some_items()?.collect();
    let names = measurements.iter().map(Node::name).collect::<Result<Vec<_>, _>>()?;
    let Some(wanted) = wanted else {
        if let [first, others @ ..] = &names[..]
            && !others.is_empty()
        {
            let (first, others) = (quoted(first), listed(others.iter().copied()));
            warnings
                .push(format!("the first measurement, {first}, is used; the workspace also has {others}"));
        }
        return Ok(measurements[0]);
    };
    match names.iter().position(|name| *name == wanted) {
        Some(position) => Ok(measurements[position]),
        None => Err(list.error(format!(
            "no measurement is called {}; the workspace has {}",
            quoted(wanted),
            listed(names)
        ))),
    }
}

fn find_poi(node: &Node, sets: &Sets) -> Result<usize, Error> {
    let name = node.text()?;
    let set = sets.by_name.get(name);
    let position = set.filter(|set| set.kind == Kind::NormFactor).and_then(|set| set.positions().next());
    position.ok_or_else(|| {
        node.error(match set {
            Some(set) => format!("the parameter of interest {} must be a normfactor, not a {}", quoted(name), set.kind.name()),
            None if name.is_empty() => "the measurement names no parameter of interest".into(),
            None => format!(
                "no sample has the parameter of interest {}; if this is a background-only workspace, add a patch with the signal",
                quoted(name)
            ),
        })
    })
}

fn apply_settings(settings: &Node, set: &Set, parameters: &mut [Parameter], poi: usize) -> Result<(), Error> {
    let count = set.positions().count();
    for key in ["inits", "bounds", "auxdata", "sigmas", "factors"] {
        let Some(list) = settings.optional(key) else { continue };
        let items = list.items()?;
        if items.len() != count {
            let name = quoted(settings.name()?);
            return Err(
                list.error(format!("this list has length {}, but {name} needs length {count}", items.len()))
            );
        }
        for (item, position) in items.zip(set.positions()) {
            apply_setting(key, &item, set.kind, &mut parameters[position])?;
        }
    }
    let fixed = settings.optional("fixed").map(|flag| flag.flag()).transpose()?;
    let lacks_errors = matches!(set.kind, Kind::StatError | Kind::ShapeSys)
        && ["sigmas", "factors"].iter().all(|key| settings.optional(key).is_none());
    for position in set.positions() {
        let parameter = &mut parameters[position];
        // A bin with no error is fixed, and its stand-in constraint of 100 % must not come alive.
        parameter.fixed = fixed.unwrap_or(parameter.fixed) || (parameter.fixed && lacks_errors);
        let (start, (lower, upper)) = (parameter.start, parameter.bounds);
        if position != poi && !(lower..=upper).contains(&start) {
            let name = quoted(&parameter.name);
            return Err(
                settings.error(format!("{name} starts at {start}, outside its bounds of {lower} to {upper}"))
            );
        }
    }
    Ok(())
}

fn apply_setting(key: &str, item: &Node, kind: Kind, parameter: &mut Parameter) -> Result<(), Error> {
    let positive = || match item.number()? {
        number if number > 0.0 => Ok(number),
        number => Err(item.error(format!("expected a number above 0, found {number}"))),
    };
    match (key, &mut parameter.constraint) {
        ("inits", _) => parameter.start = item.amount()?,
        ("bounds", _) => match item.items()?.map(|end| end.number()).collect::<Result<Vec<_>, _>>()?[..] {
            [lower, upper] if lower <= upper => parameter.bounds = (lower, upper),
            _ => return Err(item.error("expected a lower bound and an upper bound, in that order")),
        },
        ("auxdata", Constraint::Poisson { .. }) if item.number()? < 0.0 => {
            return Err(item.error("the auxiliary count of a shapesys cannot be negative"));
        }
        ("auxdata", Constraint::Gaussian { observed, .. } | Constraint::Poisson { observed, .. }) => {
            *observed = item.number()?
        }
        ("sigmas", Constraint::Gaussian { sigma, .. }) => *sigma = positive()?,
        ("factors", Constraint::Poisson { scale, .. }) => *scale = positive()?,
        _ => return Err(item.error(format!("a {} does not use `{key}`", kind.name()))),
    }
    Ok(())
}
