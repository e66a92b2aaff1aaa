//! Confidence intervals for a signal mean `mu` that cannot be negative, and for a binomial probability.
//!
//! Look a method up by name with [`find`], describe what was seen with an [`Observation`], and ask for
//! the [`Interval`] at a [`Level`]:
//!
//! ```
//! use methods::{Level, Method, Observation};
//!
//! let method = methods::find("feldman-cousins")?;
//! let interval = method.interval(&Observation::poisson(0, 3.0), Level::new(0.9)?)?;
//! assert_eq!(interval.lower(), Some(0.0));
//! assert!((interval.upper().unwrap() - 1.0783).abs() < 1e-4);
//! # Ok::<(), methods::Error>(())
//! ```
//!
//! The crate is mathematics only: no I/O, threads or random numbers. Every transcendental function comes
//! from `libm`, so results do not depend on the platform's maths library.

mod binomial;
mod catalogue;
mod data;
mod error;
mod gaussian;
mod interval;
mod level;
mod method;
mod mixture;
mod nuisance;
#[doc(hidden)]
pub mod numerics;
mod observation;
mod poisson;
mod ranking;

pub use catalogue::{Builtin, Guarantee, catalogue, find};
pub use data::{Data, Trials};
pub use error::Error;
pub use interval::Interval;
pub use level::Level;
pub use method::Method;
pub use observation::{Background, Count, Efficiency, MAX_COUNT, Observation};
