//! How a config's results are presented. Nothing here decides a number.

use figures::{Axis, Chart};

use super::{Node, Section};
use crate::error::Result;

pub struct Page {
    pub title: String,
    /// What the report says of the figure.
    pub caption: String,
    note: String,
    columns: Option<usize>,
    log_x: Option<bool>,
    log_y: Option<bool>,
    /// Whether a sweep plots `rmse_expected` instead of `rmse_mean`.
    pub expected: Option<bool>,
}

impl Page {
    pub fn read(top: &Section, name: &str) -> Result<Self> {
        let figure = top.maybe("figure", |node| {
            node.section(&["note", "columns", "x_scale", "y_scale", "y"])
        })?;
        let get = |key| figure.and_then(|figure| figure.get(key));
        let is_second = |key, words: [&str; 2]| {
            get(key).map(|node| node.choice(&words).map(|index| index == 1)).transpose()
        };
        let expected = is_second("y", ["mean", "expected"])?;
        if let Some(y) = get("y")
            && expected == Some(false)
            && top.flag("floor")?
        {
            return Err(y.error("the floor bounds the expected error, and a mean may lie below it: set y = \"expected\""));
        }
        Ok(Self {
            title: top.text("title")?.unwrap_or_else(|| name.to_owned()),
            caption: top.text("caption")?.unwrap_or_default(),
            note: get("note").map_or(Ok(""), Node::text)?.to_owned(),
            columns: get("columns").map(|node| node.count(1..=8)).transpose()?,
            log_x: is_second("x_scale", ["linear", "log"])?,
            log_y: is_second("y_scale", ["linear", "log"])?,
            expected,
        })
    }

    /// An empty chart. `legend` says how to read it, before the config's own note.
    pub fn chart(&self, columns: usize, legend: &str) -> Chart {
        Chart::new(&self.title)
            .columns(self.columns.unwrap_or(columns))
            .note(format!("{legend} {}", self.note))
    }

    pub fn x_axis(&self, label: &str, usually_logarithmic: bool) -> Axis {
        axis(label, self.log_x.unwrap_or(usually_logarithmic))
    }

    pub fn y_axis(&self, label: &str, usually_logarithmic: bool) -> Axis {
        axis(label, self.log_y.unwrap_or(usually_logarithmic))
    }
}

fn axis(label: &str, logarithmic: bool) -> Axis {
    if logarithmic { Axis::logarithmic(label) } else { Axis::linear(label) }
}
