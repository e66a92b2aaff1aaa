//! Interval lengths: their mean and quantiles against mu, and their distribution at one mu.

use super::chart::{Axis, Layer, Mark, Xy};
use super::figure::{Figure, View};
use super::style::Pen;
use crate::error::Result;
use crate::format::number::plain;
use crate::result::{Length, MethodResult, Point};

fn shown<'a>(view: &'a View, method: &'a MethodResult) -> impl Iterator<Item = &'a Point> {
    view.shown.iter().map(|&place| &method.points[place])
}

fn all_lengths<'a>(view: &'a View) -> impl Iterator<Item = &'a Length> {
    view.methods.iter().flat_map(|(method, _)| shown(view, method)).map(|point| &point.length)
}

fn mean_line(view: &View, method: &MethodResult) -> Vec<Mark> {
    let points: Vec<Xy> =
        shown(view, method).filter_map(|point| Some((point.mu, point.length.bounded_mean?))).collect();
    (!points.is_empty()).then_some(Mark::Line(points)).into_iter().collect()
}

pub(super) fn means(view: &View) -> Result<Figure> {
    let label = if all_lengths(view).any(|length| length.unbounded > 0) {
        "mean of the finite lengths"
    } else {
        "mean length"
    };
    let y = Axis::around(label, all_lengths(view).filter_map(|length| length.bounded_mean), 0.06);
    let panels =
        view.overlaid(&view.mu_axis(), &y, |method, pen, _| Layer::of("mean", pen, mean_line(view, method)))?;
    Ok(Figure::new(
        "length",
        "Mean length",
        "Among methods that cover, shorter is better. An empty interval has length 0.",
        panels,
    ))
}

pub(super) fn bands(view: &View) -> Result<Figure> {
    const CAPTION: &str = "The line is the mean. The dark band runs from the 16 % to the 84 % quantile, and the light band from 5 % to 95 %.";
    let view = &view.with_lengths();
    let tops = all_lengths(view)
        .flat_map(|length| [length.quantiles.p95, length.quantiles.p84, length.bounded_mean])
        .flatten();
    let y = Axis::around("length", tops.chain([0.0]), 0.04);
    let layers = |method: &MethodResult, pen: Pen| {
        let edge = |quantile: fn(&Length) -> Option<f64>| {
            shown(view, method)
                .map(|point| (point.mu, quantile(&point.length).unwrap_or(f64::MAX)))
                .collect::<Vec<Xy>>()
        };
        let band =
            |low, high| Mark::Area(edge(low).into_iter().chain(edge(high).into_iter().rev()).collect(), 0.2);
        let bands = vec![
            band(|length| length.quantiles.p5, |length| length.quantiles.p95),
            band(|length| length.quantiles.p16, |length| length.quantiles.p84),
        ];
        vec![Layer::of("quantiles", pen, bands), Layer::of("mean", pen, mean_line(view, method))]
    };
    Ok(Figure::new("length_bands", "Spread of the length", CAPTION, view.apart(&view.mu_axis(), &y, layers)?))
}

/// The outline of a histogram, as shares of the toys. `page.js` draws the same for other values of mu.
fn outline(point: &Point) -> Vec<Xy> {
    let histogram = &point.length.histogram;
    let bars = histogram.edges.windows(2).zip(&histogram.counts).flat_map(|(bin, &toys)| {
        let share = toys as f64 / point.toys_with_intervals() as f64;
        [(bin[0], 0.0), (bin[0], share), (bin[1], share), (bin[1], 0.0)]
    });
    bars.collect()
}

pub(super) fn distribution(view: &View) -> Result<Figure> {
    let (first_mu, view) = (view.methods[0].0.points[0].mu, &view.with_lengths());
    let tops = all_lengths(view).filter_map(|length| {
        // A long thin tail would squeeze every bar into a corner.
        let last = *length.histogram.edges.last()?;
        Some(length.quantiles.p99.map_or(last, |p99| last.min(1.3 * p99)))
    });
    let x =
        Axis::around(&format!("length at {} = {}", view.symbol(), plain(first_mu)), tops.chain([0.0]), 0.02);
    let points = view.methods.iter().flat_map(|(method, _)| shown(view, method));
    let y = Axis::around(
        "share of toys per bin",
        points.flat_map(outline).map(|corner| corner.1).chain([0.0]),
        0.04,
    );
    let bars = |method: &MethodResult| outline(&method.points[0]);
    let panels = if view.compact {
        view.overlaid(&x, &y, |method, pen, _| Layer::of("bars", pen, vec![Mark::Thin(bars(method))]))?
    } else {
        view.apart(&x, &y, |method, pen| {
            vec![Layer::of("bars", pen, vec![Mark::Thin(bars(method)), Mark::Area(bars(method), 0.45)])]
        })?
    };

    Ok(Figure::new(
        "length_distribution",
        "Distribution of the length",
        "Each method has its own bins. Where the outcome is a count, gaps between bars are real.",
        panels,
    ))
}
