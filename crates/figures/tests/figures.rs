//! Figures as their files show them.

use figures::{Axis, Chart, Drawing, Panel, Ranked, Series, Site, Style, draw_graphs};

fn chart(name: &str, values: &[f64], y: Axis) -> Chart {
    let series =
        values.iter().zip(0..).fold(Series::new(name, Style::of(name)), |series, (&y, x)| {
            series.point(f64::from(x), y, 0.0)
        });
    Chart::new(name).note(name).panel(Panel::new(name, Axis::linear(name), y).series(series))
}

fn texts(svg: &str) -> Vec<String> {
    let document = resvg::usvg::roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap().trim().to_owned())
        .collect()
}

#[test]
fn markup_in_a_name_stays_text() {
    let figure =
        chart("<script>a&b\"</script>\u{1}", &[1.0, 2.0], Axis::linear("y")).draw().unwrap();
    assert!(!figure.svg().contains("<script"));
    assert!(texts(figure.svg()).contains(&"<script>a&b\"</script>".to_owned()));
}

#[test]
fn an_outlier_is_printed_and_does_not_stretch_the_axis() {
    let figure =
        chart("a", &[370.0, 0.05, 0.04, 0.03, 0.02], Axis::linear("y").shedding_outliers())
            .draw()
            .unwrap();
    let texts = texts(figure.svg());
    assert!(texts.contains(&"↑370".to_owned()) && texts.contains(&"0.03".to_owned()), "{texts:?}");
}

#[test]
fn a_value_close_to_the_rest_is_no_outlier() {
    let values = [&[0.05; 12][..], &[0.12, 0.13, 0.16, 2.0]].concat();
    let figure = chart("a", &values, Axis::linear("y").shedding_outliers()).draw().unwrap();
    let mut arrows = texts(figure.svg());
    arrows.retain(|text| text.starts_with('↑'));
    assert_eq!(arrows, ["↑2"]);
}

#[test]
fn every_format_is_the_same_each_time() {
    for (ending, start) in [("svg", &b"<svg"[..]), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")] {
        let encode = || {
            chart("μ and α", &[1.0, 2.0], Axis::logarithmic("y"))
                .draw()
                .unwrap()
                .encode(ending)
                .unwrap()
        };
        assert!(encode().starts_with(start));
        assert_eq!(encode(), encode());
    }
}

#[test]
fn a_pdf_with_translucent_edges_is_the_same_each_time() {
    let points: Vec<[f64; 2]> =
        (0..30).map(|node| [f64::from(node), f64::from(node % 7)]).collect();
    let path = Drawing::new("path", &points, (1..30).map(|node| (node - 1, node)));
    let path = path.sensor(3, "three").sensor(20, "twenty");
    let figure = draw_graphs("", &[path]).unwrap();
    assert!(figure.pdf().unwrap() == figure.pdf().unwrap());
}

#[test]
fn degenerate_data_is_drawn_or_refused() {
    for values in
        [&[][..], &[0.0], &[3.0, 3.0], &[-1.0, 1e-320], &[1e-200, 1e200], &[1e15, 1e15 + 1.0]]
    {
        for axis in [Axis::linear("y"), Axis::logarithmic("y").shedding_outliers()] {
            assert!(!chart("a", values, axis).draw().unwrap().svg().contains("NaN"));
        }
    }
    assert!(chart("a", &[f64::NAN], Axis::linear("y")).draw().is_err());
    assert!(Chart::new("empty").draw().is_err());
    assert!(draw_graphs("", &[Drawing::new("", &[[0.0, 0.0]], [(0, 1)])]).is_err());
}

#[test]
fn a_large_graph_gives_a_small_file() {
    let points: Vec<[f64; 2]> =
        (0..250_000).map(|node| [f64::from(node % 500), f64::from(node / 500)]).collect();
    let grid = Drawing::new("grid", &points, (1..250_000).map(|node| (node - 1, node)));
    assert!(draw_graphs("", &[grid]).unwrap().svg().len() < 4_000_000);
}

#[test]
fn the_legend_names_the_kinds_of_site_and_the_note_counts_lost_names() {
    let points: Vec<[f64; 2]> =
        (0..10_000).map(|node| [f64::from(node % 100), f64::from(node / 100)]).collect();
    let grid = Drawing::new("grid", &points, []).note("At most 3 km apart.");
    let few = grid.clone().site(0, Site::Installed, "old").site(1, Site::Forbidden, "");
    let shown = texts(draw_graphs("", &[few]).unwrap().svg()).join(" ");
    for text in ["old", "installed sensor", "forbidden site", "At most 3 km apart."] {
        assert!(shown.contains(text), "{text}: {shown}");
    }
    assert!(!shown.contains("new sensor") && !shown.contains("There is room"));

    let all = (0..10_000).fold(grid, |grid, node| grid.site(node, Site::New, node.to_string()));
    let figure = draw_graphs("", &[all]).unwrap();
    assert!(texts(figure.svg()).join(" ").contains("of the 10000 names"));
    assert!(figure.svg().len() < 4_000_000);
}

#[test]
fn one_erratic_curve_does_not_flatten_the_others() {
    let arrows = |last: [f64; 3]| {
        let curves = [[0.04; 3], [0.05; 3], [0.14; 3], [0.15; 3], [0.16; 3], last];
        let blank = Panel::new("", Axis::linear("x"), Axis::linear("y").shedding_outliers());
        let panel = curves.iter().fold(blank, |panel, values| {
            let add = |series: Series, (x, &y)| series.point(f64::from(x), y, 0.0);
            panel.series((0..).zip(values).fold(Series::new("a", Style::of("a")), add))
        });
        let mut arrows = texts(Chart::new("").panel(panel).draw().unwrap().svg());
        arrows.retain(|text| text.starts_with('↑'));
        arrows
    };
    assert_eq!(arrows([0.12, 0.32, 0.39]), ["↑0.32", "↑0.39"]);
    assert!(arrows([0.3, 0.32, 0.39]).is_empty());
}

#[test]
fn a_printed_width_is_the_pdfs_and_keeps_the_text_legible() {
    let panel = Panel::new("", Axis::linear("x"), Axis::linear("y"));
    let three =
        (0..2).fold(chart("a", &[1.0, 2.0], Axis::linear("y")), |c, _| c.panel(panel.clone()));
    for inches in [2.0, 3.37, 3.5, 7.16] {
        let figure = three.clone().width(inches).draw().unwrap();
        let pdf = String::from_utf8_lossy(&figure.pdf().unwrap()).into_owned();
        let after = |text: &str, start: &str| -> Vec<f64> {
            let is_digit = |letter: char| letter.is_ascii_digit() || letter == '.';
            let number = |rest: &str| rest.split(|letter| !is_digit(letter)).next()?.parse().ok();
            text.split(start).skip(1).filter_map(number).collect()
        };
        let points = after(&pdf, "/MediaBox [0 0 ")[0];
        assert!((points - 72.0 * inches).abs() < 0.01, "{points}");
        let smallest = after(figure.svg(), "font-size=\"").into_iter().fold(f64::MAX, f64::min);
        assert!(smallest * points / after(figure.svg(), "viewBox=\"0 0 ")[0] > 7.0);
    }
    assert!(three.width(f64::NAN).draw().is_err());
}

#[test]
fn ranked_rows_follow_their_gaps_and_not_the_series_that_they_have() {
    let panel = Ranked::new("", Axis::logarithmic("x"), ["slow", "absent", "quick"])
        .series("small", [Some([2.0; 3]), None, Some([1.0; 3])])
        .series("large", [None, None, Some([100.0; 3])]);
    let mut rows = texts(Chart::new("").ranked(panel).draw().unwrap().svg());
    rows.retain(|text| ["slow", "absent", "quick"].contains(&text.as_str()));
    assert_eq!(rows, ["quick", "slow"]);
    let empty = Ranked::new("", Axis::logarithmic("x"), ["a"]);
    assert!(Chart::new("").ranked(empty.clone()).draw().is_ok());
    assert!(Chart::new("").ranked(empty.series("a", [Some([f64::NAN; 3])])).draw().is_err());
}
