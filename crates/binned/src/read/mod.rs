//! From the user's files to a model.

mod datacard;
mod input;
mod node;
mod patch;
mod pyhf;
mod python_json;
mod syntax;

use std::borrow::Cow;
use std::path::Path;

use serde_json::Value;

pub use input::{Input, MAX_FILE_BYTES};
use patch::Patchset;

use crate::error::{Error, quoted, require};
use crate::{Description, Model};

/// A workspace with its patches, read once. It gives a model for each patch name and measurement.
#[derive(Debug)]
pub struct Workspace {
    name: String,
    document: Document,
    /// In the order in which they apply. At most one is a patchset.
    patches: Vec<Patch>,
    warnings: Vec<String>,
}

#[derive(Debug)]
enum Document {
    Pyhf(Value),
    Datacard(Description),
}

#[derive(Debug)]
enum Patch {
    Single(Input),
    Set(Patchset),
}

impl Workspace {
    /// Reads a workspace and its patches from files.
    pub fn read(workspace: &Path, patches: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let workspace = Input::read(workspace)?;
        Self::new(workspace, patches.iter().map(|path| Input::read(path.as_ref())).collect::<Result<_, _>>()?)
    }

    /// Takes a pyhf workspace, and the patches to apply to it in turn. One of them may be a patchset.
    /// A counting datacard of Combine is told by its contents, and takes no patches.
    pub fn new(workspace: Input, patches: Vec<Input>) -> Result<Self, Error> {
        let Input { name, text } = workspace;
        if datacard::is_datacard(&text) {
            require(patches.is_empty(), || format!("{name} is a datacard, which takes no patches"))?;
            let mut warnings = vec![];
            let document = Document::Datacard(datacard::describe(&name, &text, &mut warnings)?);
            return Ok(Self { name, document, patches: vec![], warnings });
        }
        let document = syntax::parse_tree(&name, "", &text)?;
        require(!document.is_array() && document.get("patches").is_none(), || {
            format!(
                "{name} is a patch or a patchset; give it as a patch, beside the workspace that it changes"
            )
        })?;
        let mut this =
            Self { name, document: Document::Pyhf(Value::Null), patches: vec![], warnings: vec![] };
        for input in patches {
            if input.text.trim_start().starts_with('[') {
                this.patches.push(Patch::Single(input));
                continue;
            }
            let patchset = Patchset::new(input)?;
            if let Some(first) = this.patchset() {
                return Err(Error::Invalid(format!(
                    "give one patchset, not both {} and {}",
                    first.file, patchset.file
                )));
            }
            this.warnings.extend(patchset.digest_warning(&this.name, &document));
            this.patches.push(Patch::Set(patchset));
        }
        Ok(Self { document: Document::Pyhf(document), ..this })
    }

    fn patchset(&self) -> Option<&Patchset> {
        self.patches.iter().find_map(|patch| match patch {
            Patch::Set(patchset) => Some(patchset),
            Patch::Single(_) => None,
        })
    }

    /// The names in the patchset, in its order. Without a patchset there are none.
    pub fn patch_names(&self) -> Vec<&str> {
        self.patchset().map_or(vec![], |patchset| patchset.names().collect())
    }

    /// These names of patches, with `all` spelt out as every one, unless a patch is called that.
    pub fn patches_meant<'a>(&'a self, names: &'a [String]) -> Vec<&'a str> {
        let known = self.patch_names();
        let stands_for_all = |name: &str| name == "all" && !known.is_empty() && !known.contains(&name);
        names
            .iter()
            .flat_map(|name| if stands_for_all(name) { known.clone() } else { vec![name.as_str()] })
            .collect()
    }

    /// The patchset's labels, such as masses, with their values for this patch.
    pub fn patch_values(&self, patch_name: &str) -> Vec<(String, Value)> {
        let values = |patchset: &Patchset| Some(patchset.values(patchset.find(Some(patch_name)).ok()?));
        self.patchset().and_then(values).unwrap_or_default()
    }

    /// Applies the patches and compiles the model. Without a name, the first measurement is used.
    pub fn model(&self, patch_name: Option<&str>, measurement: Option<&str>) -> Result<Model, Error> {
        if let (Some(name), None) = (patch_name, self.patchset()) {
            return Err(Error::Invalid(format!(
                "the patch name {} needs a patchset, and none was given",
                quoted(name)
            )));
        }
        let unpatched = match &self.document {
            Document::Pyhf(document) => document,
            Document::Datacard(description) => {
                require(measurement.is_none(), || {
                    format!("{} is a datacard, which has no measurements", self.name)
                })?;
                return compile(&self.name, description.clone(), self.warnings.clone());
            }
        };
        let (mut document, mut name) = (Cow::Borrowed(unpatched), self.name.clone());
        for (index, patch) in self.patches.iter().enumerate() {
            name += if index == 0 { " patched with " } else { " and " };
            match patch {
                Patch::Single(input) => {
                    patch::apply(&input.name, "", &input.text, document.to_mut())?;
                    name += &input.name;
                }
                Patch::Set(patchset) => {
                    let position = patchset.find(patch_name)?;
                    patchset.apply(position, document.to_mut())?;
                    name += &quoted(patchset.name(position));
                }
            }
        }
        let mut warnings = self.warnings.clone();
        let description = pyhf::describe(&name, &document, unpatched, measurement, &mut warnings)?;
        compile(&name, description, warnings)
    }
}

fn compile(name: &str, description: Description, warnings: Vec<String>) -> Result<Model, Error> {
    let model = Model::new(description).map_err(|error| Error::Invalid(format!("{name}: {error}")))?;
    Ok(model.with_warnings(warnings))
}
