//! Results as tables for a paper, in LaTeX and in Markdown.

use crate::markup;
use crate::significance::{FAR_APART, SIGNIFICANCE, Standing, Test};

/// The width of one of a journal's two columns.
const USUAL_INCHES: f64 = 3.5;
/// What a letter, a column of numbers and the gap between columns take at the tables' size.
const INCHES_PER_LETTER: f64 = 0.058;
const INCHES_PER_COLUMN: f64 = 0.47;
const INCHES_PER_GAP: f64 = 0.083;

/// Sets up `\benchpart{N}{TABULAR}`. It skips the tabular if another was asked for, and shrinks
/// one that is still too wide if graphicx is there to do it.
const LATEX_START: &str = r"% Needs \usepackage{booktabs}. Each tabular also stands alone.
% For only the Nth, as in a float: {\def\tablepart{N}\input{table}}
\begingroup\centering\footnotesize\setlength{\tabcolsep}{3pt}\providecommand{\tablepart}{0}
\def\benchpart#1#2{\ifnum\ifnum\tablepart=0 #1\else\tablepart\fi=#1\relax\sbox0{#2}%
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi
\usebox0\par\medskip\fi}
";

/// A sign after an entry.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Better,
    Worse,
    Unproven,
    Useless,
}

impl Mark {
    const ALL: [Self; 4] = [Self::Better, Self::Worse, Self::Unproven, Self::Useless];

    fn sign(self) -> char {
        ['+', '−', '?', '†'][self as usize]
    }
}

/// One field of a table.
#[derive(Clone, Default)]
pub struct Entry {
    text: String,
    is_bold: bool,
    is_tied: bool,
    marks: Vec<Mark>,
}

impl Entry {
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// A number to three significant digits, or a dash.
    pub fn number(value: Option<f64>) -> Self {
        Self::text(value.map_or("–".to_owned(), |value| three_digits(value).replace('-', "−")))
    }

    pub fn p_value(p: Option<f64>) -> Self {
        if p.is_some_and(|p| p < 0.001) { Self::text("<0.001") } else { Self::number(p) }
    }

    /// A test's ratio, with its interval.
    pub fn ratio(test: &Test) -> Self {
        let mut entry = Self::number(test.ratio());
        if let Some([low, high]) =
            test.ratio_ends().map(|ends| ends.map(|end| Self::number(Some(end)).text))
        {
            entry.text += &format!(" [{low}, {high}]");
        }
        entry
    }

    /// Shows how a method stands by `test`, which is against the best unless one `was_chosen`.
    pub fn ranked(
        mut self,
        is_best: bool,
        standing: Standing,
        test: &Test,
        was_chosen: bool,
    ) -> Self {
        self.is_bold = is_best;
        match standing {
            Standing::Better => self.marks.push(Mark::Better),
            Standing::Worse if was_chosen => self.marks.push(Mark::Worse),
            Standing::Tied if test.pairs_needed.is_some() => self.marks.push(Mark::Unproven),
            Standing::Tied => self.is_tied = !was_chosen,
            _ => {}
        }
        self
    }

    /// Marks it if not looking at the readings would do better.
    pub fn useless_if(mut self, is_useless: bool) -> Self {
        self.marks.extend(is_useless.then_some(Mark::Useless));
        self
    }

    fn latex(&self) -> String {
        let text = markup::latex(&self.text);
        let text = match (self.is_bold, self.is_tied) {
            (true, _) => format!(r"\textbf{{{text}}}"),
            (_, true) => format!(r"\underline{{{text}}}"),
            _ => text,
        };
        let signs = String::from_iter(self.marks.iter().map(|mark| mark.sign()));
        let signs = signs.replace('−', "-").replace('†', r"\dagger");
        // The signs take no room, so that the digits stay aligned.
        if signs.is_empty() { text } else { format!(r"{text}\rlap{{$^{{{signs}}}$}}") }
    }

    fn markdown(&self) -> String {
        let face = if self.is_bold {
            "**"
        } else if self.is_tied {
            "*"
        } else {
            ""
        };
        let signs = String::from_iter(self.marks.iter().map(|mark| mark.sign()));
        let gap = if signs.is_empty() { "" } else { " " };
        format!("{face}{}{face}{gap}{signs}", markup::markdown(&self.text))
    }
}

/// One table. The first column has the methods' names.
pub struct Block {
    pub heading: String,
    pub columns: Vec<String>,
    pub lines: Vec<Vec<Entry>>,
}

impl Block {
    /// The same columns in as few equal tables as fit in `inches`, or in a journal's column.
    pub fn split(self, inches: Option<f64>) -> Vec<Self> {
        let width = |text: &str| text.chars().count() as f64 * INCHES_PER_LETTER + INCHES_PER_GAP;
        let names = self.lines.iter().map(|line| &line[0].text).chain(&self.columns[..1]);
        let room =
            inches.unwrap_or(USUAL_INCHES) - names.map(|name| width(name)).fold(0.0, f64::max);
        let widths = self.columns[1..]
            .iter()
            .map(|name| heading_lines(name).map(width).fold(INCHES_PER_COLUMN, f64::max));
        let (widths, count) = (Vec::from_iter(widths), self.columns.len() - 1);
        let fits = |&size: &usize| {
            size <= 2 || widths.chunks(size).all(|part| part.iter().sum::<f64>() <= room)
        };
        let size = (1..=count).map(|parts| count.div_ceil(parts)).find(fits).unwrap_or(1);
        let part = |first: usize| {
            let range = first..(first + size).min(count + 1);
            let line = |line: &Vec<Entry>| [&line[..1], &line[range.clone()]].concat();
            let mut lines = Vec::from_iter(self.lines.iter().map(line));
            lines.retain(|line| line[1..].iter().any(|entry| entry.text != "–"));
            let columns = [&self.columns[..1], &self.columns[range.clone()]].concat();
            Self { heading: self.heading.clone(), columns, lines }
        };
        (1..=count).step_by(size).map(part).collect()
    }
}

/// A heading that is wider than its numbers breaks once, at the gap nearest its middle.
fn heading_lines(heading: &str) -> impl Iterator<Item = &str> {
    const MOST_LETTERS: usize = 8;
    let gaps = heading.match_indices([' ', '-']).map(|(at, _)| at + 1);
    let cut = gaps
        .min_by_key(|at| at.abs_diff(heading.len() / 2))
        .filter(|_| heading.chars().count() > MOST_LETTERS);
    let (first, second) = heading.split_at(cut.unwrap_or(0));
    [first.trim(), second].into_iter().filter(|line| !line.is_empty())
}

/// Some tables with one key.
pub struct Sheet<'a> {
    pub title: &'a str,
    pub blocks: Vec<Block>,
    /// The method that the config tests all others against.
    pub against: Option<&'a str>,
    /// What a method could answer without looking at the readings.
    pub blind: &'a str,
    /// Further sentences for the key.
    pub remarks: Vec<String>,
}

impl Sheet<'_> {
    /// Bare `tabular`s, so that the file can be `\input` inside a `table` or outside one.
    pub fn latex(&self) -> String {
        let mut text = LATEX_START.to_owned();
        for (number, Block { heading, columns, lines }) in (1..).zip(&self.blocks) {
            let (count, heading) = (columns.len(), markup::latex(heading));
            let has_signs =
                lines.iter().flat_map(|line| &line[1..]).any(|entry| !entry.marks.is_empty());
            let column = if has_signs { r"r@{\hspace{10pt}}" } else { "r" };
            text += &format!(
                "\n\\benchpart{{{number}}}{{%\n\\begin{{tabular}}{{l{}}}\n\\toprule\n",
                column.repeat(count - 1)
            );
            text += &format!("\\multicolumn{{{count}}}{{l}}{{{heading}}} \\\\\n");
            let stacked = |column: &String| match &Vec::from_iter(
                heading_lines(column).map(markup::latex),
            )[..]
            {
                [first, second] => format!(r"\shortstack[r]{{{first}\strut\\{second}}}"),
                _ => markup::latex(column),
            };
            let columns =
                [markup::latex(&columns[0])].into_iter().chain(columns[1..].iter().map(stacked));
            text += &format!("{} \\\\\n\\midrule\n", Vec::from_iter(columns).join(" & "));
            for line in lines {
                text += &format!(
                    "{} \\\\\n",
                    Vec::from_iter(line.iter().map(Entry::latex)).join(" & ")
                );
            }
            text += "\\bottomrule\n\\end{tabular}}\n";
        }
        format!("{text}\n{}\\par\n\\endgroup\n", markup::latex(&self.key("Underlined")))
    }

    pub fn markdown(&self) -> String {
        let mut text = format!(
            "# {}\n\n{}\n",
            markup::markdown(self.title),
            markup::markdown(&self.key("Italic"))
        );
        for Block { heading, columns, lines } in &self.blocks {
            let rule = "--:|".repeat(columns.len() - 1);
            let columns = Vec::from_iter(columns.iter().map(|column| markup::markdown(column)));
            text += &format!(
                "\n## {}\n\n| {} |\n|:--|{rule}\n",
                markup::markdown(heading),
                columns.join(" | ")
            );
            for line in lines {
                text += &format!(
                    "| {} |\n",
                    Vec::from_iter(line.iter().map(Entry::markdown)).join(" | ")
                );
            }
        }
        text
    }

    /// Explains the faces, and the signs that are in use.
    fn key(&self, tie_face: &str) -> String {
        let test = format!(
            "a paired t-test on the logarithms of the errors at level {SIGNIFICANCE}, with Holm's correction within each column"
        );
        let mut key = match self.against {
            None => format!("Bold: the best. {tie_face}: not significantly worse, by {test}."),
            Some(name) => format!("Bold: the best. Each method is compared with {name} by {test}."),
        };
        let entries = self.blocks.iter().flat_map(|block| &block.lines).flatten();
        for mark in Mark::ALL
            .into_iter()
            .filter(|mark| entries.clone().any(|entry| entry.marks.contains(mark)))
        {
            let meaning = match mark {
                Mark::Better => "significantly better".to_owned(),
                Mark::Worse => "significantly worse".to_owned(),
                Mark::Unproven => format!(
                    "over {:.0}% apart, but with too few trials to be sure",
                    100.0 * (FAR_APART - 1.0)
                ),
                Mark::Useless => format!("worse than {}", self.blind),
            };
            key += &format!(" {} means {meaning}.", mark.sign());
        }
        self.remarks.iter().fold(key, |key, remark| format!("{key} {remark}"))
    }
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
