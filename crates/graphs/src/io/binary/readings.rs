//! Choosing the array of a binary file that holds readings.

use series::readings::Array;
use series::stages::{Fault, Notes, quoted, some_of};
use series::words::headings;
use series::words::headings::{is_naming_heading, is_one_of, is_time_heading};
use series::{Setting, refuse};

use super::array::{COORDINATE_NAMES, Cube, Matrix, Variables};

pub(super) fn choose(
    variables: &Variables,
    wanted: Option<&str>,
    fits: &dyn Fn(usize) -> bool,
    notes: &mut Notes,
) -> Result<Array, Fault> {
    let all = || variables.matrices.iter().chain(&variables.vectors);
    let field = |name: &str| name.rsplit('.').next().unwrap_or(name).to_owned();
    let is_naming = |name: &str| {
        is_naming_heading(name) || is_one_of(name, "names labels columns sites detectors")
    };
    let mut names = variables.texts.iter().find(|(name, _)| is_naming(name)).cloned();
    if let (None, Some((name, ids))) =
        (&names, all().find(|(name, m)| is_naming(&field(name)) && m.rows.min(m.columns) == 1))
    {
        names = Some((name.clone(), ids.dense()?.iter().map(f64::to_string).collect()));
    }
    let is_nodes =
        |length: usize| names.as_ref().map_or(fits(length), |(_, all)| all.len() == length);
    let suits = |(name, matrix): &&(String, Matrix)| {
        let field = field(name);
        let is_other = COORDINATE_NAMES.contains(&field.as_str())
            || is_naming(&field)
            || is_time_heading(&field)
            || [headings::LATITUDE, headings::LONGITUDE].iter().any(|list| is_one_of(&field, list))
            || (matrix.rows == matrix.columns && is_one_of(&field, "w a l adj adjacency"));
        matrix.is_dense() && !is_other && (is_nodes(matrix.rows) || is_nodes(matrix.columns))
    };
    let named: Vec<_> = all().filter(|(name, _)| Some(name.as_str()) == wanted).collect();
    let is_meant =
        |cube: &&Cube| wanted.map_or(all().all(|array| !suits(&array)), |name| name == cube.name);
    if let Some(cube) = variables
        .cubes
        .iter()
        .find(is_meant)
        .or(variables.cubes.first().filter(|_| all().count() == 0))
    {
        return Err(cube.refusal(&is_nodes));
    }
    let candidates = match all().count() {
        1 => all().collect(),
        _ if named.is_empty() => all().filter(suits).collect(),
        _ => named,
    };
    let [(name, matrix)] = candidates[..] else {
        let shapes = all().map(|(name, m)| format!("{name} ({} × {})", m.rows, m.columns));
        refuse!(
            "cannot tell which array holds the readings, with a row or a column for each \
             node. Name it in ";
            Setting::to("columns", "value=NAME");
            format!("; the file has: {}", some_of(shapes))
        );
    };
    if !matrix.is_dense() || matrix.rows == 0 || matrix.columns == 0 {
        refuse!(
            "the matrix is sparse or empty: save the readings as a dense one, with NaN for a gap"
        );
    }
    if all().count() > 1 && wanted != Some(name) {
        notes.assumed(format!("read the variable {}", quoted(name)));
    }
    let (rows, columns) = (matrix.rows, matrix.columns);
    let names = names.filter(|(_, all)| [rows, columns].contains(&all.len()));
    if let Some((name, _)) = &names {
        notes.assumed(format!("took the nodes' names from {}", quoted(name)));
    }
    Ok(Array { rows, columns, values: matrix.dense()?, names: names.map(|(_, all)| all) })
}
