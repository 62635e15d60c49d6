//! The colours of a drawing's values, and the bar that explains them.

use std::collections::HashSet;

use super::Drawing;
use crate::Site;
use crate::canvas::{Anchor, Canvas, fit, text_width};
use crate::page::{Frame, SMALL_TEXT};
use crate::scale::Scale;
use crate::theme::{Colour, INK, MUTED, ramp};

/// The room that an upright bar takes, with its texts.
pub(super) const BAR_WIDTH: f64 = 92.0;
/// A map has up to this many steps of colour, so that a value can be read off it.
const MOST_STEPS: usize = 20;

pub(super) struct Colours<'a> {
    scale: Scale,
    label: &'a str,
    ramp: fn(f64) -> Colour,
    /// On a map, the round values at which the colour changes, with their texts.
    steps: Option<Vec<(f64, String)>>,
}

/// From cream to deep purple: a larger error is darker, also in a print in grey.
fn error_ramp(share: f64) -> Colour {
    const STOPS: [[f64; 3]; 4] =
        [[253.0, 247.0, 228.0], [190.0, 208.0, 232.0], [134.0, 120.0, 190.0], [70.0, 16.0, 94.0]];
    let place = share.clamp(0.0, 1.0) * 3.0;
    let stop = (place as usize).min(2);
    let (from, to) = (STOPS[stop], STOPS[stop + 1]);
    std::array::from_fn(|i| (from[i] + (place - stop as f64) * (to[i] - from[i])) as u8)
}

impl<'a> Colours<'a> {
    /// The colours of a drawing that has values.
    pub fn of(drawing: &'a Drawing) -> Option<Self> {
        let (values, label) = drawing.values.as_ref()?;
        let cells = drawing.map.iter().flat_map(|map| &map.surface).flat_map(|s| s.values);
        // A sensor's error is 0, and would leave half of the colours unused.
        let marked = drawing.sites.iter().filter(|(_, site, _)| *site != Site::Forbidden);
        let skipped: HashSet<usize> =
            marked.filter(|_| drawing.shows_errors).map(|site| site.0).collect();
        let nodes = values.iter().enumerate().filter(|(node, _)| !skipped.contains(node));
        let cells =
            cells.filter(|&&value| value != 0.0 || !drawing.shows_errors || skipped.is_empty());
        let all =
            nodes.map(|(_, value)| value).chain(cells).copied().filter(|value| !value.is_nan());
        let ends = [all.clone().reduce(f64::min), all.reduce(f64::max)];
        let scale = Scale::for_colours(&ends.into_iter().flatten().collect::<Vec<_>>());
        Some(Self {
            scale,
            label,
            ramp: if drawing.shows_errors { error_ramp } else { ramp },
            steps: drawing.map.is_some().then(|| scale.ticks(MOST_STEPS, false)),
        })
    }

    pub fn shade(&self, value: f64) -> Colour {
        let Some(steps) = &self.steps else { return (self.ramp)(self.scale.share(value)) };
        let above = steps.partition_point(|(step, _)| *step <= value);
        let share = |step: Option<&(f64, String)>| step.map(|(value, _)| self.scale.share(*value));
        let low = share(steps[..above].last()).unwrap_or(0.0);
        (self.ramp)(low.midpoint(share(steps.get(above)).unwrap_or(1.0)))
    }

    /// The least value of each step of a map's colours, in ascending order.
    pub fn levels(&self) -> impl Iterator<Item = f64> {
        [f64::MIN].into_iter().chain(self.steps.iter().flatten().map(|(step, _)| *step))
    }

    pub fn draw_upright(&self, canvas: &mut Canvas, frame: Frame) {
        const SHADES: u8 = 64;
        let (left, top, bottom) = (frame.left + 4.0, frame.top + 30.0, frame.bottom - 30.0);
        let height = |share: f64| bottom - share * (bottom - top);
        for share in (0..SHADES).map(|shade| f64::from(shade) / f64::from(SHADES)) {
            canvas.rectangle([left, top], [left + 12.0, height(share)], (self.ramp)(share));
        }
        for (value, text) in self.scale.ticks(7, false) {
            let spot = [left + 16.0, height(self.scale.share(value))];
            canvas.text(&text, spot, SMALL_TEXT, Anchor::Start, INK);
        }
        let label = fit(self.label, SMALL_TEXT, bottom - top);
        canvas.text(&label, [left + 80.0, height(0.5)], SMALL_TEXT, Anchor::Upright, INK);
    }

    /// Draws a map's `bar`, with the label above it and the values below.
    pub fn draw_level(&self, canvas: &mut Canvas, bar: Frame) {
        let width = bar.right - bar.left;
        let along = |value: f64| bar.left + width * self.scale.share(value).clamp(0.0, 1.0);
        for level in self.levels() {
            canvas.rectangle([along(level), bar.top], [bar.right, bar.bottom], self.shade(level));
        }
        canvas.outline(bar, MUTED);
        let steps = self.steps.as_deref().unwrap_or_default();
        if let [(first, _), (second, _), ..] = steps {
            let widest =
                steps.iter().map(|(_, text)| text_width(text, SMALL_TEXT)).fold(0.0, f64::max);
            let has_room = |every: &f64| every * (along(*second) - along(*first)) > widest + 8.0;
            let every = [1.0, 2.0, 4.0, 5.0].into_iter().find(has_room).unwrap_or(10.0);
            let is_round = |value: f64| (value / (second - first)).round() % every == 0.0;
            for (value, text) in steps.iter().filter(|(value, _)| is_round(*value)) {
                let x = along(*value);
                canvas.path(&[[x, bar.bottom], [x, bar.bottom + 3.0]], MUTED, 0.8);
                canvas.text(text, [x, bar.bottom + 11.0], SMALL_TEXT, Anchor::Middle, INK);
            }
        }
        let label = fit(self.label, SMALL_TEXT, width + 20.0);
        canvas.text(&label, [bar.left, bar.top - 9.0], SMALL_TEXT, Anchor::Start, INK);
    }
}
