//! Checks by pseudo-experiments, and exactly where it can, whether confidence intervals cover.
//!
//! A study is one pass: a [`Config`] becomes a [`Plan`] of scenarios, which runs to a [`StudyResult`], from
//! which every output is drawn.
//!
//! ```
//! use sim::{Config, Controls, Plan};
//!
//! let config = Config::from_toml(
//!     r#"
//!     cl = 0.9
//!     toys = 1000
//!     methods = ["feldman-cousins"]
//!     model = { kind = "poisson", background = 3 }
//!     mu = { start = 0, stop = 10, step = 1 }
//!     "#,
//! )?;
//! let result = Plan::new(config, Vec::new())?.run(&Controls::default())?;
//! assert!(result.passed);
//! # Ok::<(), sim::Error>(())
//! ```
//!
//! To study a method of your own, implement [`methods::Method`] and hand it to [`Plan::new`]. For a model of
//! your own, or a binned one, implement [`ToyCode`].

mod audit;
mod calculator;
pub mod cli;
mod compare;
mod config;
mod controls;
mod diagnosis;
mod error;
mod exact;
mod farm;
mod files;
mod format;
// Tests compile it too, so that it cannot go stale unseen.
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod gate;
mod grid;
mod keys;
mod law;
mod models;
mod output;
mod outside;
mod plan;
mod report;
pub mod result;
mod save;
mod stored;
mod study;
mod table;
mod text;
mod toys;

pub use calculator::request::ask_interval;
pub use calculator::workspace::query::ask_workspace;
pub use config::Config;
pub use controls::Controls;
pub use error::Error;
pub use models::{Inputs, Kind, Model};
pub use plan::Plan;
pub use result::StudyResult;
pub use toys::code::{Ends, Intervals, ToyCode, Toys};

/// The version written into every result.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
