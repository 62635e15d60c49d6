//! How a config's results are presented. Nothing here decides what is measured.

use figures::{Axis, Chart, Figure};

use super::{Node, Section};
use crate::error::Result;

/// What the figures call the error of answering 0 everywhere, and the accuracy of not looking.
pub const ZERO: &str = "answering 0";
pub const COMMONEST: &str = "commonest class";

/// What a sweep plots.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Rmse,
    MseDb,
    Nmse,
    NmseDb,
    Accuracy,
}

/// Each value of `y`, with whether it is in closed form if it says so.
const MEASURES: [(&str, Measure, Option<bool>); 6] = [
    ("mean", Measure::Rmse, Some(false)),
    ("expected", Measure::Rmse, Some(true)),
    ("mse_db", Measure::MseDb, None),
    ("nmse", Measure::Nmse, None),
    ("nmse_db", Measure::NmseDb, None),
    ("accuracy", Measure::Accuracy, Some(false)),
];

#[derive(Clone, Copy, PartialEq)]
enum Legend {
    Below,
    Above,
    None,
}

pub struct Page {
    pub title: String,
    /// What the report says of the figure.
    pub caption: String,
    /// What a paper calls the figure, such as "Fig. 6".
    pub printed_as: String,
    /// The printed width, in inches.
    pub width: Option<f64>,
    height: Option<f64>,
    /// Whether methods are rows of dots instead of curves.
    pub is_ranked: bool,
    note: Option<String>,
    legend: Legend,
    /// Methods that the figure shows under another name.
    renamings: Vec<(String, String)>,
    columns: Option<usize>,
    pub x_label: Option<String>,
    y_label: Option<String>,
    log_x: Option<bool>,
    log_y: Option<bool>,
    /// Whether a sweep plots the closed-form error instead of that of its trials.
    pub expected: Option<bool>,
    pub measure: Option<Measure>,
}

impl Page {
    pub fn read(top: &Section, name: &str) -> Result<Self> {
        let keys = [
            "note", "columns", "x_scale", "y_scale", "y", "width", "height", "layout", "x_label",
            "y_label", "legend",
        ];
        let figure = top.maybe("figure", |node| node.section(&keys))?;
        let get = |key| figure.and_then(|figure| figure.get(key));
        let text = |key| get(key).map(|node| node.text().map(str::to_owned)).transpose();
        let is_second = |key, words: [&str; 2]| {
            get(key).map(|node| node.choice(&words).map(|index| index == 1)).transpose()
        };
        let y = get("y").map(|node| node.choice(&MEASURES.map(|(word, ..)| word))).transpose()?;
        let (measure, expected) = (y.map(|y| MEASURES[y].1), y.and_then(|y| MEASURES[y].2));
        if let Some(y) = get("y")
            && expected == Some(false)
            && top.flag("floor")?
        {
            return Err(y.error("the floor bounds the expected error, and a mean may lie below it: set y = \"expected\""));
        }
        let (legend, renamings) =
            get("legend").map_or(Ok((Legend::Below, Vec::new())), |node| legend(node, top))?;
        Ok(Self {
            title: top.text("title")?.unwrap_or_else(|| name.to_owned()),
            caption: top.text("caption")?.unwrap_or_default(),
            printed_as: top.text("printed_as")?.unwrap_or_default(),
            width: get("width").map(|node| inches(node, *Figure::WIDTHS.start())).transpose()?,
            height: get("height").map(|node| inches(node, 1.0)).transpose()?,
            is_ranked: is_second("layout", ["curves", "ranked"])? == Some(true),
            note: text("note")?,
            legend,
            renamings,
            columns: get("columns").map(|node| node.count(1..=8)).transpose()?,
            x_label: text("x_label")?,
            y_label: text("y_label")?,
            log_x: is_second("x_scale", ["linear", "log"])?,
            log_y: is_second("y_scale", ["linear", "log"])?,
            expected,
            measure,
        })
    }

    /// An empty chart. `guide` says how to read it, before the config's own note.
    pub fn chart(&self, columns: usize, guide: &str) -> Chart {
        let chart = Chart::new(&self.title).columns(self.columns.unwrap_or(columns));
        let chart = match self.note.as_deref() {
            Some("") => chart.without_note(),
            note => chart.note(format!("{guide} {}", note.unwrap_or_default())),
        };
        let chart = match self.legend {
            Legend::Below => chart,
            Legend::Above => chart.legend_above(),
            Legend::None => chart.without_legend(),
        };
        let chart =
            self.renamings.iter().fold(chart, |chart, (name, shown)| chart.renaming(name, shown));
        self.height
            .into_iter()
            .fold(self.width.into_iter().fold(chart, Chart::width), Chart::height)
    }

    pub fn x_axis(&self, label: &str, usually_logarithmic: bool) -> Axis {
        axis(self.x_label.as_deref().unwrap_or(label), self.log_x.unwrap_or(usually_logarithmic))
    }

    pub fn y_axis(&self, label: &str, usually_logarithmic: bool) -> Axis {
        axis(self.y_label.as_deref().unwrap_or(label), self.log_y.unwrap_or(usually_logarithmic))
    }

    /// The vertical axis for decibels, which no `y_scale` makes logarithmic again.
    pub fn decibel_axis(&self, label: &str) -> Axis {
        Axis::linear(self.y_label.as_deref().unwrap_or(label))
    }
}

/// A switch, a place, or `{ place, names }`.
fn legend(node: &Node, top: &Section) -> Result<(Legend, Vec<(String, String)>)> {
    let place = |node: &Node| match node.flag() {
        Ok(is_shown) => Ok(if is_shown { Legend::Below } else { Legend::None }),
        Err(_) => node
            .choice(&["below", "above", "none"])
            .map(|index| [Legend::Below, Legend::Above, Legend::None][index]),
    };
    if !node.is_table() {
        return Ok((place(node)?, Vec::new()));
    }
    let section = node.section(&["place", "names"])?;
    let methods = top.get("method").map_or(&[][..], Node::items).iter();
    let known = methods.filter_map(|method| method.field("name")?.as_text());
    let known = Vec::from_iter(known.chain(["floor", ZERO, COMMONEST]));
    let names = section.maybe("names", |names| Ok(names.section(&known)?.node().fields()))?;
    let names = names
        .unwrap_or_default()
        .iter()
        .map(|field| Ok((field.key().to_owned(), field.text()?.to_owned())));
    Ok((section.maybe("place", place)?.unwrap_or(Legend::Below), names.collect::<Result<_>>()?))
}

/// `[table]` of a sweep.
#[derive(Default)]
pub struct TableLayout {
    /// The method that every other is tested against, in place of the best.
    pub against: Option<String>,
    /// Whether the columns are the graphs and signals, and not the values of the figure's axis.
    pub has_graphs_across: bool,
    /// The room that a table has, in inches.
    pub width: Option<f64>,
}

impl TableLayout {
    pub fn read(top: &Section, methods: &[&str]) -> Result<Self> {
        let Some(table) =
            top.maybe("table", |node| node.section(&["against", "columns", "width"]))?
        else {
            return Ok(Self::default());
        };
        let against = table.maybe("against", |node| {
            Node { key: "method".to_owned(), ..node.clone() }.choice(methods)
        })?;
        Ok(Self {
            against: against.map(|index| methods[index].to_owned()),
            has_graphs_across: table.maybe("columns", |node| node.choice(&["x", "graph"]))?
                == Some(1),
            width: table.maybe("width", |node| inches(node, *Figure::WIDTHS.start()))?,
        })
    }
}

fn inches(node: &Node, least: f64) -> Result<f64> {
    const PER_INCH: [(&str, f64); 4] = [("in", 1.0), ("cm", 2.54), ("mm", 25.4), ("pt", 72.0)];
    let text = node.as_text().unwrap_or_default().trim();
    let in_unit =
        |(unit, per_inch)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? / per_inch);
    let most = *Figure::WIDTHS.end();
    let inches =
        PER_INCH.into_iter().find_map(in_unit).filter(|inches| (least..=most).contains(inches));
    inches.ok_or_else(|| {
        node.mismatch(format!(
            "like \"3.5in\", from {least} to {most} inches, with the unit in, cm, mm or pt"
        ))
    })
}

fn axis(label: &str, logarithmic: bool) -> Axis {
    if logarithmic { Axis::logarithmic(label) } else { Axis::linear(label) }
}
