//! Joins shards, and lets nothing partial pass as whole.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::saved::Saved;
use crate::Plan;
use crate::error::{Error, Result, refuse, refuse_any};
use crate::study::state::State;

fn shard_files(path: &Path) -> Result<Vec<PathBuf>> {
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

/// The study's plan, with the work of all its shards.
pub(crate) fn gather(paths: &[PathBuf]) -> Result<(Plan, State)> {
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
        let foreign = first.as_ref().and_then(|(path, first)| {
            Some((path, shard.difference(&first.config, &first.version, first.share.count)?))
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
    Ok((Plan::new(whole.config, Vec::new())?, whole.state))
}
