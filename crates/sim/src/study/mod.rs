//! Runs a plan: intervals, toys, tallies, exact coverage, verdict.
//!
//! The unit of work is one block of toys at one point of one scenario. Every step is a pure function of the
//! config, so threads, shards and interruptions cannot change a bit of the result.

pub(crate) mod state;
pub(crate) mod tallying;

use methods::{Builtin, Method};

use self::state::{Shard, State};
use self::tallying::enumerated::{self, EnumeratedOutcomes};
use self::tallying::lattice::OutcomeLattice;
use self::tallying::{BLOCK, Work};
use crate::error::{Error, Result, refuse};
use crate::plan::{Comparison, Sharing};
use crate::{Controls, Plan, StudyResult, gate};

/// Called between steps with a state that can be saved, and the share of the work that is done.
pub(crate) type Observer<'a> = &'a mut (dyn FnMut(&State, f64) -> Result<()> + Send);

impl Plan {
    /// Also lists the outcomes at which your own methods differ from `against`. With `must_match`, any such
    /// outcome fails the gate. Every measurement must be a count.
    pub fn compared_with(self, against: &'static Builtin, must_match: bool) -> Result<Self> {
        for scenario in &self.scenarios {
            if scenario.methods.iter().all(|studied| studied.sharing == Sharing::Sound) {
                refuse!("there is no program or function to compare with `{}`", against.name());
            }
            if EnumeratedOutcomes::new(
                &OutcomeLattice::new(scenario.experiment, 1),
                scenario.level,
                scenario.range,
            )
            .is_none()
            {
                refuse!(
                    "intervals can be compared with `{}` only where every measurement is a count, and at most {:e} outcomes matter; audit a table of them",
                    against.name(),
                    enumerated::MAX_OUTCOMES
                );
            }
            against.check_data(&scenario.experiment.extreme(scenario.range.1).map_err(Error::Input)?)?;
        }
        Ok(Self { comparison: Some(Comparison { against, must_match }), ..self })
    }

    /// Runs the whole study.
    pub fn run(&self, controls: &Controls) -> Result<StudyResult> {
        self.complete(State::default(), controls, &mut |_, _| Ok(()))
    }

    /// Does whatever `state` lacks, and gives the verdict.
    pub(crate) fn complete(
        &self,
        mut state: State,
        controls: &Controls,
        observer: Observer,
    ) -> Result<StudyResult> {
        self.advance(&mut state, Shard::WHOLE, controls, observer)?;
        self.conclude(state)
    }

    /// The verdict on a state in which every scenario is finished.
    pub(crate) fn conclude(&self, state: State) -> Result<StudyResult> {
        let scenarios: Vec<_> =
            state.scenarios.into_values().filter_map(|scenario| scenario.finished).collect();
        if scenarios.len() != self.scenarios.len() || !scenarios.iter().all(|scenario| scenario.is_whole()) {
            refuse!("the saved work does not fit its config");
        }
        let must_match = self.comparison.filter(|comparison| comparison.must_match);
        let result =
            gate::judge(&self.config, scenarios, must_match.map(|comparison| comparison.against.name()));
        Ok(StudyResult { warnings: self.warnings.clone(), ..result })
    }

    /// Adds to `state` what it lacks of `share`. After an error the state is still fit to save.
    pub(crate) fn advance(
        &self,
        state: &mut State,
        share: Shard,
        controls: &Controls,
        observer: Observer,
    ) -> Result<()> {
        let blocks = self.config.toys.0.div_ceil(BLOCK);
        let units = |scenario: &crate::plan::Scenario| scenario.mus.len() as u64 * blocks;
        let own = share.of(self.scenarios.iter().map(units).sum());
        controls.install(|| {
            let mut offset = 0;
            for (index, scenario) in self.scenarios.iter().enumerate() {
                let (first, end) = (own.start.max(offset), own.end.min(offset + units(scenario)));
                if first < end && state.scenarios.entry(index).or_default().finished.is_none() {
                    let overall = |done: f64| {
                        ((first - own.start) as f64 + done * (end - first) as f64)
                            / (own.end - own.start) as f64
                    };
                    let observer = &mut |state: &State, done: f64| observer(state, overall(done));
                    Work::new(self, index, first - offset..end - offset, controls).run(state, observer)?;
                }
                offset += units(scenario);
            }
            Ok(())
        })
    }
}
