//! The fitter's own form of the model, against the plain formulas and their finite differences.

use pulp::Scalar;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::descent::Descent;
use crate::{Channel, Constraint, Description, Interpolation, Model, Modifier, Parameter, Sample};

#[path = "../../tests/suite/random.rs"]
mod random;

#[test]
fn derivatives_match_finite_differences_of_the_plain_formulas() {
    const STEP: f64 = 1e-4;
    for seed in 0..40 {
        let model = random::model(seed);
        let (layout, mut rng) = (&model.layout, Pcg64::seed_from_u64(seed));
        let mut values = random::values(&model, &mut rng);
        if rng.random() {
            // A derivative by one factor must survive another factor of 0.
            values[model.poi()] = 0.0;
        }
        let mut descent = Descent::new(layout);
        descent.place(layout, None, &values);
        let objective = &mut descent.objective;
        objective.load(layout, model.observed());
        objective.value(Scalar, layout, &descent.at.point);
        objective.expand(Scalar, layout, &descent.at.point);

        let close = |ours: f64, plain: f64, tolerance: f64, what: &str| {
            assert!(
                (ours - plain).abs() <= tolerance * (1.0 + plain.abs()),
                "{what}, seed {seed}: {ours} and {plain}"
            );
        };
        let here = model.yields(&values);
        here.iter()
            .zip(&objective.yields.totals)
            .for_each(|(&plain, &ours)| close(ours, plain, 1e-12, "yield"));
        for (index, &slot) in
            layout.slots.iter().enumerate().filter(|(index, _)| !model.parameters()[*index].fixed)
        {
            let moved = [-STEP, STEP].map(|step| {
                let mut moved = values.clone();
                moved[index] += step;
                moved
            });
            let [below, above] = moved.each_ref().map(|moved| model.yields(moved));
            let (mut unit, mut slopes) = (vec![0.0; layout.width], vec![0.0; layout.bins]);
            unit[slot] = 1.0;
            objective.yields.changes(Scalar, layout, &unit, &mut slopes);
            for bin in 0..layout.bins {
                close(slopes[bin], (above[bin] - below[bin]) / (2.0 * STEP), 1e-6, "slope");
                if slot < layout.interpolating {
                    let curvature = (above[bin] - 2.0 * here[bin] + below[bin]) / (STEP * STEP);
                    close(
                        objective.yields.second[bin * layout.interpolating + slot],
                        curvature,
                        1e-4,
                        "curvature",
                    );
                }
            }
            let [below, above] = moved.each_ref().map(|moved| model.twice_nll(model.observed(), moved) / 2.0);
            close(objective.gradient[slot], (above - below) / (2.0 * STEP), 1e-5, "gradient");
        }
    }
}
