//! For a sweep over one key, such as the background: coverage over mu and that key.

use plotters::style::RGBColor;

use super::chart::{Axis, Layer, Mark, Panel};
use super::figure::Figure;
use super::style::{Palette, SHORTFALL};
use crate::StudyResult;
use crate::error::Result;
use crate::models::Key;
use crate::result::{MethodResult, ScenarioResult};

const CAPTION: &str = "Each tile shows the lowest coverage in its stretch of μ, as the miss probability over the allowed one. \
    Red tiles undercover. Without exact coverage, toys near the nominal level can fall on either side.";
const COLUMNS: usize = 50;
const MAX_MAPS: usize = 12;
/// Each class up to a ratio of the miss probability to the allowed one. Shortfalls are darkest in greyscale.
const CLASSES: [(f64, &str, RGBColor); 6] = [
    (0.6, "under 0.6 × allowed misses", RGBColor(0xEF, 0xF5, 0xFC)),
    (0.8, "0.6 to 0.8 ×", RGBColor(0xC6, 0xDB, 0xEF)),
    (0.92, "0.8 to 0.92 ×", RGBColor(0x96, 0xC4, 0xE0)),
    (1.0 + 1e-6, "0.92 to 1 ×", RGBColor(0x62, 0xA6, 0xD2)),
    (1.2, "1 to 1.2 ×: undercovers", RGBColor(0xD5, 0x4A, 0x1E)),
    (f64::INFINITY, "over 1.2 ×: undercovers", SHORTFALL),
];

/// The class of each column of one scenario.
fn classes(scenario: &ScenarioResult, method: &MethodResult, (from, to): (f64, f64)) -> Vec<Option<usize>> {
    let column = |mu: f64| (((mu - from) / (to - from) * COLUMNS as f64) as usize).min(COLUMNS - 1);
    let points = &method.points;
    let spans = points.iter().enumerate().filter(|_| !method.worst.exact).map(|(place, point)| {
        let towards = |other: usize| (point.mu + points.get(other).unwrap_or(point).mu) / 2.0;
        (column(towards(place.wrapping_sub(1)))..=column(towards(place + 1)), point.coverage)
    });
    let mut classes = vec![None; COLUMNS];
    for (columns, coverage) in
        spans.chain(method.curve.iter().map(|&(mu, coverage)| (column(mu)..=column(mu), coverage)))
    {
        let class = CLASSES.iter().position(|class| (1.0 - coverage) / scenario.level().miss() <= class.0);
        columns.for_each(|column| classes[column] = classes[column].max(class));
    }
    classes
}

fn figure(
    result: &StudyResult,
    (key, axis_label): (&Key, &str),
    rows: Vec<(f64, usize)>,
    palette: &Palette,
) -> Result<Figure> {
    let scenarios = || rows.iter().map(|&(_, index)| &result.scenarios[index]);
    let first = &result.scenarios[rows[0].1];
    let symbol = first.model.parameter().symbol;
    let x = Axis::around(
        &format!("true {symbol}"),
        scenarios().flat_map(|scenario| [scenario.mu_range.0, scenario.mu_range.1]),
        0.0,
    );
    let middles: Vec<f64> = rows.windows(2).map(|pair| (pair[0].0 + pair[1].0) / 2.0).collect();
    let edges = [
        &[(2.0 * rows[0].0 - middles[0]).max(0.0)],
        &middles[..],
        &[2.0 * rows[rows.len() - 1].0 - middles[middles.len() - 1]],
    ]
    .concat();
    let y = Axis::around(axis_label, edges.iter().copied(), 0.0);
    let mu_at = |column: usize| x.range.0 + (x.range.1 - x.range.0) * column as f64 / COLUMNS as f64;
    let panel = |name: &str| {
        let mut layers =
            CLASSES.map(|(_, label, colour)| Layer::plain("tiles", colour, Vec::new()).named(label));
        for (scenario, edges) in scenarios().zip(edges.windows(2)) {
            let Some(method) = scenario.methods.iter().find(|method| method.name == name) else { continue };
            let mut column = 0;
            for run in classes(scenario, method, x.range).chunk_by(|a, b| a == b) {
                if let Some(class) = run[0] {
                    layers[class]
                        .marks
                        .push(Mark::Tile((mu_at(column), edges[1]), (mu_at(column + run.len()), edges[0])));
                }
                column += run.len();
            }
        }
        Ok(Panel {
            pens: vec![palette.pen(name)],
            ..Panel::new(&format!("{name} ({})", first.level()), x.clone(), y.clone(), &layers)?
        })
    };
    let panels = first.methods.iter().map(|method| panel(&method.name)).collect::<Result<_>>()?;
    let setting = [first.level().to_string(), key.with(first.model, None).label()].join(", ");
    Ok(Figure {
        rows,
        ..Figure::new(
            "map",
            &format!("Coverage over {symbol} and {} ({})", key.label, setting.trim_end_matches(", ")),
            CAPTION,
            panels,
        )
    })
}

/// One map for each family of scenarios that differ in the mapped key alone.
pub(super) fn figures(result: &StudyResult, palette: &Palette) -> Result<Vec<Figure>> {
    let Some(mapped @ (key, _)) = result.scenarios[0].model.family().mapped_key() else {
        return Ok(Vec::new());
    };
    let mut families = Vec::new();
    for (index, scenario) in result.scenarios.iter().enumerate() {
        let Some(value) = (key.get)(&scenario.model) else { continue };
        let rest = (scenario.cl, key.with(scenario.model, None), &scenario.methods[0].name);
        match families.iter_mut().find(|(known, _)| *known == rest) {
            Some((_, rows)) => Vec::push(rows, (value, index)),
            None => families.push((rest, vec![(value, index)])),
        }
    }
    let sweeps = families.into_iter().map(|(_, rows)| rows).filter(|rows| rows.len() > 1).take(MAX_MAPS);
    let figures = sweeps.map(|mut rows| {
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        figure(result, mapped, rows, palette)
    });
    figures.collect()
}
