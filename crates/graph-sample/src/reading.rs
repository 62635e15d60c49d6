//! The flags that say how to read the input files.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use graphs::io::{DateOrder, GraphOptions, OptionError, ReadAs, Repeats, Symmetrize, TableOptions};
use series::options::columns::Role;

const GRAPH: &str = "Reading the graph";
const TABLES: &str = "Reading tables";

#[derive(Args)]
pub struct GraphFile {
    /// Matrix Market, an edge list, an adjacency table, .mat, .npz, .npy, GraphML, GAL or
    /// coordinates; or a model that fit saved
    pub graph: PathBuf,
    /// The file holds coordinates: join nearest neighbours
    #[arg(long, group = "nearest", help_heading = GRAPH)]
    pub points: bool,
    /// How many neighbours, of points or in a full matrix of distances [default: 6]
    #[arg(long, value_name = "COUNT", alias = "neighbors", requires = "nearest", help_heading = GRAPH)]
    neighbours: Option<NonZeroUsize>,
    /// The weights are distances: an edge weighs their reciprocal
    #[arg(long, group = "nearest", help_heading = GRAPH)]
    distances: bool,
    /// Accept a directed graph, and merge each edge's two weights
    #[arg(long, value_name = "HOW", help_heading = GRAPH)]
    #[arg(value_parser = one_of::<Symmetrize>(&["mean", "max"]))]
    symmetrize: Option<Symmetrize>,
    /// What an edge weighs that is listed several times
    #[arg(long, value_name = "HOW", conflicts_with = "points", help_heading = GRAPH)]
    #[arg(value_parser = one_of::<Repeats>(&["sum", "mean", "max"]))]
    repeats: Option<Repeats>,
    /// Keep only the component with the most nodes
    #[arg(long, help_heading = GRAPH)]
    largest_component: bool,
    /// The variable of a .mat or .npz file, such as A or G.W, or the sheet of a workbook
    #[arg(long, value_name = "NAME", help_heading = GRAPH)]
    variable: Option<String>,
    /// The weights' column or attribute, or none
    #[arg(long, value_name = "NAME", help_heading = GRAPH)]
    weights: Option<String>,
    /// What a small table is, where it could be either
    #[arg(long, value_name = "WHAT", conflicts_with = "points", help_heading = GRAPH)]
    #[arg(value_parser = one_of::<ReadAs>(&["edges", "matrix"]))]
    read_as: Option<ReadAs>,
    /// Which column is node, x, y, z, latitude, longitude, feature, source, target, time or value
    #[arg(long, value_name = "ROLE=HEADING,…", help_heading = TABLES)]
    #[arg(value_parser = checked::<graphs::io::Columns>)]
    columns: Vec<String>,
    /// Keep only the rows with this value, in every table that has the column
    #[arg(long = "where", value_name = "COLUMN=VALUE,…", help_heading = TABLES)]
    #[arg(value_parser = checked::<graphs::io::Where>)]
    filter: Vec<String>,
    /// Columns to skip, in every table that has them
    #[arg(long, value_name = "COLUMN,…", help_heading = TABLES)]
    ignore: Vec<String>,
    /// What comes first in a date such as 01/02/2024 [default: as the dates show]
    #[arg(long, value_name = "ORDER", help_heading = TABLES)]
    #[arg(value_parser = one_of::<DateOrder>(&["day-first", "month-first", "year-first"]))]
    dates: Option<DateOrder>,
    /// Further spellings of a missing reading, such as 0 or T; none keeps -999 and its kin
    #[arg(long, value_name = "TEXT,…", allow_hyphen_values = true, help_heading = TABLES)]
    #[arg(value_parser = checked::<graphs::io::Missing>)]
    missing: Vec<String>,
    /// The sheet with the readings or sites, in a workbook that has it [default: the first]
    #[arg(long, value_name = "NAME", help_heading = TABLES)]
    sheet: Option<String>,
    /// The encoding of input files that are not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME", help_heading = TABLES)]
    encoding: Option<String>,
}

impl GraphFile {
    pub fn graph_options(&self) -> GraphOptions {
        let mut options = GraphOptions::default();
        options.points = self.points;
        options.neighbours = self.neighbours.map(NonZeroUsize::get);
        options.distances = self.distances;
        options.symmetrize = self.symmetrize;
        options.repeats = self.repeats;
        options.largest_component = self.largest_component;
        options.variable = self.variable.clone();
        options.weights = self.weights.clone();
        options.read_as = self.read_as;
        options.columns = joined(&self.columns);
        (options.filter, options.ignore) = (joined(&self.filter), joined(&self.ignore));
        options.encoding = self.encoding.clone();
        options
    }

    /// Whether a flag is given that only a graph's file has a use for.
    pub fn is_told_to_be_a_graph(&self) -> bool {
        let mut plain = GraphOptions::default();
        let given = self.graph_options();
        (plain.encoding, plain.columns) = (given.encoding.clone(), given.columns.clone());
        (plain.filter, plain.ignore) = (given.filter.clone(), given.ignore.clone());
        given != plain || given.columns.choice(Role::Source).is_some()
    }

    pub fn table_options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        options.columns = joined(&self.columns);
        (options.filter, options.ignore) = (joined(&self.filter), joined(&self.ignore));
        options.missing = joined(&self.missing);
        options.dates = self.dates;
        options.sheet = self.sheet.clone();
        options.encoding = self.encoding.clone();
        options
    }
}

fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = OptionError> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

/// A flag that may be repeated stays text until its lists are [`joined`].
fn checked<T: FromStr<Err = OptionError>>(text: &str) -> Result<String, OptionError> {
    text.parse::<T>().map(|_| text.to_owned())
}

fn joined<T: FromStr + Default>(lists: &[String]) -> T {
    lists.join(",").parse().unwrap_or_default()
}
