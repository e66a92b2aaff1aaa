//! Tests of the crate through its public interface.

mod bad_input;
mod calibrated;
mod count_cls;
mod counting;
mod datacards;
mod fitting;
mod inference;
mod published;
mod random;
mod reading;

use binned::{
    Channel, Constraint, Description, Error, Input, Interpolation, Model, Modifier, Parameter, Sample,
    Workspace,
};
use serde_json::{Value, json};

/// A workspace of one channel, with a signal and these other samples.
fn workspace(signal: &[f64], others: Value, observed: &[f64]) -> Value {
    let mut samples = vec![
        json!({"name": "signal", "data": signal, "modifiers": [{"name": "mu", "type": "normfactor", "data": null}]}),
    ];
    samples.extend(others.as_array().unwrap().iter().cloned());
    json!({
        "channels": [{"name": "SR", "samples": samples}],
        "observations": [{"name": "SR", "data": observed}],
        "measurements": [{"name": "search", "config": {"poi": "mu", "parameters": []}}],
        "version": "1.0.0"
    })
}

fn background(nominal: &[f64], modifiers: Value) -> Value {
    json!([{"name": "background", "data": nominal, "modifiers": modifiers}])
}

fn input(name: &str, json: &Value) -> Input {
    Input::from_bytes(name, json.to_string().into()).unwrap()
}

fn load(json: &Value) -> Result<Model, Error> {
    Workspace::new(input("ws.json", json), vec![])?.model(None, None)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}
