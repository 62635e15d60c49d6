//! A series, with the layout of the table that held it.

use jiff::Timestamp;

use super::found::{Found, Held, Layout};
use super::gather::gather;
use crate::fault::Fault;
use crate::loaded::Notes;
use crate::nodes::roster::Names;
use crate::options::TableOptions;
use crate::refuse;
use crate::series::{Series, ShapeError};
use crate::times::{Key, in_given_order, joined, labels_for};

#[derive(Debug, Clone)]
pub struct Readings {
    pub series: Series,
    pub layout: Layout,
}

impl Readings {
    /// Puts what was found in the order of time, if it has no order of its own.
    pub fn new(
        found: Found,
        names: &Names,
        options: &TableOptions,
        notes: &mut Notes,
    ) -> Result<Self, Fault> {
        let Found { held, mut layout, nodes } = found;
        layout.dates = options.dates;
        let (values, times) = match held {
            Held::Table(values) => (values, in_given_order(&layout.keys, &mut layout.dates, notes)),
            Held::List { readings, repeats } => {
                gather((&readings, repeats), nodes, &mut layout, notes)?
            }
        };
        if values.is_empty()
            || (!options.allows_no_readings && values.iter().all(|value| value.is_nan()))
        {
            refuse!("the table holds no reading of any node: export it again");
        }
        let names = if let Names::Labels(labels) = names { Some(labels.clone()) } else { None };
        Self::of_parts((values, nodes), names, times, layout)
            .map_err(|error| Fault::new(error.to_string()))
    }

    /// Gives the series its labels, which are the layout's keys.
    pub fn of_parts(
        (values, nodes): (Vec<f64>, usize),
        names: Option<Vec<String>>,
        times: Option<Vec<Timestamp>>,
        layout: Layout,
    ) -> Result<Self, ShapeError> {
        let labels = (!layout.keys.is_empty()).then(|| joined(&layout.keys));
        let series = Series::new(values, nodes)?;
        let series = names.into_iter().try_fold(series, Series::with_names)?;
        let series = labels.into_iter().try_fold(series, Series::with_labels)?;
        Ok(Self { series: times.into_iter().try_fold(series, Series::with_times)?, layout })
    }

    /// The same layout for other rows, which are labelled by their times as this table's are.
    pub fn with_series(&self, series: Series) -> Result<Self, ShapeError> {
        let own = &self.layout;
        let keys = match (series.times(), series.labels()) {
            (Some(times), _) if self.series.times() != Some(times) => {
                labels_for(&own.keys, (self.series.times().unwrap_or_default(), own.dates), times)
            }
            (None, Some(labels)) if self.series.labels() != Some(labels) => {
                vec![Key { heading: "time".to_owned(), cells: labels.to_vec() }]
            }
            _ if series.rows() == self.series.rows() => own.keys.clone(),
            _ => Vec::new(),
        };
        let (names, times) = (
            self.series.names().map(<[String]>::to_vec),
            series.times().map(<[Timestamp]>::to_vec),
        );
        Self::of_parts(
            (series.into_values(), self.series.nodes()),
            names,
            times,
            Layout { keys, ..own.clone() },
        )
    }
}
