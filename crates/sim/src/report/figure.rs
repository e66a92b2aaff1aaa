//! A figure is a set of panels: on the page they flow to fit, and in a file they form a grid.

use super::chart::{Axis, Layer, Panel, SCALE, WIDTH};
use super::style::{Palette, Pen};
use crate::error::Result;
use crate::models::Observable;
use crate::result::{MethodResult, ScenarioResult};

pub(super) const OPENING: &str = "<svg class=\"beltcheck\" xmlns=\"http://www.w3.org/2000/svg\"";
pub(super) const KINDS: [&str; 11] = [
    "coverage",
    "length",
    "length_bands",
    "length_distribution",
    "belts",
    "intervals",
    "limit_by_background",
    "map",
    "statistic",
    "sweep",
    "yields",
];
/// More lines than this in one panel cannot be told apart.
const MAX_OVERLAID: usize = 5;
/// Points of mu that the page carries in all, which bounds its size.
const POINT_BUDGET: usize = 5000;

pub(super) struct Figure {
    /// One of [`KINDS`].
    pub kind: &'static str,
    pub heading: String,
    pub caption: &'static str,
    pub panels: Vec<Panel>,
    /// For a map: the mapped key's value and the scenario, by row.
    pub rows: Vec<(f64, usize)>,
}

impl Figure {
    pub fn new(kind: &'static str, heading: &str, caption: &'static str, panels: Vec<Panel>) -> Self {
        Self { kind, heading: heading.into(), caption, panels, rows: Vec::new() }
    }

    /// For a result that holds nothing of this kind.
    pub fn none() -> Self {
        Self::new("", "", "", Vec::new())
    }

    pub fn to_svg(&self) -> String {
        let columns = match self.panels.len() {
            count @ ..=3 => count.max(1),
            4 => 2,
            5..=9 => 3,
            _ => 4,
        };
        let row_height = self.panels.iter().map(|panel| panel.height).max().unwrap_or(0);
        let (width, height) =
            (columns as u32 * WIDTH, self.panels.len().div_ceil(columns) as u32 * row_height);
        let placed = self.panels.iter().enumerate().map(|(index, panel)| {
            format!(
                "<g transform=\"translate({} {})\">{}</g>\n",
                (index % columns) as u32 * WIDTH,
                (index / columns) as u32 * row_height,
                panel.body
            )
        });
        format!(
            "{OPENING} width=\"{}\" height=\"{}\" viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{}</svg>\n",
            width / SCALE,
            height / SCALE,
            placed.collect::<String>()
        )
    }
}

/// One scenario, and how much detail the page has room for.
pub(super) struct View<'a> {
    pub index: usize,
    pub scenario: &'a ScenarioResult,
    pub methods: Vec<(&'a MethodResult, Pen)>,
    /// The places in the grid that are shown.
    pub shown: Vec<usize>,
    /// In a sweep, methods share panels wherever they can.
    pub compact: bool,
}

/// At most `most` evenly spread places among `count`, with the first and the last.
pub(super) fn spread(count: usize, most: usize) -> Vec<usize> {
    let stride = count.saturating_sub(1).div_ceil(most - 1).max(1);
    (0..count).filter(|place| place % stride == 0 || place + 1 == count).collect()
}

impl<'a> View<'a> {
    pub fn new(index: usize, scenario: &'a ScenarioResult, scenarios: usize, palette: &Palette) -> Self {
        let methods: Vec<_> =
            scenario.methods.iter().map(|method| (method, palette.pen(&method.name))).collect();
        let most = (POINT_BUDGET / (scenarios * methods.len())).clamp(11, 401);
        Self {
            index,
            scenario,
            shown: spread(scenario.methods[0].points.len(), most),
            compact: scenarios * methods.len() > 40,
            methods,
        }
    }

    pub fn symbol(&self) -> &'static str {
        self.scenario.model.parameter().symbol
    }

    /// What the kept intervals are listed by; `None` if the result keeps none.
    pub fn observable(&self) -> Option<Observable> {
        let keeps_intervals = self.methods.iter().any(|(method, _)| !method.intervals.is_empty());
        Some(self.scenario.model.experiment().filter(|_| keeps_intervals)?.observable())
    }

    pub fn mu_axis(&self) -> Axis {
        Axis::new(&format!("true {}", self.symbol()), self.scenario.mu_range)
    }

    /// The same view of just the methods that have lengths.
    pub fn with_lengths(&self) -> Self {
        let has_lengths =
            |(method, _): &(&MethodResult, Pen)| method.points.iter().any(|point| point.length.min.is_some());
        Self {
            methods: self.methods.iter().copied().filter(has_lengths).collect(),
            shown: self.shown.clone(),
            ..*self
        }
    }

    /// One panel per method.
    pub fn apart(
        &self,
        x: &Axis,
        y: &Axis,
        layers: impl Fn(&MethodResult, Pen) -> Vec<Layer>,
    ) -> Result<Vec<Panel>> {
        let title = |name: &str| {
            Some(format!("{name} ({})", self.scenario.label()))
                .filter(|title| title.len() <= 56)
                .unwrap_or_else(|| name.into())
        };
        self.methods
            .iter()
            .map(|&(method, pen)| {
                Panel::new(&title(&method.name), x.clone(), y.clone(), &layers(method, pen))
            })
            .collect()
    }

    /// A few methods to a panel. `layer` is also told the method's place among them, and their number.
    pub fn overlaid(
        &self,
        x: &Axis,
        y: &Axis,
        layer: impl Fn(&MethodResult, Pen, (usize, usize)) -> Layer,
    ) -> Result<Vec<Panel>> {
        self.overlaid_as(&self.scenario.label(), x, y, layer)
    }

    pub fn overlaid_as(
        &self,
        title: &str,
        x: &Axis,
        y: &Axis,
        layer: impl Fn(&MethodResult, Pen, (usize, usize)) -> Layer,
    ) -> Result<Vec<Panel>> {
        let size = self.methods.len().div_ceil(self.methods.len().div_ceil(MAX_OVERLAID).max(1)).max(1);
        let panel = |group: &[(&MethodResult, Pen)]| {
            let layers = group
                .iter()
                .enumerate()
                .map(|(place, &(method, pen))| layer(method, pen, (place, group.len())).named(&method.name));
            let layers: Vec<_> = layers.filter(|layer| !layer.marks.is_empty()).collect();
            (!layers.is_empty()).then(|| Panel::new(title, x.clone(), y.clone(), &layers))
        };
        self.methods.chunks(size).filter_map(panel).collect()
    }
}
