//! The true values of the parameter.

use super::{Config, Grid};
use crate::format::number::plain;
use crate::grid::{MAX_POINTS, stepped};
use crate::keys::Problem;
use crate::models::Parameter;

/// The points in ascending order, and the range over which the worst coverage is sought.
pub(crate) type Points = (Vec<f64>, (f64, f64));

impl Config {
    pub(crate) fn has_grid(&self) -> bool {
        self.mu.is_some() || self.p.is_some()
    }

    /// The grid under `[mu]`, or under the parameter's own name. It is stored under `mu` either way.
    pub(crate) fn resolve_grid(&mut self) -> Result<Points, Problem> {
        let parameter = self.model.kind.family().parameter();
        let name = parameter.name;
        if self.p.is_some() && (self.mu.is_some() || name != "p") {
            return Err(Problem::new(
                "p",
                format!("this model takes one grid of true values, under [{name}]"),
            ));
        }
        self.mu = self.mu.take().or(self.p.take());
        let missing =
            || Problem::new("mu", format!("missing key `{name}`: list the true values under [{name}]"));
        self.mu.as_mut().ok_or_else(missing)?.resolve(parameter)
    }
}

impl Grid {
    fn resolve(&mut self, Parameter { name, least, .. }: Parameter) -> Result<Points, Problem> {
        let (key, points, stop) = match (&self.values, self.start, self.stop, self.step) {
            (Some(values), None, None, None) => {
                let mut points = values.values.clone();
                points.sort_by(f64::total_cmp);
                points.dedup();
                if points.is_empty() || points.len() > MAX_POINTS {
                    return Err(Problem::new(
                        "mu.values",
                        format!("list from 1 to {MAX_POINTS} values of {name}"),
                    ));
                }
                let stop = points[points.len() - 1];
                ("mu.values", points, stop)
            }
            (None, _, Some(stop), Some(step)) => {
                let start = self.start.get_or_insert_default().0;
                let key = if stop.0 < start { "mu.stop" } else { "mu.step" };
                (
                    "mu.start",
                    stepped(start, stop.0, step.0).map_err(|message| Problem::new(key, message))?,
                    stop.0,
                )
            }
            _ => {
                return Err(Problem::new(
                    "mu",
                    format!("[{name}] needs either start, stop and step, or values"),
                ));
            }
        };
        if points[0] < least {
            return Err(Problem::new(key, format!("{name} cannot be negative, but is {}", plain(points[0]))));
        }
        let start = points[0];
        Ok((points, (start, stop)))
    }
}
