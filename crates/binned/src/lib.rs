//! Binned likelihoods: reading them, fitting them, and testing a signal strength `mu` with them.
//!
//! A [`Workspace`] holds the user's files and gives a [`Model`]. A [`Fitter`] fits the model to [`Data`].
//! An [`Analysis`] turns the fits of one data set into test statistics, p-values and limits.
//! A [`Calibrator`] tests them against toys instead of a formula, and an [`Inference`] adds Monte Carlo errors.
//!
//! ```
//! use binned::{Analysis, Asymptotic, Input, Settings, Workspace};
//! use methods::Level;
//!
//! let json = r#"{
//!     "channels": [{"name": "signal region", "samples": [
//!         {"name": "signal", "data": [5, 10], "modifiers": [{"name": "mu", "type": "normfactor", "data": null}]},
//!         {"name": "background", "data": [50, 60], "modifiers": [{"name": "b", "type": "shapesys", "data": [5, 12]}]}
//!     ]}],
//!     "observations": [{"name": "signal region", "data": [50, 60]}],
//!     "measurements": [{"name": "search", "config": {"poi": "mu", "parameters": []}}],
//!     "version": "1.0.0"
//! }"#;
//! let model = Workspace::new(Input::from_bytes("example", json.into())?, vec![])?.model(None, None)?;
//! let mut analysis = Analysis::new(&model, Settings::CAREFUL);
//! let limit = analysis.interval(Asymptotic::Cls, Level::new(0.95)?)?.upper();
//! assert!((limit.unwrap() - 2.1236).abs() < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate starts no threads and knows nothing of studies. Its results are the same bits on every platform.

mod calibrated;
mod catalogue;
mod error;
mod fit;
mod model;
mod read;
mod statistics;

pub use calibrated::{
    Budget, Calibrated, Calibration, Calibrator, Decision, Edge, Ensemble, Estimate, Inference,
    MAX_CALIBRATION_TOYS, Region, Spent, ToyFitter, ToyPValue, Verdict, Workers,
};
pub use catalogue::{Construction, Method, catalogue, find};
pub use error::{Error, Failure};
pub use fit::{Effort, Fit, Fitter, MAX_DERIVATIVES, Settings, TIE, TOLERANCE};
pub use model::{
    Channel, Constraint, Data, Description, Interpolation, MAX_BINS, MAX_PARAMETERS, MAX_VALUE, Model,
    Modifier, Parameter, Sample, Sampler,
};
pub use read::{Input, MAX_FILE_BYTES, Workspace};
pub use statistics::{Analysis, Asymptotic, BAND_SIGMAS, law};
