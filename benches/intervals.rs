//! The cost of one interval, and of one raw generator output. `peers.py` sets these beside other programs.

use std::hint::black_box;
use std::time::Duration;

use criterion::Criterion;
use methods::{Background, Count, Efficiency, Level, Method, Observation, Trials};
use rand::{Rng, SeedableRng};

/// TRolke's seven models, in its order, with the values that `peers.py` gives it.
const MODELS: [(Background, Efficiency); 7] = {
    let (sideband, smeared) =
        (Background::Sideband { count: 3, tau: 1.0 }, Background::Gaussian { estimate: 3.0, sigma: 0.5 });
    let (binomial, gaussian) = (
        Efficiency::Binomial { passed: 90, trials: 100 },
        Efficiency::Gaussian { estimate: 0.9, sigma: 0.05 },
    );
    let (b, e) = (Background::Known(3.0), Efficiency::Known(0.9));
    [
        (sideband, binomial),
        (sideband, gaussian),
        (smeared, gaussian),
        (sideband, e),
        (smeared, e),
        (b, binomial),
        (b, gaussian),
    ]
};

/// Each iteration computes eleven counts in a row.
fn eleven_counts(
    criterion: &mut Criterion,
    label: &str,
    name: &str,
    (background, efficiency): (Background, Efficiency),
) {
    let (method, level) = (methods::find(name).unwrap(), Level::new(0.9).unwrap());
    // astropy has no answer for n = 0.
    let first = u64::from(name == "bayes-shortest");
    criterion.bench_function(label, |bencher| {
        bencher.iter(|| {
            for n in first..=first + 10 {
                let observation = Observation::Poisson(Count { n, background, efficiency, measurements: 1 });
                black_box(method.interval(black_box(&observation), level).unwrap());
            }
        });
    });
}

fn main() {
    let brief = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.configure_from_args();
    for name in ["feldman-cousins-raw", "feldman-cousins", "bayes-shortest"] {
        eleven_counts(&mut criterion, name, name, (Background::Known(3.0), Efficiency::Known(1.0)));
    }
    for (index, model) in MODELS.into_iter().enumerate() {
        eleven_counts(&mut criterion, &format!("rolke-{}", index + 1), "rolke", model);
    }
    for name in ["clopper-pearson", "blaker", "feldman-cousins"] {
        let (method, level) = (methods::find(name).unwrap(), Level::new(0.9).unwrap());
        for trials in [50, 10_000_000] {
            let data = Trials { passed: trials / 10 * 3, trials }.into();
            criterion.bench_function(&format!("{name}-of-{trials}"), |bencher| {
                bencher.iter(|| method.interval_for(black_box(&data), level).unwrap());
            });
        }
    }
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    criterion.bench_function("thousand-outputs", |bencher| {
        bencher.iter(|| (0..1000).fold(0, |sum, _| sum ^ generator.next_u64()))
    });
    criterion.final_summary();
}
