//! How a method's curve is drawn.

use figures::{Line, Marker, Style};
use samplers::{BasisChoice, Registry};

use super::{Node, Pipeline};
use crate::error::Result;

/// Whether the sampler or the estimator is the user's own.
pub(super) fn is_own(pipeline: &Pipeline) -> bool {
    let builtin = Registry::builtin();
    pipeline.sampler.facts.registered.is_none_or(|name| builtin.sampler(name).is_err())
        || pipeline.estimator.facts.registered.is_none_or(|name| builtin.estimator(name).is_err())
}

/// A user's own methods get colours that no other has, in turn. Otherwise the sampler gives
/// the colour and the marker. An estimator on the Givens basis dashes the line, and a sampler that
/// is moved off it dots it.
pub(super) fn usual_style(pipeline: &Pipeline, earlier_own: usize) -> Style {
    if is_own(pipeline) {
        return Style::own(earlier_own);
    }
    let (sampler, estimator) = (&pipeline.sampler.facts, &pipeline.estimator.facts);
    let is_givens = |basis| matches!(basis, Some(BasisChoice::Givens(_)));
    let mut style = Style::of(sampler.registered.unwrap_or_default());
    if is_givens(estimator.basis) {
        style.line = Line::Dashed;
    } else if is_givens(sampler.default_basis) && !is_givens(sampler.basis) {
        style.line = Line::Dotted;
    }
    style
}

/// `style` with a method's own `style = { colour, marker, line }` laid over it.
pub(super) fn restyle(mut style: Style, node: &Node) -> Result<Style> {
    use Marker::{Circle, Cross, Diamond, Down, Left, Plus, Right, Square, Star, Up};
    let section = node.section(&["colour", "marker", "line"])?;
    if let Some(colour) = section.get("colour") {
        let digits = colour
            .text()?
            .strip_prefix('#')
            .filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
        let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        [_, style.colour[0], style.colour[1], style.colour[2]] =
            code.ok_or_else(|| colour.mismatch("like \"#0072b2\""))?.to_be_bytes();
    }
    if let Some(marker) = section.get("marker") {
        let names = [
            "none", "circle", "square", "diamond", "up", "down", "left", "right", "plus", "cross",
            "star",
        ];
        style.marker =
            [Marker::None, Circle, Square, Diamond, Up, Down, Left, Right, Plus, Cross, Star]
                [marker.choice(&names)?];
    }
    if let Some(line) = section.get("line") {
        style.line = [Line::Solid, Line::Dashed, Line::Dotted]
            [line.choice(&["solid", "dashed", "dotted"])?];
    }
    Ok(style)
}
