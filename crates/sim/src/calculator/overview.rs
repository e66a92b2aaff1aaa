//! What all the queries share and what varies, which decides the columns of the output.

use methods::{Builtin, Level, Method};

use super::queries::Queries;
use super::request::Request;
use crate::error::Result;
use crate::format::number::plain;
use crate::models;

/// The level, the exposure and the fields of `Inputs`.
const PLACES: usize = 14;

#[derive(Default)]
pub(crate) struct Overview {
    pub queries: usize,
    /// If every query has the same methods.
    pub shared_methods: Option<Vec<&'static str>>,
    first: Option<(Level, Request)>,
    is_given: [bool; PLACES],
    varies: [bool; PLACES],
}

impl Overview {
    /// This is the first pass over the queries, so it refuses the bad ones before anything is computed.
    pub fn of(queries: &Queries) -> Result<Self> {
        queries.check_columns()?;
        let mut overview = Self::default();
        queries.in_batches(|batch| {
            batch.iter().for_each(|query| overview.add(query.level, &query.request, &query.methods));
            Ok(())
        })?;
        Ok(overview)
    }

    pub fn add(&mut self, level: Level, request: &Request, methods: &[&'static Builtin]) {
        let names = || methods.iter().map(|&method| method.name());
        if self.first.is_none() {
            self.shared_methods = Some(names().collect());
            // The observation has a column even if it never changes.
            let mut observables = models::tallied().map(|rules| rules.observable().column);
            let observed = observables.find(|name| request.inputs.get(name).is_some());
            self.varies = std::array::from_fn(|place| Some(Self::name(place)) == observed);
        }
        self.queries += 1;
        self.shared_methods.take_if(|shared| !names().eq(shared.iter().copied()));
        let (first_level, first) = *self.first.get_or_insert((level, *request));
        (self.is_given[0], self.varies[0]) = (true, self.varies[0] || level != first_level);
        for (place, ((_, value), (_, first_value))) in (1..).zip(request.values().zip(first.values())) {
            self.is_given[place] |= value.is_some();
            self.varies[place] |= value != first_value;
        }
    }

    pub fn name(place: usize) -> &'static str {
        let names = ["cl"].into_iter().chain(Request::default().values().map(|(name, _)| name));
        names.into_iter().nth(place).unwrap_or_default()
    }

    pub fn cell(level: Level, request: &Request, place: usize) -> String {
        match place.checked_sub(1) {
            None if level.sigmas().is_some() => level.to_string(),
            None => plain(level.cl()),
            Some(index) => {
                request.values().nth(index).and_then(|(_, value)| value).map_or(String::new(), plain)
            }
        }
    }

    /// The places that some query has a value for.
    pub fn given(&self) -> Vec<usize> {
        (0..PLACES).filter(|&place| self.is_given[place]).collect()
    }

    pub fn varying(&self) -> Vec<usize> {
        (0..PLACES).filter(|&place| self.varies[place]).collect()
    }

    /// Each as in `b = 3`.
    pub fn shared_settings(&self) -> Vec<String> {
        let Some((level, request)) = &self.first else { return Vec::new() };
        let shared = self.given().into_iter().filter(|&place| !self.varies[place]);
        shared
            .map(|place| format!("{} = {}", Self::name(place), Self::cell(*level, request, place)))
            .collect()
    }
}
