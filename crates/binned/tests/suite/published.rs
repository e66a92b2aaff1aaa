//! Published likelihoods against an independent fitter. They are not in the repository, so these tests are
//! ignored unless asked for, with BELTCHECK_REFERENCE_DIR set.

use std::collections::HashMap;
use std::path::PathBuf;

use binned::{Analysis, Asymptotic, Budget, Calibrated, Model, Settings, Workspace};
use methods::Level;
use rand::SeedableRng;
use rand_pcg::Pcg64;

use crate::assert_close;

fn reference(name: &str) -> PathBuf {
    PathBuf::from(std::env::var("BELTCHECK_REFERENCE_DIR").expect("BELTCHECK_REFERENCE_DIR is set"))
        .join(name)
}

fn rows(name: &str) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(reference(name)).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(String::from));
    let header = lines.next().unwrap();
    lines.map(|cells| header.clone().zip(cells).collect()).collect()
}

fn model(workspace: &str, patch: &str, name: &str) -> Model {
    let folder = reference("../workspaces");
    let patches = if patch.is_empty() { vec![] } else { vec![folder.join(patch)] };
    let workspace = Workspace::read(&folder.join(workspace), &patches).unwrap();
    workspace.model(Some(name).filter(|name| !name.is_empty()), None).unwrap()
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn fits_limits_and_bands_agree() {
    for row in rows("binned_asymptotic.csv") {
        println!("{} {}", row["workspace"], row["patch"]);
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let (model, level) =
            (model(&row["workspace"], &row["patch"], &row["patch_name"]), Level::new(number("cl")).unwrap());
        assert!(!model.warnings().iter().any(|warning| warning.contains("digest")));
        let mut analysis = Analysis::new(&model, Settings::CAREFUL);
        let best = analysis.best_fit().unwrap().clone();
        let twice_nll = model.twice_nll(model.observed(), &best.values);
        assert!(twice_nll < number("twice_nll") + 1e-3);
        let wilks = analysis.interval(Asymptotic::Wilks, level).unwrap();
        let mut ends = vec![("wilks_lower", wilks.lower().unwrap()), ("wilks_upper", wilks.upper().unwrap())];
        if row["workspace"].starts_with("staus") {
            // The table missed the lowest minimum at mu = 0, where the Asimov data are made. pyhf's own
            // likelihood confirms it: see validation/against_pyhf.py.
            assert!(best.mu == 0.0 && twice_nll < number("twice_nll") - 5e-4);
        } else {
            assert_close(best.mu, number("mu_hat"), 1e-3);
            assert_close(analysis.p_value(Asymptotic::Cls, 1.0).unwrap(), number("cls_at_1"), 1e-3);
            ends.push(("cls_upper", analysis.interval(Asymptotic::Cls, level).unwrap().upper().unwrap()));
            let bands = ["minus_2_sigma", "minus_1_sigma", "median", "plus_1_sigma", "plus_2_sigma"];
            ends.extend(bands.into_iter().zip(analysis.expected_limits(Asymptotic::Cls, level).unwrap()));
        }
        ends.into_iter().for_each(|(column, end)| assert_close(end, number(column), 2e-3 * number(column)));
    }
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn hardly_any_toy_fails() {
    const TOYS: usize = 1000;
    let listed = rows("binned_asymptotic.csv");
    let listed =
        listed.iter().map(|row| ["workspace", "patch", "patch_name"].map(|column| row[column].as_str()));
    let others = [
        ["sbottom_a/BkgOnly.json", "sbottom_a/patch.sbottom_1500_850_60.json", ""],
        ["1lbb_simplified/BkgOnly.json", "1lbb_simplified/patchset.json", "C1N2_Wh_hbb_750_100"],
        ["sleptons/BkgOnly.json", "sleptons/made_up_signal.json", ""],
    ];
    for [workspace, patch, name] in listed.chain(others) {
        let model = model(workspace, patch, name);
        let mut analysis = Analysis::new(&model, Settings::QUICK);
        let mu = analysis.expected_limits(Asymptotic::Cls, Level::new(0.95).unwrap()).unwrap()[2];
        let truth = analysis.fit_at(mu).unwrap().values.clone();
        let (sampler, mut rng) = (model.sampler(&truth).unwrap(), Pcg64::seed_from_u64(1));
        let failures = (0..TOYS).filter_map(|_| {
            analysis.load(&sampler.draw(&mut rng), &truth);
            analysis.p_value(Asymptotic::Cls, mu).err()
        });
        let failures: Vec<_> = failures.collect();
        assert!(failures.len() <= TOYS / 1000, "{workspace}: {failures:?}");
    }
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn every_datacard_is_read_and_combines_limits_agree() {
    let (card, level) =
        (|name: &str| model(&format!("datacards/{name}.txt"), "", ""), Level::new(0.95).unwrap());
    for (name, bins, parameters, warnings) in [
        ("counting-B5p5-Obs6-Syst30U", 1, 3, 2),
        ("datacard-1-counting-experiment", 1, 4, 0),
        ("realistic-counting-experiment", 1, 6, 0),
        ("realistic-multi-channel", 3, 8, 0),
        ("simple-counting-experiment", 1, 3, 0),
    ] {
        let model = card(name);
        assert_eq!(
            (model.bins(), model.parameters().len(), model.warnings().len()),
            (bins, parameters, warnings)
        );
        assert!(Analysis::new(&model, Settings::CAREFUL).interval(Asymptotic::Cls, level).is_ok());
    }
    let realistic = card("realistic-counting-experiment");
    let mut analysis = Analysis::new(&realistic, Settings::CAREFUL);
    assert_close(analysis.interval(Asymptotic::Cls, level).unwrap().upper().unwrap() / 1.6281, 1.0, 0.005);
    assert_close(analysis.expected_limits(Asymptotic::Cls, level).unwrap()[2] / 2.3281, 1.0, 0.005);
    for (model, combine, error) in
        [(realistic, 1.910, 0.039), (card("counting-B5p5-Obs6-Syst30U"), 8.04, 0.20)]
    {
        let limit = crate::inference::ask(&model, Calibrated::Cls, 1, |toys| {
            toys.upper_limit(level, Budget::Precision(0.01))
        })
        .unwrap();
        println!("{limit:?}; Combine has {combine} +- {error}");
        assert_close(limit.value, combine, 2.0 * libm::hypot(error, limit.error));
    }
}
