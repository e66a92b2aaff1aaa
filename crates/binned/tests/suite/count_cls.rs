//! `asymptotic-cls` for a count, against the fitter on the one-bin workspace that says the same.

use binned::{Analysis, Asymptotic, Settings};
use methods::{Background, Count, Efficiency, Level, Method, Observation};
use serde_json::{Value, json};

use crate::{assert_close, background, load, workspace};

fn modifiers(measured: Background) -> Value {
    match measured {
        Background::Known(_) => json!([]),
        Background::Sideband { count, tau } => {
            json!([{"name": "b", "type": "shapesys", "data": [(count as f64).sqrt() / tau]}])
        }
        Background::Gaussian { sigma, .. } => json!([{"name": "b", "type": "staterror", "data": [sigma]}]),
    }
}

/// An efficiency of 0.8 with a Gaussian error is a luminosity that scales the signal alone.
fn with_efficiency_error(mut workspace: Value, sigma: f64) -> Value {
    let signal = &mut workspace["channels"][0]["samples"][0]["modifiers"];
    signal.as_array_mut().unwrap().push(json!({"name": "lumi", "type": "lumi", "data": null}));
    workspace["measurements"][0]["config"]["parameters"] =
        json!([{"name": "lumi", "auxdata": [1], "sigmas": [sigma / 0.8], "bounds": [[0, 10]], "inits": [1]}]);
    workspace
}

#[test]
fn the_limit_for_a_count_is_that_of_one_bin() {
    let backgrounds = [
        Background::Known(3.0),
        Background::Sideband { count: 2, tau: 1.0 },
        Background::Sideband { count: 30, tau: 2.5 },
        Background::Gaussian { estimate: 6.0, sigma: 1.5 },
    ];
    let (method, level) = (methods::find("asymptotic-cls").unwrap(), Level::new(0.95).unwrap());
    for (measured, n) in backgrounds.into_iter().flat_map(|b| [0, 2, 7, 25].map(|n| (b, n))) {
        let one_bin = workspace(&[0.8], background(&[measured.estimate()], modifiers(measured)), &[n as f64]);
        for (efficiency, one_bin) in [
            (
                Efficiency::Gaussian { estimate: 0.8, sigma: 0.15 },
                with_efficiency_error(one_bin.clone(), 0.15),
            ),
            (Efficiency::Known(0.8), one_bin),
        ] {
            let count = Count { n, background: measured, efficiency, measurements: 1 };
            let limit = method.interval(&Observation::Poisson(count), level).unwrap().upper().unwrap();
            let model = load(&one_bin).unwrap();
            let fitted = Analysis::new(&model, Settings::CAREFUL).interval(Asymptotic::Cls, level).unwrap();
            assert_close(limit / fitted.upper().unwrap(), 1.0, 1e-5);
        }
    }
}
