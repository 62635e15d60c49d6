//! A finished figure, and its three formats.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg;

/// Pixels of the PNG for each of the SVG: about 260 dpi across a two-column page.
const PNG_SCALE: f32 = 2.0;
/// At this resolution three panels span the seven inches of a two-column page.
const USUAL_DPI: f32 = 132.0;
/// SVG defines an inch as this many of its pixels.
const SVG_DPI: f32 = 96.0;
/// The resolution of a PNG with a printed width, which is what journals ask of line art.
const PRINT_DPI: f32 = 600.0;

/// A figure that could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data does not describe a figure.
    #[error("cannot draw the figure: {0}")]
    Data(String),
    /// A renderer failed.
    #[error("cannot render the figure: {0}")]
    Render(String),
    /// A file's ending names no known format.
    #[error("`{0}` is not a figure format: end the name in .svg, .png or .pdf")]
    Format(String),
}

pub(crate) fn render_error(error: impl std::fmt::Display) -> Error {
    Error::Render(error.to_string())
}

/// A drawn figure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Figure {
    pub(crate) svg: String,
    pub(crate) narrow_svg: Option<String>,
    pub(crate) has_printed_width: bool,
}

impl Figure {
    /// The file endings that [`Figure::encode`] takes.
    pub const FORMATS: &[&str] = &["svg", "png", "pdf"];

    /// The printed widths that a figure may have, in inches.
    pub const WIDTHS: std::ops::RangeInclusive<f64> = 2.0..=20.0;

    /// The figure as SVG, with its text as text.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// The figure as SVG with its panels one below the other, for a phone.
    pub fn narrow_svg(&self) -> &str {
        self.narrow_svg.as_ref().unwrap_or(&self.svg)
    }

    /// The figure as PNG.
    ///
    /// # Errors
    /// If it is too large to render.
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        let tree = self.tree()?;
        let scale = if self.has_printed_width { PRINT_DPI / SVG_DPI } else { PNG_SCALE };
        let pixels = |length: f32| (length * scale).ceil() as u32;
        let mut pixmap = Pixmap::new(pixels(tree.size().width()), pixels(tree.size().height()))
            .ok_or_else(|| render_error("it is too large"))?;
        resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
        pixmap.encode_png().map_err(render_error)
    }

    /// The figure as a vector PDF with its font embedded.
    ///
    /// # Errors
    /// If the conversion fails.
    pub fn pdf(&self) -> Result<Vec<u8>, Error> {
        let page =
            svg2pdf::PageOptions { dpi: if self.has_printed_width { SVG_DPI } else { USUAL_DPI } };
        svg2pdf::to_pdf(&self.tree()?, svg2pdf::ConversionOptions::default(), page)
            .map(|pdf| with_sorted_resources(&pdf))
            .map_err(render_error)
    }

    /// The figure in the format that a file's ending names, in either case.
    ///
    /// # Errors
    /// If the ending is not among [`Figure::FORMATS`], or rendering fails.
    pub fn encode(&self, ending: &str) -> Result<Vec<u8>, Error> {
        match ending.to_ascii_lowercase().as_str() {
            "svg" => Ok(self.svg.clone().into_bytes()),
            "png" => self.png(),
            "pdf" => self.pdf(),
            _ => Err(Error::Format(ending.to_owned())),
        }
    }

    fn tree(&self) -> Result<usvg::Tree, Error> {
        let mut options = usvg::Options::default();
        options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
        usvg::Tree::from_str(&self.svg, &options).map_err(render_error)
    }
}

/// svg2pdf lists a page's resources in a hash map's order. Sorting those lines gives equal figures
/// equal bytes, and moves no object, so the file's offsets stay valid.
fn with_sorted_resources(pdf: &[u8]) -> Vec<u8> {
    let kind = |line: &[u8]| match line.strip_prefix(b"      /") {
        Some(&[first, second, b'0'..=b'9', ..]) => Some([first, second]),
        _ => None,
    };
    let mut lines: Vec<&[u8]> = pdf.split_inclusive(|&byte| byte == b'\n').collect();
    lines.chunk_by_mut(|a, b| kind(a).is_some() && kind(a) == kind(b)).for_each(<[_]>::sort);
    lines.concat()
}
