//! One web page on a placement, for whoever decides. It needs no other file and no network.
//!
//! ```
//! use graph_sample::report::{self, About};
//!
//! let graph = graphs::Model::sensor().generate(50, &mut gsp_core::stream(1, &["graph"]))?;
//! let mut options = samplers::Options::default();
//! (options.uncertainty, options.node_deviations) = (true, true);
//! let fitted = samplers::Fitted::new(graph, None, options, Default::default())?;
//! let page = report::page(&fitted, &fitted.place(Some(5))?, &About::default())?;
//! assert!(page.contains("<h1>A plan for 5 sensors</h1>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod curve;
mod plan;
mod rules;
mod sensors;
mod summary;
mod words;

use figures::Figure;
use samplers::{Fitted, Placement};

use crate::map::{self, Units};
use plan::Plan;
use words::{escaped, list};

/// The width of a figure for a phone, at which its text has about the size of the page's.
const NARROW_INCHES: f64 = 3.3;
/// If the map at both widths is larger than this, the page has only one.
const MOST_MAP_BYTES: usize = 3_500_000;
const MOST_NOTES: usize = 100;
const LONGEST_NOTE: usize = 1000;
const LONGEST_COMMAND: usize = 20_000;

/// What the page says beside the placement itself.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct About {
    /// The command or the code that made it.
    pub command: String,
    /// The notes on the data and on the placement.
    pub notes: Vec<String>,
    /// The units of the readings and of the coordinates.
    pub units: Units,
}

/// A page that could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The placement has no expected errors.
    #[error("a report needs the expected errors, and these picks have none: use variance")]
    NoErrors,
    /// The errors of random sensors could not be computed.
    #[error(transparent)]
    Method(#[from] samplers::Error),
    /// A figure could not be drawn.
    #[error(transparent)]
    Figure(#[from] figures::Error),
}

/// The page, as HTML. `fitted` must have made the `placement`, with the options `uncertainty` and,
/// for the map's shading, `node_deviations`.
///
/// # Errors
/// If the placement has no expected errors or is of another network, or the work is interrupted.
pub fn page(fitted: &Fitted, placement: &Placement, about: &About) -> Result<String, Error> {
    let maps = at_both_widths(|inches| {
        map::placement_at(fitted, placement, &about.units, ["", ""], inches)
    })?;
    let plan = Plan::new(fitted, placement, &about.units)?;
    let curves = at_both_widths(|inches| curve::figure(&plan, inches))?;
    let shading = match placement.deviations {
        Some(_) => "The darker a place, the less certain its estimate will be.",
        None => "The marks are the sensors.",
    };
    let sections = [
        ("Where the sensors stand", figure(&maps, shading)),
        ("How many are enough", figure(&curves, &curve::advice(&plan))),
        ("The sensors, in order", sensors::table(&plan)),
        ("The rules that were kept", list(&rules::kept(&plan))),
        ("How far to trust the numbers", summary::basis(&plan)),
        ("Notes on the data", notes(&about.notes)),
        ("How this page was made", origin(&about.command, placement.method)),
    ];
    let sections = sections
        .map(|(heading, body)| format!("<section>\n<h2>{heading}</h2>\n{body}</section>\n"));
    let title = summary::title(&plan);
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{}</style>
</head>
<body>
<main>
<h1>{title}</h1>
{}{}</main>
</body>
</html>
"#,
        include_str!("style.css"),
        summary::lead(&plan),
        sections.concat()
    ))
}

/// A figure as SVG for a desk and for print, and for a phone.
fn at_both_widths(
    draw: impl Fn(Option<f64>) -> Result<Figure, figures::Error>,
) -> Result<[String; 2], Error> {
    // A browser needs no namespace, and without it the page holds no address at all.
    let inline =
        |figure: Figure| figure.svg().replacen(r#" xmlns="http://www.w3.org/2000/svg""#, "", 1);
    Ok([inline(draw(None)?), inline(draw(Some(NARROW_INCHES))?)])
}

fn figure([wide, narrow]: &[String; 2], caption: &str) -> String {
    let images = if wide.len() + narrow.len() <= MOST_MAP_BYTES {
        format!(r#"<div class="wide">{wide}</div><div class="narrow">{narrow}</div>"#)
    } else {
        narrow.clone()
    };
    format!("<figure>\n<figcaption>{caption}</figcaption>\n{images}\n</figure>\n")
}

fn notes(notes: &[String]) -> String {
    if notes.is_empty() {
        return "<p>There are none.</p>\n".to_owned();
    }
    let mut shown: Vec<String> =
        notes.iter().take(MOST_NOTES).map(|note| escaped(note, LONGEST_NOTE)).collect();
    if notes.len() > MOST_NOTES {
        shown.push(format!("… and {} more.", notes.len() - MOST_NOTES));
    }
    format!("<p>For whoever keeps the data:</p>\n{}", list(&shown))
}

fn origin(command: &str, method: &str) -> String {
    let by = format!(
        "<p>By graph-sample {}, with the method “{}”.</p>\n",
        env!("CARGO_PKG_VERSION"),
        escaped(method, LONGEST_NOTE)
    );
    match command {
        "" => by,
        _ => format!("{by}<pre>{}</pre>\n", escaped(command, LONGEST_COMMAND)),
    }
}
