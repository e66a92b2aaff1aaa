//! The test statistics of one data set.

use super::profile::{Care, Profile};
use crate::{Data, Effort, Failure, Fit, Fitter, Model, Settings, TIE};

/// One data set with the fits that have been made to it, so that methods share them.
///
/// Make one for each thread and [`load`](Self::load) toy after toy: it reuses its memory. An answer depends only
/// on what was loaded and on the questions asked since, because each fit starts from the nearest one before it.
#[derive(Debug)]
pub struct Analysis<'m> {
    fitter: Fitter<'m>,
    profile: Profile,
    best: Fit,
    has_best: bool,
    asimov: Profile,
    /// The lowest deviance of the Asimov data, once they are made.
    asimov_deviance: Option<f64>,
    /// The care of the fits at fixed mu. It is lowered while a root is being bracketed.
    pub(super) care: Care,
}

impl<'m> Analysis<'m> {
    /// An analysis of the model's observed data.
    pub fn new(model: &'m Model, settings: Settings) -> Self {
        let mut analysis = Self {
            fitter: Fitter::new(model, settings),
            profile: Profile::default(),
            best: Fit::default(),
            has_best: false,
            asimov: Profile::default(),
            asimov_deviance: None,
            care: Care::Search,
        };
        analysis.load(model.observed(), model.start());
        analysis
    }

    /// Forgets everything and takes other data. The first fit begins at `start`: for a toy, give its true values.
    pub fn load(&mut self, data: &Data, start: &[f64]) {
        self.profile.data.copy_from(data);
        self.profile.restart(start);
        (self.has_best, self.asimov_deviance, self.care) = (false, None, Care::Search);
    }

    /// The model.
    pub fn model(&self) -> &'m Model {
        self.fitter.model()
    }

    /// How carefully it fits.
    pub fn settings(&self) -> Settings {
        self.fitter.settings()
    }

    /// The data that were loaded.
    pub fn data(&self) -> &Data {
        &self.profile.data
    }

    /// The work done since the analysis was made, over all data sets.
    pub fn effort(&self) -> Effort {
        self.fitter.effort()
    }

    /// The best fit at this `mu`.
    pub fn fit_at(&mut self, mu: f64) -> Result<&Fit, Failure> {
        self.profile.at(&mut self.fitter, mu, self.care)
    }

    /// The best fit over mu >= 0. It starts from the lowest fit at a fixed mu, and is repeated if one beats it.
    pub fn best_fit(&mut self) -> Result<&Fit, Failure> {
        let lowest = self.profile.lowest();
        if !self.has_best || lowest.is_some_and(|fit| fit.deviance < self.best.deviance - TIE) {
            let start = lowest.map_or(&self.profile.start, |fit| &fit.values);
            self.best.copy_from(self.fitter.search(&self.profile.data, None, start)?);
            self.has_best = true;
            self.profile.keep(&self.best, Care::Search);
        }
        Ok(&self.best)
    }

    /// The estimate of mu, which is never negative.
    pub fn mu_hat(&mut self) -> Result<f64, Failure> {
        Ok(self.best_fit()?.mu)
    }

    /// t = -2 ln(L at the best fit for this `mu` / L at the best fit).
    pub fn t(&mut self, mu: f64) -> Result<f64, Failure> {
        let at_mu = self.fit_at(mu)?.deviance;
        let best = self.best_fit()?;
        Ok(if best.mu == mu { 0.0 } else { (at_mu - best.deviance).max(0.0) })
    }

    /// q, the statistic for upper limits: t if the estimate is below `mu`, and otherwise 0.
    pub fn q(&mut self, mu: f64) -> Result<f64, Failure> {
        let t = self.t(mu)?;
        Ok(if self.best.mu < mu { t } else { 0.0 })
    }

    /// The expected counts and auxiliary values at the best fit for mu = 0.
    pub fn asimov_data(&mut self) -> Result<&Data, Failure> {
        self.make_asimov()?;
        Ok(&self.asimov.data)
    }

    /// A, which is t at this `mu` on the [Asimov data](Self::asimov_data).
    pub fn asimov_t(&mut self, mu: f64) -> Result<f64, Failure> {
        let lowest = self.make_asimov()?;
        if mu == 0.0 {
            return Ok(0.0);
        }
        Ok((self.asimov.at(&mut self.fitter, mu, self.care)?.deviance - lowest).max(0.0))
    }

    fn make_asimov(&mut self) -> Result<f64, Failure> {
        if let Some(deviance) = self.asimov_deviance {
            return Ok(deviance);
        }
        let background = self.profile.at(&mut self.fitter, 0.0, Care::Search)?;
        let deviance = self.fitter.write_asimov(&background.values, &mut self.asimov.data);
        self.asimov.restart(&background.values);
        Ok(*self.asimov_deviance.insert(deviance))
    }

    pub(super) fn drop_unsearched(&mut self) {
        self.profile.drop_unsearched();
        self.asimov.drop_unsearched();
    }
}
