//! Each kind of answer about a binned model as lines of named cells.

use methods::Level;

use super::calibrated::BeltRow;
use super::questions::{BestFit, ExpectedLimits, Limits, PValue};
use super::tables::{Line, Style, Tabulated};
use super::toys::Cost;
use crate::format::number::{directed, outward, places_for, plain, significant, without_negative_zero};
use crate::format::output_table::Cell;

impl Style {
    /// The decimal places for numbers of about this size, or `None` for every digit.
    fn places(self, scale: f64) -> Option<i32> {
        // Limits on either side of 1 are common, and should line up.
        let scale = if scale.is_normal() && !(0.1..1.0).contains(&scale) { scale } else { 1.0 };
        self.digits.or((!self.for_programs).then(|| places_for(scale)))
    }

    /// The same, but no further than the second digit of a Monte Carlo `error`.
    fn places_beside(self, scale: f64, error: f64) -> Option<i32> {
        let places = self.places(scale)?;
        let is_free = self.digits.is_none() && error.is_normal();
        Some(if is_free { places.min(1 - libm::log10(error).floor() as i32) } else { places })
    }

    fn number(self, value: f64, digits: usize) -> Cell {
        Cell::Number(if self.for_programs { plain(value) } else { significant(value, digits) })
    }
}

fn level_cell(level: Level) -> Cell {
    Cell::Number(if level.sigmas().is_some() { level.to_string() } else { plain(level.cl()) })
}

impl Tabulated for BestFit {
    fn lines(&self, style: Style) -> Vec<Line> {
        let mut shared = vec![("mu_hat", style.number(self.mu_hat, 5))];
        shared.extend(self.mu.map(|mu| ("held_mu", Cell::Number(plain(mu)))));
        shared.extend(self.t.map(|t| ("t", style.number(t, 5))));
        shared.push(("twice_nll", style.number(self.twice_nll, 8)));
        let mu = self.mu.unwrap_or(self.mu_hat);
        let lines = self.parameters.iter().map(|parameter| {
            // The fit places a pull to a few decimals, not to a few digits. Only mu can be of any size.
            let value = match style.for_programs
                || parameter.value == mu && !(mu == 0.0 || (0.1..1e5).contains(&mu))
            {
                true => style.number(parameter.value, 5),
                false => Cell::Number(format!(
                    "{:.4}",
                    without_negative_zero((parameter.value * 1e4).round() / 1e4)
                )),
            };
            let own = [
                ("parameter", Cell::text(&parameter.name)),
                ("value", value),
                ("note", Cell::text(parameter.note)),
            ];
            shared.iter().cloned().chain(own).collect()
        });
        lines.collect()
    }
}

fn cost_cells(cost: &Cost, style: Style) -> Line {
    let cells = [("toys", cost.toys.into()), ("seed", cost.seed), ("failed_toys", cost.failed_toys)];
    let shown = if style.for_programs { cells.len() } else { 1 };
    cells.into_iter().take(shown).map(|(name, count)| (name, Cell::Number(count.to_string()))).collect()
}

/// A limit or its error, rounded upwards.
fn upward(value: f64, places: Option<i32>) -> Cell {
    Cell::Number(places.map_or_else(|| plain(value), |places| directed(value, places, true)))
}

impl Tabulated for PValue {
    fn lines(&self, style: Style) -> Vec<Line> {
        let p_value = match self.is_upper_bound {
            true => Cell::text(format!("< {}", style.number(self.p_value, 2).content())),
            false => style.number(self.p_value, if self.by_toys.is_some() { 3 } else { 4 }),
        };
        let mut line = vec![
            ("method", Cell::text(self.method)),
            ("mu", Cell::Number(plain(self.mu))),
            ("p_value", p_value),
        ];
        if let Some(by_toys) = &self.by_toys {
            line.push(("error", by_toys.error.map_or(Cell::text(""), |error| style.number(error, 2))));
            line.extend(cost_cells(&by_toys.cost, style));
        }
        vec![line]
    }

    fn warnings(&self) -> &[String] {
        self.by_toys.as_ref().map_or(&[], |by_toys| &by_toys.cost.warnings)
    }
}

impl Tabulated for Limits {
    fn lines(&self, style: Style) -> Vec<Line> {
        let (interval, by_toys) = (self.interval, self.by_toys.as_ref());
        let error = by_toys.map_or(0.0, |errors| errors.upper_error.max(errors.lower_error));
        let places = style.places_beside(interval.length(), error);
        let [lower, upper] = outward(interval, places).map(Cell::Number);
        let mut line = vec![
            ("method", Cell::text(self.method)),
            ("cl", level_cell(self.level)),
            ("lower", lower),
            ("upper", upper),
        ];
        line.extend(style.for_programs.then(|| ("empty", Cell::text(interval.is_empty().to_string()))));
        if let Some(errors) = by_toys {
            line.extend([
                ("lower_error", upward(errors.lower_error, places)),
                ("upper_error", upward(errors.upper_error, places)),
            ]);
            line.extend(cost_cells(&errors.cost, style));
        }
        vec![line]
    }

    fn warnings(&self) -> &[String] {
        self.by_toys.as_ref().map_or(&[], |by_toys| &by_toys.cost.warnings)
    }
}

impl Tabulated for ExpectedLimits {
    const CAPTION: Option<&'static str> = Some("upper limits, observed and expected at mu = 0");

    /// For people the errors get a line of their own, and for programs columns.
    fn lines(&self, style: Style) -> Vec<Line> {
        let places =
            style.places_beside(self.median, self.by_toys.as_ref().map_or(0.0, |errors| errors.median_error));
        let limits = [
            ("observed", self.observed),
            ("minus_2_sigma", self.minus_2_sigma),
            ("minus_1_sigma", self.minus_1_sigma),
            ("median", self.median),
            ("plus_1_sigma", self.plus_1_sigma),
            ("plus_2_sigma", self.plus_2_sigma),
        ];
        let line = |method: String, numbers: &[(&'static str, f64)]| -> Line {
            let settings = [("method", Cell::text(method)), ("cl", level_cell(self.level))];
            settings
                .into_iter()
                .chain(numbers.iter().map(|&(name, value)| (name, upward(value, places))))
                .collect()
        };
        let Some(by_toys) = &self.by_toys else { return vec![line(self.method.into(), &limits)] };
        let errors = [
            ("observed_error", by_toys.observed_error),
            ("minus_2_sigma_error", by_toys.minus_2_sigma_error),
            ("minus_1_sigma_error", by_toys.minus_1_sigma_error),
            ("median_error", by_toys.median_error),
            ("plus_1_sigma_error", by_toys.plus_1_sigma_error),
            ("plus_2_sigma_error", by_toys.plus_2_sigma_error),
        ];
        if style.for_programs {
            return vec![
                [line(self.method.into(), &[limits, errors].concat()), cost_cells(&by_toys.cost, style)]
                    .concat(),
            ];
        }
        let under_limits: Vec<_> =
            limits.iter().zip(errors).map(|(limit, error)| (limit.0, error.1)).collect();
        vec![line(self.method.into(), &limits), line("  its error".into(), &under_limits)]
    }

    fn warnings(&self) -> &[String] {
        self.by_toys.as_ref().map_or(&[], |by_toys| &by_toys.cost.warnings)
    }
}

impl Tabulated for BeltRow {
    fn lines(&self, style: Style) -> Vec<Line> {
        let scale = if self.low.is_some() { self.asymptotic_critical.unwrap_or(1.0) } else { 1.0 };
        let cell = |value: Option<f64>| match (value, style.places(scale)) {
            (None, _) => Cell::text(""),
            (Some(value), Some(places @ 1..=7)) => Cell::Number(format!("{value:.*}", places as usize - 1)),
            (Some(value), _) => style.number(value, 4),
        };
        let mut line = vec![
            ("method", Cell::text(self.method)),
            ("cl", level_cell(self.level)),
            ("statistic", Cell::text(self.statistic)),
            ("mu", Cell::Number(plain(self.mu))),
            ("observed", cell(Some(self.observed))),
        ];
        if let Some(edge) = &self.low {
            line.extend([
                ("low", cell(edge.low)),
                ("low_error", cell(edge.low_error)),
                ("asymptotic_low", cell(edge.asymptotic_low)),
            ]);
        }
        line.extend([
            ("critical", cell(self.critical)),
            ("critical_error", cell(self.critical_error)),
            ("asymptotic_critical", cell(self.asymptotic_critical)),
        ]);
        vec![line]
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
