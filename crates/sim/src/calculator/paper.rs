//! Every number that Mandelkern and Schultz quote (arXiv:hep-ex/9910041), beside its value now.

use methods::numerics::normal::{below, point_above};
use methods::numerics::poisson::quantile;
use methods::{Level, Method, Observation};
use serde::Serialize;

use crate::error::Result;
use crate::models::gaussian::estimator_moments;

#[derive(Serialize)]
pub(crate) struct Quote {
    pub quantity: String,
    /// With the digits that the paper prints.
    pub paper: &'static str,
    /// `None` for an empty interval.
    pub computed: Option<f64>,
    /// Whether the computed value rounds to the paper's.
    pub agrees: bool,
    pub explanation: Option<&'static str>,
}

impl Quote {
    fn new(quantity: impl Into<String>, paper: &'static str, computed: Option<f64>) -> Self {
        let decimals = paper.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let agrees = computed.map_or("empty".into(), |value| format!("{value:.decimals$}")) == paper;
        Self { quantity: quantity.into(), paper, computed, agrees, explanation: None }
    }

    fn because(self, explanation: &'static str) -> Self {
        Self { explanation: Some(explanation), ..self }
    }
}

pub(crate) fn quotes() -> Result<Vec<Quote>> {
    const OWN: &str = "mandelkern-schultz";
    const ROUNDED_UP: &str = "rounded up in the paper";
    let (ninety, one_sigma) = (Level::new(0.9)?, Level::from_sigmas(1.0)?);
    let counted =
        |method: &str, n: u64, b: f64| methods::find(method)?.interval(&Observation::poisson(n, b), ninety);
    let measured = |method: &str, x: f64, sigma: f64| {
        methods::find(method)?.interval(&Observation::gaussian(x, sigma), one_sigma)
    };
    let upper = |method: &str, n: u64, b: f64, paper| -> Result<Quote> {
        Ok(Quote::new(format!("{method}: upper, n = {n}, b = {b}"), paper, counted(method, n, b)?.upper()))
    };
    let lower = |n: u64, paper| -> Result<Quote> {
        Ok(Quote::new(format!("{OWN}: lower, n = {n}, b = 2.8"), paper, counted(OWN, n, 2.8)?.lower()))
    };
    let gaussian = |method: &str, x: f64, sigma: f64, paper| -> Result<Quote> {
        Ok(Quote::new(
            format!("{method}: upper, x = {x}, sigma = {sigma}"),
            paper,
            measured(method, x, sigma)?.upper(),
        ))
    };
    let neutrino = |method: &str, paper| -> Result<Quote> {
        Ok(Quote {
            quantity: format!("{method}: neutrino mass^2, -22 +- 4.8 eV^2"),
            ..gaussian(method, -22.0, 4.8, paper)?
        })
    };
    let switch = counted("classical", 2, 0.0)?.upper();
    let one_sided_edge = |mean: f64| quantile(ninety.cl(), mean) as f64;
    let (at_zero, delta) = (estimator_moments(0.0, 1.0), point_above(one_sigma.miss()));
    Ok(vec![
        upper("classical", 0, 0.0, "2.62")?.because(ROUNDED_UP),
        upper("classical", 0, 3.0, "empty")?,
        upper("classical", 1, 3.0, "1.7")?,
        upper("upper-limit", 0, 0.0, "2.30")?,
        upper("crow-gardner", 0, 0.0, "2.44")?,
        upper("garwood", 0, 0.0, "3.0")?,
        upper("feldman-cousins", 0, 0.0, "2.44")?,
        upper("feldman-cousins", 0, 3.0, "1.08")?,
        upper("giunti", 0, 3.0, "1.86")?.because("1.86 is the value at b = 2.88"),
        upper("roe-woodroofe-modified", 0, 3.0, "2.42")?
            .because("it must equal feldman-cousins at b = 0; the authors' later table has 2.44"),
        upper(OWN, 0, 0.0, "2.62")?.because(ROUNDED_UP),
        upper(OWN, 0, 3.0, "4.69")?,
        Quote::new(format!("{OWN}: upper, n = 0, b = 0.99"), "rises with b", counted(OWN, 0, 0.99)?.upper())
            .because("a sawtooth: it jumps up at each whole b and falls between them"),
        Quote::new("switch to the central belt, b = 2.8", "6.2", switch),
        Quote::new("one-sided edge at b = 2.8", "5", Some(one_sided_edge(2.8))),
        Quote::new("one-sided edge at the switch", "9", switch.map(one_sided_edge)),
        upper(OWN, 2, 2.8, "3.4")?,
        upper(OWN, 4, 2.8, "5.8")?,
        lower(7, "1.1")?,
        upper(OWN, 7, 2.8, "9.7")?,
        lower(10, "3.4")?,
        gaussian("feldman-cousins", -3.0, 1.0, "0.04")?,
        gaussian(OWN, -3.0, 1.0, "1.0")?,
        Quote::new("delta at 68.27 %", "0.475", Some(delta)),
        Quote::new(
            "P(0 < estimator < delta) at mu = 0",
            "0.1827",
            Some(below(delta) - at_zero.probability_zero),
        ),
        Quote::new("P(estimator = 0) at mu = 0", "0.50", Some(at_zero.probability_zero)),
        Quote::new("estimator's variance at mu = 0", "0.34", Some(at_zero.variance)),
        neutrino(OWN, "4.8")?,
        neutrino("classical", "empty")?,
        neutrino("feldman-cousins", "0.02")?.because("0.0246 is the limit in units of sigma"),
    ])
}
