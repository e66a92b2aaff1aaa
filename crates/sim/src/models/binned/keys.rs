//! The binned model's config keys.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use binned::Input;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::keys::Problem;
use crate::keys::values::Many;
use crate::models::{ModelConfig, OtherKey};

const TEXT: &[&str] = &["string"];
const TEXTS: &[&str] = &["string", "array"];

pub(super) const ALL: &[OtherKey] = &[
    OtherKey { name: "workspace", about: "The binned model's file, relative to the config.", types: TEXT },
    OtherKey {
        name: "patch",
        about: "A patch or a patchset to apply to it, or a list of them.",
        types: TEXTS,
    },
    OtherKey {
        name: "patch_name",
        about: "Which patches of the patchset, or \"all\". Each is a scenario.",
        types: TEXTS,
    },
    OtherKey {
        name: "measurement",
        about: "Which of the workspace's measurements. By default the first.",
        types: TEXT,
    },
    OtherKey {
        name: "truth",
        about: "The nuisance parameters' true values: \"fit\" to the data at each mu, or \"nominal\".",
        types: TEXT,
    },
    OtherKey {
        name: "true_values",
        about: "True values that replace those, by name. Each combination is a scenario.",
        types: &["object"],
    },
    OtherKey {
        name: "digest",
        about: "The SHA-256 that the patched model must have. Results record it.",
        types: TEXT,
    },
];

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Truth {
    /// The best fit to the observed data at each mu.
    #[default]
    Fit,
    /// The workspace's starting values.
    Nominal,
}

impl Truth {
    pub fn name(self) -> &'static str {
        if self == Self::Fit { "fit" } else { "nominal" }
    }
}

/// A workspace or a patch.
#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Document {
    File(PathBuf),
    /// As Python hands over one that is in memory.
    Given {
        text: String,
    },
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Documents {
    Several(Vec<Document>),
    One(Document),
}

impl Document {
    fn within(self, folder: &Path) -> Self {
        if let Self::File(path) = self { Self::File(folder.join(path)) } else { self }
    }

    /// As a result holds it.
    pub fn name(&self) -> String {
        let Self::File(path) = self else { return "(in memory)".into() };
        path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The message, with the file's name in place of its path.
    pub fn without_path(&self, message: String) -> String {
        let Self::File(path) = self else { return message };
        message.replace(&path.display().to_string(), &self.name())
    }

    fn location(&self) -> Value {
        match self {
            Self::File(path) => {
                json!(std::path::absolute(path).unwrap_or_else(|_| path.clone()).to_string_lossy())
            }
            Self::Given { text } => json!({ "text": text }),
        }
    }

    pub fn is_at_hand(&self) -> bool {
        if let Self::File(path) = self { path.is_file() } else { true }
    }

    /// `role` names one that is in memory.
    pub fn read(&self, role: &str) -> Result<Input, binned::Error> {
        match self {
            Self::File(path) => Input::read(path),
            Self::Given { text } => Input::from_bytes(role, text.clone().into()),
        }
    }
}

pub(super) struct Keys {
    pub workspace: Document,
    pub patches: Vec<Document>,
    pub patch_names: Vec<String>,
    pub measurement: Option<String>,
    pub truth: Truth,
    pub true_values: BTreeMap<String, Many<f64>>,
    pub digest: Option<String>,
}

impl Keys {
    /// Relative paths start from `folder`.
    pub fn read(config: &ModelConfig, folder: &Path) -> Result<Self, Problem> {
        let texts = |name: &str| -> Result<Vec<String>, Problem> {
            Ok(config
                .other::<Many<String>>(name, "a name in quotes, or a list of them")?
                .unwrap_or_default()
                .values)
        };
        let workspace = config.other::<Document>("workspace", "a file's path in quotes")?;
        let workspace =
            workspace.ok_or_else(|| Problem::new("model", "the binned model needs `workspace`"))?;
        let patches = match config.other("patch", "a file's path in quotes, or a list of them")? {
            None => Vec::new(),
            Some(Documents::One(patch)) => vec![patch],
            Some(Documents::Several(patches)) => patches,
        };
        Ok(Self {
            workspace: workspace.within(folder),
            patches: patches.into_iter().map(|patch| patch.within(folder)).collect(),
            patch_names: texts("patch_name")?,
            measurement: config.other("measurement", "a name in quotes")?,
            truth: config.other("truth", "\"fit\" or \"nominal\"")?.unwrap_or_default(),
            true_values: config
                .other(
                    "true_values",
                    "a table of finite numbers or lists of them, such as { jes = [-1, 0, 1] }",
                )?
                .unwrap_or_default(),
            digest: config.other("digest", "a SHA-256 in quotes")?,
        })
    }

    /// Writes the keys back as a result holds them: files by name, and the model by its digest.
    pub fn settle(&self, config: &mut ModelConfig, digest: &str) {
        config.set_file("workspace", json!(self.workspace.name()), self.workspace.location());
        if !self.patches.is_empty() {
            config.set_file(
                "patch",
                self.patches.iter().map(Document::name).collect(),
                self.patches.iter().map(Document::location).collect(),
            );
        }
        config.set_other("truth", json!(self.truth.name()));
        config.set_other("digest", json!(digest));
    }
}
