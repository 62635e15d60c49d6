//! The report's markup. Every piece of stored text goes through `escape`.

use super::Entry;

/// A longer table is cut, so that a browser can still lay out the page.
const MOST_ROWS: usize = 2000;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub(super) fn page(entries: &[Entry]) -> String {
    let link = |(index, entry): (usize, &Entry)| {
        format!("<a href=\"#result-{index}\">{}</a>\n", escape(&entry.name))
    };
    let links: String = entries.iter().enumerate().map(link).collect();
    let verdicts: String =
        entries.iter().filter(|entry| entry.manifest.kind == "claims").map(verdicts).collect();
    let sections: String = entries.iter().enumerate().map(section).collect();
    let style = include_str!("style.css");
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Sampling on graphs: results</title>\n<style>\n{style}</style>\n\
         <h1>Sampling on graphs: results</h1>\n<nav>\n{links}</nav>\n{verdicts}{sections}</html>\n"
    )
}

fn verdicts(entry: &Entry) -> String {
    let Some((header, claims)) = entry.table.split_first() else { return String::new() };
    let cell = |claim: &[String], column: &str| {
        header
            .iter()
            .zip(claim)
            .find(|(name, _)| *name == column)
            .map_or(String::new(), |(_, text)| escape(text))
    };
    let line = |claim: &Vec<String>| {
        let [verdict, statement, test, cases, exact, eigen_free] =
            ["verdict", "statement", "test", "cases", "passed_exact", "passed_eigen_free"]
                .map(|column| cell(claim, column));
        let passed = if exact == eigen_free {
            format!("{exact} of {cases}")
        } else {
            format!("{exact} of {cases} exact, <br>{eigen_free} of {cases} eigen-free")
        };
        let class = verdict.replace(' ', "-");
        format!(
            "<tr><td><span class=\"verdict {class}\">{verdict}</span><td>{statement}<div class=\"quiet\">{test}</div><td>{passed}\n"
        )
    };
    let count =
        |verdict: &str| claims.iter().filter(|claim| cell(claim, "verdict") == verdict).count();
    format!(
        "<h2>Verdicts</h2>\n<p>Of the paper's {} claims, {} hold, {} hold in part and {} fail. A claim holds when its cases \
         pass under both readings of FAGOD's estimator, exact and eigen-free. It fails when fewer than half pass under \
         each, or when a theorem has a counterexample.</p>\n\
         <table class=\"verdicts\">\n<thead><tr><th>Verdict<th>Claim and test<th>Cases passed</thead>\n{}</table>\n",
        claims.len(),
        count("holds"),
        count("holds in part"),
        count("fails"),
        claims.iter().map(line).collect::<String>(),
    )
}

fn section((index, entry): (usize, &Entry)) -> String {
    let manifest = &entry.manifest;
    let [name, title, caption, command] =
        [&entry.name, &manifest.title, &manifest.caption, &manifest.command]
            .map(|text| escape(text));
    let line = |(line, cells): (usize, &Vec<String>)| {
        let tag = if line == 0 { "<th>" } else { "<td>" };
        format!(
            "<tr>{}\n",
            cells.iter().map(|cell| format!("{tag}{}", escape(cell))).collect::<String>()
        )
    };
    let lines: String = entry.table.iter().take(1 + MOST_ROWS).enumerate().map(line).collect();
    let rows = entry.table.len().saturating_sub(1);
    let extent = if rows > MOST_ROWS {
        format!("the first {MOST_ROWS} of {rows} rows")
    } else {
        format!("{rows} rows")
    };
    format!(
        "<section id=\"result-{index}\">\n<h2>{title} <small>{name}</small></h2>\n\
         <figure><div class=\"scroll\"><img alt=\"{title}\" src=\"{}\"></div>\n<figcaption>{caption}</figcaption></figure>\n\
         <pre>{command}</pre>\n\
         <details><summary>summary.csv ({extent})</summary><div class=\"scroll\"><table>\n{lines}</table></div></details>\n</section>\n",
        data_url(&entry.svg),
    )
}

/// As an image, an SVG can run no script, whoever has edited it.
fn data_url(svg: &str) -> String {
    let mut url = String::from("data:image/svg+xml;charset=utf-8,");
    for byte in svg.bytes() {
        if b"%#\"&<>".contains(&byte) || !(b' '..=b'~').contains(&byte) {
            url += &format!("%{byte:02X}");
        } else {
            url.push(byte.into());
        }
    }
    url
}
