//! The belt of a binned model: the toys' critical value against mu, beside the asymptotic one and the data.

use super::chart::{Axis, Layer, Mark, Panel, Xy};
use super::figure::Figure;
use super::style::Pen;
use crate::calculator::workspace::Row;
use crate::calculator::workspace::calibrated::BeltRow;
use crate::error::Result;

const TOYS: Pen = Pen(0);
const FORMULA: Pen = Pen(1);
const DATA: Pen = Pen(6);
/// The frame reaches this many times the highest critical value.
const HEADROOM: f64 = 1.3;

/// The stretches of a curve that lie under `top`, so that it does not run along the frame.
fn under(points: &[Xy], top: f64) -> Vec<Mark> {
    let mut stretches = vec![Vec::from_iter(points.first().copied().filter(|point| point.1 <= top))];
    for pair in points.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let leaves_or_enters = (from.1 <= top) != (to.1 <= top);
        let at_top =
            leaves_or_enters.then(|| (from.0 + (to.0 - from.0) * (top - from.1) / (to.1 - from.1), top));
        if from.1 > top {
            stretches.push(Vec::new());
        }
        let last = stretches.len() - 1;
        stretches[last].extend(at_top.into_iter().chain((to.1 <= top).then_some(to)));
    }
    stretches.into_iter().filter(|stretch| !stretch.is_empty()).map(Mark::Line).collect()
}

fn panel(rows: &[Row<BeltRow>]) -> Result<Panel> {
    let curve = |value: &dyn Fn(&BeltRow) -> Option<f64>| -> Vec<Xy> {
        rows.iter().filter_map(|row| Some((row.answer.mu, value(&row.answer)?))).collect()
    };
    // The toys' high and low edge, moved by so many of their errors.
    let by_toys = |errors: f64| {
        [
            curve(&|row| Some(row.critical? + errors * row.critical_error?)),
            curve(&|row| row.low.as_ref().and_then(|edge| Some(edge.low? + errors * edge.low_error?))),
        ]
    };
    let by_formula = [curve(&|row| row.asymptotic_critical), curve(&|row| row.low.as_ref()?.asymptotic_low)];
    let edges = by_toys(0.0);
    let top = HEADROOM * edges.iter().chain(&by_formula).flatten().fold(0.0, |top, point| point.1.max(top));
    let lines = |curves: &[Vec<Xy>]| curves.iter().flat_map(|points| under(points, top)).collect();
    let bands = by_toys(1.0).into_iter().zip(by_toys(-1.0)).filter(|(above, _)| !above.is_empty());
    let bands = bands
        .map(|(above, below)| Mark::Area(above.into_iter().chain(below.into_iter().rev()).collect(), 0.25));
    let layers = [
        Layer::of("error", TOYS, bands.collect()),
        Layer::of("toys", TOYS, lines(&edges)).named("critical value, from toys"),
        Layer::of("law", FORMULA, lines(&by_formula)).named("by the asymptotic formula"),
        Layer {
            dashes: "8 12",
            ..Layer::of("observed", DATA, lines(&[curve(&|row| Some(row.observed))])).named("observed")
        },
    ];
    let Row { patch_name, answer: BeltRow { method, level, statistic, .. }, .. } = &rows[0];
    let title = format!(
        "{method} ({level}{})",
        patch_name.as_ref().map_or(String::new(), |name| format!(", {name}"))
    );
    let label =
        if *statistic == "mu_hat" { "estimate of μ".into() } else { format!("test statistic {statistic}") };
    let x = Axis::around("μ", rows.iter().map(|row| row.answer.mu), 0.0);
    Panel::new(&title, x, Axis::new(&label, (0.0, top)), &layers)
}

/// One panel for each patch.
pub(crate) fn critical_figure(rows: &[Row<BeltRow>]) -> Result<String> {
    let panels = rows.chunk_by(|a, b| a.patch_name == b.patch_name && a.answer.mu < b.answer.mu).map(panel);
    Ok(Figure::new("belts", "Critical values", "", panels.collect::<Result<_>>()?).to_svg())
}
