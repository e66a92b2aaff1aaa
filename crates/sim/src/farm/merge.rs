//! Joins shards, and lets nothing partial pass as whole.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::leftovers::is_for_other_code;
use super::revision::Maker;
use super::saved::{Saved, config_difference};
use crate::error::{Error, Result, refuse, refuse_any};
use crate::study::state::State;
use crate::{Config, Controls, Plan, StudyResult};

pub(crate) fn shard_files(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path.into()]);
    }
    let entries = std::fs::read_dir(path)
        .map_err(|cause| Error::Input(format!("cannot read {}: {cause}", path.display())))?;
    let is_shard = |file: &PathBuf| {
        file.file_name()
            .and_then(|name| name.to_str())
            .is_some_and(|name| name.starts_with("shard-") && name.ends_with(".json"))
    };
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(is_shard).collect();
    files.sort();
    if files.is_empty() {
        refuse!("{} holds no finished shard (shard-I-of-N.json)", path.display());
    }
    Ok(files)
}

/// A study with the work of all its shards.
pub(crate) struct Gathered {
    pub plan: Plan,
    pub state: State,
    /// Why this version might compute something else than the shards hold.
    pub outdated: Option<String>,
}

/// The plan of `config`, with stand-ins for any code of the user's that these shards were made with.
pub(crate) fn expected_plan(config: Config, paths: &[PathBuf]) -> Result<Plan> {
    let mut files = paths.iter().flat_map(|path| shard_files(path)).flatten();
    match files.find_map(|file| Saved::load(&file, "shard").ok()) {
        Some(shard) => Plan::without_its_code(config, shard.state.own_code.as_ref()),
        // The config may list that code's methods, and then the lack of shards is the fault to name.
        None => Plan::new(config, Vec::new()).or_else(|error| gather(paths, None).and(Err(error))),
    }
}

impl StudyResult {
    /// Joins the shards in these files or folders. It needs none of the code that made them.
    pub fn merge(shards: &[PathBuf], controls: &Controls) -> Result<Self> {
        let Gathered { plan, state, .. } = gather(shards, None)?;
        plan.complete(state, controls, &mut |_, _| Ok(()))
    }
}

fn difference_from(expected: &Config, shard: &Saved) -> Option<String> {
    let other_code = is_for_other_code(expected, shard.state.own_code.as_ref());
    config_difference(&shard.config, expected)
        .or(other_code
            .then(|| "it was made with another program, or other options, than were submitted".into()))
}

/// The shards must belong together, and to the `expected` study if there is one.
pub(crate) fn gather(paths: &[PathBuf], expected: Option<&Config>) -> Result<Gathered> {
    let (mut problems, mut seen) = (Vec::new(), BTreeMap::new());
    let mut first: Option<(PathBuf, Saved)> = None;
    let files: Vec<_> = paths
        .iter()
        .flat_map(|path| shard_files(path).map_err(|error| problems.push(error.to_string())))
        .flatten()
        .collect();
    for file in files {
        let mut shard = match Saved::load(&file, "shard") {
            Ok(shard) if shard.complete => shard,
            Ok(_) => {
                problems.push(format!(
                    "{}: this is a checkpoint of unfinished work; finish it with --resume",
                    file.display()
                ));
                continue;
            }
            Err(error) => {
                problems.push(error.to_string());
                continue;
            }
        };
        if let Some(difference) = expected.and_then(|config| difference_from(config, &shard)) {
            problems
                .push(format!("{} is not of the study given with --config: {difference}", file.display()));
            continue;
        }
        let foreign = first.as_ref().and_then(|(path, first)| {
            Some((
                path,
                shard.difference(
                    &first.config,
                    first.state.own_code.as_ref(),
                    first.maker(),
                    first.share.count,
                )?,
            ))
        });
        if let Some((other, difference)) = foreign {
            problems.push(format!("{} is foreign to {}: {difference}", file.display(), other.display()));
        } else if let Some(earlier) = seen.insert(shard.share.index, file.clone()) {
            problems.push(format!(
                "duplicate shard {}/{}: {} and {}",
                shard.share.index,
                shard.share.count,
                earlier.display(),
                file.display()
            ));
        } else if let Some((_, first)) = &mut first {
            first.state.absorb(std::mem::take(&mut shard.state));
        } else {
            first = Some((file, shard));
        }
    }
    let count = first.as_ref().map_or(0, |(_, first)| first.share.count);
    problems.extend(
        (1..=count)
            .filter(|index| !seen.contains_key(index))
            .map(|index| format!("shard {index}/{count} is missing")),
    );
    refuse_any(problems)?;
    let Some((_, whole)) = first else { refuse!("name at least one folder of shards") };
    whole.check_inputs()?;
    let outdated = whole.maker().conflict(Maker::THIS, &whole.config);
    Ok(Gathered { plan: Plan::for_merging(whole.config, &whole.state)?, state: whole.state, outdated })
}
