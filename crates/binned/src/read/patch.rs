//! JSON Patches (RFC 6902), alone or as the named members of a pyhf patchset.

use std::collections::HashSet;

use json_patch::{PatchErrorKind, PatchOperation};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::input::Input;
use super::python_json;
use super::syntax::{MAX_DEPTH, MAX_VALUES, at, parse, parse_tree};
use crate::error::{Error, listed, nearest, quoted};
use crate::model::sha256;

/// The most operations in one patch.
const MAX_OPERATIONS: usize = 100_000;

/// The patches of a patchset stay text until one is wanted: parsed, they would take ten times the memory.
#[derive(Debug, Deserialize)]
#[serde(expecting = "a patch, which is a list, or a patchset")]
pub(super) struct Patchset {
    #[serde(skip)]
    pub file: String,
    #[serde(default)]
    metadata: Metadata,
    patches: Vec<Member>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, expecting = "an object")]
struct Metadata {
    labels: Vec<String>,
    digests: Digests,
}

#[derive(Debug, Default, Deserialize)]
#[serde(expecting = "an object")]
struct Digests {
    sha256: Option<String>,
    md5: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(expecting = "an object with `metadata` and `patch`")]
struct Member {
    metadata: MemberMetadata,
    patch: Box<RawValue>,
}

#[derive(Debug, Deserialize)]
#[serde(expecting = "an object with a `name`")]
struct MemberMetadata {
    name: String,
    #[serde(default)]
    values: Vec<Value>,
}

impl Patchset {
    pub fn new(input: Input) -> Result<Self, Error> {
        let patchset = Self { file: input.name.clone(), ..parse(&input.name, "", &input.text)? };
        if patchset.patches.is_empty() {
            return Err(at(&input.name, "/patches", "the patchset holds no patch".into()));
        }
        let mut seen = HashSet::new();
        if let Some((index, name)) = patchset.names().enumerate().find(|(_, name)| !seen.insert(*name)) {
            let cause = format!("an earlier patch is called {} too", quoted(name));
            return Err(at(&input.name, &format!("/patches/{index}/metadata/name"), cause));
        }
        let labels = patchset.metadata.labels.len();
        let counts = patchset.patches.iter().map(|member| member.metadata.values.len());
        if let Some((index, values)) =
            counts.enumerate().find(|&(_, values)| values != labels && values.min(labels) > 0)
        {
            let cause = format!("this list has length {values}, but the patchset has {labels} label(s)");
            return Err(at(&input.name, &format!("/patches/{index}/metadata/values"), cause));
        }
        Ok(patchset)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.patches.iter().map(|member| member.metadata.name.as_str())
    }

    /// The position of the patch with this name. A patchset of one needs no name.
    pub fn find(&self, name: Option<&str>) -> Result<usize, Error> {
        let (file, count) = (&self.file, self.patches.len());
        match name {
            None if count == 1 => Ok(0),
            None => Err(Error::Invalid(format!(
                "{file} holds {count} patches, so give a patch name: {}",
                listed(self.names())
            ))),
            Some(name) => self.names().position(|known| known == name).ok_or_else(|| {
                let (nearest, name) = (quoted(nearest(name, self.names())), quoted(name));
                at(
                    file,
                    "/patches",
                    format!("none of the {count} patches is called {name}; did you mean {nearest}?"),
                )
            }),
        }
    }

    pub fn name(&self, position: usize) -> &str {
        &self.patches[position].metadata.name
    }

    /// Each of the patchset's labels, such as a mass, with its value for one patch.
    pub fn values(&self, position: usize) -> Vec<(String, Value)> {
        self.metadata
            .labels
            .iter()
            .cloned()
            .zip(self.patches[position].metadata.values.iter().cloned())
            .collect()
    }

    pub fn apply(&self, position: usize, workspace: &mut Value) -> Result<(), Error> {
        apply(
            &self.file,
            &format!("/patches/{position}/patch"),
            self.patches[position].patch.get(),
            workspace,
        )
    }

    /// Says so if the patchset was made for another workspace.
    pub fn digest_warning(&self, name: &str, workspace: &Value) -> Option<String> {
        let Digests { sha256: stated, md5 } = &self.metadata.digests;
        let Some(stated) = stated else {
            return md5.as_ref().map(|_| {
                format!("{} has only an MD5 digest, which was not checked against {name}", self.file)
            });
        };
        let mut text = String::new();
        python_json::write(workspace, &mut text);
        (!sha256(text.as_bytes()).eq_ignore_ascii_case(stated)).then(|| {
            format!(
                "the digest in {} is not that of {name}, so its patches may be meant for another workspace",
                self.file
            )
        })
    }
}

/// Applies the patch `text`, which stands at the JSON path `root` of `file`.
pub(super) fn apply(file: &str, root: &str, text: &str, workspace: &mut Value) -> Result<(), Error> {
    let Value::Array(operations) = parse_tree(file, root, text)? else {
        return Err(at(file, root, "a patch must be a list of operations".into()));
    };
    if operations.len() > MAX_OPERATIONS {
        return Err(at(file, root, format!("a patch may have up to {MAX_OPERATIONS} operations")));
    }
    let mut carried = 0;
    for (index, operation) in operations.into_iter().enumerate() {
        let refuse = |cause: String| at(file, &format!("{root}/{index}"), cause);
        let operation: PatchOperation = serde_json::from_value(operation).map_err(|error| {
            refuse(format!("this is not a patch operation: {}", quoted(&error.to_string())))
        })?;
        // A few operations that copy the workspace into itself could otherwise fill the memory or the stack.
        let (values, depth) = carried_value(&operation, workspace).map_or((0, 0), size_and_depth);
        carried += values;
        if carried > MAX_VALUES || operation.path().count() + depth > MAX_DEPTH {
            return Err(refuse(format!(
                "the patch goes past the limit of {MAX_VALUES} values, nested {MAX_DEPTH} deep"
            )));
        }
        json_patch::patch_unsafe(workspace, std::slice::from_ref(&operation)).map_err(|error| {
            let path = quoted(error.path.as_str());
            refuse(match error.kind {
                PatchErrorKind::InvalidPointer => {
                    format!("the patch does not apply: the workspace has no place {path}")
                }
                kind => format!("the patch does not apply at {path}: {kind}"),
            })
        })?;
    }
    Ok(())
}

/// The value that an operation puts at its path.
fn carried_value<'a>(operation: &'a PatchOperation, workspace: &'a Value) -> Option<&'a Value> {
    match operation {
        PatchOperation::Add(add) => Some(&add.value),
        PatchOperation::Replace(replace) => Some(&replace.value),
        PatchOperation::Copy(copy) => workspace.pointer(copy.from.as_str()),
        PatchOperation::Move(moved) => workspace.pointer(moved.from.as_str()),
        PatchOperation::Remove(_) | PatchOperation::Test(_) => None,
    }
}

/// The size in values, where long text counts for as many as would take its memory.
fn size_and_depth(value: &Value) -> (usize, usize) {
    let of_text = |text: &str| text.len() / size_of::<Value>();
    let add = |(size, depth): (usize, usize), inner: (usize, usize)| (size + inner.0, depth.max(inner.1 + 1));
    match value {
        Value::Array(items) => items.iter().map(size_and_depth).fold((1, 1), add),
        Value::Object(members) => {
            let keys: usize = members.keys().map(|key| of_text(key)).sum();
            members.values().map(size_and_depth).fold((1 + keys, 1), add)
        }
        Value::String(text) => (1 + of_text(text), 0),
        _ => (1, 0),
    }
}
