//! One panel, drawn by plotters. Each layer becomes an SVG group that the page can hide or redraw.

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{INK, Pen};
use crate::error::{Error, Result};
use crate::format::number::{rounded, significant};
use crate::grid::round_step;
use crate::text::excerpt;

/// plotters rounds to whole units, so it draws this many to a pixel.
pub(super) const SCALE: u32 = 5;
pub(super) const WIDTH: u32 = 420 * SCALE;
const HEIGHT: u32 = 290 * SCALE;
/// Left, top, right and bottom edge of the plotting area.
pub(super) const FRAME: [u32; 4] = [62 * SCALE, 28 * SCALE, WIDTH - 16 * SCALE, HEIGHT - 44 * SCALE];
const LEGEND_ROW: u32 = 17 * SCALE;
const FONT: &str = "sans-serif";

pub(super) type Xy = (f64, f64);

/// A value's place on a logarithmic axis. 0 lies below any frame.
pub(super) fn decades(value: f64) -> f64 {
    libm::log10(value.max(f64::MIN_POSITIVE))
}

pub(super) enum Mark {
    Line(Vec<Xy>),
    Thin(Vec<Xy>),
    /// A polygon with its opacity.
    Area(Vec<Xy>, f64),
    Dot(Xy),
    Cross(Xy),
    Tile(Xy, Xy),
}

pub(super) struct Layer {
    /// What the layer shows, as its SVG class.
    pub class: &'static str,
    /// The method that it belongs to.
    pub pen: Option<Pen>,
    pub colour: RGBColor,
    pub dashes: &'static str,
    pub legend: Option<String>,
    pub marks: Vec<Mark>,
}

impl Layer {
    pub fn plain(class: &'static str, colour: RGBColor, marks: Vec<Mark>) -> Self {
        Self { class, pen: None, colour, dashes: "none", legend: None, marks }
    }

    pub fn of(class: &'static str, pen: Pen, marks: Vec<Mark>) -> Self {
        Self { pen: Some(pen), ..Self::plain(class, pen.colour(), marks) }
    }

    /// For a panel shared by several methods: dashed, and named in the legend.
    pub fn named(self, name: &str) -> Self {
        Self { dashes: self.pen.map_or(self.dashes, Pen::dashes), legend: Some(name.into()), ..self }
    }
}

#[derive(Clone)]
pub(super) struct Axis {
    label: String,
    pub range: (f64, f64),
    /// The power of ten that tick labels leave to the axis label.
    factor: f64,
    whole: bool,
    is_logarithmic: bool,
}

impl Axis {
    pub fn new(label: &str, (from, to): (f64, f64)) -> Self {
        let (from, to) =
            if from <= to { (from.clamp(-1e200, 1e200), to.clamp(-1e200, 1e200)) } else { (0.0, 1.0) };
        let size = from.abs().max(to.abs());
        let range = match size {
            _ if size < 1e-200 => (0.0, 1.0),
            _ if to - from < 1e-7 * size => (from - 0.05 * size, to + 0.05 * size),
            _ => (from, to),
        };
        let exponent = libm::log10(range.0.abs().max(range.1.abs())).floor();
        match (-2.0..7.0).contains(&exponent) {
            true => Self { label: label.into(), range, factor: 1.0, whole: false, is_logarithmic: false },
            false => Self {
                label: format!("{label} (× 1e{exponent})"),
                range,
                factor: libm::pow(10.0, exponent),
                whole: false,
                is_logarithmic: false,
            },
        }
    }

    /// From the least to the greatest of `values`, with `margin` of that span on each side that is not 0.
    pub fn around(label: &str, values: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (from, to) =
            finite.fold((f64::MAX, f64::MIN), |(from, to), value| (from.min(value), to.max(value)));
        let pad = margin * (to - from).max(0.0);
        Self::new(label, (if from == 0.0 { 0.0 } else { from - pad }, to + pad))
    }

    /// Whole decades around the positive `values`. Marks on it are placed by [`decades`].
    pub fn logarithmic(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (from, to) =
            Self::around(label, values.into_iter().filter(|&value| value > 0.0).map(decades), 0.0).range;
        Self {
            is_logarithmic: true,
            ..Self::new(label, (from.floor(), to.ceil().max(from.floor() + 1.0))).counting()
        }
    }

    /// Labels whole numbers only.
    pub fn counting(self) -> Self {
        Self { whole: self.factor == 1.0, ..self }
    }

    fn scaled(&self, value: f64) -> f64 {
        value.clamp(self.range.0, self.range.1) / self.factor
    }

    fn tick(&self, value: f64) -> String {
        let value =
            if value.abs() < 1e-9 * (self.range.1 - self.range.0) / self.factor { 0.0 } else { value };
        if self.whole && (value - value.round()).abs() > 1e-6 {
            return String::new();
        }
        if self.is_logarithmic {
            return significant(libm::pow(10.0, value.round()), 1).replace('-', "−");
        }
        // All labels get the decimals of the likely step, unless that would round one of them.
        let step = round_step((self.range.1 - self.range.0) / self.factor / 7.0);
        let padded = format!("{value:.*}", (-libm::log10(step).floor()).max(0.0) as usize);
        let is_exact = padded.parse() == Ok(rounded(value, 10));
        if is_exact && !self.whole { padded } else { significant(value, 10) }.replace('-', "−")
    }
}

pub(super) struct Panel {
    pub title: String,
    /// The methods that it shows.
    pub pens: Vec<Pen>,
    pub x: Axis,
    pub y: Axis,
    pub height: u32,
    /// The SVG elements, without an enclosing `svg`.
    pub body: String,
}

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn text_style(size: u32, horizontal: HPos) -> TextStyle<'static> {
    (FONT, size * SCALE).into_font().color(&INK).pos(Pos::new(horizontal, VPos::Center))
}

impl Panel {
    pub fn new(title: &str, x: Axis, y: Axis, layers: &[Layer]) -> Result<Self> {
        let entries = layers.iter().filter(|layer| layer.legend.is_some()).count() as u32;
        let mut pens: Vec<Pen> = layers.iter().filter_map(|layer| layer.pen).collect();
        pens.dedup();
        let mut panel = Self {
            title: excerpt(title, 58),
            pens,
            x,
            y,
            height: HEIGHT + entries.div_ceil(2) * LEGEND_ROW,
            body: String::new(),
        };
        let mut body =
            format!("<g class=\"axes\">{}</g>", panel.drawn(|root, chart| panel.axes(root, chart))?);
        let mut entry = 0;
        for layer in layers.iter().filter(|layer| !layer.marks.is_empty() || layer.legend.is_some()) {
            let content = panel.drawn(|root, chart| {
                layer.marks.iter().try_for_each(|mark| panel.mark(chart, mark, layer.colour))?;
                layer.legend.as_ref().map_or(Ok(()), |name| legend(root, entry, name, layer))
            })?;
            entry += u32::from(layer.legend.is_some());
            let pen = layer.pen.map_or(String::new(), |pen| format!(" data-pen=\"{}\"", pen.0));
            body += &format!(
                "\n<g class=\"{}\"{pen} stroke-dasharray=\"{}\" stroke-linejoin=\"round\">{content}</g>",
                layer.class, layer.dashes
            );
        }
        panel.body = body;
        Ok(panel)
    }

    /// The elements that `draw` makes on this panel's chart.
    fn drawn(
        &self,
        draw: impl FnOnce(&DrawingArea<SVGBackend, plotters::coord::Shift>, &mut Chart) -> Drawn,
    ) -> Result<String> {
        let mut svg = String::new();
        let render = || -> Drawn {
            let root = SVGBackend::with_string(&mut svg, (WIDTH, self.height)).into_drawing_area();
            let span = |axis: &Axis| axis.scaled(axis.range.0)..axis.scaled(axis.range.1);
            let mut builder = ChartBuilder::on(&root);
            builder
                .margin_top(FRAME[1])
                .margin_right(WIDTH - FRAME[2])
                .margin_bottom(self.height - HEIGHT + 3 * SCALE)
                .margin_left(2 * SCALE);
            builder.y_label_area_size(FRAME[0] - 2 * SCALE).x_label_area_size(HEIGHT - FRAME[3] - 3 * SCALE);
            draw(&root, &mut builder.build_cartesian_2d(span(&self.x), span(&self.y))?)?;
            root.present()
        };
        render().map_err(|cause| Error::Failed(format!("cannot draw a figure: {cause}")))?;
        let inner = svg.split_once('\n').map_or("", |(_, rest)| rest.trim_end().trim_end_matches("</svg>"));
        // These defaults are set once on the enclosing element. Quotes in users' text are escaped, so none match.
        let defaults = [
            " opacity=\"1\"",
            " stroke=\"none\" stroke-width=\"1\"",
            " stroke=\"none\"",
            " font-family=\"sans-serif\"",
            "\n",
        ];
        Ok(defaults.iter().fold(inner.into(), |text: String, default| text.replace(default, "")))
    }

    fn axes(&self, root: &DrawingArea<SVGBackend, plotters::coord::Shift>, chart: &mut Chart) -> Drawn {
        let (x_tick, y_tick) = (|value: &f64| self.x.tick(*value), |value: &f64| self.y.tick(*value));
        let long_labels = self.x.tick(self.x.scaled(self.x.range.1).round()).len() > 4;
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(if long_labels { 5 } else { 9 })
            .y_labels(7)
            .max_light_lines(0)
            .x_label_formatter(&x_tick)
            .y_label_formatter(&y_tick);
        mesh.bold_line_style(RGBColor(0xE6, 0xE6, 0xE6).stroke_width(4))
            .axis_style(INK.stroke_width(5))
            .set_all_tick_mark_size(4 * SCALE);
        mesh.label_style((FONT, 15 * SCALE).into_font().color(&INK))
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .draw()?;
        root.draw_text(
            &self.title,
            &text_style(16, HPos::Center),
            (((FRAME[0] + FRAME[2]) / 2 - 12 * SCALE) as i32, 13 * SCALE as i32),
        )
    }

    fn mark(&self, chart: &Chart, mark: &Mark, colour: RGBColor) -> Drawn {
        let at = |&(x, y): &Xy| (self.x.scaled(x), self.y.scaled(y));
        let path = |points: &[Xy]| points.iter().map(at).collect::<Vec<_>>();
        let area = chart.plotting_area();
        match mark {
            Mark::Line(points) if points.len() == 1 => {
                area.draw(&Circle::new(at(&points[0]), 12, colour.filled()))
            }
            Mark::Line(points) => area.draw(&PathElement::new(path(points), colour.stroke_width(8))),
            Mark::Thin(points) => area.draw(&PathElement::new(path(points), colour.stroke_width(4))),
            Mark::Area(points, opacity) => area.draw(&Polygon::new(path(points), colour.mix(*opacity))),
            Mark::Dot(point) => area.draw(&Circle::new(at(point), 8, colour.filled())),
            Mark::Cross(point) => area.draw(&Cross::new(at(point), 18, colour.stroke_width(8))),
            Mark::Tile(a, b) => area.draw(&Rectangle::new([at(a), at(b)], colour.filled())),
        }
    }
}

fn legend(
    root: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    entry: u32,
    name: &str,
    layer: &Layer,
) -> Drawn {
    let (x, y) =
        ((24 * SCALE + entry % 2 * 200 * SCALE) as i32, (HEIGHT + entry / 2 * LEGEND_ROW + 8 * SCALE) as i32);
    match layer.pen {
        Some(_) => root.draw(&PathElement::new([(x, y), (x + 140, y)], layer.colour.stroke_width(8)))?,
        None => root.draw(&Rectangle::new([(x + 40, y - 25), (x + 140, y + 25)], layer.colour.filled()))?,
    }
    root.draw_text(&excerpt(name, 27), &text_style(14, HPos::Left), (x + 165, y))
}
