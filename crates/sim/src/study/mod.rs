//! Runs a plan on its engine, and gives the verdict.
//!
//! Every step is a pure function of the config, so threads, shards and interruptions cannot change a bit of the
//! result.

pub(crate) mod state;
pub(crate) mod tallying;
mod toy_by_toy;

use methods::{Builtin, Method};

use self::state::{Shard, State};
use self::tallying::enumerated::{self, EnumeratedOutcomes};
use self::tallying::lattice::OutcomeLattice;
use crate::error::{Error, Result, refuse};
use crate::plan::{Comparison, Engine, OwnCode, Sharing};
use crate::{Config, Controls, Plan, StudyResult, gate};

/// Called between steps with a state that can be saved, and the share of the work that is done.
pub(crate) type Observer<'a> = &'a mut (dyn FnMut(&State, f64) -> Result<()> + Send);

impl Plan {
    /// How the config and its tables were read, where that is not plain.
    pub fn notes(&self) -> &[String] {
        self.config.notes()
    }

    /// Also lists the outcomes at which your own methods differ from `against`. With `must_match`, any such
    /// outcome fails the gate. Every measurement must be a count.
    pub fn compared_with(self, against: &'static Builtin, must_match: bool) -> Result<Self> {
        if self.tallied().is_empty() {
            refuse!(
                "intervals can be compared with `{}` only where every measurement is a count, and toys are tallied",
                against.name()
            );
        }
        for scenario in self.tallied() {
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
        let own_code =
            self.own_code.map(|code| OwnCode { against: Some((against.name().into(), must_match)), ..code });
        Ok(Self { comparison: Some(Comparison { against, must_match }), own_code, ..self })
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
        let scenarios: Vec<_> = match &self.engine {
            Engine::Tallying(_) => {
                state.scenarios.into_values().filter_map(|scenario| scenario.finished).collect()
            }
            Engine::ToyByToy(_) => toy_by_toy::results(state.simulations, &self.config)?,
        };
        if scenarios.is_empty()
            || (!self.tallied().is_empty() && scenarios.len() != self.tallied().len())
            || !scenarios.iter().all(|scenario| scenario.is_whole())
        {
            refuse!("the saved work does not fit its config");
        }
        let must_match = self.comparison.filter(|comparison| comparison.must_match);
        let result =
            gate::judge(&self.config, scenarios, must_match.map(|comparison| comparison.against.name()));
        Ok(StudyResult { warnings: [self.warnings.as_slice(), &result.warnings].concat(), ..result })
    }

    /// Adds to `state` what it lacks of `share`. After an error the state is still fit to save.
    pub(crate) fn advance(
        &self,
        state: &mut State,
        share: Shard,
        controls: &Controls,
        observer: Observer,
    ) -> Result<()> {
        state.own_code.clone_from(&self.own_code);
        controls.install(|| match &self.engine {
            Engine::Tallying(_) => tallying::advance(self, share, state, controls, observer),
            Engine::ToyByToy(simulations) => {
                state.warnings.clone_from(&self.warnings);
                toy_by_toy::advance(simulations, self.config.toys.0, share, state, controls, observer)
            }
        })
    }

    /// The plan that turns the work of all a study's shards into its result.
    pub(crate) fn for_merging(config: Config, state: &State) -> Result<Self> {
        if state.simulations.is_empty() {
            let plan = Self::without_its_code(config, state.own_code.as_ref())?;
            return match state.own_code.as_ref().and_then(|code| code.against.as_ref()) {
                Some((against, must_match)) => plan.compared_with(methods::find(against)?, *must_match),
                None => Ok(plan),
            };
        }
        Ok(Self {
            config,
            engine: Engine::ToyByToy(Vec::new()),
            comparison: None,
            warnings: state.warnings.clone(),
            own_code: state.own_code.clone(),
        })
    }
}
