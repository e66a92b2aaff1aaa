//! A scenario whose toys are drawn and judged one by one.

use methods::Level;
use serde::{Deserialize, Serialize};

use super::Model;
use crate::keys::values::One;
use crate::toys::source::ToySource;

pub(crate) struct Simulation {
    pub outline: Outline,
    pub source: Box<dyn ToySource>,
}

/// All that a scenario's result needs beside its counts. Shards hold it, so a merge needs no source of toys.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub level: One<Level>,
    pub model: Model,
    pub mus: Vec<f64>,
    pub methods: Vec<String>,
}
