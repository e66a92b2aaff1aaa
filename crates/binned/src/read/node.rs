//! A JSON value that knows where it stands, so that every complaint can name the place.

use serde_json::Value;

use super::syntax;
use crate::MAX_VALUE;
use crate::error::{Error, nearest, quoted};

#[derive(Clone, Copy)]
enum Place<'p> {
    File(&'p str),
    Key(&'p Place<'p>, &'static str),
    Index(&'p Place<'p>, usize),
}

#[derive(Clone, Copy)]
pub(super) struct Node<'v, 'p> {
    value: &'v Value,
    place: Place<'p>,
}

impl Place<'_> {
    fn file_and_path(&self) -> (&str, String) {
        let (parent, step) = match self {
            Self::File(file) => return (file, String::new()),
            Self::Key(parent, key) => (parent, key.to_string()),
            Self::Index(parent, index) => (parent, index.to_string()),
        };
        let (file, path) = parent.file_and_path();
        (file, format!("{path}/{step}"))
    }
}

impl<'v, 'p> Node<'v, 'p> {
    pub fn root(file: &'p str, value: &'v Value) -> Self {
        Self { value, place: Place::File(file) }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        let (file, path) = self.place.file_and_path();
        syntax::at(file, &path, cause.into())
    }

    fn expected(&self, wanted: &str) -> Error {
        let found = match self.value {
            Value::Array(items) if items.is_empty() => "an empty list".into(),
            Value::Array(_) => "a list".into(),
            Value::Object(_) => "an object".into(),
            Value::String(text) => format!("the text {}", quoted(text)),
            plain => plain.to_string(),
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    /// Checks that this is an object with no key but these, because a misspelt one would be lost in silence.
    pub fn only(&self, keys: &[&str]) -> Result<(), Error> {
        let object = self.value.as_object().ok_or_else(|| self.expected("an object"))?;
        object.keys().find(|key| !keys.contains(&key.as_str())).map_or(Ok(()), |key| {
            let nearest = nearest(key, keys.iter().copied());
            Err(self.error(format!("unknown key {}; did you mean `{nearest}`?", quoted(key))))
        })
    }

    /// The member under `key`, unless it is missing or null.
    pub fn optional(&self, key: &'static str) -> Option<Node<'v, '_>> {
        let value = self.value.get(key).filter(|value| !value.is_null())?;
        Some(Node { value, place: Place::Key(&self.place, key) })
    }

    pub fn get(&self, key: &'static str) -> Result<Node<'v, '_>, Error> {
        self.optional(key).ok_or_else(|| match self.value {
            Value::Object(_) => self.error(format!("`{key}` is missing")),
            _ => self.expected("an object"),
        })
    }

    pub fn items(&self) -> Result<impl ExactSizeIterator<Item = Node<'v, '_>>, Error> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        Ok(items
            .iter()
            .enumerate()
            .map(|(index, value)| Node { value, place: Place::Index(&self.place, index) }))
    }

    /// The items of a list that may not be empty.
    pub fn some_items(&self) -> Result<impl ExactSizeIterator<Item = Node<'v, '_>>, Error> {
        let items = self.items()?;
        if items.len() == 0 { Err(self.expected("at least one item")) } else { Ok(items) }
    }

    pub fn text(&self) -> Result<&'v str, Error> {
        self.value.as_str().ok_or_else(|| self.expected("text"))
    }

    /// The text under the key `name`.
    pub fn name(&self) -> Result<&'v str, Error> {
        self.get("name")?.text()
    }

    pub fn flag(&self) -> Result<bool, Error> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn number(&self) -> Result<f64, Error> {
        self.value.as_f64().ok_or_else(|| self.expected("a number"))
    }

    /// A number of the size of a count, a yield or a factor.
    pub fn amount(&self) -> Result<f64, Error> {
        let number = self.number()?;
        if number.abs() <= MAX_VALUE { Ok(number) } else { Err(self.expected("a number within 1e15")) }
    }

    /// A list with an amount for each of so many bins. `owner` says what else has that many.
    pub fn amounts(&self, bins: usize, owner: &str) -> Result<Vec<f64>, Error> {
        let items = self.items()?;
        if items.len() != bins {
            return Err(
                self.error(format!("this list has length {}, but {owner} has length {bins}", items.len()))
            );
        }
        items.map(|item| item.amount()).collect()
    }
}
