//! `beltcheck belt`.

use std::path::PathBuf;

use methods::{Builtin, Level, Method};

use super::console;
use super::flags::{self, KnownModel, Printing};
use super::workspace::{self, ToyFlags, WorkspaceFlags};
use crate::calculator::belt;
use crate::error::{Error, Result, refuse};
use crate::format::number::{self, directed, plain};
use crate::format::output_table::{Cell, OutputTable};
use crate::grid::{round_step, stepped};
use crate::models::{Experiment, Observable};
use crate::table::typed_number;
use crate::{files, report};

#[derive(clap::Args)]
#[command(mut_arg("workspace", |flag| flag.conflicts_with_all(["KnownModel", "against"])))]
pub(super) struct BeltArgs {
    /// The method
    #[arg(long, short)]
    method: String,
    /// The confidence level: 0.9, 90% or 2sigma
    #[arg(long)]
    cl: Level,
    #[command(flatten)]
    model: KnownModel,
    /// The largest mu [default: a few standard deviations]
    #[arg(long, value_name = "M", value_parser = typed_number)]
    mu_max: Option<f64>,
    /// The step in mu [default: a round twentieth of the range]
    #[arg(long, value_parser = typed_number)]
    step: Option<f64>,
    /// Write to this file in place of stdout; its ending, such as .svg or .csv, picks the format
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    printing: Printing,
    /// Draw the belt as SVG
    #[arg(long, conflicts_with_all = ["format", "json"])]
    svg: bool,
    /// Outline these methods' belts on the figure too
    #[arg(long, value_name = "METHOD", value_delimiter = ',', value_parser = flags::method)]
    against: Vec<&'static Builtin>,
    #[command(flatten)]
    source: WorkspaceFlags,
    #[command(flatten)]
    toys: ToyFlags,
}

fn count_method(name: &String) -> Result<&'static Builtin> {
    // This says so if the method needs a workspace.
    flags::methods(std::slice::from_ref(name))?;
    Ok(flags::method(name)?)
}

fn check(methods: &[&Builtin], experiment: &Experiment, mu_max: f64) -> Result<()> {
    let extreme = experiment.extreme(mu_max).map_err(Error::Input)?;
    Ok(methods.iter().try_for_each(|method| method.check_data(&extreme))?)
}

pub(super) fn belt(args: BeltArgs) -> Result<()> {
    if args.mu_max.is_some_and(|mu_max| mu_max <= 0.0) {
        refuse!("--mu-max must be above 0");
    }
    args.out.as_deref().map_or(Ok(()), files::check_writable)?;
    let extension =
        args.out.as_ref().and_then(|path| path.extension()?.to_str()).unwrap_or_default().to_lowercase();
    if ["png", "pdf", "jpg", "eps"].contains(&extension.as_str()) {
        refuse!("a belt is drawn as SVG only; write a .svg file and convert it to .{extension}");
    }
    let (draws, printing) = (args.svg || extension == "svg", args.printing.or_named(&extension));
    let deliver =
        |text: &str| args.out.as_ref().map_or_else(|| console::print(text), |path| files::write(path, text));
    if args.source.is_given() || args.toys.is_given() {
        let BeltArgs { cl: level, mu_max, step, .. } = args;
        let request = workspace::belt::Request {
            method: &args.method,
            level,
            mu_max,
            step,
            printing: (!draws).then_some(printing),
        };
        return workspace::belt::run(&args.source, &args.toys, request, deliver);
    }
    let (method, experiment, level) = (count_method(&args.method)?, args.model.experiment()?, args.cl);
    let mu_max = args.mu_max.unwrap_or_else(|| experiment.natural_mu_max());
    if draws && args.step.is_some() {
        console::note("warning: --step plays no part in a figure");
    } else if !draws && !args.against.is_empty() {
        console::note("warning: --against plays no part in a table; add --svg for the figure");
    }
    let methods: Vec<_> = [method].into_iter().chain(args.against).collect();
    check(&methods, &experiment, mu_max)?;
    let text = if draws {
        let outlined = |method: &&'static Builtin| {
            Ok((method.name(), belt::outline(method, level, &experiment, mu_max)?))
        };
        report::belt_figure(
            &methods.iter().map(outlined).collect::<Result<Vec<_>>>()?,
            level,
            &experiment,
            mu_max,
        )?
    } else {
        let mus = stepped(0.0, mu_max, args.step.unwrap_or_else(|| round_step(mu_max / 20.0)))
            .map_err(Error::Input)?;
        let regions = belt::regions(method, level, &experiment, &mus)?;
        let Observable { column: name, is_count, .. } = experiment.observable();
        let places = if is_count { 0 } else { experiment.places() };
        let edge = |edge: Option<f64>, upward: bool| {
            edge.map_or(if upward { "inf" } else { "-inf" }.into(), |edge| {
                directed(number::rounded(edge, 13), places, upward)
            })
        };
        let row = |region: &belt::Region| {
            [
                plain(region.mu),
                edge(region.lower, false),
                edge(region.upper, true),
                number::coverage(region.probability, level),
            ]
            .map(Cell::Number)
            .into()
        };
        let sheet = || OutputTable {
            title: Some(format!("{}, {level}, {}", method.name(), experiment.model.label())),
            rows: regions.iter().map(row).collect(),
            ..OutputTable::new(&[
                experiment.parameter().name,
                &format!("{name}_low"),
                &format!("{name}_high"),
                "probability",
            ])
        };
        printing.render(|| &regions, sheet)?
    };
    deliver(&text)
}
