//! Drives the fitter alone, for benches/binned.py and validation/against_pyhf.py. It prints lines of JSON.
//!
//! Usage: measure TASK COUNT MU WORKSPACE [PATCH [PATCH_NAME]], where the task is
//! - `toys`: draw COUNT toys at the best fit for MU, take t of each as a study does, and print the totals;
//! - `dump`: the same, printing each toy with its two fits;
//! - `limit`: find the 95 % CLs limit and its bands COUNT times, as the calculator does.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use binned::{Analysis, Asymptotic, Data, Failure, Model, Settings, Workspace};
use methods::Level;
use rand::SeedableRng;
use rand_pcg::Pcg64;
use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [task, count, mu, workspace, patch @ ..] = &arguments[..] else {
        return Err("usage: measure toys|dump|limit COUNT MU WORKSPACE [PATCH [PATCH_NAME]]".into());
    };
    let workspace = Workspace::read(Path::new(workspace), patch.first().as_slice())?;
    let model = workspace.model(patch.get(1).map(String::as_str), None)?;
    let summary = match task.as_str() {
        "toys" | "dump" => toys(&model, count.parse()?, mu.parse()?, task == "dump")?,
        "limit" => limit(&model, count.parse()?)?,
        _ => return Err(format!("unknown task {task}").into()),
    };
    println!("{summary}");
    Ok(())
}

fn toys(model: &Model, count: u32, mu: f64, prints_each: bool) -> Result<Value> {
    let mut analysis = Analysis::new(model, Settings::QUICK);
    let truth = Analysis::new(model, Settings::CAREFUL).fit_at(mu)?.values.clone();
    let (sampler, mut rng) = (model.sampler(&truth)?, Pcg64::seed_from_u64(1));
    let (mut toy, mut failed, mut sum) = (Data::default(), 0, 0.0);
    for _ in 0..count {
        sampler.draw_into(&mut rng, &mut toy);
        analysis.load(&toy, &truth);
        match analysis.t(mu) {
            Ok(t) => sum += t,
            Err(_) => failed += 1,
        }
        if prints_each {
            let fits = fits(&mut analysis, mu).ok();
            println!("{}", json!({"counts": toy.counts, "auxiliary": toy.auxiliary, "fits": fits}));
        }
    }
    let effort = analysis.effort();
    let names: Vec<_> = model.parameters().iter().map(|parameter| &parameter.name).collect();
    Ok(json!({
        "failed": failed,
        "mean_t": sum / f64::from(count - failed),
        "evaluations_per_fit": effort.evaluations as f64 / effort.fits as f64,
        "parameters": names,
        "bins": model.bin_names(),
        "auxiliary": model.auxiliary_names(),
        "truth": truth,
    }))
}

fn fits(analysis: &mut Analysis, mu: f64) -> std::result::Result<Value, Failure> {
    let t = analysis.t(mu)?;
    let held = analysis.fit_at(mu)?.values.clone();
    Ok(json!({"t": t, "held": held, "free": analysis.best_fit()?.values}))
}

fn limit(model: &Model, count: u32) -> Result<Value> {
    let (level, start) = (Level::new(0.95)?, Instant::now());
    let mut answer = Value::Null;
    for done in 1..=count {
        let mut analysis = Analysis::new(model, Settings::CAREFUL);
        let observed = analysis.interval(Asymptotic::Cls, level)?.upper();
        let expected = analysis.expected_limits(Asymptotic::Cls, level)?;
        let seconds = start.elapsed().as_secs_f64() / f64::from(done);
        answer = json!({"observed": observed, "expected": expected, "seconds": seconds});
    }
    Ok(answer)
}
