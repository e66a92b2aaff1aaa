//! What a user should be told about an interval whose number is right by its method's definition.

use super::{Builtin, Counts, catalogue};
use crate::nuisance::rolke;
use crate::{Background, Count, Efficiency, Level, Observation};

impl Builtin {
    /// Cautions about the interval for this observation, each a sentence that names the method. There are
    /// none for an observation that the method refuses.
    ///
    /// A warning about an ignored uncertainty holds none of the observation's numbers, so the rows of a table
    /// give equal strings, which can be printed once.
    ///
    /// ```
    /// use methods::{Background, Count, Efficiency, Level, Observation};
    ///
    /// let background = Background::Gaussian { estimate: 100.0, sigma: 20.0 };
    /// let count = Count { n: 100, background, efficiency: Efficiency::Known(1.0), measurements: 1 };
    /// let warnings = methods::find("cls")?.warnings(&Observation::Poisson(count), Level::new(0.95)?);
    /// assert!(warnings[0].starts_with("`cls` ignores the uncertainty of the background"));
    /// # Ok::<(), methods::Error>(())
    /// ```
    pub fn warnings(&self, observation: &Observation, level: Level) -> Vec<String> {
        let (Observation::Poisson(count), Ok(())) = (observation, self.check(observation)) else {
            return Vec::new();
        };
        let warning = match self.counts {
            Counts::PlugIn(_) => ignored_uncertainty(count),
            Counts::Rolke(form) => rolke::warning(count, level, form),
            _ => None,
        };
        warning.map(|text| format!("`{}` {text}", self.name)).into_iter().collect()
    }
}

fn ignored_uncertainty(count: &Count) -> Option<String> {
    let known_background = matches!(count.background, Background::Known(_));
    let known_efficiency = matches!(count.efficiency, Efficiency::Known(_));
    let ignored = match (known_background, known_efficiency) {
        (true, true) => return None,
        (false, true) => "the uncertainty of the background, and takes its estimate as exact",
        (true, false) => "the uncertainty of the efficiency, and takes its estimate as exact",
        (false, false) => {
            "the uncertainties of the background and the efficiency, and takes their estimates as exact"
        }
    };
    let alternatives: Vec<&str> = catalogue()
        .iter()
        .filter(|method| !matches!(method.counts, Counts::PlugIn(_)) && method.counts.lacks(count).is_none())
        .map(|method| method.name)
        .collect();
    Some(format!("ignores {ignored}; these methods do not: {}", alternatives.join(", ")))
}
