//! The belt itself: at one mu, the values of the statistic that are accepted, by toys and by formula.

use methods::Level;
use methods::numerics::normal::point_above;
use methods::numerics::solve::root_above;

use super::Calibrated;
use super::budget::Budget;
use super::calibrator::roles;
use super::inference::Inference;
use super::margin::{Margin, Shift};
use super::tally::allowed_outside;
use super::toys::{Drawn, Observed, Role, Workers, above_edge};
use crate::Failure;

/// One edge of the region that is accepted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Edge {
    /// Where the toys put it, with its Monte Carlo error. CLs has none where it rejects no toy.
    pub by_toys: Option<(f64, f64)>,
    /// Where the asymptotic formula puts it.
    pub asymptotic: Option<f64>,
}

/// The values of the statistic with which one mu is accepted. It is t, q or the estimate, as the test has it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Region {
    /// The statistic of the data.
    pub observed: f64,
    /// Only the belt of Mandelkern and Schultz has a low edge.
    pub low: Option<Edge>,
    /// The critical value.
    pub high: Edge,
}

/// The value with `rank` toys above it, and its error from the scatter of that count.
fn at_rank(drawn: &Drawn, rank: usize) -> Option<(f64, f64)> {
    let tail = (rank as f64 + 0.5) / drawn.sorted.len() as f64;
    let spread = drawn.with_tail(tail, -2.0) - drawn.with_tail(tail, 2.0);
    Some((*drawn.sorted.get(rank)?, spread / 4.0))
}

/// The edge beyond which the data, as one more toy, are among the `allowed` highest. A failed toy may be one too.
fn high_edge(drawn: &Drawn, allowed: usize) -> Option<(f64, f64)> {
    at_rank(drawn, allowed.saturating_sub(1 + drawn.failed as usize))
}

/// The same for the lowest.
fn low_edge(drawn: &Drawn, allowed: usize) -> Option<(f64, f64)> {
    at_rank(drawn, drawn.sorted.len().saturating_sub(allowed.saturating_sub(drawn.failed as usize).max(1)))
}

/// The largest q among the toys below the first that CLs rejects.
fn critical_q(level: Level, tie: f64, tested: &Drawn, background: &Drawn) -> Option<(f64, f64)> {
    let [low, value, high] = [Shift::Inwards, Shift::None, Shift::Outwards].map(|shift| {
        let margin =
            |value: f64| Margin::new(Calibrated::Cls, level, Observed { value, tie }, tested, background);
        let rejected = tested.sorted.iter().rposition(|&value| margin(value).at(shift) <= 0.0)?;
        tested.sorted.get(rejected + 1).copied()
    });
    Some((value?, high.map_or((value? - low?) / 2.0, |high| (high - low.unwrap_or(high)) / 4.0)))
}

impl<W: Workers> Inference<'_, '_, W> {
    /// The region that is accepted at each of `mus`, from so many `toys` each.
    pub fn belt(&mut self, level: Level, mus: &[f64], toys: u32) -> Result<Vec<Region>, W::Error> {
        self.first_toys(level, Budget::Toys(toys))?;
        self.workers.expect((mus.len() * roles(self.test).len()) as u64 * u64::from(toys));
        mus.iter().map(|&mu| self.region(level, mu, toys)).collect()
    }

    fn region(&mut self, level: Level, mu: f64, toys: u32) -> Result<Region, W::Error> {
        let Observed { value: observed, tie } = Observed::new(self.analysis, self.test, mu)?;
        let (tested, allowed) = (self.drawn(mu, Role::Tested, toys)?, allowed_outside(level, toys) as usize);
        let Some(formula) = self.test.asymptotic() else {
            let [low, high] = self.gaussian_belt(level, mu)?.map(Some);
            let above = above_edge(&tested.sorted, allowed / 2, tie);
            let (low_edge, high_edge) = match tested.at_most(tie) as usize + above > allowed {
                true => (Some((0.0, 0.0)), high_edge(&tested, allowed)),
                false => (low_edge(&tested, allowed - above), high_edge(&tested, allowed / 2)),
            };
            let low = Some(Edge { by_toys: low_edge, asymptotic: low });
            return Ok(Region { observed, low, high: Edge { by_toys: high_edge, asymptotic: high } });
        };
        let by_toys = match self.test {
            Calibrated::Cls => critical_q(level, tie, &tested, &self.drawn(mu, Role::Background, toys)?),
            _ => high_edge(&tested, allowed),
        };
        let asimov = self.analysis.asimov_t(mu)?;
        let excess = |statistic: f64| formula.p_value(statistic, asimov) - level.miss();
        let asymptotic =
            root_above(excess, 0.0, 1.0).ok().filter(|_| mu > 0.0 || self.test != Calibrated::Cls);
        Ok(Region { observed, low: None, high: Edge { by_toys, asymptotic } })
    }

    /// The paper's belt for a Gaussian estimate, whose error is mu over the root of A.
    fn gaussian_belt(&mut self, level: Level, mu: f64) -> Result<[f64; 2], Failure> {
        let away_from_zero = mu.max(0.05 * self.analysis.model().mu_scale());
        let sigma = away_from_zero / self.analysis.asimov_t(away_from_zero)?.sqrt();
        let central = point_above(level.miss() / 2.0) * sigma;
        Ok(if mu > central {
            [mu - central, mu + central]
        } else {
            [0.0, mu + point_above(level.miss()) * sigma]
        })
    }
}
