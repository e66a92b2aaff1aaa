//! Where the methods of a tallied model come from: the catalogue, a table, or the user's code.

use std::sync::Arc;

use methods::{Level, Method};

use super::Sharing;
use crate::error::Error;
use crate::keys::Problem;
use crate::models::Experiment;
use crate::outside::listing::Listing;
use crate::{Config, table};

pub(super) enum Source {
    Builtin(&'static methods::Builtin),
    Own(Arc<dyn Method>),
    Table(usize, Vec<Listing>),
}

impl Source {
    pub fn sharing(&self, experiment: &Experiment) -> Sharing {
        let Self::Own(method) = self else { return Sharing::Sound };
        let never_falls =
            !experiment.observable().is_count && method.gaussian_knots().is_some_and(<[f64]>::is_empty);
        if method.is_monotone() || never_falls { Sharing::Declared } else { Sharing::Never }
    }

    pub fn method_for(
        &self,
        name: &str,
        level: Level,
        experiment: &Experiment,
        range: (f64, f64),
    ) -> Result<Arc<dyn Method>, Problem> {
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
pub(super) fn read_tables(config: &mut Config, problems: &mut Vec<Problem>) -> Vec<(String, Source)> {
    let mut sources = Vec::new();
    for index in 0..config.tables.len() {
        let entry = &config.tables[index];
        let text = match (&entry.file, &entry.text) {
            (Some(file), None) => table::read_text(&config.beside(file), &Default::default())
                .map(|read| (file.clone(), read.text, read.notes)),
            (None, Some(text)) => Ok((entry.name.clone(), text.clone(), Vec::new())),
            _ => Err(Error::Input("a table needs either `file` or `text`".into())),
        };
        match text
            .and_then(|(source, text, notes)| Ok((Listing::from_text(&source, &text)?, source, text, notes)))
        {
            Ok(((listings, remarks), source, text, notes)) => {
                config.add_notes(notes.iter().map(|note| format!("{source} {note}")).chain(remarks));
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
pub(super) fn line_up(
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
