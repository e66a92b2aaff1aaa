//! A config's `[model]`: its keys as each family declares them, and their expansion into models.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, MapAccess};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{Key, Kind, Model, OtherKey};
use crate::keys::values::Many;
use crate::keys::{MAX_SCENARIOS, Problem};

/// The keys of every family, each once.
static KEYS: LazyLock<Vec<&Key>> = LazyLock::new(|| {
    let mut keys: Vec<&Key> = Vec::new();
    for key in Kind::ALL.iter().flat_map(|kind| kind.family().keys()) {
        if keys.iter().all(|known| known.name != key.name) {
            keys.push(key);
        }
    }
    keys
});
static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    ["kind"]
        .into_iter()
        .chain(KEYS.iter().map(|key| key.name))
        .chain(other_keys().map(|key| key.name))
        .collect()
});

fn other_keys() -> impl Iterator<Item = &'static OtherKey> {
    Kind::ALL.iter().flat_map(|kind| kind.family().other_keys())
}

#[derive(Debug, Clone, Default)]
pub(crate) struct ModelConfig {
    pub kind: Kind,
    numbers: BTreeMap<&'static str, Many<f64>>,
    others: BTreeMap<&'static str, Value>,
    /// Absolute paths for those of `others` that name files. Results hold no path, but jobs and merges need them.
    locations: BTreeMap<&'static str, Value>,
}

impl ModelConfig {
    /// The config whose lists hold the values of these models, which are all of one kind.
    pub fn describing(models: &[Model]) -> Self {
        let listed = |key: &Key| (key.name, Many::distinct(models.iter().filter_map(key.get)));
        let numbers =
            models[0].family().keys().iter().map(listed).filter(|(_, many)| !many.values.is_empty());
        Self { kind: models[0].kind, numbers: numbers.collect(), ..Self::default() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.numbers.contains_key(name)
    }

    pub fn values(&self, name: &str) -> &[f64] {
        self.numbers.get(name).map_or(&[], |many| &many.values)
    }

    /// The value of one of the [`OtherKey`]s, or what it should have been.
    pub fn other<T: de::DeserializeOwned>(&self, name: &str, wanted: &str) -> Result<Option<T>, Problem> {
        let read = |value: &Value| {
            T::deserialize(value)
                .map_err(|_| Problem::new(format!("model.{name}"), format!("`{name}` must be {wanted}")))
        };
        self.others.get(name).map(read).transpose()
    }

    pub fn set_other(&mut self, name: &'static str, value: Value) {
        self.others.insert(name, value);
    }

    /// Has the key say `shown` in results, and `location` wherever its file must be found again.
    pub fn set_file(&mut self, name: &'static str, shown: Value, location: Value) {
        self.others.insert(name, shown);
        self.locations.insert(name, location);
    }

    /// The same keys with absolute paths; `None` if they name no file.
    pub fn located(&self) -> Option<Self> {
        let others = self.others.clone().into_iter().chain(self.locations.clone()).collect();
        (!self.locations.is_empty()).then(|| Self { others, ..self.clone() })
    }

    /// Fills in the defaults, and gives every combination of the listed values; none if there is a problem.
    pub fn expand(&mut self, levels: usize, problems: &mut Vec<Problem>) -> Vec<Model> {
        let (family, known_problems) = (self.kind.family(), problems.len());
        for (name, default) in family.keys().iter().filter_map(|key| Some((key.name, key.default?))) {
            self.numbers.entry(name).or_insert_with(|| Many::one(default));
        }
        problems.extend(family.conflicts(self));
        let mut report =
            |name: &str, message: String| problems.push(Problem::new(format!("model.{name}"), message));
        let own: Vec<_> = family
            .keys()
            .iter()
            .map(|key| key.name)
            .chain(family.other_keys().iter().map(|key| key.name))
            .collect();
        for name in self.numbers.keys().chain(self.others.keys()).filter(|name| !own.contains(name)) {
            report(name, format!("`{name}` does not apply to the {} model", family.title()));
        }
        let base = Model { kind: self.kind, measurements: 1, ..Model::default() };
        let mut models = vec![base];
        for key in family.keys().iter().filter(|key| self.has(key.name)) {
            let values = self.values(key.name);
            let out_of_range = |&value: &f64| key.with(base, Some(value)).experiment()?.validated().err();
            if values.is_empty() {
                report(key.name, format!("list at least one value of `{}`", key.name));
            } else if models.len() * values.len() * levels.max(1) > MAX_SCENARIOS {
                report(key.name, format!("the lists make more than the limit of {MAX_SCENARIOS} scenarios"));
            } else if let Some(error) = values.iter().find_map(out_of_range) {
                report(key.name, error.to_string());
            } else {
                let with_each =
                    |&model: &Model| values.iter().map(move |&value| key.with(model, Some(value)));
                models = models.iter().flat_map(with_each).collect();
            }
        }
        if problems.len() > known_problems { Vec::new() } else { models }
    }
}

impl Serialize for ModelConfig {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let own = self.kind.family().keys();
        let stray = KEYS.iter().copied().filter(|key| own.iter().all(|own| own.name != key.name));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", &self.kind)?;
        for key in own.iter().chain(stray) {
            match self.numbers.get(key.name) {
                Some(many) if key.is_whole => {
                    map.serialize_entry(key.name, &many.map(|&value| value as u64))?
                }
                Some(many) => map.serialize_entry(key.name, many)?,
                None => {}
            }
        }
        for (name, value) in other_keys().filter_map(|key| self.others.get_key_value(key.name)) {
            map.serialize_entry(name, value)?;
        }
        map.end()
    }
}

/// One of [`NAMES`]. Refusing the others as they are read lets the error point at their line.
struct Name(&'static str);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let given = String::deserialize(deserializer)?;
        let known = NAMES.iter().find(|name| **name == given);
        known.map(|name| Self(name)).ok_or_else(|| de::Error::unknown_field(&given, &NAMES))
    }
}

struct Visitor;

impl<'de> de::Visitor<'de> for Visitor {
    type Value = ModelConfig;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a [section] of keys")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<ModelConfig, A::Error> {
        let (mut kind, mut config) = (None, ModelConfig::default());
        while let Some(Name(name)) = map.next_key()? {
            let values = match KEYS.iter().find(|key| key.name == name) {
                Some(key) if key.is_whole => {
                    map.next_value::<Option<Many<u64>>>()?.map(|many| many.map(|&count| count as f64))
                }
                Some(_) => map.next_value()?,
                None if name != "kind" => {
                    config.others.extend(map.next_value::<Option<Value>>()?.map(|value| (name, value)));
                    continue;
                }
                None => {
                    kind = Some(map.next_value()?);
                    continue;
                }
            };
            config.numbers.extend(values.map(|values| (name, values)));
        }
        Ok(ModelConfig { kind: kind.ok_or_else(|| de::Error::missing_field("kind"))?, ..config })
    }
}

impl<'de> Deserialize<'de> for ModelConfig {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Visitor)
    }
}

impl JsonSchema for ModelConfig {
    fn schema_name() -> Cow<'static, str> {
        "ModelConfig".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut properties =
            serde_json::Map::from_iter([("kind".into(), generator.subschema_for::<Kind>().into())]);
        for key in KEYS.iter() {
            let mut schema = if key.is_whole {
                generator.subschema_for::<Many<u64>>()
            } else {
                generator.subschema_for::<Many<f64>>()
            };
            schema.insert("description".into(), key.about.into());
            properties.insert(key.name.into(), schema.into());
        }
        for OtherKey { name, about, types } in other_keys() {
            properties.insert((*name).into(), json_schema!({ "description": about, "type": types }).into());
        }
        json_schema!({ "type": "object", "properties": properties, "required": ["kind"], "additionalProperties": false })
    }
}
