//! `beltcheck sensitivity`.

use methods::{Builtin, Level, Method};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::console;
use super::flags::{self, Printing};
use super::lists::{LevelSpan, Settings, level_span};
use super::workspace::{self, QuestionFlags};
use crate::calculator::overview::Overview;
use crate::calculator::render::described;
use crate::calculator::request::Request;
use crate::calculator::sensitivity::{Planned, Sensitivity};
use crate::error::{Error, Result, refuse};
use crate::format::number::{self, directed, places_for, plain};
use crate::format::output_table::{Cell, OutputTable};
use crate::models::Description;
use crate::table::typed_number;

const MAX_EXPERIMENTS: usize = 10_000;
const RESULTS: [&str; 9] = [
    "mean",
    "minus_2_sigma",
    "minus_1_sigma",
    "median",
    "plus_1_sigma",
    "plus_2_sigma",
    "empty_probability",
    "decision_threshold",
    "detection_limit",
];

#[derive(clap::Args)]
#[command(mut_arg("workspace", |flag| flag.conflicts_with_all(["Settings", "power"])))]
pub(super) struct Args {
    /// One or more methods, separated by commas, or `all` for every one that serves the experiment
    #[arg(long, short, required = true, value_delimiter = ',')]
    method: Vec<String>,
    /// The confidence level: 0.9, 90% or 2sigma; or a list, or a range such as 1..3sigma
    #[arg(long, required = true, value_delimiter = ',', value_parser = level_span)]
    cl: Vec<LevelSpan>,
    /// How likely a signal at the detection limit is to be found: 0.5 or 50% [default: the level]
    #[arg(long, value_name = "P", value_parser = power)]
    power: Option<f64>,
    /// The step of each range that has none of its own [default: 1]
    #[arg(long, value_parser = typed_number)]
    step: Option<f64>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    source: QuestionFlags,
    #[command(flatten)]
    printing: Printing,
}

fn power(text: &str) -> std::result::Result<f64, String> {
    let power = text.parse().map(Level::cl).or_else(|_| match text.strip_suffix('%') {
        Some(percent) => typed_number(percent).map(|percent| percent / 100.0),
        None => typed_number(text),
    })?;
    if power > 0.0 && power < 1.0 {
        Ok(power)
    } else {
        Err("give a probability between 0 and 1, such as 0.5 or 50%".into())
    }
}

struct Row<'a> {
    method: &'static Builtin,
    planned: &'a Planned,
    found: Sensitivity,
}

impl Row<'_> {
    fn to_json(&self) -> Value {
        let (Planned { level, request, .. }, found) = (self.planned, &self.found);
        let mut item = described(self.method, *level, request);
        let is_count = self.planned.experiment.observable().is_count;
        let threshold =
            found.decision_threshold.map(|value| if is_count { json!(value as u64) } else { json!(value) });
        let rest = [json!(found.empty_probability), json!(threshold), json!(found.detection_limit)];
        let results = found.limits.map(|limit| json!(limit)).into_iter().chain(rest);
        item.extend(RESULTS.map(String::from).into_iter().zip(results));
        item.insert("power".into(), json!(found.power));
        item.extend((!found.warnings.is_empty()).then(|| ("warnings".into(), json!(found.warnings))));
        Value::Object(item)
    }

    fn cells(&self, settings: &[usize]) -> Vec<Cell> {
        let (Planned { level, request, experiment, .. }, found) = (self.planned, &self.found);
        let unit = Description::of(&experiment.typical(0.0)).unit;
        let limit = |limit: f64| directed(limit, places_for(unit / request.exposure.unwrap_or(1.0)), true);
        let threshold_places = if experiment.observable().is_count { 0 } else { places_for(unit) };
        let threshold = found.decision_threshold.map(|value| directed(value, threshold_places, true));
        let detection =
            [threshold, found.detection_limit.map(limit)].map(|text| text.unwrap_or("none".into()));
        let numbers = settings.iter().map(|&place| Overview::cell(*level, request, place));
        let numbers = numbers
            .chain(found.limits.map(limit))
            .chain([number::significant(found.empty_probability, 3)])
            .chain(detection);
        [Cell::text(self.method.name())].into_iter().chain(numbers.map(Cell::Number)).collect()
    }
}

fn table(rows: &[Row], power: Option<f64>) -> OutputTable {
    let mut overview = Overview::default();
    rows.iter().for_each(|row| overview.add(row.planned.level, &row.planned.request, &[]));
    let settings = overview.varying();
    let names =
        ["method"].into_iter().chain(settings.iter().map(|&place| Overview::name(place))).chain(RESULTS);
    let shared =
        overview.shared_settings().into_iter().chain(power.map(|power| format!("power = {}", plain(power))));
    let parameter = rows[0].planned.experiment.parameter().name;
    OutputTable {
        title: Some(format!(
            "upper limits expected at {parameter} = 0; {}",
            shared.collect::<Vec<_>>().join(", ")
        )),
        rows: rows.iter().map(|row| row.cells(&settings)).collect(),
        ..OutputTable::new(&names.collect::<Vec<_>>())
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let values = args.settings.values(&args.cl, &[], args.step)?;
    if args.source.is_given() {
        return workspace::sensitivity(&args.source, &args.method, &values.levels, args.printing);
    }
    let (methods, requests): (_, Vec<Request>) = (flags::methods(&args.method)?, values.combinations()?);
    if requests.len() > MAX_EXPERIMENTS {
        refuse!("the lists make {} experiments, and the limit is {MAX_EXPERIMENTS}", requests.len());
    }
    let experiments = requests.into_iter().map(Planned::new).collect::<Result<Vec<_>>>()?;
    let mut questions = Vec::new();
    for planned in &experiments {
        questions.extend(methods.serving(&planned.extreme()?)?.into_iter().map(|method| (planned, method)));
    }
    let answers = questions.par_iter().map(|(planned, method)| planned.sensitivity(method, args.power));
    let mut rows = Vec::new();
    for (&(planned, method), answer) in questions.iter().zip(answers.collect::<Vec<_>>()) {
        match answer {
            Ok(found) => rows.push(Row { method, planned, found }),
            Err(Error::Input(reason)) if methods.may_leave_out(method) => {
                console::note_left_out(method.name(), &reason)
            }
            Err(error) => return Err(error.at(method.name())),
        }
    }
    if rows.is_empty() {
        refuse!("no method serves this experiment");
    }
    let mut said = rustc_hash::FxHashSet::default();
    let warnings = rows.iter().flat_map(|row| &row.found.warnings).filter(|warning| said.insert(*warning));
    console::warn_of_methods(&warnings.cloned().collect::<Vec<_>>(), methods.all);
    args.printing.print(|| rows.iter().map(Row::to_json).collect::<Vec<_>>(), || table(&rows, args.power))
}
