//! The calculator's answers as tables and as JSON.

use methods::{Builtin, Interval, Level, Method};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::answers::Answers;
use super::overview::Overview;
use super::queries::Query;
use super::request::{Request, warnings};
use crate::Inputs;
use crate::error::Result;
use crate::format::number::{outward, places_for};
use crate::format::output_table::{Cell, Layout, Style};
use crate::models::Description;
use crate::result::finite_ends;

type Emit<'a> = &'a mut dyn FnMut(&str) -> Result<()>;

/// Rows are rendered in parallel in groups of about this much text.
const BYTES_AT_ONCE: usize = 1 << 20;

/// The method, the level and whatever was given, with which each JSON item starts.
pub(crate) fn described(method: &Builtin, level: Level, request: &Request) -> Map<String, Value> {
    let mut item =
        Map::from_iter([("method".into(), json!(method.name())), ("cl".into(), json!(level.cl()))]);
    let given = request.values().filter_map(|(name, value)| Some((name, value?)));
    item.extend(given.map(|(name, value)| {
        (name.into(), if Inputs::is_count(name) { json!(value as u64) } else { json!(value) })
    }));
    item
}

/// What one row of output holds: a query, with one of its methods or with all of them side by side.
#[derive(Clone, Copy)]
struct Answer<'a> {
    query: &'a Query<'a>,
    methods: &'a [&'static Builtin],
    intervals: &'a [Interval],
}

/// Applies `render` to what each row of output holds, and hands the results to `take` in order.
fn each_rendered<T: Send>(
    answers: &mut Answers,
    side_by_side: bool,
    render: impl Fn(Answer) -> T + Sync,
    mut take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let names: usize = answers.queries.passed_through().iter().map(|(_, name)| name.len() + 50).sum();
    answers.in_batches(|batch| {
        let (mut rows, mut largest) = (Vec::new(), 1);
        for (query, intervals) in batch {
            let cells: usize = query.row.iter().flat_map(|row| &row.cells).map(|cell| cell.len()).sum();
            let in_a_row = if side_by_side { intervals.len() } else { 1 };
            largest = largest.max(100 * in_a_row + names + cells);
            let parts = query.methods.chunks(in_a_row).zip(intervals.chunks(in_a_row));
            rows.extend(parts.map(|(methods, intervals)| Answer { query, methods, intervals }));
        }
        rows.chunks(BYTES_AT_ONCE.div_ceil(largest)).try_for_each(|group| {
            group
                .par_iter()
                .map(|&answer| render(answer))
                .collect::<Vec<T>>()
                .into_iter()
                .try_for_each(&mut take)
        })
    })
}

pub(crate) fn json(answers: &mut Answers, emit: Emit) -> Result<()> {
    let passed = answers.queries.passed_through();
    let item = |Answer { query, methods, intervals }: Answer| {
        let (method, interval) = (methods[0], intervals[0]);
        let mut item = described(method, query.level, &query.request);
        for row in query.row.iter() {
            item.extend(passed.iter().map(|(column, name)| (name.clone(), json!(row.cells[*column]))));
        }
        let (lower, upper) = finite_ends(interval);
        let flags = [("empty", interval.is_empty()), ("unbounded", lower.is_some() && upper.is_none())];
        item.extend([("lower".into(), json!(lower)), ("upper".into(), json!(upper))]);
        item.extend(flags.map(|(name, flag)| (name.into(), json!(flag))));
        let warnings = warnings(method, &query.data, query.level);
        item.extend((!warnings.is_empty()).then(|| ("warnings".into(), json!(warnings))));
        Value::Object(item).to_string()
    };
    let mut before = "[\n";
    each_rendered(answers, false, item, |item| {
        emit(std::mem::replace(&mut before, ",\n")).and_then(|()| emit(&item))
    })?;
    emit("]\n")
}

/// Where the methods' names go.
#[derive(Clone, Copy, PartialEq)]
enum Arrangement {
    /// The form for programs: one row per query and method, with every column.
    Long,
    InTitle,
    InColumn,
    SideBySide,
}

struct Columns {
    arrangement: Arrangement,
    /// The places of the level (0) and of the values that have a column, and are not in the title.
    settings: Vec<usize>,
    passed: Vec<(usize, String)>,
    digits: Option<i32>,
}

impl Columns {
    fn ends(&self, query: &Query, interval: Interval) -> [String; 2] {
        let natural =
            || places_for(Description::of(&query.data).unit / query.request.exposure.unwrap_or(1.0));
        match self.arrangement {
            Arrangement::Long if interval.is_empty() => Default::default(),
            Arrangement::Long => outward(interval, self.digits),
            _ => outward(interval, Some(self.digits.unwrap_or_else(natural))),
        }
    }

    fn row(&self, Answer { query, methods, intervals }: Answer) -> Vec<Cell> {
        let settings = self
            .settings
            .iter()
            .map(|&place| Cell::Number(Overview::cell(query.level, &query.request, place)));
        let passed = query
            .row
            .iter()
            .flat_map(|row| self.passed.iter().map(|(column, _)| Cell::text(&*row.cells[*column])));
        let described: Vec<Cell> = settings.chain(passed).collect();
        if self.arrangement == Arrangement::SideBySide {
            let bracketed = |&interval: &Interval| {
                if interval.is_empty() {
                    "empty".into()
                } else {
                    format!("[{}]", self.ends(query, interval).join(", "))
                }
            };
            return described.into_iter().chain(intervals.iter().map(bracketed).map(Cell::Number)).collect();
        }
        let (name, ends) =
            ([Cell::text(methods[0].name())], self.ends(query, intervals[0]).map(Cell::Number));
        match self.arrangement {
            Arrangement::Long => {
                [&name, &described[..], &ends, &[Cell::text(intervals[0].is_empty().to_string())]].concat()
            }
            Arrangement::InColumn => [&described[..], &name, &ends].concat(),
            _ => [&described[..], &ends].concat(),
        }
    }

    fn layout(&self, style: Style, overview: &Overview) -> Layout {
        let settings = self.settings.iter().map(|&place| (Overview::name(place), true));
        let described: Vec<_> =
            settings.chain(self.passed.iter().map(|(_, name)| (name.as_str(), false))).collect();
        let (method, ends) = ([("method", false)], [("lower", true), ("upper", true)]);
        let names = overview.shared_methods.iter().flatten().map(|&name| (name, true));
        let header = match self.arrangement {
            Arrangement::Long => [&method, &described[..], &ends, &[("empty", false)]].concat(),
            Arrangement::InColumn => [&described[..], &method, &ends].concat(),
            Arrangement::InTitle => [&described[..], &ends].concat(),
            Arrangement::SideBySide => described.into_iter().chain(names.clone()).collect(),
        };
        let method = names.filter(|_| self.arrangement == Arrangement::InTitle).map(|(name, _)| name.into());
        let title: Vec<String> = method.chain(overview.shared_settings()).collect();
        let (header, numeric) = header.into_iter().map(|(name, numeric)| (name.to_owned(), numeric)).unzip();
        Layout::new(style, (!title.is_empty()).then(|| title.join(", ")), header, numeric)
    }
}

/// For people, what all rows share goes in the title, and a few methods stand side by side.
pub(crate) fn table(
    answers: &mut Answers,
    overview: &Overview,
    style: Style,
    digits: Option<i32>,
    emit: Emit,
) -> Result<()> {
    let arrangement = match overview.shared_methods.as_deref() {
        _ if style == Style::Csv => Arrangement::Long,
        Some([_]) => Arrangement::InTitle,
        Some(_) if overview.queries > 1 && !answers.queries.methods.all => Arrangement::SideBySide,
        _ => Arrangement::InColumn,
    };
    let settings = if style == Style::Csv { overview.given() } else { overview.varying() };
    let columns = Columns { arrangement, settings, passed: answers.queries.passed_through(), digits };
    let mut layout = columns.layout(style, overview);
    let side_by_side = arrangement == Arrangement::SideBySide;
    if style == Style::Text {
        let measure = |row: Vec<Cell>| {
            layout.make_room_for(&row);
            Ok(())
        };
        each_rendered(answers, side_by_side, |answer| columns.row(answer), measure)?;
    }
    emit(&layout.opening())?;
    each_rendered(answers, side_by_side, |answer| layout.line(&columns.row(answer)), |line| emit(&line))?;
    emit(layout.closing())
}
