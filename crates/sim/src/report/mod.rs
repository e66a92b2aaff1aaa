//! `report.html` and its figures.

mod chart;
mod coverage;
mod critical;
mod data;
mod figure;
mod intervals;
mod lengths;
mod map;
mod page;
mod style;
mod sweep;
mod workspace;

use std::io::Read;
use std::path::Path;

use rayon::prelude::*;

pub(crate) use self::critical::critical_figure;
use self::figure::{Figure, View};
pub(crate) use self::intervals::belt_figure;
use self::style::Palette;
use crate::StudyResult;
use crate::error::Result;

/// A larger sweep gets figures for this many scenarios, those nearest to failing.
const MAX_DRAWN: usize = 200;

/// Everything that is drawn for one result.
struct Drawing<'a> {
    palette: Palette,
    views: Vec<(View<'a>, Vec<Figure>)>,
    /// The figures that span scenarios.
    maps: Vec<Figure>,
}

/// The scenarios to draw, the one nearest to failing first.
fn by_urgency(result: &StudyResult) -> Vec<usize> {
    let urgency = |index: usize| {
        let scenario = &result.scenarios[index];
        let failing = scenario.methods.iter().filter(|method| !method.passed);
        failing
            .map(|method| f64::from(method.gated) * 1e12 + method.worst.miss / scenario.level().miss())
            .fold(0.0, f64::max)
    };
    let mut order: Vec<usize> = (0..result.scenarios.len()).collect();
    order.sort_by(|&a, &b| urgency(b).total_cmp(&urgency(a)));
    order.truncate(MAX_DRAWN);
    order
}

fn draw(result: &StudyResult) -> Result<Drawing<'_>> {
    let (palette, mut drawn) = (Palette::of(result), by_urgency(result));
    drawn.sort_unstable();
    let views = drawn.par_iter().map(|&index| {
        let view = View::new(index, &result.scenarios[index], drawn.len(), &palette);
        let figures = [
            coverage::figure,
            workspace::statistics,
            workspace::yields,
            lengths::means,
            intervals::side_by_side,
            intervals::limits,
            lengths::bands,
            lengths::distribution,
            intervals::belts,
        ];
        let figures = figures.par_iter().map(|figure| figure(&view)).collect::<Result<Vec<_>>>()?;
        Ok((view, figures.into_iter().filter(|figure| !figure.panels.is_empty()).collect()))
    });
    let maps = map::figures(result, &palette)?.into_iter().chain(sweep::figures(result, &palette)?).collect();
    Ok(Drawing { views: views.collect::<Result<_>>()?, maps, palette })
}

/// The page and one SVG file per figure, by their names in the output folder.
pub(crate) fn files(result: &StudyResult) -> Result<Vec<(String, String)>> {
    let drawing = draw(result)?;
    let mut files = vec![("report.html".into(), page::render(result, &drawing)?)];
    for (view, figures) in &drawing.views {
        let prefix =
            if result.scenarios.len() > 1 { format!("scenario{}-", view.index) } else { String::new() };
        files.extend(
            figures.iter().map(|figure| (format!("figures/{prefix}{}.svg", figure.kind), figure.to_svg())),
        );
    }
    files.extend(
        drawing
            .maps
            .iter()
            .enumerate()
            .map(|(index, map)| (format!("figures/{}{index}.svg", map.kind), map.to_svg())),
    );
    Ok(files)
}

/// Whether an earlier run wrote this file, so that it may be cleared away.
pub(crate) fn is_own_figure(path: &Path) -> bool {
    let mut start = [0; figure::OPENING.len()];
    let is_named_so = |stem: &str| {
        stem.split('-')
            .next_back()
            .is_some_and(|kind| figure::KINDS.contains(&kind.trim_end_matches(|c: char| c.is_ascii_digit())))
    };
    path.file_stem().and_then(|stem| stem.to_str()).is_some_and(is_named_so)
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == figure::OPENING.as_bytes()
}

impl StudyResult {
    /// The text of `report.html`.
    pub fn to_html(&self) -> Result<String> {
        page::render(self, &draw(self)?)
    }
}
