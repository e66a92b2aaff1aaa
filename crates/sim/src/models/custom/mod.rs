//! A model that the user's own code simulates. Beltcheck gives each toy its seed, and judges the intervals.

use std::ops::Range;

use rand::Rng;

use super::{Family, Key, Kind, Model, Outline, Parameter, Request, Simulated, Simulation, Simulations};
use crate::Controls;
use crate::error::{Result, refuse};
use crate::keys::Problem;
use crate::text::excerpt;
use crate::toys::code::Toys;
use crate::toys::counts::ToyCounts;
use crate::toys::own_methods::{Block, OwnMethods};
use crate::toys::source::{Pace, ToySource};
use crate::toys::streams::Streams;

/// A double holds this many exactly, and some languages have no other numbers.
const SEED_BITS: u32 = 53;
const LARGEST_MU: f64 = 1e100;
const HOW_TO_RUN: &str = "the custom model needs your own code: run `beltcheck audit --config FILE -- PROGRAM`, or in Python pass `simulate` and a method";

pub(super) struct Custom;

struct SeededToys {
    own: OwnMethods,
    mus: Vec<f64>,
    seed: u64,
    /// At each point.
    toys: u64,
}

impl ToySource for SeededToys {
    fn run(&self, point: usize, numbers: Range<u64>, controls: &Controls) -> Result<Vec<ToyCounts>> {
        let (mu, per_seed) = (self.mus[point], self.pace().drawn_together);
        let streams = Streams::new(self.seed, 1, mu, &[]).within("custom");
        // A shard may start or end among the toys of one seed, which are then drawn whole.
        let draws = numbers.start / per_seed..numbers.end.div_ceil(per_seed);
        let drawn = draws.start * per_seed..self.toys.min(draws.end * per_seed);
        let seeds = draws.map(|draw| streams.of_toy(draw).next_u64() >> (u64::BITS - SEED_BITS)).collect();
        let toys = Toys::Seeded { mu, seeds, toys: (drawn.end - drawn.start) as usize };
        let skipped = (numbers.start - drawn.start) as usize;
        self.own.count(&toys, &Block { point, mu, numbers, skipped }, controls)
    }

    fn pace(&self) -> Pace {
        Pace { drawn_together: self.own.code.toys_per_seed().max(1), ..self.own.pace() }
    }
}

impl Family for Custom {
    fn title(&self) -> &'static str {
        "custom"
    }

    fn keys(&self) -> &'static [Key] {
        &[]
    }

    fn parameter(&self) -> Parameter {
        Parameter::UNBOUNDED
    }

    fn simulated(&self) -> Option<&dyn Simulated> {
        Some(self)
    }
}

impl Simulated for Custom {
    fn method_named(&self, name: &str) -> Result<&'static str> {
        refuse!(
            "`{}` is not among your own methods, and the custom model has no built-in ones",
            excerpt(name, 60)
        )
    }

    fn without_methods(&self) -> &'static str {
        HOW_TO_RUN
    }

    fn simulations(&self, request: Request) -> std::result::Result<Simulations, Problem> {
        let code = request.code.ok_or_else(|| Problem::new("model", HOW_TO_RUN))?;
        let mus = request
            .mus
            .ok_or_else(|| Problem::new("mu", "missing key `mu`: list the true values under [mu]"))?;
        if mus.iter().any(|mu| mu.abs() > LARGEST_MU) {
            return Err(Problem::new("mu", format!("mu must be within {LARGEST_MU:e} of 0")));
        }
        let model = Model { kind: Kind::Custom, measurements: 1, ..Model::default() };
        let scenario = |&level| {
            let own = OwnMethods::new(code.clone(), level, self.parameter().least, request.toys);
            Simulation {
                outline: Outline::new(level, model, mus.clone(), code.methods()),
                source: Box::new(SeededToys {
                    own,
                    mus: mus.clone(),
                    seed: request.seed,
                    toys: request.toys,
                }),
            }
        };
        let idle = [
            (request.length_toys.is_some(), "length_toys"),
            (request.calibration_toys.is_some(), "calibration_toys"),
        ];
        let warnings = idle.into_iter().filter(|idle| idle.0).map(|(_, key)| {
            format!("`{key}` plays no part, since your own code gives every toy a whole interval")
        });
        Ok(Simulations {
            scenarios: request.levels.iter().map(scenario).collect(),
            warnings: warnings.collect(),
        })
    }
}
