//! Decides what each column of a file is.
//!
//! `--column` comes first, then the standard names. The usual names of each field count only if the table is
//! incomplete without them, so a table that could be read by its standard names always means the same.

use methods::Level;

use super::names::{level_in_brackets, standard, usual};
use super::options::{Choice, ReadOptions, Wanted};
use super::survey::Survey;
use crate::text::excerpt;

/// A value that may be written with its error, and the column that the error stands for.
pub(super) const ERRORS: [(&str, &str); 3] =
    [("b", "b_sigma"), ("efficiency", "efficiency_sigma"), ("x", "sigma")];
const OF_A_MEASUREMENT: [&str; 2] = ["x", "sigma"];
const OF_A_COUNT: [&str; 9] =
    ["n", "b", "b_sigma", "sideband", "tau", "efficiency", "efficiency_sigma", "passed", "trials"];

/// Why the columns cannot be read, to follow the file's name.
type Refusal = String;

pub(super) struct Meanings<'a> {
    /// By column of the file.
    pub keys: Vec<Option<&'static str>>,
    /// Columns whose name has a meaning, but none in this table's model.
    pub strays: Vec<usize>,
    names: &'a [String],
    survey: &'a Survey,
    wanted: Wanted<'a>,
    choices: &'a [Choice],
}

impl<'a> Meanings<'a> {
    pub fn of(
        names: &'a [String],
        survey: &'a Survey,
        options: &'a ReadOptions,
        wanted: Wanted<'a>,
    ) -> Result<Self, Refusal> {
        let meaning = if options.columns.is_empty() { standard } else { usual };
        let keys = names.iter().map(|name| meaning(name)).collect();
        let mut meanings = Self { keys, strays: Vec::new(), names, survey, wanted, choices: &options.column };
        meanings.follow_choices()?;
        let keys = &meanings.keys;
        if let Some(twice) =
            (0..keys.len()).find_map(|column| keys[column].filter(|_| keys[..column].contains(&keys[column])))
        {
            return Err(format!(
                "is ambiguous: the column `{twice}` appears twice; rename one, or pick by place, as in --column {twice}={}",
                meanings.column(twice).unwrap_or(0) + 1
            ));
        }
        let (was_complete, plain_keys) = (meanings.is_complete(), meanings.keys.clone());
        if !was_complete {
            meanings.adopt_usual_names()?;
        } else if wanted.intervals {
            meanings.adopt("lower")?;
        }
        let needs_other_names = !was_complete && meanings.keys != plain_keys;
        meanings.set_strays_aside()?;
        // Beside an exposure, other people's limits may as well be in events. In our own
        // rates it stands just before the observation, and a table for programs has `empty` too.
        let observed = meanings.column("n").or(meanings.column("x"));
        let leads = observed.and_then(|column| names[..column].last()).is_some_and(|name| name == "exposure");
        let is_ours = wanted.intervals && leads && (meanings.has("empty") || !was_complete);
        if (meanings.has("n") && (!wanted.intervals || needs_other_names)) || is_ours {
            meanings.adopt("exposure")?;
        }
        Ok(meanings)
    }

    fn column(&self, key: &str) -> Option<usize> {
        self.keys.iter().position(|known| *known == Some(key))
    }

    /// Whether a column, an error in another column's cells or a flag gives this.
    fn has(&self, key: &str) -> bool {
        let value = ERRORS.iter().find(|(_, error)| *error == key).and_then(|(value, _)| self.column(value));
        self.column(key).is_some()
            || self.wanted.supplied.contains(&key)
            || value.is_some_and(|value| self.survey.columns[value].with_error > 0)
    }

    fn fills_every_row(&self, key: &str) -> bool {
        self.column(key).is_some_and(|column| self.survey.columns[column].filled == self.survey.rows)
    }

    fn has_ratio(&self) -> bool {
        self.has("tau") || self.has("alpha")
    }

    fn has_count(&self) -> bool {
        self.has("n") && (self.has("b") || (self.has("sideband") && self.has_ratio()))
    }

    fn has_measurement(&self) -> bool {
        self.has("x") && self.has("sigma")
    }

    fn is_complete(&self) -> bool {
        let has_trials = self.has("passed")
            && self.has("trials")
            && !self.names.iter().any(|name| usual(name) == Some("n"));
        (self.has_count() || self.has_measurement() || has_trials)
            && self.has("cl")
            && (self.has("upper") || !self.wanted.intervals)
    }

    fn follow_choices(&mut self) -> Result<(), Refusal> {
        for (index, choice) in self.choices.iter().enumerate() {
            let Choice { key, header } = choice;
            if self.choices[..index].iter().any(|earlier| earlier.key == *key || earlier.names(header)) {
                return Err(format!(
                    "cannot follow --column {key}={header}: an earlier --column names the same"
                ));
            }
            self.keys.iter_mut().filter(|known| **known == Some(key)).for_each(|known| *known = None);
            if header.is_empty() {
                continue;
            }
            let exactly = self.names.iter().position(|name| name == header);
            let by_place =
                header.parse::<usize>().ok().filter(|place| (1..=self.names.len()).contains(place));
            let column = exactly
                .or(self.names.iter().position(|name| choice.names(name)))
                .or(by_place.map(|place| place - 1));
            let column = column
                .ok_or_else(|| format!("has no column `{}` for --column {key}", excerpt(header, 40)))?;
            self.keys[column] = Some(key);
        }
        Ok(())
    }

    /// Gives `key` to the one column that has a usual name for it, and holds what such a column would.
    fn adopt(&mut self, key: &'static str) -> Result<(), Refusal> {
        if self.column(key).is_some() || self.choices.iter().any(|choice| choice.key == key) {
            return Ok(());
        }
        let is_candidate = |&column: &usize| {
            let cells = &self.survey.columns[column];
            let fits = match key {
                "cl" => cells.filled > 0,
                "interval" => cells.is_mostly(cells.intervals),
                "lower" | "upper" => cells.is_mostly(cells.numbers + cells.intervals),
                _ => cells.is_mostly(cells.numbers + cells.with_error),
            };
            fits && self.keys[column].is_none() && usual(&self.names[column]) == Some(key)
        };
        match (0..self.keys.len()).filter(is_candidate).collect::<Vec<_>>()[..] {
            [] => {}
            [column] => self.keys[column] = Some(key),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|column| &self.names[column]);
                return Err(format!(
                    "has both `{first}` and `{second}`, and either may be {key}; choose, as in {}",
                    flag_for(key, first)
                ));
            }
        }
        Ok(())
    }

    fn adopt_all(&mut self, keys: &[&'static str]) -> Result<(), Refusal> {
        keys.iter().try_for_each(|key| self.adopt(key))
    }

    /// Each name counts only beside those that give it sense: `alpha` may as well be a spectral index.
    fn adopt_usual_names(&mut self) -> Result<(), Refusal> {
        self.adopt_all(&["cl", "n", "passed"])?;
        if self.has("passed") {
            self.adopt("trials")?;
        }
        if self.has("n") {
            self.adopt_all(&["b", "efficiency"])?;
            let may_have_ratio = self.has_ratio()
                || self.names.iter().any(|name| matches!(usual(name), Some("alpha" | "tau")));
            if may_have_ratio || !self.has("b") {
                self.adopt("sideband")?;
            }
            if self.has("sideband") {
                self.adopt("tau")?;
            }
            if self.has("sideband") && self.column("tau").is_none() {
                self.adopt("alpha")?;
            }
        } else if !self.has("passed") {
            self.adopt("x")?;
        }
        for (value, error) in ERRORS {
            let is_in_cells =
                self.column(value).is_some_and(|value| self.survey.columns[value].with_error > 0);
            if self.has(value) && !is_in_cells && !(value == "x" && self.has_count()) {
                self.adopt(error)?;
            }
        }
        if self.wanted.intervals {
            self.adopt_all(&["lower", "upper"])?;
        }
        if self.wanted.intervals && !self.has("upper") {
            self.adopt("interval")?;
        }
        Ok(())
    }

    /// A table may mix rows of counts with rows of measurements. If it does not, the other model's names mean
    /// something else in it: `x` a position, `sigma` a significance, `b` a latitude.
    fn set_strays_aside(&mut self) -> Result<(), Refusal> {
        let (all_counts, all_measured) = (self.fills_every_row("n"), self.fills_every_row("x"));
        let is_blank =
            |key: &str| self.column(key).is_none_or(|column| self.survey.columns[column].filled == 0);
        let all_trials = self.fills_every_row("passed") && self.has("trials") && !self.has("n");
        let [flags_say_count, flags_say_measurement] =
            ["b", "sigma"].map(|key| self.wanted.supplied.contains(&key));
        let is_measured = all_measured && self.has_measurement() && (all_counts || is_blank("n"));
        let is_counted = all_counts && self.has_count();
        if is_measured && is_counted && flags_say_count == flags_say_measurement {
            return Err("has both a count n with its background and a measurement x with its sigma; set one aside with --column x= or --column n=".into());
        }
        let foreign: &[&str] = if is_measured && (flags_say_measurement || !is_counted) {
            &OF_A_COUNT
        } else if all_counts || all_trials {
            &OF_A_MEASUREMENT
        } else {
            &[]
        };
        for column in 0..self.keys.len() {
            let is_foreign = self.keys[column].is_some_and(|key| {
                foreign.contains(&key) && !self.choices.iter().any(|choice| choice.key == key)
            });
            if is_foreign && self.survey.columns[column].filled > 0 {
                self.keys[column] = None;
                self.strays.push(column);
            }
        }
        if self.fills_every_row("b") && self.fills_every_row("sideband") {
            return Err("gives the background both as b and as a sideband count; set one aside with --column b= or --column sideband=".into());
        }
        Ok(())
    }
}

/// The level in the names of the ends. Once `--column` has named an end, they may as well be quantiles.
pub(super) fn level_of_ends(
    names: &[String],
    keys: &[Option<&str>],
    options: &ReadOptions,
) -> Result<Option<Level>, Refusal> {
    let is_end = |key: &str| ["lower", "upper", "interval"].contains(&key);
    if options.column.iter().any(|choice| is_end(choice.key) && !choice.header.is_empty()) {
        return Ok(None);
    }
    let ends = names.iter().zip(keys).filter(|(_, key)| key.is_some_and(is_end));
    let levels: Vec<_> = ends.filter_map(|(name, _)| Some((name, level_in_brackets(name)?))).collect();
    match levels[..] {
        [(lower, first), (upper, second), ..] if first != second => Err(format!(
            "gives two levels, in `{lower}` and `{upper}`; if these are the ends of one interval, say so, as in {}",
            flag_for("upper", upper)
        )),
        _ => Ok(levels.first().map(|named| named.1)),
    }
}

/// The flag that gives a column this meaning, as it would be typed.
pub(crate) fn flag_for(key: &str, name: &str) -> String {
    let name = excerpt(name, 80);
    format!("--column {key}={}", shlex::try_quote(&name).unwrap_or_default())
}
