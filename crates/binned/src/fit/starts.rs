//! Where a fit descends from: the given start, the wells that show from each minimum, and seeded starts.

use pulp::{Simd, WithSimd};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Data, Failure, Fit, Fitter};

/// A fit that fails from its own start gets so many others.
const RESCUES: u32 = 6;
/// Where there are several minima, there are up to so many times as many seeded starts.
const MORE_IF_SEVERAL: u32 = 32;
/// Seeded starts end early past this much work for each one that was asked for. It is a few milliseconds.
const WORK_PER_RESTART: u64 = 20_000_000;
/// So many of them are made however large the model is.
const LEAST_RESTARTS: u32 = 2;
/// Minima that differ by more than this in -2 ln L are not the same.
const DISTINCT: f64 = 1e-3;
/// A seeded start moves each interpolating parameter by up to this many sigmas.
const SCATTER: f64 = 2.0;
/// The most descents into other wells that follow one start.
const MOST_WELLS_TRIED: usize = 12;
/// A well is tried if -ln L there is foreseen to be less than this above the minimum: with one start, with more.
const WELL_MARGINS: (f64, f64) = (0.05, 1.0);

struct Search<'a, 'm> {
    fitter: &'a mut Fitter<'m>,
    data: &'a Data,
    mu: Option<f64>,
    start: &'a [f64],
    restarts: u32,
    has_several_minima: bool,
}

impl Fitter<'_> {
    pub(super) fn best_of(
        &mut self,
        data: &Data,
        mu: Option<f64>,
        start: &[f64],
        restarts: u32,
    ) -> Result<&Fit, Failure> {
        self.check(data, mu, start)?;
        self.fits += 1;
        self.fit.deviance = f64::INFINITY;
        let arch = self.arch;
        arch.dispatch(Search { fitter: self, data, mu, start, restarts, has_several_minima: false })?;
        Ok(&self.fit)
    }
}

impl WithSimd for Search<'_, '_> {
    type Output = Result<(), Failure>;

    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        self.fitter.descent.place(&self.fitter.model.layout, self.mu, self.start);
        let mut outcome = self.descend(simd);
        if outcome.is_ok() && self.restarts == 0 {
            return outcome;
        }
        let mut rng = Pcg64Mcg::seed_from_u64(self.fitter.settings.seed);
        let mut restart = 0;
        let affordable = u64::from(self.restarts) * WORK_PER_RESTART / self.fitter.model.layout.work();
        let last_evaluation = self.fitter.descent.evaluations + affordable;
        while self.wants_start(restart, last_evaluation) || (outcome.is_err() && restart < RESCUES) {
            self.place_seeded(restart, &mut rng);
            outcome = self.descend(simd).or(outcome);
            restart += 1;
        }
        self.fitter.with_several_minima += u64::from(self.has_several_minima);
        outcome
    }
}

impl Search<'_, '_> {
    fn wants_start(&self, restart: u32, last_evaluation: u64) -> bool {
        let Fitter { model, settings, descent, .. } = &*self.fitter;
        let wanted = match self.has_several_minima && settings.persists {
            // With nothing to scatter, further starts would repeat these.
            _ if model.layout.interpolating == 0 => self.restarts.min(if self.mu.is_some() { 1 } else { 2 }),
            true => self.restarts.saturating_mul(MORE_IF_SEVERAL),
            false => self.restarts,
        };
        restart < wanted && (restart < LEAST_RESTARTS || descent.evaluations < last_evaluation)
    }

    /// The first start is the model's own, and the next are scattered around it. Among many minima a better one
    /// often differs from the best so far in few parameters, so later starts move only some of those.
    fn place_seeded(&mut self, restart: u32, rng: &mut Pcg64Mcg) {
        const MOVED_SHARE: f64 = 0.3;
        let Fitter { model, descent, fit, .. } = &mut *self.fitter;
        let (layout, has_fit) = (&model.layout, fit.deviance.is_finite());
        let is_near_best = has_fit && restart >= self.restarts && restart % 2 == 1;
        descent.place(layout, self.mu, if is_near_best { &fit.values } else { model.start() });
        let at = &mut descent.at;
        if self.mu.is_none() {
            let reach = 2.0 * (model.mu_scale() + if has_fit { fit.mu } else { 0.0 });
            at.point[layout.poi] = if restart.is_multiple_of(2) { 0.0 } else { reach * rng.random::<f64>() };
        }
        if !has_fit {
            // A factor that starts at 0 can leave a bin with events no yield, from where no step is sound.
            for &slot in layout.slots.iter().filter(|&&slot| slot != layout.poi) {
                if at.point[slot] == 0.0 && at.lower[slot] == 0.0 {
                    at.point[slot] = at.upper[slot].min(1.0);
                }
            }
        }
        for slot in (0..layout.interpolating).filter(|_| restart > 0) {
            let offset = SCATTER * (2.0 * rng.random::<f64>() - 1.0);
            if !is_near_best {
                at.point[slot] += offset;
            } else if rng.random::<f64>() < MOVED_SHARE {
                at.point[slot] = offset;
            }
            at.point[slot] = at.point[slot].clamp(at.lower[slot], at.upper[slot]);
        }
    }

    /// Descends from where the descent was placed, and then in any other wells that show from the lowest minimum.
    fn descend<S: Simd>(&mut self, simd: S) -> Result<(), Failure> {
        if !self.descend_once(simd)? {
            return Ok(());
        }
        let mut rank = 0;
        for _ in 0..MOST_WELLS_TRIED {
            let Some(start) = self.fitter.wells.start(rank) else { break };
            self.fitter.descent.at.point.copy_from_slice(start);
            rank = if self.descend_once(simd) == Ok(true) { 0 } else { rank + 1 };
        }
        Ok(())
    }

    /// If the minimum that it reaches is clearly the lowest so far, keeps it, looks for wells and returns true.
    fn descend_once<S: Simd>(&mut self, simd: S) -> Result<bool, Failure> {
        let Fitter { model, settings, descent, wells, fit, .. } = &mut *self.fitter;
        let layout = &model.layout;
        let deviance = 2.0 * descent.run(simd, layout, self.data, settings.tolerance)?;
        self.has_several_minima |= fit.deviance.is_finite() && (deviance - fit.deviance).abs() > DISTINCT;
        let is_lowest = deviance < fit.deviance - settings.tolerance;
        if is_lowest {
            let point = &*descent.at.point;
            fit.values.iter_mut().zip(&layout.slots).for_each(|(value, &slot)| *value = point[slot]);
            (fit.mu, fit.deviance) = (point[layout.poi], deviance);
            let margin = if self.restarts == 0 { WELL_MARGINS.0 } else { WELL_MARGINS.1 };
            wells.find(simd, layout, &descent.objective, &descent.at, &mut descent.step, margin);
        }
        Ok(is_lowest)
    }
}
