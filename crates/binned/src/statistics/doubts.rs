//! What a fit's result should not be trusted without knowing.

use super::Analysis;
use crate::error::{listed, quoted};
use crate::{Failure, Model};

/// A factor that has fallen to this is absent, which is no fault of its bound.
const ABSENT: f64 = 1e-6;

impl Model {
    /// Why the observed data have a likelihood of 0 at these `values`, if they do.
    pub fn impossibility(&self, values: &[f64]) -> Option<String> {
        if self.twice_nll(self.observed(), values).is_finite() {
            return None;
        }
        let mut bins = self.bin_names().into_iter().zip(self.yields(values)).zip(&self.observed().counts);
        let empty = bins.find(|((_, expected), count)| *expected <= 0.0 && **count > 0.0);
        Some(empty.map_or("an auxiliary count has a mean of 0".into(), |((name, _), _)| {
            format!("{} has events but no yield", quoted(&name))
        }))
    }
}

impl Analysis<'_> {
    /// A warning, if a bound holds a free factor back in the best fit. The signal may then make up for it.
    pub fn bounds_warning(&mut self) -> Result<Option<String>, Failure> {
        let model = self.model();
        let values = &self.best_fit()?.values;
        let is_held = |&index: &usize| {
            let (value, (lower, upper)) = (values[index], model.parameters()[index].bounds);
            lower >= 0.0 && lower < upper && value > ABSENT && (value == lower || value == upper)
        };
        let held = model.free_nuisances().filter(is_held);
        let names: Vec<_> = held.map(|index| model.parameters()[index].name.as_str()).collect();
        Ok((!names.is_empty()).then(|| {
            format!("the best fit ends on the bounds of {}, so the result depends on them; widen them unless they are meant", listed(names))
        }))
    }
}
