//! The Poisson model's config keys.

use crate::keys::Problem;
use crate::models::{Key, ModelConfig};

/// An error of 0 means that the value is known, so that a list of errors can start there.
fn unless_exact(sigma: Option<f64>) -> Option<f64> {
    sigma.filter(|&sigma| sigma != 0.0)
}

pub(super) const BACKGROUND: Key = Key::new(
    "background",
    "The true background of one measurement (Poisson).",
    |model| model.background,
    |model, value| model.background = value,
)
.labelled("b");

pub(super) const ALL: &[Key] = &[
    BACKGROUND,
    Key::MEASUREMENTS,
    Key {
        label: "assumed b",
        is_assumed: true,
        ..Key::new(
            "assumed_background",
            "The background that the methods are told, when it is not the true one.",
            |model| model.assumed_background,
            |model, value| model.assumed_background = value,
        )
    },
    Key::new(
        "tau",
        "The background is measured in a sideband that holds tau times as much.",
        |model| model.tau,
        |model, value| model.tau = value,
    ),
    Key::new(
        "background_sigma",
        "The background is measured with this Gaussian error.",
        |model| model.background_sigma,
        |model, value| model.background_sigma = unless_exact(value),
    )
    .labelled("b sigma"),
    Key::new(
        "efficiency",
        "The true signal efficiency. By default 1.",
        |model| model.efficiency,
        |model, value| model.efficiency = value,
    ),
    Key::new(
        "efficiency_sigma",
        "The efficiency is measured with this Gaussian error.",
        |model| model.efficiency_sigma,
        |model, value| model.efficiency_sigma = unless_exact(value),
    )
    .labelled("efficiency sigma"),
    Key {
        label: "trials",
        is_whole: true,
        ..Key::new(
            "efficiency_trials",
            "The efficiency is measured in this many binomial trials.",
            |model| model.efficiency_trials.map(|trials| trials as f64),
            |model, value| model.efficiency_trials = value.map(|trials| trials as u64),
        )
    },
];

pub(super) fn conflicts(given: &ModelConfig) -> Vec<Problem> {
    let several_of = |names: &[&str]| names.iter().filter(|name| given.has(name)).count() > 1;
    let faults = [
        ("model", !given.has("background"), "the Poisson model needs `background`"),
        (
            "model",
            several_of(&["assumed_background", "tau", "background_sigma"]),
            "give only one of assumed_background, tau and background_sigma",
        ),
        (
            "model.efficiency_trials",
            several_of(&["efficiency_sigma", "efficiency_trials"]),
            "give only one of efficiency_sigma and efficiency_trials",
        ),
        (
            "model.efficiency",
            given.has("efficiency_trials") && given.values("efficiency").iter().any(|&e| e > 1.0),
            "a binomial efficiency cannot be above 1",
        ),
    ];
    faults.into_iter().filter(|fault| fault.1).map(|(key, _, message)| Problem::new(key, message)).collect()
}
