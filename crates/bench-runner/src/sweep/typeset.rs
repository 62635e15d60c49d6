//! The results as tables for a paper, in LaTeX and in Markdown.

use std::collections::HashMap;

use super::figure::{group, x_label};
use super::ranking::{Overall, Ranking, SIGNIFICANCE, Standing};
use super::{Row, Sweep};
use crate::config::Page;
use crate::markup;
use crate::table::significant;

/// The text width of an article, for a figure without a `width`.
const USUAL_INCHES: f64 = 4.8;
/// What a letter of a name and a column of numbers take at the tables' size.
const INCHES_PER_LETTER: f64 = 0.062;
const INCHES_PER_COLUMN: f64 = 0.45;

#[derive(Clone, Copy)]
enum Entry {
    Blank,
    Failed,
    /// A p-value below 0.001.
    Tiny,
    /// A number to three significant digits.
    Value(f64, Option<Standing>),
}

/// One table, with a line for each method.
struct Block<'a> {
    heading: String,
    columns: Vec<String>,
    lines: Vec<(&'a str, Vec<Entry>)>,
}

/// The ranking, and then the errors of each of the figure's panels.
pub(super) struct Sheet<'a> {
    title: &'a str,
    blocks: Vec<Block<'a>>,
}

impl<'a> Sheet<'a> {
    pub fn of(sweep: &'a Sweep, page: &'a Page, rows: &[Row], ranking: &Ranking<'a>) -> Self {
        let placings = ranking.points.iter().flatten();
        let standings: HashMap<*const Row, Standing> =
            placings.map(|placing| (std::ptr::from_ref(placing.row), placing.standing)).collect();
        let entry = |row: Option<&Row>| match row
            .map(|row| (row.rmse(), standings.get(&std::ptr::from_ref(row))))
        {
            None => Entry::Blank,
            Some((None, _)) => Entry::Failed,
            Some((Some(rmse), standing)) => Entry::Value(rmse.mean, standing.copied()),
        };
        let letters =
            sweep.methods.iter().map(|method| method.name.chars().count()).fold(10, usize::max);
        let room = page.width.unwrap_or(USUAL_INCHES) - letters as f64 * INCHES_PER_LETTER;
        let most_columns = ((room / INCHES_PER_COLUMN) as usize).max(3);
        let mut blocks = vec![ranking_block(&ranking.methods)];
        for (heading, members) in group(sweep, rows) {
            let position = |row: &Row| row.position(sweep.axes.x);
            let mut places: Vec<f64> = members.iter().map(|row| position(row)).collect();
            places.sort_by(f64::total_cmp);
            places.dedup();
            for places in places.chunks(places.len().div_ceil(places.len().div_ceil(most_columns)))
            {
                let line = |method: &'a str| {
                    let at = |&x: &f64| {
                        members
                            .iter()
                            .copied()
                            .find(|row| row.method == method && position(row) == x)
                    };
                    (method, places.iter().map(at).map(entry).collect::<Vec<_>>())
                };
                let mut lines: Vec<_> =
                    sweep.methods.iter().map(|method| line(&method.name)).collect();
                lines.retain(|(_, entries)| {
                    entries.iter().any(|entry| !matches!(entry, Entry::Blank))
                });
                let columns = places.iter().map(|&x| significant(x, 9));
                blocks.push(Block {
                    heading: format!("{heading}: mean RMSE"),
                    columns: [x_label(sweep).to_owned()].into_iter().chain(columns).collect(),
                    lines,
                });
            }
        }
        Self { title: &page.title, blocks }
    }

    /// Bare `tabular`s, so that the file can be `\input` inside a `table` or outside one.
    pub fn latex(&self) -> String {
        let show = |entry: &Entry| match *entry {
            Entry::Blank => "--".to_owned(),
            Entry::Tiny => "$<$0.001".to_owned(),
            Entry::Failed => "failed".to_owned(),
            Entry::Value(value, standing) => {
                let number = three_digits(value).replace("e-", "e$-$");
                match standing {
                    Some(Standing::Best) => format!(r"\textbf{{{number}}}"),
                    Some(Standing::Tied) => format!(r"\underline{{{number}}}"),
                    _ => number,
                }
            }
        };
        let mut text = String::from(
            "% Needs \\usepackage{booktabs}. Each tabular also stands alone.\n\\begingroup\\centering\\footnotesize\\setlength{\\tabcolsep}{3pt}\n",
        );
        for Block { heading, columns, lines } in &self.blocks {
            let (count, heading) = (columns.len(), markup::latex(heading));
            text += &format!("\n\\begin{{tabular}}{{l{}}}\n\\toprule\n", "r".repeat(count - 1));
            text += &format!("\\multicolumn{{{count}}}{{l}}{{{heading}}} \\\\\n");
            let columns: Vec<String> = columns.iter().map(|column| markup::latex(column)).collect();
            text += &format!("{} \\\\\n\\midrule\n", columns.join(" & "));
            for (method, entries) in lines {
                let entries: Vec<String> = entries.iter().map(show).collect();
                text += &format!("{} & {} \\\\\n", markup::latex(method), entries.join(" & "));
            }
            text += "\\bottomrule\n\\end{tabular}\\par\\medskip\n";
        }
        format!("{text}\n{}\\par\n\\endgroup\n", markup::latex(&key("Underlined")))
    }

    pub fn markdown(&self) -> String {
        let show = |entry: &Entry| match *entry {
            Entry::Blank => "–".to_owned(),
            Entry::Tiny => "&lt;0.001".to_owned(),
            Entry::Failed => "failed".to_owned(),
            Entry::Value(value, Some(Standing::Best)) => format!("**{}**", three_digits(value)),
            Entry::Value(value, Some(Standing::Tied)) => format!("*{}*", three_digits(value)),
            Entry::Value(value, _) => three_digits(value),
        };
        let mut text = format!("# {}\n\n{}\n", markup::markdown(self.title), key("Italic"));
        for Block { heading, columns, lines } in &self.blocks {
            let rule = "--:|".repeat(columns.len() - 1);
            let columns: Vec<String> =
                columns.iter().map(|column| markup::markdown(column)).collect();
            text += &format!(
                "\n## {}\n\n| {} |\n|:--|{rule}\n",
                markup::markdown(heading),
                columns.join(" | ")
            );
            for (method, entries) in lines {
                let entries: Vec<String> = entries.iter().map(show).collect();
                text += &format!("| {} | {} |\n", markup::markdown(method), entries.join(" | "));
            }
        }
        text
    }
}

fn ranking_block<'a>(methods: &[Overall<'a>]) -> Block<'a> {
    let plain = |value: Option<f64>| value.map_or(Entry::Blank, |value| Entry::Value(value, None));
    let line = |method: &Overall<'a>| {
        let rank = Entry::Value(method.mean_rank, Some(method.standing));
        let p = method.test.p_holm;
        let p = if p.is_some_and(|p| p < 0.001) { Entry::Tiny } else { plain(p) };
        (method.method, vec![rank, plain(method.error_over_best), p])
    };
    Block {
        heading: "Over all points".to_owned(),
        columns: ["Method", "Mean rank", "Error / best", "p"].map(str::to_owned).into(),
        lines: methods.iter().map(line).collect(),
    }
}

fn key(tie_mark: &str) -> String {
    format!(
        "Bold: the best. {tie_mark}: not significantly worse, by a paired t-test on the logarithms of the errors at level {SIGNIFICANCE}, with Holm's correction within each column."
    )
}

/// Keeps the trailing zeros, so that a column shows one precision.
fn three_digits(value: f64) -> String {
    let scientific = format!("{value:.2e}");
    let parsed = scientific.split_once('e').and_then(|(_, power)| power.parse::<i32>().ok());
    match (parsed, scientific.parse::<f64>()) {
        _ if value == 0.0 => "0".to_owned(),
        (Some(power @ -3..=4), Ok(rounded)) => format!("{rounded:.*}", (2 - power).max(0) as usize),
        _ => scientific,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.0, 0.0123456, 0.09996, 1.0, 12345.0, 1.5e-9].map(super::three_digits);
        assert_eq!(shown, ["0", "0.0123", "0.100", "1.00", "12300", "1.50e-9"]);
    }
}
