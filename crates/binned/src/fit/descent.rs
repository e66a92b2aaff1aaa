//! The way from one starting point down to a minimum: Newton steps with a line search.

use pulp::Simd;

use super::lanes::Aligned;
use super::layout::Layout;
use super::memory::Memory;
use super::objective::Objective;
use super::position::Position;
use super::step::Step;
use super::{Data, Failure, TOLERANCE};

const MOST_STEPS: usize = 300;
/// The first steps cross too much of the likelihood to say anything about the curvature near its minimum.
const STEPS_BEFORE_LEARNING: usize = 3;
/// The dampings to try, in turn, until a step is found.
const DAMPINGS: [f64; 7] = [0.0, 1e-4, 1e-2, 1.0, 1e2, 1e4, 1e6];
/// A step is accepted if it gains this share of what was promised.
const SUFFICIENT_SHARE: f64 = 0.05;
const MOST_SHORTENINGS: usize = 30;
/// How often a step that fails is bent back into the valley, as long as that helps, before it is shortened.
const MOST_CORRECTIONS: usize = 8;
/// A step may take away this share of a mean that must stay positive.
const DEEPEST_FALL: f64 = 0.95;
/// The parabola of a Poisson term is trusted while its mean changes by less than this share.
const TRUSTED_CHANGE: f64 = 0.1;
/// A step moves no interpolating parameter by more than this many sigmas.
const LONGEST_MOVE: f64 = 2.0;

#[derive(Debug)]
pub(super) struct Descent {
    pub at: Position,
    pub objective: Objective,
    pub evaluations: u64,
    origin: Aligned,
    pub step: Step,
    memory: Memory,
}

impl Descent {
    pub fn new(layout: &Layout) -> Self {
        let slots = || Aligned::zeros(layout.width);
        let mut at = Position { point: slots(), lower: slots(), upper: slots() };
        at.lower.copy_from_slice(&layout.lower);
        at.upper.copy_from_slice(&layout.upper);
        let (step, memory) = (Step::new(layout), Memory::new(layout));
        Self { at, objective: Objective::new(layout), evaluations: 0, origin: slots(), step, memory }
    }

    /// Goes to `values`, as far as the bounds allow. A given `mu` is held from now on.
    pub fn place(&mut self, layout: &Layout, mu: Option<f64>, values: &[f64]) {
        let (point, lower, upper) = (&mut *self.at.point, &mut *self.at.lower, &mut *self.at.upper);
        (lower[layout.poi], upper[layout.poi]) = mu.map_or((0.0, f64::INFINITY), |mu| (mu, mu));
        point.fill(0.0);
        for (&slot, value) in layout.slots.iter().zip(values) {
            point[slot] = value.max(lower[slot]).min(upper[slot]);
        }
    }

    fn value<S: Simd>(&mut self, simd: S, layout: &Layout) -> f64 {
        self.evaluations += 1;
        self.objective.value(simd, layout, &self.at.point)
    }

    /// Moves to a minimum and returns -ln L there. It ends when a step promises less than `tolerance` in -2 ln L.
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        data: &Data,
        tolerance: f64,
    ) -> Result<f64, Failure> {
        self.objective.load(layout, data);
        self.memory.forget();
        let mut value = self.value(simd, layout);
        if !value.is_finite() {
            return Err(Failure::NotFinite);
        }
        let mut is_learning = false;
        for steps in 0..MOST_STEPS {
            self.objective.expand(simd, layout, &self.at.point);
            if steps == 0 && self.objective.is_near_minimum(simd, layout) {
                self.objective.trust_slopes();
                self.objective.expand(simd, layout, &self.at.point);
            }
            if std::mem::take(&mut is_learning) {
                self.memory.arrive(simd, &self.origin, &self.at.point, &self.objective.gradient);
            }
            self.origin.copy_from_slice(&self.at.point);
            let (mut gain, damping) = self.find_step(simd, layout)?;
            self.foresee(layout);
            // Damping hides part of what is left to gain.
            let mut left = 2.0 * gain.abs() * (1.0 + damping / DAMPINGS[1]);
            if self.step.is_smooth && damping == 0.0 {
                if let Some(corrected) =
                    self.memory.correct(simd, layout, &self.objective, &self.at, &mut self.step)
                {
                    (gain, left) = (corrected, left.max(2.0 * corrected));
                }
                is_learning = steps >= STEPS_BEFORE_LEARNING;
            } else {
                self.memory.forget();
            }

            let (deepest_fall, largest_change) = self.relative_changes(layout);
            if left < tolerance && largest_change < TRUSTED_CHANGE {
                is_learning = false;
                if self.objective.soften() {
                    continue;
                }
                if let Some(lower) = self.leave_saddle(simd, layout, value) {
                    value = lower;
                    continue;
                }
                // So short a step needs no check.
                self.at.go(simd, &self.origin, 1.0, &self.step.moves);
                return self.finish(value - gain);
            }

            if is_learning {
                self.memory.leave(&self.objective.gradient);
            }
            let longest = self.step.moves[..layout.interpolating]
                .iter()
                .fold(0.0, |most: f64, a| if a.abs() > most { a.abs() } else { most });
            let length = (DEEPEST_FALL / deepest_fall).min(LONGEST_MOVE / longest).min(1.0);
            match self.search_line(simd, layout, value, gain, length) {
                Some(lower) => value = lower,
                // Rounding has the last word before a very strict tolerance is met.
                None if left < TOLERANCE => {
                    self.at.point.copy_from_slice(&self.origin);
                    return self.finish(value);
                }
                None => return self.finish(value).and(Err(Failure::Stalled)),
            }
        }
        self.finish(value).and(Err(Failure::OutOfSteps))
    }

    fn finish(&self, value: f64) -> Result<f64, Failure> {
        if self.objective.has_negative_yield() { Err(Failure::NegativeYield) } else { Ok(value) }
    }

    /// The gain that the step promises, and the damping that it took.
    fn find_step<S: Simd>(&mut self, simd: S, layout: &Layout) -> Result<(f64, f64), Failure> {
        const ROUNDING: f64 = 1e-10;
        let found = DAMPINGS.iter().find_map(|&damping| {
            let gain = self.step.find(simd, layout, &self.objective, &self.at, damping)?;
            (gain > -ROUNDING).then_some((gain, damping))
        });
        found.ok_or(Failure::Stalled)
    }

    fn foresee(&mut self, layout: &Layout) {
        for (term, slope_change) in self.objective.bins.iter_mut().zip(&self.step.slope_changes) {
            term.foresee(term.slope + slope_change);
        }
        for (term, measured) in self.objective.auxiliary.iter_mut().zip(&layout.poissons) {
            term.foresee(term.slope + term.weight * measured.scale * self.step.moves[measured.slot]);
        }
    }

    /// The deepest fall and the largest change that the step brings to a mean, as shares of it.
    fn relative_changes(&self, layout: &Layout) -> (f64, f64) {
        let moves = &*self.step.moves;
        let bins =
            self.objective.bins.iter().zip(&self.step.changes).map(|(term, &change)| term.relative(change));
        let auxiliary = self.objective.auxiliary.iter().zip(&layout.poissons);
        let shares = bins
            .chain(auxiliary.map(|(term, measured)| term.relative(measured.scale * moves[measured.slot])));
        shares.fold((f64::MIN_POSITIVE, 0.0), |(fall, largest): (f64, f64), share| {
            (fall.max(-share), largest.max(share.abs()))
        })
    }

    /// Shortens the step until it gains enough, and returns the value there.
    fn search_line<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        value: f64,
        gain: f64,
        mut length: f64,
    ) -> Option<f64> {
        for _ in 0..MOST_SHORTENINGS {
            self.at.go(simd, &self.origin, length, &self.step.moves);
            let is_enough = |trial: f64| trial < value && value - trial >= SUFFICIENT_SHARE * length * gain;
            let mut trial = self.value(simd, layout);
            let fall = value - trial;
            for _ in 0..MOST_CORRECTIONS {
                if is_enough(trial)
                    || !trial.is_finite()
                    || !self.step.return_to_valley(simd, layout, &self.objective, &mut self.at, length)
                {
                    break;
                }
                let before = std::mem::replace(&mut trial, self.value(simd, layout));
                if !is_enough(trial) && trial - value > 0.5 * (before - value) {
                    break;
                }
            }
            if is_enough(trial) {
                return Some(trial);
            }
            // The minimum of the parabola with the slope at the origin and the value just found.
            let straight_fall = 2.0 * gain * length;
            let share = straight_fall / (2.0 * (straight_fall - fall));
            length *= if share > 0.1 { share.min(0.6) } else { 0.1 };
        }
        None
    }

    /// A variation that goes the same way on both sides has no slope at 0, and that can be a maximum.
    /// Steps off such a point, and returns the lower value that it found.
    fn leave_saddle<S: Simd>(&mut self, simd: S, layout: &Layout, value: f64) -> Option<f64> {
        let (objective, at) = (&self.objective, &self.at);
        let slot = (0..layout.interpolating).find(|&slot| {
            objective.bending[slot] + objective.information[slot] < 0.0
                && at.lower[slot] < at.point[slot]
                && at.point[slot] < at.upper[slot]
        })?;
        let downhill = -1.0_f64.copysign(objective.gradient[slot]);
        for distance in [0.3, 0.03] {
            self.at.point[slot] =
                (self.origin[slot] + downhill * distance).clamp(self.at.lower[slot], self.at.upper[slot]);
            let lower = self.value(simd, layout);
            if lower < value {
                self.memory.forget();
                return Some(lower);
            }
        }
        None
    }
}
