//! The true values of the parameter.

use super::Grid;
use crate::format::number::plain;
use crate::grid::{MAX_POINTS, stepped};
use crate::keys::Problem;

impl Grid {
    /// The points in ascending order, and the range over which the worst coverage is sought.
    pub fn resolve(&mut self) -> Result<(Vec<f64>, (f64, f64)), Problem> {
        let (key, points, stop) = match (&self.values, self.start, self.stop, self.step) {
            (Some(values), None, None, None) => {
                let mut points = values.values.clone();
                points.sort_by(f64::total_cmp);
                points.dedup();
                if points.is_empty() || points.len() > MAX_POINTS {
                    return Err(Problem::new(
                        "mu.values",
                        format!("list from 1 to {MAX_POINTS} values of mu"),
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
            _ => return Err(Problem::new("mu", "[mu] needs either start, stop and step, or values")),
        };
        if points[0] < 0.0 {
            return Err(Problem::new(key, format!("mu cannot be negative, but is {}", plain(points[0]))));
        }
        let start = points[0];
        Ok((points, (start, stop)))
    }
}
