//! Reading a config, and pointing at the line that a problem comes from.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use super::Config;
use crate::error::{Error, Result};
use crate::keys::Problem;
use crate::{files, text};

const LIMIT_MIB: u64 = 16;

#[derive(Debug, Clone, Default)]
pub(super) struct Origin {
    path: Option<PathBuf>,
    text: String,
    /// Keys whose value no longer comes from the text.
    pub overridden: Vec<&'static str>,
    /// No value does, so messages have no config to point at.
    is_flags: bool,
    /// How the config and its tables were read, where that is not plain.
    notes: Vec<String>,
}

impl Origin {
    fn locate(&self, offset: Option<usize>, message: &str) -> String {
        let file = self.path.as_deref().map_or("config".into(), |path| path.display().to_string());
        let Some(before) = offset.and_then(|offset| self.text.get(..offset)) else {
            return format!("{file}: {message}");
        };
        let line = before.matches('\n').count();
        let source = text::excerpt(self.text.lines().nth(line).unwrap_or_default().trim(), 100);
        format!("{file}:{}: {message}\n    line {} | {source}", line + 1, line + 1)
    }

    /// Where the dotted `key` is set, or else its nearest enclosing table.
    fn offset_of(&self, key: &str) -> Option<usize> {
        let document = DeTable::parse(&self.text).ok()?;
        let (mut value, mut offset) = (&DeValue::Table(document.into_inner()), None);
        for part in key.split('.') {
            let Some(inner) =
                part.parse::<usize>().map_or_else(|_| value.get(part), |index| value.get(index))
            else {
                break;
            };
            (value, offset) = (inner.get_ref(), Some(inner.span().start));
        }
        offset
    }
}

/// Turns serde's list of every allowed name into a suggestion, and its Rust words into plain ones.
fn explained(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let noun = [("unknown field", "key"), ("unknown variant", "value")]
        .into_iter()
        .find(|(start, _)| message.starts_with(start));
    if let (Some((_, noun)), Some(given)) = (noun, quoted.next()) {
        if ["name", "cl", "toys", "seed", "methods"].contains(&given) && noun == "key" {
            return format!("`{given}` belongs at the top of the config, above the first [section]");
        }
        // Values may also be written with capitals.
        let allowed: Vec<_> = quoted.filter(|name| !name.contains(char::is_uppercase)).collect();
        let nearest = text::nearest(given, allowed.iter().copied());
        let suggestion = nearest.map_or(String::new(), |nearest| format!("; did you mean `{nearest}`?"));
        return format!(
            "unknown {noun} `{}`{suggestion} (allowed here: {})",
            text::excerpt(given, 60),
            allowed.join(", ")
        );
    }
    // The TOML parser guesses a type from a bare value's first character, and complains about its guess.
    let guesses = ["string values must be quoted", "invalid boolean", "invalid float", "invalid mantissa"];
    if guesses.iter().any(|start| message.starts_with(start)) {
        return "cannot read this value; write a number like 0.9, and put text in straight quotes like \"90%\"".into();
    }
    if message.starts_with("unexpected key or value") {
        return "there is more than one value here; decimals take a point, and a list takes [brackets]"
            .into();
    }
    match message.split_once("expected struct") {
        Some((found, _)) => format!("{found}expected a [section] of keys"),
        None => message.replace("missing field", "missing key"),
    }
}

impl Config {
    /// Reads a TOML file in any common encoding.
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = files::read(path, LIMIT_MIB)?;
        let text::Decoded { text, guessed } =
            text::decode(&bytes, None).map_err(|error| error.at(path.display()))?;
        let guess = guessed
            .then(|| format!("{} {}; save it as UTF-8 if a name looks wrong", path.display(), text::GUESSED));
        Self::parse(Origin {
            path: Some(path.into()),
            text,
            notes: guess.into_iter().collect(),
            ..Origin::default()
        })
    }

    /// Reads TOML text.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::parse(Origin { text: text.into(), ..Origin::default() })
    }

    /// Reads the same keys from a JSON object.
    pub fn from_json(text: &str) -> Result<Self> {
        let value = serde_json::from_str::<serde_json::Value>(text).and_then(serde_json::from_value::<Self>);
        Ok(value.map_err(|error| Error::Input(format!("config: {}", explained(&error.to_string()))))?.named())
    }

    fn parse(origin: Origin) -> Result<Self> {
        match toml::from_str::<Self>(&origin.text) {
            Ok(config) => Ok(Self { origin, ..config }.named()),
            Err(error) => {
                let offset =
                    error.span().filter(|span| span.start > 0 || !error.message().starts_with("missing"));
                Err(Error::Input(origin.locate(offset.map(|span| span.start), &explained(error.message()))))
            }
        }
    }

    fn named(mut self) -> Self {
        if self.name.trim().is_empty() {
            let stem = self.origin.path.as_deref().and_then(Path::file_stem).filter(|stem| *stem != "-");
            self.name = stem.map_or("study".into(), |stem| stem.to_string_lossy().into());
        }
        self
    }

    pub(crate) fn made_from_flags(mut self) -> Self {
        self.origin.is_flags = true;
        self
    }

    /// The TOML that it was read from, with its comments.
    pub(crate) fn text(&self) -> &str {
        &self.origin.text
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    pub(crate) fn add_notes(&mut self, notes: impl IntoIterator<Item = String>) {
        self.origin.notes.extend(notes);
    }

    pub(crate) fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(|cause| Error::Failed(format!("cannot write the config: {cause}")))
    }

    /// The same config with absolute paths, for a copy that is kept elsewhere.
    pub(crate) fn located(&self) -> Self {
        Self { model: self.model.located().unwrap_or_else(|| self.model.clone()), ..self.clone() }
    }

    /// A path written in the config, as seen from the working folder.
    pub(crate) fn beside(&self, file: &str) -> PathBuf {
        self.origin.path.as_deref().and_then(Path::parent).map_or(file.into(), |folder| folder.join(file))
    }

    pub(crate) fn describe(&self, problem: &Problem) -> String {
        if self.origin.is_flags || self.origin.overridden.contains(&problem.key.as_str()) {
            return problem.message.clone();
        }
        let under_p = || self.origin.offset_of(&format!("p{}", problem.key.strip_prefix("mu")?));
        self.origin.locate(self.origin.offset_of(&problem.key).or_else(under_p), &problem.message)
    }
}
