//! The calculator's flags, each of which takes a list of numbers and ranges.

use methods::Level;

use super::console;
use crate::Inputs;
use crate::calculator::request::Request;
use crate::error::{Error, Result, refuse};
use crate::format::number::plain;
use crate::grid::stepped;
use crate::table::typed_number;

const MAX_COMBINATIONS: usize = 200_000;

/// One item of a list: `3`, `0..20` or `0..3:0.5`.
#[derive(Clone, Copy)]
pub(super) struct Span {
    first: f64,
    last: f64,
    step: Option<f64>,
}

/// The same for levels, whose numbers may have a unit.
#[derive(Clone)]
pub(super) enum LevelSpan {
    One(Level),
    Range(Span, &'static str),
}

fn span(text: &str) -> std::result::Result<Span, String> {
    let number = |text: &str| typed_number(&text.replace('_', ""));
    let (range, step) = text.split_once(':').map_or((text, None), |(range, step)| (range, Some(step)));
    let (first, last) = match range.split_once("..") {
        None if step.is_some() => return Err("write a range with its step as 0..3:0.5".into()),
        ends => ends.unwrap_or((range, range)),
    };
    if last.starts_with('.') {
        console::note(format!("warning: a range has two dots, so {range} ends at 0{last}"));
    }
    Ok(Span {
        first: number(first)?,
        last: number(last.trim_start_matches('='))?,
        step: step.map(number).transpose()?,
    })
}

pub(super) fn level_span(text: &str) -> std::result::Result<LevelSpan, String> {
    if text == "0" {
        return Err(
            "a comma separates the items of a list; write a level with a decimal point, as 0.9".into()
        );
    }
    if !text.contains("..") {
        return text.parse().map(LevelSpan::One).map_err(|error: methods::Error| error.to_string());
    }
    let text = text.to_lowercase();
    let unit = ["%", "sigma"].into_iter().find(|unit| text.contains(unit)).unwrap_or_default();
    Ok(LevelSpan::Range(span(&text.replace(unit, ""))?, unit))
}

/// A flag's whole value.
#[derive(Clone)]
pub(super) struct List(Vec<Span>);

pub(super) fn list(text: &str) -> std::result::Result<List, String> {
    // `0,05` and `1,000` are single numbers to whoever typed them.
    let has_leading_zero =
        |item: &str| item.starts_with('0') && item[1..].starts_with(|c: char| c.is_ascii_digit());
    if text.split(',').skip(1).any(has_leading_zero) {
        return Err(
            "a comma separates the items of a list; write a number with a decimal point and no grouping"
                .into(),
        );
    }
    text.split(',').map(span).collect::<std::result::Result<_, _>>().map(List)
}

#[derive(clap::Args)]
#[command(next_help_heading = "The experiment (each takes a list such as 1,2.5 or a range such as 0..3:0.5)")]
pub(super) struct Settings {
    /// The background of one measurement (Poisson model)
    #[arg(long, value_parser = list, allow_hyphen_values = true)]
    b: Option<List>,
    /// The standard deviation of one measurement (Gaussian model)
    #[arg(long, value_parser = list, allow_hyphen_values = true)]
    sigma: Option<List>,
    /// How many trials were made (binomial model)
    #[arg(long, value_name = "M", value_parser = list, allow_hyphen_values = true)]
    trials: Option<List>,
    /// How many of them passed; beside a count, this measures its efficiency
    #[arg(long, value_name = "K", value_parser = list, allow_hyphen_values = true)]
    passed: Option<List>,
    /// How many measurements are summed (n) or averaged (x) [default: 1]
    #[arg(long, value_name = "N", value_parser = list)]
    measurements: Option<List>,
    /// Divide the limits by this, to give a rate; --b stays a count
    #[arg(long, value_name = "T", value_parser = list, allow_hyphen_values = true)]
    exposure: Option<List>,
    /// The count in a sideband or off region, in place of --b
    #[arg(long, value_name = "Y", value_parser = list)]
    sideband: Option<List>,
    /// How much more background the sideband holds
    #[arg(long, value_name = "T", value_parser = list)]
    tau: Option<List>,
    /// The ratio of on to off exposure, which is 1 / tau
    #[arg(long, value_name = "A", value_parser = list, conflicts_with = "tau")]
    alpha: Option<List>,
    /// The Gaussian error of --b
    #[arg(long, value_name = "S", value_parser = list)]
    b_sigma: Option<List>,
    /// The signal efficiency [default: 1]
    #[arg(long, value_name = "E", value_parser = list, allow_hyphen_values = true)]
    efficiency: Option<List>,
    /// The Gaussian error of --efficiency
    #[arg(long, value_name = "S", value_parser = list)]
    efficiency_sigma: Option<List>,
}

/// The values of the flags that were given, from the slowest to change to the fastest.
pub(super) struct Values {
    pub levels: Vec<Level>,
    pub numbers: Vec<(&'static str, Vec<f64>)>,
}

impl Settings {
    /// `observed` are the command's own lists, and `step` serves the ranges that have none.
    pub fn values(
        &self,
        levels: &[LevelSpan],
        observed: &[(&'static str, &Option<List>)],
        step: Option<f64>,
    ) -> Result<Values> {
        let own = [
            ("b", &self.b),
            ("sigma", &self.sigma),
            ("trials", &self.trials),
            ("measurements", &self.measurements),
            ("exposure", &self.exposure),
            ("tau", &self.tau),
            ("alpha", &self.alpha),
            ("sideband", &self.sideband),
            ("b_sigma", &self.b_sigma),
            ("efficiency", &self.efficiency),
            ("efficiency_sigma", &self.efficiency_sigma),
            ("passed", &self.passed),
        ];
        let lists: Vec<_> =
            own.iter().chain(observed).filter_map(|(name, list)| Some((*name, &list.as_ref()?.0))).collect();
        let level_ranges = levels.iter().filter_map(|level| {
            if let LevelSpan::Range(span, _) = level { Some(("cl", span)) } else { None }
        });
        let spans = lists
            .iter()
            .flat_map(|&(name, spans)| spans.iter().map(move |span| (name, span)))
            .chain(level_ranges);
        let stepless: Vec<&str> = spans
            .filter(|(_, span)| span.first != span.last && span.step.is_none())
            .map(|(name, _)| name)
            .collect();
        if step.is_some() && stepless.is_empty() {
            console::note("warning: --step plays no part: there is no range without a step of its own");
        }
        // In `--n 0..20 --b 0..3 --step 0.5`, the step is meant for b.
        let is_for_others = step.is_some_and(|step| step.fract() != 0.0)
            && stepless.iter().any(|name| !Inputs::is_count(name));
        let step_of = |name: &str| step.filter(|_| !(is_for_others && Inputs::is_count(name)));

        let mut values = Values { levels: Vec::new(), numbers: Vec::new() };
        for level in levels {
            match level {
                LevelSpan::One(level) => values.levels.push(*level),
                LevelSpan::Range(span, unit) => {
                    for number in expanded("cl", &[*span], step)? {
                        values.levels.push(format!("{number}{unit}").parse()?);
                    }
                }
            }
        }
        for (name, spans) in lists {
            values.numbers.push((name, expanded(name, spans, step_of(name))?));
        }
        Ok(values)
    }
}

pub(super) fn flag(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

fn expanded(name: &str, spans: &[Span], common_step: Option<f64>) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    for &Span { first, last, step } in spans {
        let step = step.or(common_step).unwrap_or(1.0);
        let points = stepped(first, last, step).map_err(|cause| Error::Input(cause).at(flag(name)))?;
        if points.len() == 1 && first != last {
            let [first, last, step] = [first, last, step].map(plain);
            console::note(format!(
                "warning: in steps of {step}, {} {first}..{last} is just {first}; give a smaller --step",
                flag(name)
            ));
        }
        values.extend(points);
        if values.len() > MAX_COMBINATIONS {
            refuse!("{} has more values than the limit of {MAX_COMBINATIONS}", flag(name));
        }
    }
    Ok(values)
}

impl Values {
    /// Each flag that was given, and how many values it has.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let numbers = self.numbers.iter().map(|(name, values)| (*name, values.len()));
        [("cl", self.levels.len())].into_iter().chain(numbers).filter(|&(_, count)| count > 0)
    }

    pub fn combinations(&self) -> Result<Vec<Request>> {
        let total: f64 = self.counts().map(|(_, count)| count as f64).product();
        if total > MAX_COMBINATIONS as f64 {
            refuse!(
                "the lists make {} combinations, and the limit is {MAX_COMBINATIONS}; use --input for more",
                plain(total)
            );
        }
        let levels = self.levels.iter().copied().map(Some).chain(self.levels.is_empty().then_some(None));
        let mut requests: Vec<Request> =
            levels.map(|level| Request { level, ..Request::default() }).collect();
        for (name, values) in &self.numbers {
            let extended = requests
                .iter()
                .flat_map(|&request| values.iter().map(move |&value| request.with(name, value)));
            requests = extended.collect::<Result<_>>()?;
        }
        Ok(requests)
    }
}
