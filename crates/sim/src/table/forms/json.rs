//! A JSON list with an object for each row, as the calculator prints it.

use serde::de::{Deserializer, Error as _, SeqAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::Lines;
use crate::error::{Error, Result, refuse};
use crate::table::records::MAX_COLUMNS;

type Item = Map<String, Value>;

pub(super) fn is_list_of_objects(text: &str) -> bool {
    text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
}

/// Hands over one item at a time, since the whole list would take many times the memory of its text.
struct EachItem<F>(F);

impl<'a, F: FnMut(Item) -> Result<()>> Visitor<'a> for EachItem<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a list of objects")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> std::result::Result<(), A::Error> {
        while let Some(item) = items.next_element::<&RawValue>()? {
            let item = Some(item.get())
                .filter(|text| text.len() <= 1 << 20)
                .and_then(|text| serde_json::from_str(text).ok());
            let item =
                item.ok_or_else(|| A::Error::custom("each item must be an object of at most 1 MiB"))?;
            self.0(item).map_err(A::Error::custom)?;
        }
        Ok(())
    }
}

fn for_each_item(text: &str, visit: impl FnMut(Item) -> Result<()>) -> Result<()> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let read = reader.deserialize_seq(EachItem(visit)).and_then(|()| reader.end());
    read.map_err(|cause| Error::Input(format!("cannot read this JSON: {cause}")))
}

fn cell(item: &Item, name: &str) -> String {
    match item.get(name) {
        Some(Value::Null) if name == "upper" && item.get("unbounded") == Some(&Value::Bool(true)) => {
            "inf".into()
        }
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    }
}

/// The header takes the first line, so item k is row k + 1.
pub(super) fn delimited(text: &str) -> Result<String> {
    let mut names = Item::new();
    for_each_item(text, |item| {
        let columns = item.into_iter().filter(|(name, _)| name != "unbounded" && name != "warnings");
        names.extend(columns.map(|(name, _)| (name, Value::Null)));
        if names.len() > MAX_COLUMNS {
            refuse!("the items have more keys than the limit of {MAX_COLUMNS}");
        }
        Ok(())
    })?;
    let (names, mut lines) = (names.keys().collect::<Vec<_>>(), Lines::default());
    lines.push(0, &names)?;
    for_each_item(text, |item| {
        lines.push(0, &names.iter().map(|name| cell(&item, name)).collect::<Vec<_>>())
    })?;
    Ok(lines.text)
}
