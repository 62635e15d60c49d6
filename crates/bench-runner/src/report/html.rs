//! The report's markup. Every piece of stored text goes through `escape`.

use super::{Entry, Record, verdicts};
use crate::markup::html as escape;
use crate::table::significant;

/// A longer table is cut, so that a browser can still lay out the page.
const MOST_ROWS: usize = 2000;
/// The width below which style.css lays the page out for a phone.
const PHONE: &str = "(max-width: 40rem)";

pub(super) fn page(entries: &[Entry]) -> String {
    let numbered: Vec<(usize, &Entry)> = entries.iter().enumerate().collect();
    let (paper, others): (Vec<_>, Vec<_>) =
        numbered.iter().partition(|(_, entry)| !entry.manifest.printed_as.is_empty());
    let claims = numbered.iter().filter(|(_, entry)| entry.manifest.kind == "claims");
    let verdict_links: String = (claims.clone())
        .map(|(index, _)| {
            format!("<li><a href=\"#verdicts-{index}\">Verdicts on the paper's claims</a>\n")
        })
        .collect();
    let links = |entries: &[(usize, &Entry)]| {
        let link = |&(index, entry): &(usize, &Entry)| {
            format!("<li><a href=\"#result-{index}\">{}</a>\n", heading(entry))
        };
        entries.iter().map(link).collect::<String>()
    };
    let other_name = if paper.is_empty() { "Results" } else { "Other results" };
    let menu: String =
        [("The paper", verdict_links + &links(&paper)), (other_name, links(&others))]
            .iter()
            .filter(|(_, links)| !links.is_empty())
            .map(|(name, links)| format!("<div><h2>{name}</h2>\n<ul>\n{links}</ul></div>\n"))
            .collect();
    let verdicts: String = claims
        .map(|(index, entry)| {
            format!("<h2 id=\"verdicts-{index}\">Verdicts</h2>\n{}", verdicts::section(entry))
        })
        .collect();
    let numbering = if paper.is_empty() {
        ""
    } else {
        "<p class=\"quiet\">Figures are numbered as the paper prints them. A config's name, such as fig6.toml, is not that number.</p>\n"
    };
    let sections: String = numbered.into_iter().map(section).collect();
    let style = include_str!("style.css");
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Sampling on graphs: results</title>\n<style>\n{style}</style>\n\
         <h1>Sampling on graphs: results</h1>\n<nav>\n{menu}</nav>\n{numbering}{verdicts}{sections}</html>\n"
    )
}

fn heading(entry: &Entry) -> String {
    let (number, title) = (escape(&entry.manifest.printed_as), escape(&entry.manifest.title));
    if number.is_empty() { title } else { format!("<b>{number}</b> {title}") }
}

fn section((index, entry): (usize, &Entry)) -> String {
    let manifest = &entry.manifest;
    let [name, title, caption, command] =
        [&entry.name, &manifest.title, &manifest.caption, &manifest.command]
            .map(|text| escape(text));
    let rows = entry.table.len().saturating_sub(1);
    let extent = if rows > MOST_ROWS {
        format!("the first {MOST_ROWS} of {rows} rows")
    } else {
        format!("{rows} rows")
    };
    let narrow = entry.narrow_svg.as_ref().filter(|&narrow| *narrow != entry.svg);
    let narrow = narrow.map_or(String::new(), |svg| {
        format!("<source media=\"{PHONE}\" srcset='{}'>", data_url(svg))
    });
    format!(
        "<section id=\"result-{index}\">\n<h2>{} <small>{name}.toml</small></h2>\n\
         <figure><picture>{narrow}<img alt=\"{title}\" src='{}'></picture>\n<figcaption>{caption}</figcaption></figure>\n\
         {}<pre>{command}</pre>\n\
         <details><summary>summary.csv ({extent})</summary>{}</details>\n</section>\n",
        heading(entry),
        data_url(&entry.svg),
        ranking(&entry.ranking),
        table(&entry.table),
    )
}

fn table(lines: &[Vec<String>]) -> String {
    let line = |(line, cells): (usize, &Vec<String>)| {
        let tag = if line == 0 { "<th>" } else { "<td>" };
        format!(
            "<tr>{}\n",
            cells.iter().map(|cell| format!("{tag}{}", escape(cell))).collect::<String>()
        )
    };
    let lines: String = lines.iter().take(1 + MOST_ROWS).enumerate().map(line).collect();
    format!("<div class=\"scroll\"><table>\n{lines}</table></div>")
}

fn ranking(stored: &[Vec<String>]) -> String {
    let methods = Record::all(stored);
    let [first, _, ..] = &methods[..] else { return String::new() };
    let against = methods.iter().map(|method| method.get("against")).find(|name| !name.is_empty());
    let line = |method: &Record| {
        let number = |column| method.get(column).parse::<f64>().ok();
        let shown = |column, digits| {
            number(column).map_or("–".to_owned(), |value| significant(value, digits))
        };
        let leading = number("best").unwrap_or(0.0) + number("tied").unwrap_or(0.0);
        let mut leading = format!("{leading} of {}", method.get("points"));
        if number("failed").is_some_and(|failed| failed > 0.0) {
            leading += &format!(", {} failed", method.get("failed"));
        }
        let is_tiny = number("p_holm").is_some_and(|p| p < 0.001);
        let p_value = if is_tiny { "< 0.001".to_owned() } else { shown("p_holm", 2) };
        let p_value = match method.get("pairs_needed") {
            "" => p_value,
            needed => format!("{p_value}: needs {needed} {}", method.get("paired_over")),
        };
        vec![
            method.get("method").to_owned(),
            shown("mean_rank", 3),
            shown("error_over_best", 3),
            leading,
            method.with_interval(["ratio", "ratio_low", "ratio_high"]).unwrap_or("–".to_owned()),
            p_value,
        ]
    };
    let header =
        ["Method", "Mean rank", "Error over best", "Best or tied", "Ratio", "p"].map(String::from);
    let lines: Vec<Vec<String>> =
        [header.into()].into_iter().chain(methods.iter().map(line)).collect();
    format!(
        "<details class=\"ranking\" open><summary>Ranking</summary>{}\n<p class=\"quiet\">Over the points at which each \
         method is defined. The ratio, with its 95% interval, and p, with Holm's correction, are those of a \
         paired test against {}.</p></details>\n",
        table(&lines),
        escape(against.unwrap_or(first.get("method"))),
    )
}

/// As an image, an SVG can run no script, whoever has edited it. The address goes between single
/// quotes, so that the many double ones need no escape.
fn data_url(svg: &str) -> String {
    let mut url = String::from("data:image/svg+xml;charset=utf-8,");
    for byte in svg.trim_end().bytes() {
        // A space would end the address in a `srcset`.
        if b"%#'&<>".contains(&byte) || !byte.is_ascii_graphic() {
            url += &format!("%{byte:02X}");
        } else {
            url.push(byte.into());
        }
    }
    url
}
