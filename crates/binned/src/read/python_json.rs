//! JSON as Python's `json.dumps(value, sort_keys=True, ensure_ascii=False)` writes it.
//! A patchset names its workspace by the SHA-256 of that text.

use serde_json::Value;

pub(super) fn write(value: &Value, text: &mut String) {
    match value {
        Value::Array(items) => {
            text.push('[');
            for (index, item) in items.iter().enumerate() {
                text.push_str(if index > 0 { ", " } else { "" });
                write(item, text);
            }
            text.push(']');
        }
        Value::Object(members) => {
            let mut members: Vec<_> = members.iter().collect();
            members.sort_unstable_by_key(|(key, _)| *key);
            text.push('{');
            for (index, (key, member)) in members.into_iter().enumerate() {
                text.push_str(if index > 0 { ", " } else { "" });
                text.push_str(&Value::from(key.as_str()).to_string());
                text.push_str(": ");
                write(member, text);
            }
            text.push('}');
        }
        plain => {
            text.push_str(&plain.as_f64().filter(|_| plain.is_f64()).map_or_else(|| plain.to_string(), float))
        }
    }
}

/// Python's `repr`: the shortest digits, with an exponent of at least two digits outside 1e-4 to 1e16.
fn float(number: f64) -> String {
    // serde_json settles a tie between two shortest forms as Python does, and Rust's own formatting does not.
    let shortest = Value::from(number).to_string();
    if number == 0.0 || (1e-4..1e16).contains(&number.abs()) {
        return shortest;
    }
    let scientific = if shortest.contains('e') { shortest } else { format!("{number:e}") };
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_is_what_python_writes() {
        let json = r#"{"b":[1,1.0,-0.0,0.0001,0.00001234,1e-7,1e15,1e16,2.5e100,1.0000076293945312],"a":{"é\n":null}}"#;
        let mut text = String::new();
        super::write(&serde_json::from_str(json).unwrap(), &mut text);
        let numbers =
            "1, 1.0, -0.0, 0.0001, 1.234e-05, 1e-07, 1000000000000000.0, 1e+16, 2.5e+100, 1.0000076293945312";
        assert_eq!(text, format!(r#"{{"a": {{"é\n": null}}, "b": [{numbers}]}}"#));
    }
}
