//! The figures of a binned model: its yields, and the toys' statistic beside its asymptotic law.

use plotters::style::RGBColor;

use super::chart::{Axis, Layer, Mark, Panel, Xy, decades};
use super::figure::{Figure, View};
use super::style::{INK, Pen};
use crate::error::Result;
use crate::format::number;
use crate::result::{BinYield, MethodResult, Point, StatisticTails};

const BACKGROUND: RGBColor = RGBColor(0xC6, 0xDB, 0xEF);
const SIGNAL: RGBColor = RGBColor(0xE6, 0x9F, 0x00);
/// Yields below this share of the largest are off the bottom of the frame.
const DEEPEST: f64 = 1e-6;

pub(super) fn yields(view: &View) -> Result<Figure> {
    const CAPTION: &str = "The background at its true values for μ = 0, with the signal for μ = 1 on top. Dots are the observed \
        counts, and a dot on the axis is a count of 0. The formulas are at risk where the signal lies in bins with few events.";
    let Some(bins) = view.scenario.workspace.as_ref().map(|workspace| &workspace.bins) else {
        return Ok(Figure::none());
    };
    let total = |bin: &BinYield| bin.background + bin.signal;
    let heights = || bins.iter().flat_map(|bin| [bin.background, total(bin), bin.observed]);
    let least = DEEPEST * heights().fold(0.0, f64::max);
    let y = Axis::logarithmic(
        "events",
        heights().filter(|&height| height > least).flat_map(|height| [height / 1.5, height]),
    );
    let numbered = || (1..).map(f64::from).zip(bins);
    let bar = |x: f64, from: f64, to: f64| Mark::Tile((x - 0.45, decades(to)), (x + 0.45, decades(from)));
    let layers = [
        Layer::plain("yields", BACKGROUND, numbered().map(|(x, bin)| bar(x, 0.0, bin.background)).collect())
            .named("background"),
        Layer::plain(
            "yields",
            SIGNAL,
            numbered().map(|(x, bin)| bar(x, bin.background, total(bin))).collect(),
        )
        .named("signal"),
        Layer::plain(
            "observed",
            INK,
            numbered().map(|(x, bin)| Mark::Line(vec![(x, decades(bin.observed))])).collect(),
        ),
    ];
    let x = Axis::new("bin", (0.5, bins.len() as f64 + 0.5)).counting();
    Ok(Figure::new(
        "yields",
        "Yields and data",
        CAPTION,
        vec![Panel::new(&view.scenario.label(), x, y, &layers)?],
    ))
}

fn statistic_panel(
    view: &View,
    method: &MethodResult,
    pen: Pen,
    point: &Point,
    tails: &StatisticTails,
) -> Result<Panel> {
    let curve = |tail: &mut dyn Iterator<Item = f64>| -> Vec<Xy> {
        (0..)
            .map(|step| f64::from(step) * tails.step)
            .zip(tail.take_while(|&tail| tail > 0.0).map(decades))
            .collect()
    };
    let (miss, rarest) = (view.scenario.level().miss(), (10.0 / point.toys as f64).min(0.1));
    let y = Axis::logarithmic(
        &format!("probability of a larger {}", tails.name),
        [rarest.min(miss / 10.0).max(1e-4 * miss), 1.0],
    );
    // A line that leaves the frame must not run along its edge.
    let in_frame =
        |points: Vec<Xy>| points.into_iter().take_while(|point| point.1 >= y.range.0).collect::<Vec<Xy>>();
    let of_toys = in_frame(curve(&mut tails.toys.iter().map(|&toys| toys as f64 / point.toys as f64)));
    let of_the_law = in_frame(curve(&mut tails.asymptotic.iter().copied()));
    let x = Axis::around(
        &format!("test statistic {}", tails.name),
        of_toys.iter().chain(&of_the_law).map(|point| point.0).chain([0.0, 4.0]),
        0.02,
    );
    let layers = [
        Layer {
            dashes: "25 18",
            ..Layer::plain(
                "nominal",
                INK,
                vec![Mark::Thin(vec![(f64::MIN, decades(miss)), (f64::MAX, decades(miss))])],
            )
        },
        Layer::plain("law", INK, vec![Mark::Thin(of_the_law)]),
        Layer::of("toys", pen, of_toys.into_iter().map(|point| Mark::Line(vec![point])).collect()),
    ];
    Panel::new(&format!("{}, μ = {}", method.name, number::mu(point.mu)), x, y, &layers)
}

pub(super) fn statistics(view: &View) -> Result<Figure> {
    const CAPTION: &str = "At the μ where each method covers least. Dots are the toys, the solid line is the asymptotic formula, and \
        the dashed line is 1 − CL. Where the dots lie above the formula as it crosses that line, the formula rejects the true μ too often.";
    let panel = |&(method, pen): &(&MethodResult, Pen)| {
        // Of equal coverages the last is taken, since q is always 0 at the first.
        let point = method
            .points
            .iter()
            .rev()
            .filter(|point| point.statistic.is_some())
            .min_by_key(|point| point.covered)?;
        Some(statistic_panel(view, method, pen, point, point.statistic.as_ref()?))
    };
    let panels = view.methods.iter().filter_map(panel).collect::<Result<_>>()?;
    Ok(Figure::new("statistic", "The toys beside the asymptotic formula", CAPTION, panels))
}
