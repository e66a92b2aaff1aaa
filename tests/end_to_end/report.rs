//! The report and its figures, read as XML.

use roxmltree::{Document, Node};
use sim::StudyResult;

use crate::harness::*;

fn layer<'a>(panel: Node<'a, 'a>, class: &str) -> Node<'a, 'a> {
    panel
        .children()
        .find(|node| node.attribute("class") == Some(class))
        .unwrap_or_else(|| panic!("no {class}"))
}

fn attribute(node: Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

/// Reads a figure as a person does: through the tick labels of its first panel.
struct Reading<'a> {
    panel: Node<'a, 'a>,
    /// (position, value) of the first and last tick on each axis.
    ticks: [[(f64, f64); 2]; 2],
}

impl<'a> Reading<'a> {
    fn new(document: &'a Document) -> Self {
        let panel = document.root_element().children().find(|node| node.has_tag_name("g")).unwrap();
        let ticks = [("middle", "x"), ("end", "y")].map(|(anchor, coordinate)| {
            let labels =
                layer(panel, "axes").children().filter(|node| node.attribute("text-anchor") == Some(anchor));
            let ticks: Vec<_> = labels
                .filter_map(|node| Some((attribute(node, coordinate), node.text()?.parse::<f64>().ok()?)))
                .collect();
            [ticks[0], ticks[ticks.len() - 1]]
        });
        Self { panel, ticks }
    }

    /// Asserts that the positions show the values, to within half a pixel.
    #[track_caller]
    fn assert_shows(&self, positions: Vec<[f64; 2]>, values: Vec<(f64, f64)>) {
        assert_eq!(positions.len(), values.len());
        for (position, value) in positions.into_iter().zip(values) {
            for (axis, value) in [value.0, value.1].into_iter().enumerate() {
                let [a, b] = self.ticks[axis];
                assert_near(position[axis], a.0 + (value - a.1) / (b.1 - a.1) * (b.0 - a.0), 2.5);
            }
        }
    }

    fn line(&self, class: &str) -> Vec<[f64; 2]> {
        let points =
            layer(self.panel, class).first_child().unwrap().attribute("points").unwrap().split_whitespace();
        points
            .map(|pair| {
                <[&str; 2]>::from(pair.split_once(',').unwrap()).map(|number| number.parse().unwrap())
            })
            .collect()
    }
}

#[test]
fn plotted_values_are_the_results() {
    let scratch = Scratch::with("study.toml", config("roe-woodroofe", B3, TO_TEN));
    scratch.run("--config study.toml --out out").exits(1);
    let result = StudyResult::load(&scratch.path("out")).unwrap();
    let method = &result.scenarios[0].methods[0];
    let read = |figure: &str, check: &dyn Fn(&Reading)| {
        check(&Reading::new(&Document::parse(&scratch.read(&format!("out/figures/{figure}.svg"))).unwrap()))
    };
    let by_mu = |value: fn(&sim::result::Point) -> f64| {
        method.points.iter().map(|point| (point.mu, value(point))).collect::<Vec<_>>()
    };

    assert!(method.curve.contains(&(method.worst.mu, method.worst.coverage)));
    read("coverage", &|plot| {
        plot.assert_shows(plot.line("exact"), method.curve.clone());
        plot.assert_shows(plot.line("nominal"), vec![(0.0, 0.9), (10.0, 0.9)]);
        let dots =
            layer(plot.panel, "toys").children().map(|dot| [attribute(dot, "cx"), attribute(dot, "cy")]);
        plot.assert_shows(dots.collect(), by_mu(|point| point.coverage));
        plot.assert_shows(
            plot.line("band"),
            vec![(0.0, method.points[0].coverage_low), (0.0, method.points[0].coverage_high)],
        );
        let deepest = plot.line("shortfall").into_iter().max_by(|a, b| a[1].total_cmp(&b[1]));
        plot.assert_shows(deepest.into_iter().collect(), vec![(0.4055, 0.869842)]);
    });
    read("length", &|plot| plot.assert_shows(plot.line("mean"), by_mu(|point| point.length.mean.unwrap())));
    read("length_bands", &|plot| {
        plot.assert_shows(
            plot.line("quantiles")[..11].into(),
            by_mu(|point| point.length.quantiles.p5.unwrap()),
        )
    });
    read("limit_by_background", &|plot| {
        plot.assert_shows(
            plot.line("limit"),
            method.limit_by_background.iter().map(|point| (point.0, 2.4359)).collect(),
        )
    });
    read("belts", &|plot| {
        plot.assert_shows(plot.line("belt")[12..14].into(), vec![(5.5, 0.4055), (6.5, 0.4055)])
    });
}

#[test]
fn a_saved_result_gives_the_same_report_again() {
    let scratch =
        Scratch::with("study.toml", config("fc cls", "kind = 'poisson', background = [1, 3]", TO_TEN));
    scratch.run("--config study.toml --out out").exits(0);
    scratch.run("report out/result.json --out again").exits(0);
    for file in
        ["report.html", "summary.md", "coverage.csv", "figures/map0.svg", "figures/scenario1-coverage.svg"]
    {
        assert!(scratch.read(&format!("out/{file}")) == scratch.read(&format!("again/{file}")), "{file}");
    }
    scratch.run("belt -m fc --cl 0.9 --b 3 --out out/figures/mine.svg").exits(0);
    scratch.write("study.toml", config("fc", B3, TO_TEN));
    scratch.run("--config study.toml --out out").exits(0);
    assert!(!scratch.path("out/figures/map0.svg").exists() && scratch.path("out/figures/mine.svg").exists());
}

#[test]
fn a_method_with_no_upper_end_has_no_line_among_the_upper_limits() {
    let scratch = Scratch::with("study.toml", config("lower-limit cls", B3, TO_TEN));
    scratch.run("--config study.toml --out out").exits(0);
    let figure = scratch.read("out/figures/limit_by_background.svg");
    assert!(figure.contains("cls") && !figure.contains("lower-limit"));
    scratch.run("report out/result.json --out again").exits(0);
    assert!(scratch.read("out/report.html") == scratch.read("again/report.html"));
}

#[test]
fn names_stay_text_everywhere() {
    let name = "</script><b x=\"1\">&|]]>*";
    let scratch = Scratch::new();
    scratch.write("table.csv", scratch.run("interval -m wilks --cl 0.9 --n 0..30 --b 3").stdout);
    scratch.write(
        "study.toml",
        format!(
            "name = '{name}'\n{}[[tables]]\nname = '={name}'\nfile = 'table.csv'",
            config("fc", B3, TO_TEN)
        ),
    );
    scratch.run("--config study.toml --out out --junit junit.xml").exits(1);
    for file in ["junit.xml", "out/figures/coverage.svg", "out/figures/length.svg"] {
        let text = scratch.read(file);
        assert!(
            Document::parse(&text)
                .unwrap()
                .descendants()
                .any(|node| node.text().is_some_and(|text| text.contains(name))),
            "{file}"
        );
    }
    assert!(
        !scratch.read("out/report.html").contains("<b x") && !scratch.read("out/summary.md").contains("<b x")
    );
    assert!(
        scratch.read("out/summary.md").contains(r"&amp;\|\]\]&gt;\* |")
            && scratch.read("out/coverage.csv").contains("\"'=</script>")
    );
}

#[test]
fn the_headline_report_is_small() {
    let scratch = Scratch::with("study.toml", std::fs::read(repository("configs/poisson_b3.toml")).unwrap());
    scratch.run("--config study.toml --out out").exits(0);
    assert!(scratch.read("out/report.html").len() < 2_000_000);
}
