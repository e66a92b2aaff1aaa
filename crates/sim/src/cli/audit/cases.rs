//! The scenarios of a table, from its columns, the flags and its title.

use std::path::Path;

use methods::Level;

use super::Checks;
use crate::Inputs;
use crate::audit::case::Case;
use crate::cli::console;
use crate::error::{Result, refuse};
use crate::format::number::plain;
use crate::models::{self, Experiment, Observable};
use crate::outside::listing::{Listing, product, same_level, unit_and_efficiency};
use crate::outside::title;
use crate::table::{ReadOptions, Table, Wanted, flag_for, typed_number};

/// The settings in the title of a table that the calculator printed.
#[derive(Default)]
struct Title {
    level: Option<Level>,
    inputs: Inputs,
    exposure: Option<f64>,
}

impl Title {
    fn of(table: &Table) -> Self {
        let number = |name: &str| table.stated(name).and_then(|text| typed_number(text).ok());
        let mut inputs = Inputs::default();
        inputs.fields().into_iter().for_each(|(name, value)| *value = number(name));
        Self {
            level: table.stated("cl").and_then(|text| text.parse().ok()),
            inputs,
            exposure: title::exposure(table),
        }
    }

    /// No flag can give these. A title with no level is not the calculator's, and may mean something else by them.
    fn efficiency(&self) -> Option<f64> {
        product([self.inputs.efficiency, self.exposure]).filter(|_| self.level.is_some())
    }

    /// The stated settings that are not those of `case`.
    fn not_audited(&self, case: &Case) -> Vec<&'static str> {
        let mut used = Inputs::from(&case.experiment.typical(0.0));
        used.measurements = used.measurements.or(Some(1.0));
        used.efficiency = self.efficiency().map_or(used.efficiency.or(Some(1.0)), |_| self.inputs.efficiency);
        let Observable { column: observed, setting, .. } = case.experiment.observable();
        let exposure = product([case.listing.setting.efficiency, self.efficiency()]).unwrap_or(1.0);
        let (unit, _) = unit_and_efficiency(case.listing.rules, exposure);
        let in_unit = |name: &str, stated: f64| if name == setting { stated / unit } else { stated };
        let differing = self.inputs.values().into_iter().filter(|&(name, stated)| {
            name != observed && stated.is_some_and(|stated| Some(in_unit(name, stated)) != used.get(name))
        });
        let other_level = self.level.is_some_and(|stated| !same_level(stated, case.level));
        differing.map(|(name, _)| name).chain(other_level.then_some("cl")).collect()
    }
}

/// A table's scenarios, and what their audit must add to its findings.
pub(super) struct Cases {
    pub all: Vec<Case>,
    pub warnings: Vec<String>,
    /// A setting in the title that makes the background or the efficiency uncertain.
    pub uncertainty: Option<String>,
}

fn warning_of_gaps(source: &str, cases: &[Case]) -> Option<String> {
    let mut gaps = cases.iter().filter_map(|case| case.listing.gap());
    let (first, more) = (gaps.next()?, gaps.count());
    let others = if more > 0 { format!(", and {more} more scenario(s) have gaps") } else { String::new() };
    Some(format!("{source}, {first}{others}; only the rows before a gap vouch for coverage"))
}

impl Checks {
    pub(super) fn read(&self, path: &Path, options: &ReadOptions) -> Result<Table> {
        let flags =
            self.model.inputs().values().into_iter().filter_map(|(name, value)| value.and(Some(name)));
        let supplied: Vec<_> = flags.chain(self.cl.and(Some("cl"))).collect();
        let table = Table::read(path, options, Wanted { intervals: true, supplied: &supplied })?;
        table
            .remarks
            .iter()
            .chain(&title::remark_on_exposure(&table))
            .for_each(|note| console::note(format!("note: {note}")));
        Ok(table)
    }

    fn refuse_other_models(&self, table: &Table, by: Observable) -> Result<()> {
        let mut others = models::tallied().map(|rules| rules.observable()).filter(|other| *other != by);
        let Some(meant) = others.find(|other| self.model.inputs().get(other.setting).is_some()) else {
            return Ok(());
        };
        let column = table.keys().iter().position(|key| *key == Some(by.column)).unwrap_or(0);
        let (name, flag) = (&table.header()[column], flag_for(meant.column, &table.header()[column]));
        refuse!(
            "a table by {} takes --{}; if `{name}` is the {}, give {flag}",
            by.column,
            by.setting,
            meant.axis_label
        )
    }

    /// The scenario of some rows, or `None` if the flags pick another.
    fn case(&self, listing: Listing, title: &Title, name: &str) -> Result<Option<Case>> {
        let (setting, by) = (&listing.setting, listing.rules.observable());
        let (flag, measurements) = (self.model.inputs().get(by.setting), self.model.measurements);
        let (level, parameter) = (setting.level.or(self.cl), setting.parameter.or(flag));
        let relies_on_title = level.is_none() || parameter.is_none();
        let Some((level, parameter)) = level.or(title.level).zip(parameter.or(title.inputs.get(by.setting)))
        else {
            refuse!(
                "row {}: give --{} and --cl, as flags or as columns",
                listing.entries[0].line(),
                by.setting
            );
        };
        let stated_count = title.inputs.measurements.filter(|_| relies_on_title).map(|count| count as u64);
        let count = setting.measurements.or(measurements).or(stated_count).unwrap_or(1);
        let is_picked = self.cl.is_none_or(|wanted| same_level(wanted, level))
            && flag.is_none_or(|wanted| wanted == parameter)
            && measurements.is_none_or(|wanted| wanted == count);
        let exposure = product([setting.efficiency, title.efficiency()]).unwrap_or(1.0);
        let (unit, efficiency) = unit_and_efficiency(listing.rules, exposure);
        let experiment =
            Experiment::known(listing.rules, parameter / unit, count).with_efficiency(efficiency)?;
        let mut name = setting.method.as_ref().map_or(name.into(), |method| format!("{name}: {method}"));
        if unit != 1.0 {
            name += &format!(", with {} and {} over the exposure {}", by.column, by.setting, plain(unit));
        }
        Ok(is_picked.then(|| Case { name, listing: listing.in_units_of(unit), level, experiment }))
    }

    /// Flags supply what the columns lack, and then the title does. Where both columns and flags give a
    /// setting, the flags pick among the scenarios.
    pub(super) fn cases(&self, table: &Table, name: &str) -> Result<Cases> {
        let (title, by) = (Title::of(table), Listing::model_of(table).map(|rules| rules.observable()));
        by.map_or(Ok(()), |by| self.refuse_other_models(table, by))?;
        let told = by.and_then(|by| self.model.inputs().get(by.setting).or(title.inputs.get(by.setting)));
        let listings = Listing::of_table(table, told)?;
        let (setting, total) = (listings[0].rules.observable().setting, listings.len());
        let cases = listings.into_iter().filter_map(|listing| self.case(listing, &title, name).transpose());
        let cases = cases.collect::<Result<Vec<_>>>().map_err(|error| error.at(&table.source))?;
        let Some(first) = cases.first() else {
            refuse!(
                "the table's own columns match none of --{setting}, --cl and --measurements together; leave the flags out"
            );
        };
        if cases.len() < total {
            console::note(format!("note: the flags pick {} of the table's {total} scenarios", cases.len()));
        }
        let idle = title.not_audited(first);
        let setting = |key: &&str| format!("{key} = {}", table.stated(key).unwrap_or_default());
        let of_title = idle
            .iter()
            .map(|key| format!("the table's title says {}, which is not what is audited", setting(key)));
        let warnings: Vec<_> = of_title.chain(warning_of_gaps(&table.source, &cases)).collect();
        warnings.iter().for_each(|warning| console::note(format!("warning: {warning}")));
        Ok(Cases { all: cases, warnings, uncertainty: title::uncertainty(table) })
    }
}
