//! Sorts the user's arguments for `sbatch` by the job that they are meant for.

use std::path::Path;

use crate::error::{Result, refuse};
use crate::text::excerpt;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Array,
    Log,
    ShardsOnly,
    Wait,
    /// It would keep `sbatch` from submitting our script, or from printing the job's number.
    Refused,
}

/// The long name, the length of its shortest abbreviation, and the short name. Others go to both jobs.
const SPECIAL: [(&str, usize, Option<char>, Role); 9] = [
    ("array", 2, Some('a'), Role::Array),
    ("output", 2, Some('o'), Role::Log),
    ("error", 2, Some('e'), Role::Log),
    ("job-name", 1, Some('J'), Role::ShardsOnly),
    ("dependency", 3, Some('d'), Role::ShardsOnly),
    ("wait", 4, Some('W'), Role::Wait),
    ("wrap", 2, None, Role::Refused),
    ("test-only", 2, None, Role::Refused),
    ("quiet", 2, Some('Q'), Role::Refused),
];

#[derive(Default)]
pub(super) struct Options {
    pub for_shards: Vec<String>,
    pub for_merge: Vec<String>,
    pub max_running: Option<u32>,
    pub waits: bool,
}

/// The long name and role of a special option, with the value that is attached to it.
fn special(word: &str) -> Option<(&'static str, Role, Option<&str>)> {
    SPECIAL.iter().find_map(|&(long, shortest, short, role)| match word.strip_prefix("--") {
        Some(rest) => {
            let (name, value) =
                rest.split_once('=').map_or((rest, None), |(name, value)| (name, Some(value)));
            (name.len() >= shortest && long.starts_with(name)).then_some((long, role, value))
        }
        None => {
            let value = word.strip_prefix('-')?.strip_prefix(short?)?;
            Some((long, role, Some(value).filter(|value| !value.is_empty())))
        }
    })
}

/// The `K` of `--array=1-N%K`. The range must be that of all the shards.
fn throttle(array: &str, shards: u32) -> Result<Option<u32>> {
    let (range, most) = array.split_once('%').map_or((array, None), |(range, most)| (range, Some(most)));
    let is_every_shard =
        [String::new(), format!("1-{shards}"), format!("0-{}", shards - 1)].contains(&range.into());
    match most.map(str::parse).transpose() {
        Ok(most) if is_every_shard && most != Some(0) => Ok(most),
        _ => refuse!(
            "--array={} does not fit: --shards sets the array's range, and --max-running how many run at once",
            excerpt(array, 60)
        ),
    }
}

/// A file pattern for `sbatch` that takes `folder` literally.
///
/// Slurm puts the working folder in front of a relative pattern, and then expands `%s` and the like there too.
/// A backslash anywhere turns all expansion off.
pub(super) fn log_in(folder: &str, pattern: &str) -> String {
    if folder.contains('\\') {
        format!("{}/{}", folder.replace('\\', "\\\\"), pattern.replace("%a", "all"))
    } else {
        format!("{}/{pattern}", folder.replace('%', "%%"))
    }
}

/// The user's own pattern is relative to where the command was typed.
fn users_log(pattern: &str) -> Result<String> {
    if Path::new(pattern).is_absolute() {
        return Ok(pattern.into());
    }
    let Some(here) = std::env::current_dir().ok().and_then(|here| here.to_str().map(String::from)) else {
        refuse!("give the log `{}` as an absolute path", excerpt(pattern, 60));
    };
    Ok(log_in(&here, pattern))
}

impl Options {
    pub fn sort(words: &[String], shards: u32) -> Result<Self> {
        let (mut options, mut words) = (Self::default(), words.iter());
        while let Some(word) = words.next() {
            let Some((name, role, attached)) = special(word) else {
                options.for_shards.push(word.clone());
                options.for_merge.push(word.clone());
                continue;
            };
            let mut value = || match attached.or_else(|| words.next().map(String::as_str)) {
                Some(value) => Ok(value),
                None => refuse!("sbatch's --{name} needs a value, as in --option=--{name}=VALUE"),
            };
            match role {
                Role::Array => options.max_running = throttle(value()?, shards)?,
                Role::Log => options.for_shards.push(format!("--{name}={}", users_log(value()?)?)),
                Role::ShardsOnly => options.for_shards.push(format!("--{name}={}", value()?)),
                Role::Wait => options.waits = true,
                Role::Refused => {
                    refuse!("sbatch's --{name} would keep the jobs from being chained; leave it out")
                }
            }
        }
        Ok(options)
    }
}
