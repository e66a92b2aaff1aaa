//! The fitter: true minima, bounds, negative yields, and the same bits every time.

use binned::{Analysis, Data, Failure, Fit, Fitter, Model, Settings};
use rand::SeedableRng;
use rand_pcg::Pcg64;
use serde_json::json;

use crate::{assert_close, background, load, random, workspace};

fn toys(model: &Model, seed: u64, count: usize) -> Vec<Data> {
    let (sampler, mut rng) = (model.sampler(model.start()).unwrap(), Pcg64::seed_from_u64(seed));
    (0..count).map(|_| sampler.draw(&mut rng)).collect()
}

fn fit(model: &Model, data: &Data, mu: Option<f64>) -> Fit {
    Fitter::new(model, Settings::QUICK).fit(data, mu, model.start()).unwrap().clone()
}

#[test]
fn no_single_parameter_can_improve_a_fit() {
    for seed in 0..12 {
        let model = random::model(seed);
        for (toy, mu) in toys(&model, seed, 3).iter().zip([None, Some(0.0), Some(3.0)]) {
            let mut values = fit(&model, toy, mu).values;
            let lowest = model.twice_nll(toy, &values);
            for (index, parameter) in model.parameters().iter().enumerate() {
                let (value, (lower, upper)) = (values[index], parameter.bounds);
                assert!((lower..=upper).contains(&value));
                if parameter.fixed || (index == model.poi() && mu.is_some()) {
                    assert_eq!(value, if parameter.fixed { parameter.start } else { mu.unwrap() });
                    continue;
                }
                for step in [-3e-2, -1e-3, 1e-3, 3e-2] {
                    values[index] = (value + step).clamp(lower, upper);
                    assert!(model.twice_nll(toy, &values) > lowest - 1e-5, "seed {seed}, {}", parameter.name);
                }
                values[index] = value;
            }
        }
    }
}

#[test]
fn asimov_data_give_back_their_values() {
    for seed in 0..12 {
        let model = random::model(seed);
        let values = random::values(&model, &mut Pcg64::seed_from_u64(seed));
        let asimov = model.asimov(&values);
        let found = fit(&model, &asimov, None);
        assert_close(found.deviance, 0.0, 1e-5);
        assert_close(model.twice_nll(&asimov, &found.values), model.twice_nll(&asimov, &values), 1e-5);
    }
}

#[test]
fn a_fit_is_the_same_bits_after_other_fits_and_without_vector_instructions() {
    let mut plain = Settings::QUICK.with_restarts(1, 7);
    plain.vector_instructions = false;
    for seed in 0..12 {
        let model = random::model(seed);
        let mut used = Fitter::new(&model, Settings::QUICK.with_restarts(1, 7));
        for (toy, mu) in toys(&model, seed, 6).iter().zip([None, Some(0.0), Some(40.0)].into_iter().cycle()) {
            // This leaves infinities in the scratch space.
            assert_eq!(used.fit(toy, Some(f64::MAX), model.start()), Err(Failure::NotFinite));
            let mut fresh = Fitter::new(&model, plain);
            assert_eq!(
                used.search(toy, mu, model.start()).unwrap(),
                fresh.search(toy, mu, model.start()).unwrap()
            );
        }
    }
}

#[test]
fn a_negative_yield_earns_nothing() {
    // The yield 0.5 + 2a falls to 0 at a = -0.25. Unchecked, the empty bin would pull a on to -2.
    let shape = json!([{"name": "a", "type": "histosys", "data": {"lo_data": [-1.5], "hi_data": [2.5]}}]);
    let model = load(&workspace(&[1.0], background(&[0.5], shape), &[0.0])).unwrap();
    let found = fit(&model, model.observed(), Some(0.0));
    assert_close(found.values[1], -0.25, 1e-4);
    assert_close(found.deviance, 0.0625, 2e-5);

    let sampler = model.sampler(&[0.0, -1.0]).unwrap();
    assert_eq!(sampler.draw(&mut Pcg64::seed_from_u64(0)).counts, [0.0]);
    // From a start with a negative yield, a bin with events finds its way back: 2 (1 - 3 / yield) + a = 0.
    let mut fitter = Fitter::new(&model, Settings::CAREFUL);
    let events = Data { counts: vec![3.0], auxiliary: vec![0.0] };
    let a = fitter.fit(&events, Some(0.0), &[0.0, -3.0]).unwrap().values[1];
    assert_close(2.0 * (1.0 - 3.0 / (0.5 + 2.0 * a)) + a, 0.0, 1e-6);
}

#[test]
fn an_empty_sideband_sends_its_factor_to_the_bound() {
    let modifiers = json!([{"name": "sideband", "type": "shapesys", "data": [2.0]}]);
    let model = load(&workspace(&[1.0], background(&[2.0], modifiers), &[3.0])).unwrap();
    let found = fit(&model, &Data { counts: vec![3.0], auxiliary: vec![0.0] }, None);
    assert_eq!(found.values[1], 1e-10);
    assert_close(found.mu, 3.0, 1e-3);
}

#[test]
fn a_variation_with_two_wells_ends_in_the_lower() {
    let shape = json!([{"name": "a", "type": "histosys", "data": {"lo_data": [30.0], "hi_data": [30.0]}}]);
    let model = load(&workspace(&[1.0], background(&[20.0], shape), &[40.0])).unwrap();
    // With an auxiliary value of 0 the start is a maximum. Otherwise it lies in the wrong well.
    for (auxiliary, start) in [(0.0, 0.0), (0.2, -1.0), (-0.2, 1.0)] {
        let data = Data { counts: vec![40.0], auxiliary: vec![auxiliary] };
        let scan = (-3000..3000).map(|step| model.twice_nll(&data, &[0.0, f64::from(step) / 1000.0]));
        let mut fitter = Fitter::new(&model, Settings::QUICK);
        let found = fitter.fit(&data, Some(0.0), &[0.0, start]).unwrap();
        assert_close(model.twice_nll(&data, &found.values), scan.fold(f64::INFINITY, f64::min), 1e-5);
    }
}

#[test]
fn a_well_that_needs_the_signal_is_found_from_mu_at_zero() {
    let data = json!({"lo_data": [100.0, 500.0], "hi_data": [160.0, 500.0]});
    let shape = json!([{"name": "a", "type": "histosys", "data": data}]);
    let model = load(&workspace(&[30.0, 0.0], background(&[100.0, 400.0], shape), &[100.0, 400.0])).unwrap();
    for count in [105.0, 115.0, 125.0] {
        let data = Data { counts: vec![count, 470.0], auxiliary: vec![-0.1] };
        let grid =
            (0..200).flat_map(|mu| (-200..200).map(move |a| [mu, a].map(|step| f64::from(step) / 200.0)));
        let lowest = grid.map(|values| model.twice_nll(&data, &values)).fold(f64::INFINITY, f64::min);
        let mut fitter = Fitter::new(&model, Settings::QUICK);
        let found = fitter.fit(&data, None, &[0.0, 0.7]).unwrap();
        assert_close(model.twice_nll(&data, &found.values), lowest, 1e-3);
    }
}

#[test]
fn a_ridge_between_two_free_factors_ends_at_its_better_end() {
    // Either sample can explain the bins alone, by a pull on its own shape. Shared, it takes two pulls.
    let sample = |name: &str, tilt: f64| {
        let data = json!({"lo_data": [500.0 - tilt, 500.0 + tilt], "hi_data": [500.0 + tilt, 500.0 - tilt]});
        let modifiers = json!([{"name": name, "type": "normfactor"}, {"name": format!("{name} tilt"), "type": "histosys", "data": data}]);
        json!({"name": name, "data": [500.0, 500.0], "modifiers": modifiers})
    };
    let model =
        load(&workspace(&[1.0, 1.0], json!([sample("stiff", 50.0), sample("soft", 60.0)]), &[540.0, 460.0]))
            .unwrap();
    let mut fitter = Fitter::new(&model, Settings::QUICK);
    let found = fitter.fit(model.observed(), Some(0.0), &[0.0, 1.0, 0.7, 0.0, 0.0]).unwrap();
    assert_eq!(found.values[model.parameter("stiff").unwrap()], 0.0);
}

#[test]
fn what_cannot_be_fitted_is_a_failure() {
    let model = load(&workspace(&[1.0, 0.0], background(&[1.0, -2.0], json!([])), &[1.0, 4.0])).unwrap();
    let mut fitter = Fitter::new(&model, Settings::QUICK);
    assert_eq!(fitter.fit(model.observed(), None, model.start()), Err(Failure::NegativeYield));
    for counts in [vec![1.0], vec![1.0, f64::NAN], vec![-1.0, 0.0]] {
        assert_eq!(
            fitter.fit(&Data { counts, auxiliary: vec![] }, None, model.start()),
            Err(Failure::BadInput)
        );
    }
    assert_eq!(fitter.fit(model.observed(), Some(-1.0), model.start()), Err(Failure::BadInput));
}

#[test]
fn toys_have_the_mean_and_variance_of_each_count_and_auxiliary_value() {
    const TOYS: usize = 20_000;
    let modifiers = json!([
        {"name": "sideband", "type": "shapesys", "data": [2.0]},
        {"name": "statistics", "type": "staterror", "data": [0.8]}
    ]);
    let model = load(&workspace(&[3.0], background(&[4.0], modifiers), &[4.0])).unwrap();
    let (sampler, mut rng) = (model.sampler(&[2.0, 1.5, 0.5]).unwrap(), Pcg64::seed_from_u64(1));
    let toys = (0..TOYS)
        .map(|_| sampler.draw(&mut rng))
        .map(|toy| [toy.counts[0], toy.auxiliary[0], toy.auxiliary[1]]);
    let toys: Vec<_> = toys.collect();
    for (column, (mean, variance)) in [(9.0, 9.0), (6.0, 6.0), (0.5, 0.04_f64)].into_iter().enumerate() {
        let pulls = || toys.iter().map(|toy| (toy[column] - mean) / variance.sqrt());
        assert_close(pulls().sum::<f64>() / TOYS as f64, 0.0, 0.03);
        assert_close(pulls().map(|pull| pull * pull).sum::<f64>() / TOYS as f64, 1.0, 0.04);
    }
}

#[test]
fn questions_at_one_mu_share_their_fits() {
    let model = random::model(1);
    let mut analysis = Analysis::new(&model, Settings::QUICK);
    for _ in 0..2 {
        assert!(analysis.t(2.0).unwrap() >= analysis.q(2.0).unwrap());
        assert!(analysis.asimov_t(2.0).unwrap() > 0.0);
    }
    let at_boundary = analysis.mu_hat().unwrap() == 0.0;
    assert_eq!(analysis.effort().fits, if at_boundary { 3 } else { 4 });
}
