//! From a config to the scenarios that will run. Every check that needs no toys happens here.

use std::sync::Arc;

use methods::{Data, Level, Method};

use crate::error::{Error, Result, refuse_any};
use crate::keys::Problem;
use crate::keys::values::Many;
use crate::models::Experiment;
use crate::outside::listing::Listing;
use crate::{Config, table};

/// Scenarios times methods times values of mu. Each takes about a kilobyte of the result.
const MAX_ROWS: usize = 1_000_000;
/// Over all scenarios and values of mu: about a core-week.
const MAX_TOTAL_TOYS: f64 = 1e15;

/// A checked study, ready to run.
pub struct Plan {
    pub(crate) config: Config,
    pub(crate) scenarios: Vec<Scenario>,
    pub(crate) comparison: Option<Comparison>,
    pub(crate) warnings: Vec<String>,
}

/// A built-in method that the outside ones are compared with.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    pub against: &'static methods::Builtin,
    pub must_match: bool,
}

pub(crate) struct Scenario {
    pub level: Level,
    pub experiment: Experiment,
    pub mus: Vec<f64>,
    /// Where the worst coverage is sought.
    pub range: (f64, f64),
    pub methods: Vec<StudiedMethod>,
}

#[derive(Clone)]
pub(crate) struct StudiedMethod {
    pub method: Arc<dyn Method>,
    pub gated: bool,
    pub sharing: Sharing,
}

/// Whether toys with nearly the same continuous measurement may share a verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// A built-in method or a table, whose ends we know.
    Sound,
    /// Its author says that the ends are monotone, which is spot-checked.
    Declared,
    Never,
}

enum Source {
    Builtin(&'static methods::Builtin),
    Own(Arc<dyn Method>),
    Table(usize, Vec<Listing>),
}

impl Source {
    fn sharing(&self, experiment: &Experiment) -> Sharing {
        let Self::Own(method) = self else { return Sharing::Sound };
        let never_falls =
            !experiment.observable().is_count && method.gaussian_knots().is_some_and(<[f64]>::is_empty);
        if method.is_monotone() || never_falls { Sharing::Declared } else { Sharing::Never }
    }

    fn method_for(
        &self,
        name: &str,
        level: Level,
        experiment: &Experiment,
        range: (f64, f64),
    ) -> std::result::Result<Arc<dyn Method>, Problem> {
        let extreme = experiment.extreme(range.1).map_err(|message| Problem::new("mu", message))?;
        match self {
            Self::Own(method) => {
                extreme.validate().map(|()| method.clone()).map_err(|error| Problem::new("model", error))
            }
            Self::Builtin(builtin) => match builtin.check_data(&extreme) {
                Ok(()) => Ok(Arc::new(**builtin)),
                Err(error @ methods::Error::Unsupported { .. }) => Err(Problem::new("methods", error)),
                Err(error) => Err(Problem::new("methods", format!("{error}, which this study can draw"))),
            },
            Self::Table(index, listings) => {
                match Listing::serving(listings, name, level, experiment, range) {
                    Ok(method) => Ok(Arc::new(method)),
                    Err(error) => {
                        Err(Problem::new(format!("tables.{index}"), error.at(format!("table `{name}`"))))
                    }
                }
            }
        }
    }
}

/// Reads the config's tables, and puts each one's text in place of its path.
fn read_tables(config: &mut Config, problems: &mut Vec<Problem>) -> Vec<(String, Source)> {
    let mut sources = Vec::new();
    for index in 0..config.tables.len() {
        let entry = &config.tables[index];
        let text = match (&entry.file, &entry.text) {
            (Some(file), None) => {
                table::read_text(&config.beside(file), None).map(|decoded| (file.clone(), decoded.text))
            }
            (None, Some(text)) => Ok((entry.name.clone(), text.clone())),
            _ => Err(Error::Input("a table needs either `file` or `text`".into())),
        };
        match text.and_then(|(source, text)| Ok((Listing::from_text(&source, &text)?, text))) {
            Ok((listings, text)) => {
                let entry = &mut config.tables[index];
                (entry.file, entry.text) = (None, Some(text));
                sources.push((entry.name.clone(), Source::Table(index, listings)));
            }
            Err(error) => problems.push(Problem::new(format!("tables.{index}"), error)),
        }
    }
    sources
}

/// The config's methods under their proper names, then the tables and own methods that it does not list.
fn line_up(
    config: &Config,
    mut unlisted: Vec<(String, Source)>,
    problems: &mut Vec<Problem>,
) -> Vec<(String, Source)> {
    for (name, _) in unlisted.iter().filter(|(name, _)| name.trim().is_empty() || methods::find(name).is_ok())
    {
        problems.push(Problem::new(
            "tables",
            format!("`{name}` is empty or the name of a built-in method; choose another"),
        ));
    }
    let mut sources = Vec::new();
    for name in &config.methods.values {
        match (unlisted.iter().position(|(own, _)| own == name), methods::find(name)) {
            (Some(index), _) => sources.push(unlisted.remove(index)),
            (_, Ok(builtin)) => sources.push((builtin.name().into(), Source::Builtin(builtin))),
            (_, Err(_)) if config.tables.iter().any(|table| table.name == *name) => {}
            (_, Err(error)) => problems.push(Problem::new("methods", error)),
        }
    }
    sources.append(&mut unlisted);
    let mut seen = std::collections::HashSet::new();
    if let Some((name, _)) = sources.iter().find(|(name, _)| !seen.insert(name)) {
        problems.push(Problem::new("methods", format!("`{name}` is listed twice")));
    }
    if sources.is_empty() && problems.is_empty() {
        problems.push(Problem::new("methods", "list at least one method in `methods`"));
    }
    sources
}

fn resolve_exceptions(config: &mut Config, names: &[String], problems: &mut Vec<Problem>) {
    for name in &mut config.gate.except.values {
        if let Ok(builtin) = methods::find(name) {
            *name = builtin.name().into();
        }
        if !names.contains(name) {
            let message = format!("`{name}` is not among this study's methods: {}", names.join(", "));
            problems.push(Problem::new("gate.except", message));
        }
    }
}

/// What plays no part in the study, or less of one than it seems to.
fn warnings(config: &Config, scenarios: &[Scenario]) -> Vec<String> {
    let mut warnings: Vec<String> = Vec::new();
    for scenario in scenarios {
        // An observed count of 0 has warnings of its own, which hold for that outcome alone.
        let Data::Signal(observation) = scenario.experiment.typical(1.0) else { continue };
        let builtins =
            scenario.methods.iter().filter_map(|studied| methods::find(studied.method.name()).ok());
        for warning in builtins.flat_map(|builtin| builtin.warnings(&observation, scenario.level)) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    if scenarios.iter().all(|scenario| scenario.experiment.is_discrete()) {
        let declared = scenarios
            .iter()
            .flat_map(|scenario| &scenario.methods)
            .any(|studied| studied.method.is_monotone());
        let idle = [(config.every_toy, "`every_toy`"), (declared, "the declaration of monotone ends")];
        let named = idle.into_iter().filter_map(|(given, name)| given.then_some(name));
        warnings.extend(
            named.map(|name| format!("{name} plays no part, since every count gets its own interval")),
        );
    }
    warnings
}

impl Plan {
    /// Checks `config`, reporting all its problems together. The `own` methods run beside the config's.
    pub fn new(mut config: Config, own: Vec<Arc<dyn Method>>) -> Result<Self> {
        let mut problems = Vec::new();
        config.check_settings(&mut problems);
        let mut unlisted = read_tables(&mut config, &mut problems);
        unlisted.extend(own.into_iter().map(|method| (method.name().into(), Source::Own(method))));
        let sources = line_up(&config, unlisted, &mut problems);
        let names: Vec<String> = sources.iter().map(|(name, _)| name.clone()).collect();
        resolve_exceptions(&mut config, &names, &mut problems);
        let models = config.model.expand(config.cl.values.len(), &mut problems);
        let (mus, range) =
            config.resolve_grid().map_err(|problem| problems.push(problem)).unwrap_or_default();

        let points = config.cl.values.len() * models.len() * mus.len();
        if points * names.len() > MAX_ROWS {
            problems.push(Problem::new(
                "mu",
                format!(
                    "scenarios x methods x values of mu is {}, and the limit is {MAX_ROWS}",
                    points * names.len()
                ),
            ));
        } else if problems.is_empty() && points as f64 * config.toys.0 as f64 > MAX_TOTAL_TOYS {
            problems.push(Problem::new(
                "toys",
                format!("over all scenarios and values of mu, toys pass the limit of {MAX_TOTAL_TOYS:e}"),
            ));
        }
        let mut scenarios = Vec::new();
        let combinations = config
            .cl
            .values
            .iter()
            .flat_map(|level| models.iter().filter_map(move |model| Some((*level, model.experiment()?))));
        for (level, experiment) in combinations.filter(|_| points * names.len() <= MAX_ROWS) {
            let mut methods = Vec::new();
            for (name, source) in &sources {
                match source.method_for(name, level, &experiment, range) {
                    Ok(method) => {
                        let gated = !config.gate.except.values.contains(name);
                        methods.push(StudiedMethod { method, gated, sharing: source.sharing(&experiment) })
                    }
                    Err(problem) if problems.len() > 20 || problems.contains(&problem) => {}
                    Err(problem) => problems.push(problem),
                }
            }
            scenarios.push(Scenario {
                level,
                experiment,
                mus: if problems.is_empty() { mus.clone() } else { Vec::new() },
                range,
                methods,
            });
        }
        refuse_any(problems.iter().map(|problem| config.describe(problem)).collect())?;
        config.methods = Many::list(names);
        Ok(Self { warnings: warnings(&config, &scenarios), config, scenarios, comparison: None })
    }
}
