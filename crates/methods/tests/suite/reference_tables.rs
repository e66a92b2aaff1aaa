//! Published tables and other programs' output, read from the folder in `BELTCHECK_REFERENCE_DIR`.

use std::collections::HashMap;

use methods::{Background, Count, Efficiency, Level, Observation};

use crate::{close, counted, fraction, interval, plain, plain_nuisance};

struct Row(HashMap<String, String>);

impl Row {
    fn given(&self, column: &str) -> Option<f64> {
        self.0.get(column)?.parse().ok()
    }

    fn get(&self, column: &str) -> f64 {
        self.given(column).unwrap()
    }

    fn level(&self) -> Level {
        self.given("n_sigma").map_or_else(|| Level::new(self.get("cl")), Level::from_sigmas).unwrap()
    }

    fn observation(&self) -> Observation {
        if let Some(x) = self.given("x") {
            return Observation::gaussian(x, 1.0);
        }
        let background = match (self.given("sideband"), self.given("b_sigma")) {
            (Some(count), _) => Background::Sideband { count: count as u64, tau: self.get("tau") },
            (_, Some(sigma)) => Background::Gaussian { estimate: self.get("b"), sigma },
            _ => Background::Known(self.given("b").unwrap_or(0.0)),
        };
        let efficiency = match (self.given("passed"), self.given("efficiency_sigma")) {
            (Some(passed), _) => {
                Efficiency::Binomial { passed: passed as u64, trials: self.get("trials") as u64 }
            }
            (_, Some(sigma)) => Efficiency::Gaussian { estimate: self.get("efficiency"), sigma },
            _ => Efficiency::Known(self.given("efficiency").unwrap_or(1.0)),
        };
        Observation::Poisson(Count { n: self.get("n") as u64, background, efficiency, measurements: 1 })
    }
}

fn rows(file: &str, expected: usize) -> Vec<Row> {
    let folder = std::env::var("BELTCHECK_REFERENCE_DIR").expect("BELTCHECK_REFERENCE_DIR is not set");
    let text = std::fs::read_to_string(format!("{folder}/{file}")).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(String::from).collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let rows: Vec<_> = lines.map(|cells| Row(header.iter().cloned().zip(cells).collect())).collect();
    assert_eq!(rows.len(), expected);
    rows
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn tables_of_intervals() {
    let tables = [
        ("fc_poisson.csv", 1680, "feldman-cousins", 0.0101),
        ("fc_gaussian.csv", 248, "feldman-cousins", 0.0051),
        ("roe_woodroofe_modified.csv", 13, "roe-woodroofe-modified", 0.0101),
        ("crow_gardner.csv", 21, "crow-gardner", 0.001),
        ("garwood.csv", 33, "garwood", 0.0051),
        ("astropy_bayes_shortest.csv", 320, "bayes-shortest", 1e-6),
    ];
    for (file, count, method, tolerance) in tables {
        for row in rows(file, count) {
            let (lower, upper) = interval(method, row.observation(), row.level()).ends().unwrap();
            let misprinted = method == "roe-woodroofe-modified" && row.get("n") == 11.0;
            let upper_agrees = if misprinted {
                (upper - 14.8015).abs() < 5e-5
            } else {
                (upper - row.get("upper")).abs() <= tolerance
            };
            assert!(
                (lower - row.get("lower")).abs() <= tolerance && upper_agrees,
                "{file} {:?}: [{lower}, {upper}]",
                row.0
            );
        }
    }
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn feldman_cousins_sensitivity() {
    for row in rows("fc_sensitivity.csv", 80) {
        let b = row.get("b");
        let upper = |n: usize| counted("feldman-cousins", n as u64, b, row.level()).upper().unwrap();
        let mean: f64 = plain::law(b).iter().enumerate().map(|(n, p)| p * upper(n)).sum();
        assert!((mean - row.get("mean_upper")).abs() <= 0.015, "{:?}: {mean}", row.0);
    }
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn root_rolke() {
    let mut differing = 0;
    for row in rows("root_rolke.csv", 628) {
        let Observation::Poisson(count) = row.observation() else { unreachable!() };
        let (lower, upper) = interval(&row.0["method"], row.observation(), row.level()).ends().unwrap();
        let (its_lower, its_upper) = (row.get("lower"), row.get("upper"));
        if close(lower, its_lower, 2e-3) && close(upper, its_upper, 2e-3) {
            continue;
        }
        differing += 1;
        let case = format!("{:?}: [{lower}, {upper}]", row.0);
        if let Efficiency::Known(e) = count.efficiency {
            assert!(
                count.n == 0 && close(upper / e, its_upper, 2e-3),
                "ROOT divides by e twice at n = 0; {case}"
            );
            continue;
        }
        let Background::Sideband { count: y, .. } = count.background else { panic!("{case}") };
        assert!(y == 0 || matches!(count.efficiency, Efficiency::Binomial { .. }), "{case}");
        if count.n as f64 > count.background.estimate() {
            // ROOT misses the maximum over the nuisance values, so its ends stop short of the threshold.
            const THRESHOLD: f64 = 2.705_543_454;
            let deviance =
                |mu| plain_nuisance::rolke_deviance(count.n, count.background, count.efficiency, mu);
            for (ours, its) in [(lower, its_lower), (upper, its_upper)]
                .into_iter()
                .filter(|ends| !close(ends.0, ends.1, 2e-3))
            {
                assert!(close(deviance(ours), THRESHOLD, 1e-8) && deviance(its) < THRESHOLD - 1e-3, "{case}");
            }
        } else {
            assert!(lower == its_lower && close(upper, its_upper, 0.035), "{case}");
        }
    }
    assert_eq!(differing, 71);
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn binomial_intervals() {
    for row in rows("binomial.csv", 252) {
        let (lower, upper) =
            fraction(&row.0["method"], row.get("passed") as u64, row.get("trials") as u64, row.level());
        assert!(
            close(lower, row.get("lower"), 1e-8) && close(upper, row.get("upper"), 1e-8),
            "{:?}: [{lower}, {upper}]",
            row.0
        );
    }
}
