//! Which saved work may be joined with which.
//!
//! Most releases change nothing that a study computes, so their shards and checkpoints are interchangeable.
//! A release that does change it adds an entry to [`CHANGES`].

use crate::Config;

struct Change {
    description: &'static str,
    affects: fn(&Config) -> bool,
}

/// Entry i leads from revision i + 1 to the next.
const CHANGES: [Change; 1] = [Change {
    description: "`profile-feldman-cousins` has since changed where outcomes tie in rank",
    affects: |config| config.methods.values.iter().any(|name| name == "profile-feldman-cousins"),
}];

pub(super) const CURRENT: usize = CHANGES.len() + 1;

/// The release that saved revision 1, and did not record it.
const FIRST_RELEASE: &str = "0.1.0";

/// The program that saved some work.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Maker<'a> {
    pub version: &'a str,
    pub revision: Option<usize>,
}

impl Maker<'_> {
    pub const THIS: Maker<'static> = Maker { version: crate::VERSION, revision: Some(CURRENT) };

    fn known_revision(self) -> Option<usize> {
        let unrecorded = (self.version == FIRST_RELEASE).then_some(1);
        self.revision.or(unrecorded).filter(|revision| (1..=CURRENT).contains(revision))
    }

    /// Why this maker's work on `config` may differ from that of `other`.
    pub fn conflict(self, other: Maker, config: &Config) -> Option<String> {
        if self == other {
            return None;
        }
        let [version, other_version] =
            [self.version, other.version].map(|text| crate::text::excerpt(text, 40));
        let (Some(ours), Some(theirs)) = (self.known_revision(), other.known_revision()) else {
            return Some(format!(
                "its version is {version}, which is not known to compute as {other_version} does"
            ));
        };
        let between = &CHANGES[ours.min(theirs) - 1..ours.max(theirs) - 1];
        let change = between.iter().find(|change| (change.affects)(config))?;
        let older = if ours < theirs { version } else { other_version };
        Some(format!("some of the work was saved by version {older}, and {}", change.description))
    }
}
