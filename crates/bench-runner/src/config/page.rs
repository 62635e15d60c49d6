//! How a config's results are presented. Nothing here decides a number.

use figures::{Axis, Chart, Figure};

use super::{Node, Section};
use crate::error::Result;

pub struct Page {
    pub title: String,
    /// What the report says of the figure.
    pub caption: String,
    /// What a paper calls the figure, such as "Fig. 6".
    pub printed_as: String,
    /// The printed width, in inches.
    pub width: Option<f64>,
    /// Whether methods are rows of dots instead of curves.
    pub is_ranked: bool,
    note: String,
    columns: Option<usize>,
    log_x: Option<bool>,
    log_y: Option<bool>,
    /// Whether a sweep plots `rmse_expected` instead of `rmse_mean`.
    pub expected: Option<bool>,
    /// Whether a sweep plots the mean squared error in decibels.
    pub in_decibels: bool,
}

impl Page {
    pub fn read(top: &Section, name: &str) -> Result<Self> {
        let figure = top.maybe("figure", |node| {
            node.section(&["note", "columns", "x_scale", "y_scale", "y", "width", "layout"])
        })?;
        let get = |key| figure.and_then(|figure| figure.get(key));
        let is_second = |key, words: [&str; 2]| {
            get(key).map(|node| node.choice(&words).map(|index| index == 1)).transpose()
        };
        let measure =
            get("y").map(|node| node.choice(&["mean", "expected", "mse_db"])).transpose()?;
        let in_decibels = measure == Some(2);
        let expected = measure.filter(|_| !in_decibels).map(|index| index == 1);
        if let Some(y) = get("y")
            && expected == Some(false)
            && top.flag("floor")?
        {
            return Err(y.error("the floor bounds the expected error, and a mean may lie below it: set y = \"expected\""));
        }
        Ok(Self {
            title: top.text("title")?.unwrap_or_else(|| name.to_owned()),
            caption: top.text("caption")?.unwrap_or_default(),
            printed_as: top.text("printed_as")?.unwrap_or_default(),
            width: get("width").map(inches).transpose()?,
            is_ranked: is_second("layout", ["curves", "ranked"])? == Some(true),
            note: get("note").map_or(Ok(""), Node::text)?.to_owned(),
            columns: get("columns").map(|node| node.count(1..=8)).transpose()?,
            log_x: is_second("x_scale", ["linear", "log"])?,
            log_y: is_second("y_scale", ["linear", "log"])?,
            expected,
            in_decibels,
        })
    }

    /// An empty chart. `legend` says how to read it, before the config's own note.
    pub fn chart(&self, columns: usize, legend: &str) -> Chart {
        let chart = Chart::new(&self.title)
            .columns(self.columns.unwrap_or(columns))
            .note(format!("{legend} {}", self.note));
        self.width.into_iter().fold(chart, Chart::width)
    }

    pub fn x_axis(&self, label: &str, usually_logarithmic: bool) -> Axis {
        axis(label, self.log_x.unwrap_or(usually_logarithmic))
    }

    pub fn y_axis(&self, label: &str, usually_logarithmic: bool) -> Axis {
        axis(label, self.log_y.unwrap_or(usually_logarithmic))
    }
}

fn inches(node: &Node) -> Result<f64> {
    const PER_INCH: [(&str, f64); 4] = [("in", 1.0), ("cm", 2.54), ("mm", 25.4), ("pt", 72.0)];
    let text = node.as_text().unwrap_or_default().trim();
    let in_unit =
        |(unit, per_inch)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? / per_inch);
    let inches =
        PER_INCH.into_iter().find_map(in_unit).filter(|inches| Figure::WIDTHS.contains(inches));
    let (least, most) = Figure::WIDTHS.into_inner();
    inches.ok_or_else(|| {
        node.mismatch(format!(
            "like \"3.5in\", from {least} to {most} inches, with the unit in, cm, mm or pt"
        ))
    })
}

fn axis(label: &str, logarithmic: bool) -> Axis {
    if logarithmic { Axis::logarithmic(label) } else { Axis::linear(label) }
}
