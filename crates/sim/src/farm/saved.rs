//! Saved work. A checkpoint is a share that is still under way, and a shard is one that is complete.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::revision::{self, Maker};
use crate::error::{Error, Result, refuse};
use crate::models::ModelConfig;
use crate::plan::OwnCode;
use crate::study::state::{Shard, State};
use crate::text::hex;
use crate::{Config, VERSION, stored};

/// The checksum covers the bytes of `work`, so it holds whatever a later reader makes of them.
#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    format: u32,
    sha256: String,
    #[serde(borrow)]
    work: &'a serde_json::value::RawValue,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Saved<C = Config, S = State> {
    version: String,
    #[serde(default)]
    revision: Option<usize>,
    pub share: Shard,
    pub complete: bool,
    pub config: C,
    /// Where the config's files were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    located: Option<ModelConfig>,
    pub state: S,
}

pub(super) fn checksum(text: &str) -> String {
    hex(&Sha256::digest(text))
}

pub(crate) fn shard_name(share: Shard) -> String {
    format!("shard-{}-of-{}", share.index, share.count)
}

pub(crate) fn encode(config: &Config, share: Shard, complete: bool, state: &State) -> Result<String> {
    let work = serde_json::value::to_raw_value(&Saved {
        version: VERSION.into(),
        revision: Some(revision::CURRENT),
        share,
        complete,
        config,
        located: config.model.located(),
        state,
    });
    let work = work.map_err(|cause| Error::Failed(format!("cannot encode JSON: {cause}")))?;
    sealed(&work)
}

pub(crate) fn sealed(work: &serde_json::value::RawValue) -> Result<String> {
    stored::to_json(&Envelope { format: stored::FORMAT, sha256: checksum(work.get()), work })
}

impl Saved {
    /// `what` is `shard` or `checkpoint`.
    pub fn parse(bytes: &[u8], what: &str) -> Result<Self> {
        let envelope: Envelope = stored::parse(bytes, what)?;
        if envelope.sha256 != checksum(envelope.work.get()) {
            refuse!("this {what} is damaged: its checksum does not match");
        }
        match serde_json::from_str::<Self>(envelope.work.get()) {
            Ok(saved) if saved.share.is_valid() => Ok(saved),
            Ok(_) => refuse!("this {what} is damaged: its number is out of range"),
            Err(cause) => refuse!("this {what} is damaged ({cause})"),
        }
    }

    pub fn load(path: &Path, what: &str) -> Result<Self> {
        Self::parse(&stored::read(path)?, what).map_err(|error| error.at(path.display()))
    }

    /// Refuses work whose input files have changed since it was saved.
    pub fn check_inputs(&self) -> Result<()> {
        let model = self.config.model.kind.family().simulated();
        model.zip(self.located.as_ref()).map_or(Ok(()), |(model, located)| model.check_unchanged(located))
    }

    pub fn maker(&self) -> Maker<'_> {
        Maker { version: &self.version, revision: self.revision }
    }

    /// How this work differs from what `maker` would do on `config` with `code` in `count` shares.
    pub fn difference(
        &self,
        config: &Config,
        code: Option<&OwnCode>,
        maker: Maker,
        count: u32,
    ) -> Option<String> {
        let split = (self.share.count != count)
            .then(|| format!("it is one of {} shards, not of {count}", self.share.count));
        let other_code = OwnCode::difference(self.state.own_code.as_ref(), code);
        self.maker()
            .conflict(maker, config)
            .or_else(|| config_difference(&self.config, config))
            .or(other_code)
            .or(split)
    }
}

/// The first setting in which `theirs` is not `ours`.
pub(super) fn config_difference(theirs: &Config, ours: &Config) -> Option<String> {
    let as_value = |config: &Config| serde_json::to_value(config).unwrap_or_default();
    first_difference("", &as_value(theirs), &as_value(ours))
}

fn first_difference(key: &str, theirs: &Value, ours: &Value) -> Option<String> {
    if let (Some(a), Some(b)) = (theirs.as_object(), ours.as_object()) {
        return a.keys().chain(b.keys()).find_map(|name| {
            first_difference(format!("{key}.{name}").trim_start_matches('.'), &theirs[name], &ours[name])
        });
    }
    let shown = |value: &Value| {
        if value.is_null() { "unset".into() } else { crate::text::excerpt(&value.to_string(), 80) }
    };
    (theirs != ours).then(|| format!("its config has {key} = {}, not {}", shown(theirs), shown(ours)))
}
