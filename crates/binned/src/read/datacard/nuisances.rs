//! The lines under `rate`: `lnN`, `lnU` and `gmN`, and the sorting out of all others.

use std::collections::{HashMap, HashSet};

use super::Idle;
use super::line::Line;
use super::rates::{KEYWORDS, POI, Rates};
use crate::error::{Error, quoted};
use crate::{Constraint, Description, Interpolation, MAX_PARAMETERS, MAX_VALUE, Modifier, Parameter};

const SUPPORTED: [&str; 4] = ["lnN", "lnU", "gmN", "rateParam"];
/// These only name parameters for Combine's own options.
const WITHOUT_EFFECT: [&str; 2] = ["group", "flatParam"];
/// Combine's name for the signal strength.
const POI_NAME: &str = "r";
/// A `rate` may differ from N times the weight of its `gmN` by this share, because both are rounded.
const ROUNDING_OF_RATES: f64 = 0.01;
pub(super) const FREE: (f64, f64) = (0.0, f64::INFINITY);

pub(super) fn is_kind(word: &str) -> bool {
    SUPPORTED.contains(&word) || ["shape", "shapeN", "param", "gmM", "autoMCStats", "extArg"].contains(&word)
}

fn is_blank(entry: &str) -> bool {
    entry.chars().all(|letter| letter == '-')
}

pub(super) struct Nuisances<'a> {
    pub rates: Rates<'a>,
    pub parameters: Vec<Parameter>,
    pub positions: HashMap<String, usize>,
    pub rate_parameters: HashSet<usize>,
    /// The columns whose yield a `gmN` sets.
    counted: HashSet<usize>,
    pub matches: usize,
}

impl<'a> Nuisances<'a> {
    pub fn new(rates: Rates<'a>) -> Self {
        let poi = Parameter {
            name: POI_NAME.into(),
            start: 1.0,
            bounds: FREE,
            fixed: false,
            constraint: Constraint::None,
        };
        Self {
            rates,
            parameters: vec![poi],
            positions: HashMap::from([(POI_NAME.into(), POI)]),
            rate_parameters: HashSet::new(),
            counted: HashSet::new(),
            matches: 0,
        }
    }

    /// How many lines had an entry for each column, which is what `kmax` counts.
    pub fn with_entries(&self) -> usize {
        self.parameters.len() - 1 - self.rate_parameters.len()
    }

    pub fn into_description(self) -> Description {
        let Rates { mut channels, columns, .. } = self.rates;
        columns.into_iter().for_each(|column| channels[column.channel].samples.push(column.sample));
        Description { parameters: self.parameters, poi: POI, channels }
    }

    pub fn read(&mut self, line: &Line, idle: &mut Idle) -> Result<(), Error> {
        let (name, kind) = (line.words[0], line.words.get(1).copied().unwrap_or_default());
        let unsupported = |what: &str| {
            let cause = "is not supported; under `rate` there can be lnN, lnU, gmN and rateParam lines";
            Err(line.error(format!("{what} {cause}")))
        };
        match kind {
            _ if name.ends_with("[nofloat]") => unsupported("`[nofloat]`"),
            "lnN" => self.normalisation(line, 7.0, Constraint::Gaussian { observed: 0.0, sigma: 1.0 }, idle),
            "lnU" => self.normalisation(line, 1.0, Constraint::None, idle),
            "gmN" => self.gamma(line, idle),
            "rateParam" => self.rate_parameter(line),
            _ if WITHOUT_EFFECT.contains(&kind) => {
                idle.note(line, format!("`{kind}` does not change the model, and plays no part"));
                Ok(())
            }
            "edit" => unsupported("`nuisance edit`"),
            _ if name == "shapes" || kind.is_empty() => unsupported(&quoted(name)),
            _ if KEYWORDS.contains(&line.keyword().as_str()) && !is_kind(kind) => {
                Err(line.error(format!("{} must come before the first `rate` line", quoted(name))))
            }
            _ => unsupported(&format!("the type {} of {}", quoted(kind), quoted(name))),
        }
    }

    pub fn define(
        &mut self,
        line: &Line,
        start: f64,
        bounds: (f64, f64),
        constraint: Constraint,
    ) -> Result<usize, Error> {
        let (name, position) = (line.words[0], self.parameters.len());
        line.require(position < MAX_PARAMETERS, || {
            format!("a model takes up to {MAX_PARAMETERS} parameters")
        })?;
        match self.positions.insert(name.into(), position) {
            Some(POI) => {
                return Err(line.error(format!("`{POI_NAME}` is the signal strength; choose another name")));
            }
            Some(_) => return Err(line.error(format!("{} is defined twice", quoted(name)))),
            None => {
                self.parameters.push(Parameter { name: name.into(), start, bounds, fixed: false, constraint })
            }
        }
        Ok(position)
    }

    /// The entries that are not dashes, with their columns. They start at this word, and a remark may follow.
    fn entries<'l>(
        &self,
        line: &Line<'l>,
        first: usize,
        idle: &mut Idle,
    ) -> Result<Vec<(usize, &'l str)>, Error> {
        let is_entry =
            |word: &&&str| is_blank(word) || word.split('/').all(|part| part.parse::<f64>().is_ok());
        let (words, width) = (line.words.get(first..).unwrap_or_default(), self.rates.columns.len());
        let found = words.iter().take_while(is_entry).count();
        line.require(found == width || (found > width && found < words.len()), || {
            let next = words.get(found).map_or(String::new(), |word| format!(" before {}", quoted(word)));
            format!("{} has {found} entries{next}, but there are {width} columns", quoted(line.words[0]))
        })?;
        if found > width {
            idle.note(
                line,
                format!("{} is past the last column, and is read as a remark", quoted(words[width])),
            );
        }
        Ok(words[..width].iter().copied().enumerate().filter(|(_, entry)| !is_blank(entry)).collect())
    }

    fn normalisation(
        &mut self,
        line: &Line,
        reach: f64,
        constraint: Constraint,
        idle: &mut Idle,
    ) -> Result<(), Error> {
        let parameter = self.define(line, 0.0, (-reach, reach), constraint)?;
        let factor = |word: &str| {
            let value = line.number(word, "a factor")?;
            line.require(value >= 1.0 / MAX_VALUE, || {
                format!("a factor must be above 0, not {}", quoted(word))
            })?;
            Ok::<_, Error>(value)
        };
        let mut has_effect = false;
        for (column, entry) in self.entries(line, 2, idle)? {
            let (down, up) = match entry.split_once('/') {
                Some((down, up)) => (factor(down)?, factor(up)?),
                // Combine reads a lone 0 as a dash.
                None if entry.parse() == Ok(0.0) => continue,
                None => (1.0 / factor(entry)?, factor(entry)?),
            };
            if (down, up) != (1.0, 1.0) {
                let modifier =
                    Modifier::Normalisation { parameter, down, up, interpolation: Interpolation::LogNormal };
                self.rates.columns[column].sample.modifiers.push(modifier);
                has_effect = true;
            }
        }
        if !has_effect {
            idle.note(line, format!("{} changes no rate, and plays no part", quoted(line.words[0])));
        }
        Ok(())
    }

    fn gamma(&mut self, line: &Line, idle: &mut Idle) -> Result<(), Error> {
        let count = line.amount(line.words.get(2).copied().unwrap_or_default(), "the count after `gmN`")?;
        let parameter =
            self.define(line, count, FREE, Constraint::Poisson { observed: count, scale: 1.0 })?;
        let mut has_effect = false;
        for (column, entry) in self.entries(line, 3, idle)? {
            let (weight, sample) = (line.amount(entry, "a weight")?, &mut self.rates.columns[column].sample);
            if weight == 0.0 {
                continue;
            }
            let (name, rate) = (quoted(&sample.name), sample.nominal[0]);
            line.require(self.counted.insert(column), || format!("{name} has a `gmN` already"))?;
            if (count * weight - rate).abs() > ROUNDING_OF_RATES * rate {
                idle.note(
                    line,
                    format!(
                        "the yield of {name} is {count} times {weight}; its rate of {rate} plays no part"
                    ),
                );
            }
            sample.nominal[0] = weight;
            sample.modifiers.push(Modifier::Factor(parameter));
            has_effect = true;
        }
        if !has_effect {
            idle.note(line, format!("{} changes no rate, and plays no part", quoted(line.words[0])));
        }
        Ok(())
    }
}
