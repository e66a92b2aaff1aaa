//! Templates that escape what they are given.

use crate::error::{Error, Result};

/// Fills a template. A `name` that ends in `.html` or `.xml` escapes every value.
pub(crate) fn fill(name: &str, template: &str, context: &impl serde::Serialize) -> Result<String> {
    let text =
        minijinja::Environment::new().render_named_str(name, template, minijinja::value::Serde(context));
    text.map(|text| text + "\n").map_err(|cause| Error::Failed(format!("cannot fill {name}: {cause}")))
}
