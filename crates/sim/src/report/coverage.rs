//! Coverage against mu.

use super::chart::{Axis, Layer, Mark, Xy};
use super::figure::{Figure, View, spread};
use super::style::{INK, Pen, SHORTFALL};
use crate::error::Result;
use crate::exact::thinned;
use crate::gate::allowed_miss;
use crate::result::{MethodResult, Point};

const CAPTION: &str = "The line is the exact coverage, drawn at its true breakpoints. Dots are the toys with their 95 % \
    Clopper-Pearson band, which may be narrower than a dot. The dashed line is the nominal level. Dark red marks a shortfall, and a cross its worst point.";
const TOYS_CAPTION: &str = "There is no exact coverage here. Dots are the toys, within their 95 % Clopper-Pearson \
    band. The dashed line is the nominal level, and a cross marks the worst point of a method that undercovers.";
/// With a smaller miss probability, tick labels would be rows of nines.
const SHOW_DIFFERENCE_BELOW: f64 = 0.005;
const MAX_DOTS: usize = 51;

/// An outlined polygon for each stretch of the curve below `nominal`.
fn dips(curve: &[Xy], nominal: f64, threshold: f64) -> Vec<Mark> {
    let crossing =
        |a: Xy, b: Xy| (a.0 + (b.0 - a.0) * ((a.1 - nominal) / (a.1 - b.1)).clamp(0.0, 1.0), nominal);
    let mut marks = Vec::new();
    let mut start: usize = 0;
    for run in curve.chunk_by(|a, b| (a.1 < threshold) == (b.1 < threshold)) {
        let (first, last) = (run[0], run[run.len() - 1]);
        if first.1 < threshold {
            let opening = curve
                .get(start.wrapping_sub(1))
                .map_or((first.0, nominal), |&before| crossing(before, first));
            let closing =
                curve.get(start + run.len()).map_or((last.0, nominal), |&after| crossing(last, after));
            let outline = [&[opening], run, &[closing]].concat();
            marks.extend([Mark::Area(outline.clone(), 0.6), Mark::Line(outline)]);
        }
        start += run.len();
    }
    marks
}

pub(super) fn figure(view: &View) -> Result<Figure> {
    let (level, range) = (view.scenario.level(), view.scenario.mu_range);
    let (label, offset) = if level.miss() < SHOW_DIFFERENCE_BELOW {
        ("coverage − nominal", level.cl())
    } else {
        ("coverage", 0.0)
    };
    let (nominal, threshold) = (level.cl() - offset, 1.0 - allowed_miss(level, 0.0) - f64::EPSILON - offset);
    let dotted = |method: &MethodResult| {
        let places = if method.worst.exact {
            spread(view.shown.len(), MAX_DOTS)
        } else {
            (0..view.shown.len()).collect()
        };
        places.into_iter().map(|place| method.points[view.shown[place]].clone()).collect::<Vec<Point>>()
    };
    let heights = view.methods.iter().flat_map(|(method, _)| {
        let toys = dotted(method).into_iter().flat_map(|point| [point.coverage_low, point.coverage_high]);
        toys.chain(method.curve.iter().map(|point| point.1)).chain([method.worst.coverage])
    });
    let y = Axis::around(label, heights.map(|height| height - offset).chain([nominal]), 0.06);

    let layers = |method: &MethodResult, pen: Pen| {
        let curve = if view.compact { thinned(&method.curve, range, 60) } else { method.curve.clone() };
        let curve: Vec<Xy> = curve.iter().map(|&(mu, coverage)| (mu, coverage - offset)).collect();
        let (points, shortfalls) = (dotted(method), dips(&curve, nominal, threshold));
        let at = |value: fn(&Point) -> f64| {
            points.iter().map(|point| (point.mu, value(point) - offset)).collect::<Vec<Xy>>()
        };
        let (low, high) = (at(|point| point.coverage_low), at(|point| point.coverage_high));
        let dots = at(|point| point.coverage).into_iter().map(Mark::Dot);
        // Bars suit a sawtooth, which a band between grid points would misdraw.
        let band: Vec<Mark> = if method.worst.exact || points.len() == 1 {
            low.iter().zip(&high).map(|(&low, &high)| Mark::Thin(vec![low, high])).collect()
        } else {
            vec![Mark::Area(low.iter().chain(high.iter().rev()).copied().collect(), 0.3)]
        };
        let undercovers =
            if method.worst.exact { method.worst.coverage - offset < threshold } else { !method.passed };
        let worst = undercovers.then_some(Mark::Cross((method.worst.mu, method.worst.coverage - offset)));
        vec![
            Layer::of("exact", pen, (!curve.is_empty()).then_some(Mark::Line(curve)).into_iter().collect()),
            Layer::plain("shortfall", SHORTFALL, shortfalls),
            Layer {
                dashes: "25 18",
                ..Layer::plain(
                    "nominal",
                    INK,
                    vec![Mark::Thin(vec![(f64::MIN, nominal), (f64::MAX, nominal)])],
                )
            },
            Layer::of("band", pen, band),
            Layer {
                colour: if method.worst.exact { INK } else { pen.colour() },
                ..Layer::of("toys", pen, dots.collect())
            },
            Layer::plain("worst", SHORTFALL, worst.into_iter().collect()),
        ]
    };
    let caption =
        if view.methods.iter().any(|(method, _)| method.worst.exact) { CAPTION } else { TOYS_CAPTION };
    Ok(Figure::new("coverage", "Coverage", caption, view.apart(&view.mu_axis(), &y, layers)?))
}
