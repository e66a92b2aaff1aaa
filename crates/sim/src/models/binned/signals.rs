//! The models that a config names: one for each patch.

use std::sync::Arc;

use binned::{Model, Workspace};
use sha2::{Digest, Sha256};

use super::keys::Keys;
use crate::error::{Result, refuse};
use crate::text::{excerpt, hex};

pub(super) struct Signal {
    pub patch_name: Option<String>,
    pub model: Arc<Model>,
    pub digest: String,
}

pub(super) struct Signals {
    pub all: Vec<Signal>,
    /// That of the one model, or a digest of theirs.
    pub digest: String,
}

fn patch_names(workspace: &Workspace, keys: &Keys) -> Result<Vec<Option<String>>> {
    let names = workspace.patches_meant(&keys.patch_names);
    if names.is_empty() {
        return Ok(vec![None]);
    }
    if let Some(twice) =
        names.iter().enumerate().find_map(|(place, name)| names[..place].contains(name).then_some(name))
    {
        refuse!("the patch `{}` is listed twice", excerpt(twice, 60));
    }
    Ok(names.into_iter().map(|name| Some(name.into())).collect())
}

impl Signals {
    pub fn load(keys: &Keys) -> Result<Self> {
        let patches = keys.patches.iter().map(|patch| patch.read("the patch"));
        let workspace = Workspace::new(
            keys.workspace.read("the workspace")?,
            patches.collect::<std::result::Result<_, _>>()?,
        )?;
        let signal = |patch_name: Option<String>| {
            let model = workspace.model(patch_name.as_deref(), keys.measurement.as_deref())?;
            Ok(Signal { patch_name, digest: model.digest(), model: Arc::new(model) })
        };
        let all = patch_names(&workspace, keys)?.into_iter().map(signal).collect::<Result<Vec<_>>>()?;
        let digest = match &all[..] {
            [only] => only.digest.clone(),
            several => {
                let joined =
                    several.iter().fold(Sha256::new(), |hash, signal| hash.chain_update(&signal.digest));
                hex(&joined.finalize())
            }
        };
        Ok(Self { all, digest })
    }

    /// How the models differ from those that the keys' digest is of.
    pub fn change_since(&self, keys: &Keys) -> Option<String> {
        let recorded = keys.digest.as_ref().filter(|recorded| **recorded != self.digest)?;
        let (file, now, before) = (keys.workspace.name(), excerpt(&self.digest, 12), excerpt(recorded, 12));
        Some(format!("the workspace {file} or its patches have changed: the digest is {now}, not {before}"))
    }
}
