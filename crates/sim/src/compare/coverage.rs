//! How one method's coverage changed in one scenario.

use super::Shift;
use super::noise::{SAME, Tests};
use crate::exact::OUTLINE_COLUMNS;
use crate::result::{MethodResult, Point};

/// A method in one of the two results, with its scenario's range of mu.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub method: &'a MethodResult,
    pub range: (f64, f64),
}

impl<'a> Run<'a> {
    fn point_at(self, mu: f64) -> Option<&'a Point> {
        let points = &self.method.points;
        points.binary_search_by(|point| point.mu.total_cmp(&mu)).ok().map(|index| &points[index])
    }

    /// The lowest (mu, coverage) that was recorded within `range`.
    fn lowest(self, range: (f64, f64)) -> Option<(f64, f64)> {
        let on_the_grid = self.method.points.iter().map(|point| (point.mu, point.best_coverage()));
        let recorded = on_the_grid.chain(self.method.curve.iter().copied());
        recorded.filter(|point| (range.0..=range.1).contains(&point.0)).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// A value that the exact coverage near `mu` is not below. The outline keeps each column's lowest point,
    /// and is monotone between its points.
    fn floor_near(self, mu: f64) -> f64 {
        let (curve, column) = (&self.method.curve, (self.range.1 - self.range.0) / OUTLINE_COLUMNS as f64);
        let first = curve.partition_point(|point| point.0 < mu - column).saturating_sub(1);
        let last = curve.partition_point(|point| point.0 <= mu + column);
        curve.iter().take(last + 1).skip(first).map(|point| point.1).fold(1.0, f64::min)
    }

    /// Of the grid points on either side of `mu`, the one that covers less.
    fn lower_neighbour(self, mu: f64) -> Option<&'a Point> {
        let right = self.method.points.partition_point(|point| point.mu < mu);
        least_covered(self.method.points.iter().take(right + 1).skip(right.saturating_sub(1)))
    }
}

fn least_covered<'a>(points: impl IntoIterator<Item = &'a Point>) -> Option<&'a Point> {
    points.into_iter().min_by(|a, b| a.best_coverage().total_cmp(&b.best_coverage()))
}

pub(super) struct Pair<'a> {
    pub tests: &'a Tests,
    pub old: Run<'a>,
    pub new: Run<'a>,
}

pub(super) struct CoverageChange {
    pub regression: bool,
    pub worst: Option<Shift>,
    pub largest: Option<Shift>,
}

impl Shift {
    fn is_real_fall(&self) -> bool {
        self.real && self.new < self.old
    }
}

impl<'a> Pair<'a> {
    /// The old and the new point at each mu that both have.
    pub fn shared_points(&self) -> Vec<(&'a Point, &'a Point)> {
        self.new
            .method
            .points
            .iter()
            .filter_map(|point| Some((self.old.point_at(point.mu)?, point)))
            .collect()
    }

    fn shared_range(&self) -> (f64, f64) {
        (self.old.range.0.max(self.new.range.0), self.old.range.1.min(self.new.range.1))
    }

    fn is_shared(&self, mu: f64) -> bool {
        (self.shared_range().0..=self.shared_range().1).contains(&mu)
    }

    fn is_exact(&self) -> bool {
        self.old.method.worst.exact && self.new.method.worst.exact
    }

    /// The deepest shortfall on the new exact outline that the old one lacks.
    fn opened_on_the_outline(&self) -> Option<Shift> {
        let is_new = |&&(mu, coverage): &&(f64, f64)| {
            let is_lower = coverage < self.old.floor_near(mu) - SAME * self.tests.miss;
            self.is_shared(mu) && self.tests.is_below_nominal(coverage) && is_lower
        };
        let &(mu, new) = self.new.method.curve.iter().filter(is_new).min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Shift { old: self.old.floor_near(mu), new, mu: Some(mu), real: true })
    }

    /// The deepest shortfall at a grid point that only the new result has. A method that failed may always have
    /// been as bad there as anywhere, so it is held to its worst point and not to the neighbouring ones.
    fn opened_at_new_points(&self) -> Option<Shift> {
        let is_new = |point: &&Point| self.is_shared(point.mu) && self.old.point_at(point.mu).is_none();
        let short =
            self.new.method.points.iter().filter(is_new).filter(|point| self.tests.falls_short(point));
        let before = |mu: f64| match self.old.method.passed {
            true => self.old.lower_neighbour(mu),
            false => least_covered(&self.old.method.points),
        };
        let shifts = short.filter_map(|point| Some(self.tests.coverage(before(point.mu)?, point)));
        shifts.filter(Shift::is_real_fall).min_by(|a, b| a.new.total_cmp(&b.new))
    }

    /// From toys, a change of the worst coverage is real if one of `shifts` at either worst point is. Where
    /// the grids share neither, the two points are tested against each other.
    fn worst(&self, shifts: &[Shift]) -> Option<Shift> {
        let (old_mu, old) = self.old.lowest(self.shared_range())?;
        let (mu, new) = self.new.lowest(self.shared_range())?;
        let real = if self.is_exact() {
            // A low point at the edge of the shared range may lie between the other result's recorded points.
            let other_goes_as_low =
                if new < old { self.old.floor_near(mu) <= new } else { self.new.floor_near(old_mu) <= old };
            (new - old).abs() > SAME * self.tests.miss
                && !(self.old.range != self.new.range && other_goes_as_low)
        } else {
            let mut there =
                shifts.iter().filter(|shift| [Some(mu), Some(old_mu)].contains(&shift.mu)).peekable();
            match (there.peek(), self.old.point_at(old_mu).zip(self.new.point_at(mu))) {
                (None, Some((old, new))) => self.tests.coverage(old, new).real,
                _ => there.any(|shift| shift.real),
            }
        };
        Some(Shift { old, new, mu: Some(mu), real })
    }

    pub fn coverage_change(&self) -> CoverageChange {
        let shared = self.shared_points();
        let mut shifts: Vec<Shift> = shared.iter().map(|(old, new)| self.tests.coverage(old, new)).collect();
        let fell_at_a_point = shared
            .iter()
            .zip(&shifts)
            .any(|((_, new), shift)| shift.is_real_fall() && self.tests.falls_short(new));
        let opened = if self.is_exact() { self.opened_on_the_outline() } else { self.opened_at_new_points() };
        shifts.extend(opened);
        let worst = self.worst(&shifts);
        let worst_fell = self.is_exact()
            && worst.is_some_and(|worst| worst.is_real_fall() && self.tests.is_below_nominal(worst.new));
        let size = |shift: &Shift| (shift.new - shift.old).abs();
        let largest = shifts.into_iter().max_by(|a, b| a.real.cmp(&b.real).then(size(a).total_cmp(&size(b))));
        CoverageChange { regression: fell_at_a_point || worst_fell || opened.is_some(), worst, largest }
    }
}
