//! Picks the rows of a table that are meant for one scenario of a study.

use methods::Level;

use super::listing::{Listing, Setting, same_level};
use super::table_method::TableMethod;
use crate::diagnosis::AS_GIVEN;
use crate::error::{Result, refuse};
use crate::format::number;
use crate::models::Experiment;

impl Listing {
    /// The listing that is meant for a study's scenario, as a method.
    pub fn serving(
        listings: &[Self],
        name: &str,
        level: Level,
        experiment: &Experiment,
        range: (f64, f64),
    ) -> Result<TableMethod<'static>> {
        let (model, told, by) = (experiment.model, experiment.told(), listings[0].rules.observable());
        if experiment.has_auxiliary() || experiment.observable() != by {
            refuse!("a table by {} cannot serve this model", by.column);
        }
        let fits = |listing: &&Self| {
            let Setting { level: its_level, parameter, measurements, efficiency, .. } = listing.setting;
            its_level.is_none_or(|its| same_level(its, level))
                && parameter.is_none_or(|its| Some(its) == told)
                && measurements.is_none_or(|its| its == model.measurements)
                && efficiency.is_none_or(|its| its == model.efficiency.unwrap_or(1.0))
        };
        let method = match listings.iter().filter(fits).collect::<Vec<_>>()[..] {
            [listing] => TableMethod::new(name, listing, AS_GIVEN),
            [] if listings.iter().all(|listing| {
                listing.setting.efficiency.is_some_and(|its| its != model.efficiency.unwrap_or(1.0))
            }) =>
            {
                refuse!(
                    "its rows are for another efficiency or exposure than that of {}; set `efficiency` to it, or use `beltcheck audit`",
                    model.label()
                )
            }
            [] => refuse!("no rows are for {level}, {}", model.label()),
            _ => refuse!("several methods have rows for {level}, {}; keep one per table", model.label()),
        };
        let (from, to) = method.vouched(level, experiment)?.range;
        let name = experiment.parameter().name;
        if range.0 < from || range.1 > to {
            refuse!(
                "its rows vouch only for {name} from {} to {}; narrow [{name}] or add rows",
                number::mu(from),
                number::mu(to)
            );
        }
        Ok(method)
    }
}
