//! The intervals themselves: as belts, side by side, and against the background.

use methods::Level;

use super::chart::{Axis, Layer, Mark, Panel, Xy};
use super::figure::{Figure, View, spread};
use super::style::{Palette, Pen};
use crate::error::Result;
use crate::models::{Experiment, Observable};
use crate::result::{MethodResult, Observed};

const MAX_SIDE_BY_SIDE: usize = 13;

/// A belt's lower and upper edge, for each run of observations whose intervals are not empty.
fn edges(intervals: &[Observed], by: Observable) -> Vec<[Vec<Xy>; 2]> {
    let step = if let [first, second, ..] = intervals { second.observation - first.observation } else { 1.0 };
    let offsets: &[f64] = if by.is_count { &[-0.5, 0.5] } else { &[0.0] };
    let edge = |run: &[Observed], end: fn(&Observed) -> Option<f64>| {
        let corners = |row: &Observed| {
            let (x, y) = (row.observation, end(row).unwrap_or(f64::MAX));
            offsets.iter().map(move |offset| (x + offset * step, y))
        };
        run.iter().flat_map(corners).collect()
    };
    let runs = intervals.split(|row| row.lower.is_none()).filter(|run| !run.is_empty());
    runs.map(|run| [edge(run, |row| row.lower), edge(run, |row| row.upper)]).collect()
}

/// No line runs along the `top` of the frame, where it would read as an edge of the belt.
fn belt_marks(intervals: &[Observed], by: Observable, filled: bool, top: f64) -> Vec<Mark> {
    let mut marks = Vec::new();
    for [lower, upper] in edges(intervals, by) {
        marks.extend(
            filled.then(|| Mark::Area(lower.iter().chain(upper.iter().rev()).copied().collect(), 0.25)),
        );
        let visible = [&lower, &upper].into_iter().flat_map(|edge| edge.chunk_by(|a, b| a.1.min(b.1) <= top));
        marks.extend(visible.filter(|line| line.len() > 1).map(|line| Mark::Line(line.into())));
    }
    marks
}

fn observation_axis(by: Observable, values: impl IntoIterator<Item = f64>, pad: f64) -> Axis {
    let padded = values.into_iter().flat_map(|value| [value - pad, value + pad]);
    let axis = Axis::around(by.axis_label, padded, 0.0);
    if by.is_count { axis.counting() } else { axis }
}

fn rows<'a>(view: &'a View) -> impl Iterator<Item = &'a Observed> {
    view.methods.iter().flat_map(|(method, _)| &method.intervals)
}

pub(super) fn belts(view: &View) -> Result<Figure> {
    const CAPTION: &str = "Read upward from an observation for its interval, and across from a μ for its acceptance region. \
        Any auxiliary measurement is held at its expected value.";
    let Some(by) = view.observable() else { return Ok(Figure::none()) };
    let x = observation_axis(by, rows(view).map(|row| row.observation), if by.is_count { 0.5 } else { 0.0 });
    let y = Axis::around(view.symbol(), rows(view).flat_map(|row| [row.lower, row.upper]).flatten(), 0.04);
    let panels = if view.compact {
        view.overlaid(&x, &y, |method, pen, _| {
            Layer::of("belt", pen, belt_marks(&method.intervals, by, false, y.range.1))
        })?
    } else {
        view.apart(&x, &y, |method, pen| {
            vec![Layer::of("belt", pen, belt_marks(&method.intervals, by, true, y.range.1))]
        })?
    };
    Ok(Figure::new("belts", "Confidence belts", CAPTION, panels))
}

pub(super) fn side_by_side(view: &View) -> Result<Figure> {
    const CAPTION: &str = "The smaller observations, where methods differ most. Bars follow the legend's order, and a cross is an empty interval.";
    let Some(by) = view.observable() else { return Ok(Figure::none()) };
    let mut values: Vec<f64> = rows(view).map(|row| row.observation).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values.truncate((values.len() * 2 / 3).max(MAX_SIDE_BY_SIDE).min(if values.len() < 40 {
        MAX_SIDE_BY_SIDE
    } else {
        usize::MAX
    }));
    let stride = spread(values.len(), MAX_SIDE_BY_SIDE).get(1).copied().unwrap_or(1);
    let values: Vec<f64> = values.into_iter().step_by(stride).collect();
    let step = if let [first, second, ..] = values[..] { second - first } else { 1.0 };
    let picked = |row: &&Observed| values.contains(&row.observation);
    let x = observation_axis(by, values.iter().copied(), step / 2.0);
    let y = Axis::around(
        &format!("interval for {}", view.symbol()),
        rows(view).filter(picked).flat_map(|row| [row.lower, row.upper]).flatten(),
        0.04,
    );
    let layer = |method: &MethodResult, pen: Pen, (place, count): (usize, usize)| {
        let bar = |row: &Observed| {
            let x = row.observation + 0.75 * step * ((place as f64 + 0.5) / count as f64 - 0.5);
            let Some(lower) = row.lower else { return vec![Mark::Cross((x, 0.0))] };
            // A dashed bar may end in a gap, so dots mark its true ends.
            let dots = [row.lower, row.upper]
                .into_iter()
                .flatten()
                .filter(|_| !view.compact)
                .map(|end| Mark::Dot((x, end)));
            dots.chain([Mark::Line(vec![(x, lower), (x, row.upper.unwrap_or(f64::MAX))])]).collect()
        };
        Layer::of("intervals", pen, method.intervals.iter().filter(picked).flat_map(bar).collect())
    };
    Ok(Figure::new("intervals", "Intervals side by side", CAPTION, view.overlaid(&x, &y, layer)?))
}

pub(super) fn limits(view: &View) -> Result<Figure> {
    const CAPTION: &str = "No events were seen. Where a line falls, the experiment with more background quotes the better limit. \
        A line stops where the interval becomes empty.";
    let all = || view.methods.iter().flat_map(|(method, _)| &method.limit_by_background);
    let x = Axis::around("background b", all().map(|point| point.0), 0.0);
    let y = Axis::around("upper limit for n = 0", all().filter_map(|point| point.1).chain([0.0]), 0.06);
    let layer = |method: &MethodResult, pen: Pen, _| {
        let runs = method.limit_by_background.split(|point| point.1.is_none()).filter(|run| !run.is_empty());
        Layer::of(
            "limit",
            pen,
            runs.map(|run| Mark::Line(run.iter().filter_map(|&(b, limit)| Some((b, limit?))).collect()))
                .collect(),
        )
    };
    Ok(Figure::new(
        "limit_by_background",
        "Upper limit against the background",
        CAPTION,
        view.overlaid_as(&format!("{}, no events", view.scenario.level()), &x, &y, layer)?,
    ))
}

/// The first of the named belts up to `mu_max` as an SVG file, with the others' outlines.
pub(crate) fn belt_figure(
    belts: &[(&str, Vec<Observed>)],
    level: Level,
    experiment: &Experiment,
    mu_max: f64,
) -> Result<String> {
    let (by, palette, (name, main)) = (experiment.observable(), Palette::builtin(), &belts[0]);
    let layer = |(place, (name, intervals)): (usize, &(&str, Vec<Observed>))| {
        let layer = Layer::of("belt", palette.pen(name), belt_marks(intervals, by, place == 0, mu_max));
        if belts.len() > 1 {
            Layer { dashes: ["none", "8 12", "35 15"][place % 3], ..layer.named(name) }
        } else {
            layer
        }
    };
    let layers: Vec<Layer> = belts.iter().enumerate().map(layer).collect();
    let last_in_view = main.iter().rfind(|row| row.lower.is_some_and(|lower| lower <= mu_max));
    let span = main.first().into_iter().chain(last_in_view).map(|row| row.observation);
    let x = observation_axis(by, span, if by.is_count { 0.5 } else { 0.0 });
    let title = format!("{name} ({level}, {})", experiment.model.label());
    let panel = Panel::new(&title, x, Axis::new(experiment.parameter().symbol, (0.0, mu_max)), &layers)?;
    Ok(Figure::new("belts", &title, "", vec![panel]).to_svg())
}
