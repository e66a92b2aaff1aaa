//! Seeded models with every kind of modifier and constraint, and with more bins or more parameters.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Channel, Constraint, Description, Interpolation, Model, Modifier, Parameter, Sample};

fn add(parameters: &mut Vec<Parameter>, start: f64, bounds: (f64, f64), constraint: Constraint) -> usize {
    let name = format!("p{}", parameters.len());
    parameters.push(Parameter { name, start, bounds, fixed: parameters.len() % 11 == 10, constraint });
    parameters.len() - 1
}

pub fn model(seed: u64) -> Model {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let parameters = &mut vec![];
    let around = |observed: f64, sigma: f64| Constraint::Gaussian { observed, sigma };
    let poi = add(parameters, 1.0, (0.0, 10.0), Constraint::None);
    let free = add(parameters, 1.0, (0.0, 10.0), Constraint::None);
    let luminosity = add(parameters, 1.0, (0.5, 1.5), around(1.0, 0.03));
    let systematics: Vec<(usize, Interpolation)> = (0..rng.random_range(1..20))
        .map(|index| match index % 5 {
            3 => (add(parameters, 0.0, (-7.0, 7.0), around(0.0, 1.0)), Interpolation::LogNormal),
            _ if index == 4 => {
                (add(parameters, 0.0, (-1.0, 1.0), Constraint::None), Interpolation::LogNormal)
            }
            _ => (add(parameters, 0.0, (-5.0, 5.0), around(0.0, 1.0)), Interpolation::Polynomial),
        })
        .collect();
    let most_bins = if seed.is_multiple_of(3) { 50 } else { 4 };
    let channels = (0..rng.random_range(2..4)).map(|channel| {
        let bins = rng.random_range(1..=most_bins);
        let statistical = parameters.len();
        (0..bins).for_each(|_| _ = add(parameters, 1.0, (1e-10, 10.0), around(1.0, 0.1)));
        let sideband = parameters.len();
        (0..bins).for_each(|_| {
            _ = add(parameters, 1.0, (1e-10, 10.0), Constraint::Poisson { observed: 8.5, scale: 8.5 })
        });
        let factors = [
            vec![Modifier::Factor(poi), Modifier::Factor(luminosity)],
            vec![Modifier::Factor(free), Modifier::Factor(luminosity), Modifier::BinFactors(statistical)],
            vec![Modifier::BinFactors(statistical), Modifier::BinFactors(sideband)],
        ];
        let size = if channel == 0 { 3.0 } else { 30.0 };
        let samples = factors.into_iter().enumerate().map(|(index, mut modifiers)| {
            let nominal: Vec<f64> =
                (0..bins).map(|_| rng.random_range(0.2..1.0) * if index == 0 { 3.0 } else { size }).collect();
            for &(parameter, interpolation) in &systematics {
                if rng.random_bool(0.5) {
                    let (down, up) = (rng.random_range(0.85..1.0), rng.random_range(1.0..1.15));
                    modifiers.push(Modifier::Normalisation { parameter, down, up, interpolation });
                }
                if rng.random_bool(0.3) {
                    let [down, up] = [0.95..1.0, 1.0..1.05].map(|range| {
                        nominal.iter().map(|value| value * rng.random_range(range.clone())).collect()
                    });
                    modifiers.push(Modifier::Shape { parameter, down, up });
                }
            }
            Sample { name: format!("s{index}"), nominal, modifiers }
        });
        let samples: Vec<Sample> = samples.collect();
        let observed = (0..bins).map(|bin| {
            ((samples[1].nominal[bin] + samples[2].nominal[bin]) * rng.random_range(0.7..1.4)).floor()
        });
        Channel { name: format!("c{channel}"), observed: observed.collect(), samples }
    });
    let channels = channels.collect();
    Model::new(Description { parameters: parameters.clone(), poi, channels }).unwrap()
}

/// Values on both sides of every point where an interpolation changes its formula.
pub fn values(model: &Model, rng: &mut Pcg64) -> Vec<f64> {
    let value = |parameter: &Parameter| match parameter.start {
        start if parameter.fixed => start,
        0.0 => rng.random_range(-1.0..1.0) * parameter.bounds.1.min(2.0),
        _ => rng.random_range(0.7..1.3),
    };
    model.parameters().iter().map(value).collect()
}
