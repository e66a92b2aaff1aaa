//! Config values in the spellings that people use.

use std::borrow::Cow;

use methods::Level;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::format::number::without_negative_zero;
use crate::text::excerpt;

pub(crate) trait Scalar: Sized {
    const NAME: &str;
    fn read(value: &Value) -> Result<Self, String>;
    fn written(&self) -> Value;
    fn schema() -> Schema;
}

fn unexpected(value: &Value, wanted: &str) -> String {
    // JSON values have no NaN or infinity, so both arrive as null.
    let found = if value.is_null() { "nan or inf".into() } else { excerpt(&value.to_string(), 40) };
    format!("expected {wanted}, not {found}")
}

impl Scalar for f64 {
    const NAME: &str = "Number";

    fn read(value: &Value) -> Result<Self, String> {
        value.as_f64().map(without_negative_zero).ok_or_else(|| unexpected(value, "a finite number"))
    }

    fn written(&self) -> Value {
        (*self).into()
    }

    fn schema() -> Schema {
        json_schema!({ "type": "number" })
    }
}

impl Scalar for u64 {
    const NAME: &str = "WholeNumber";

    fn read(value: &Value) -> Result<Self, String> {
        let whole = |number: &f64| number.fract() == 0.0 && *number >= 0.0;
        // A number past the largest u64 becomes that, and meets its key's own limit.
        let spelt_as_float = || value.as_f64().filter(whole).map(|number| number as u64);
        value.as_u64().or_else(spelt_as_float).ok_or_else(|| unexpected(value, "a whole number, 0 or more"))
    }

    fn written(&self) -> Value {
        (*self).into()
    }

    fn schema() -> Schema {
        json_schema!({ "type": "integer", "minimum": 0 })
    }
}

impl Scalar for Level {
    const NAME: &str = "Level";

    fn read(value: &Value) -> Result<Self, String> {
        match (value.as_f64(), value.as_str()) {
            (Some(cl), _) => Level::new(cl).map_err(|error| error.to_string()),
            (_, Some(text)) => text.parse().map_err(|error: methods::Error| error.to_string()),
            _ => Err(unexpected(value, "a level such as 0.9, \"90%\" or \"2sigma\"")),
        }
    }

    fn written(&self) -> Value {
        if self.sigmas().is_some() { self.to_string().into() } else { self.cl().into() }
    }

    fn schema() -> Schema {
        json_schema!({ "anyOf": [
            { "type": "number", "minimum": 0.5, "exclusiveMaximum": 1 },
            { "type": "string", "examples": ["90%", "2sigma"] },
        ] })
    }
}

impl Scalar for String {
    const NAME: &str = "MethodName";

    fn read(value: &Value) -> Result<Self, String> {
        value.as_str().map(Into::into).ok_or_else(|| unexpected(value, "a name in quotes"))
    }

    fn written(&self) -> Value {
        self.as_str().into()
    }

    fn schema() -> Schema {
        let names: Vec<_> = methods::catalogue().iter().map(methods::Method::name).collect();
        json_schema!({ "type": "string", "examples": names })
    }
}

/// A single value.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct One<T>(pub T);

/// A single value or a list of them. It is written back as it was given.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Many<T> {
    pub values: Vec<T>,
    listed: bool,
}

impl<T> Many<T> {
    pub fn one(value: T) -> Self {
        Self { values: vec![value], listed: false }
    }

    pub fn list(values: Vec<T>) -> Self {
        Self { values, listed: true }
    }

    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Many<U> {
        Many { values: self.values.iter().map(convert).collect(), listed: self.listed }
    }

    /// Each value once, in order of first appearance.
    pub fn distinct(values: impl IntoIterator<Item = T>) -> Self
    where
        T: PartialEq,
    {
        let mut kept = Vec::new();
        for value in values {
            if !kept.contains(&value) {
                kept.push(value);
            }
        }
        Self::list(kept)
    }
}

impl<T> Default for Many<T> {
    fn default() -> Self {
        Self::list(Vec::new())
    }
}

impl<'de, T: Scalar> Deserialize<'de> for One<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::read(&Value::deserialize(deserializer)?).map(Self).map_err(D::Error::custom)
    }
}

impl<'de, T: Scalar> Deserialize<'de> for Many<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = match Value::deserialize(deserializer)? {
            Value::Array(items) => items.iter().map(T::read).collect::<Result<_, _>>().map(Self::list),
            single => T::read(&single).map(Self::one),
        };
        read.map_err(D::Error::custom)
    }
}

impl<T: Scalar> Serialize for One<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.written().serialize(serializer)
    }
}

impl<T: Scalar> Serialize for Many<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.values.as_slice() {
            [single] if !self.listed => single.written().serialize(serializer),
            values => serializer.collect_seq(values.iter().map(T::written)),
        }
    }
}

impl<T: Scalar> JsonSchema for One<T> {
    fn schema_name() -> Cow<'static, str> {
        T::NAME.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        T::schema()
    }
}

impl<T: Scalar> JsonSchema for Many<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("{}OrList", T::NAME).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let item = generator.subschema_for::<One<T>>();
        json_schema!({ "anyOf": [item, { "type": "array", "items": item }] })
    }
}
