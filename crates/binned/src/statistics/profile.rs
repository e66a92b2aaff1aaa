//! The fits of one data set at each mu that has been asked for.

use crate::{Data, Failure, Fit, Fitter};

/// Whether a fit also tries the seeded starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Care {
    OneStart,
    Search,
}

#[derive(Debug, Default)]
pub(super) struct Profile {
    pub data: Data,
    pub start: Vec<f64>,
    /// Only the first `known` are of this data set. The others are kept for their memory.
    fits: Vec<(Fit, Care)>,
    known: usize,
    between: Vec<f64>,
}

impl Profile {
    pub fn restart(&mut self, start: &[f64]) {
        self.start.clear();
        self.start.extend_from_slice(start);
        self.known = 0;
    }

    fn known(&self) -> impl Iterator<Item = &Fit> {
        self.fits[..self.known].iter().map(|(fit, _)| fit)
    }

    fn position(&self, mu: f64) -> Option<usize> {
        self.known().position(|fit| fit.mu == mu)
    }

    pub fn lowest(&self) -> Option<&Fit> {
        self.known().min_by(|a, b| a.deviance.total_cmp(&b.deviance))
    }

    /// Keeps `fit`, unless a lower one is known at its mu, and returns its position.
    pub fn keep(&mut self, fit: &Fit, care: Care) -> usize {
        if let Some(position) = self.position(fit.mu) {
            let (known, known_care) = &mut self.fits[position];
            if fit.deviance < known.deviance {
                known.copy_from(fit);
            }
            *known_care = care.max(*known_care);
            return position;
        }
        if self.known == self.fits.len() {
            self.fits.push((Fit::default(), care));
        }
        self.fits[self.known].0.copy_from(fit);
        self.fits[self.known].1 = care;
        self.known += 1;
        self.known - 1
    }

    /// Drops the fits that had one start, because they may have followed a minimum that is not the lowest.
    pub fn drop_unsearched(&mut self) {
        self.fits[..self.known].sort_by_key(|(_, care)| std::cmp::Reverse(*care));
        self.known = self.fits[..self.known].partition_point(|(_, care)| *care == Care::Search);
    }

    /// The fit at `mu`. It starts from the fits that are known nearby.
    pub fn at(&mut self, fitter: &mut Fitter, mu: f64, care: Care) -> Result<&Fit, Failure> {
        let care = if fitter.settings().restarts == 0 { Care::Search } else { care };
        if let Some(position) = self.position(mu).filter(|&position| self.fits[position].1 >= care) {
            return Ok(&self.fits[position].0);
        }
        self.choose_start(mu);
        let fit = match care {
            Care::OneStart => fitter.fit(&self.data, Some(mu), &self.between)?,
            Care::Search => fitter.search(&self.data, Some(mu), &self.between)?,
        };
        let position = self.keep(fit, care);
        Ok(&self.fits[position].0)
    }

    /// Interpolates between the nearest fits on either side, or takes the nearest.
    fn choose_start(&mut self, mu: f64) {
        let known = || self.fits[..self.known].iter().map(|(fit, _)| fit);
        let below = known().filter(|fit| fit.mu <= mu).max_by(|a, b| a.mu.total_cmp(&b.mu));
        let above = known().filter(|fit| fit.mu > mu).min_by(|a, b| a.mu.total_cmp(&b.mu));
        self.between.clone_from(below.or(above).map_or(&self.start, |fit| &fit.values));
        if let (Some(below), Some(above)) = (below, above) {
            let share = (mu - below.mu) / (above.mu - below.mu);
            self.between
                .iter_mut()
                .zip(&above.values)
                .for_each(|(value, other)| *value += share * (other - *value));
        }
    }
}
