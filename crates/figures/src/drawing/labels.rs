//! Finds room for the labels of a drawing.
//!
//! A label never covers a mark or another label. It stands next to its mark if it can, and else
//! further off at the end of a leader line. Of the free places it takes the one that hides the
//! fewest plain nodes.

use std::f64::consts::TAU;

use crate::canvas::{Spot, text_width};
use crate::page::{Frame, SMALL_TEXT};

const HEIGHT: f64 = SMALL_TEXT + 1.5;
/// The gaps that are tried between a mark and its label. All but the first need a leader line.
const GAPS: [f64; 8] = [1.5, 10.0, 19.0, 30.0, 44.0, 62.0, 85.0, 115.0];
const DIRECTIONS: usize = 16;
/// Without a leader line, a label this near to another labelled mark could belong to either.
const DOUBTFUL_GAP: f64 = 5.0;
/// The costs of a place, in pixels of leader line.
const COST_OF_DOUBT: f64 = 40.0;
const COST_OF_CROSSING: f64 = 60.0;
const COST_OF_PASSING: f64 = 12.0;
const COST_OF_HIDING: f64 = 14.0;
/// Hiding more nodes than this costs no more, or labels would flee a dense graph.
const MOST_HIDDEN: u32 = 3;
/// A label that found no room goes first in the next round.
const ROUNDS: usize = 3;
/// Among more labels than this, long leader lines would hide the graph.
const MOST_WITH_LONG_LEADERS: usize = 100;

/// A mark on the page, with the text that it would like beside it.
pub(super) struct Mark {
    pub spot: Spot,
    pub reach: f64,
    pub text: String,
}

/// A label that has found its place.
pub(super) struct Label {
    pub mark: usize,
    pub area: Frame,
    pub leader: Option<[Spot; 2]>,
}

/// Counts the squares that overlap any rectangle in constant time, from running sums of their
/// corners on a grid of pixels.
struct Squares {
    columns: usize,
    rows: usize,
    /// For the upper left, upper right, lower left and lower right corners.
    sums: [Vec<u32>; 4],
}

impl Squares {
    fn new(size: Spot, squares: impl Iterator<Item = Frame>) -> Self {
        let [columns, rows] = size.map(|length| length as usize + 2);
        let mut grid = Self { columns, rows, sums: [(); 4].map(|()| vec![0; columns * rows]) };
        for square in squares {
            let [left, top, right, bottom] = grid.pixels(square);
            let corners = [(left, top), (right, top), (left, bottom), (right, bottom)];
            for (sums, (x, y)) in grid.sums.iter_mut().zip(corners) {
                sums[y * columns + x] += 1;
            }
        }
        for sums in &mut grid.sums {
            for index in (0..sums.len()).filter(|index| index % columns > 0) {
                sums[index] += sums[index - 1];
            }
            for index in columns..sums.len() {
                sums[index] += sums[index - columns];
            }
        }
        grid
    }

    /// The pixels that an area touches, with the right and bottom ends exclusive.
    fn pixels(&self, area: Frame) -> [usize; 4] {
        let span = |from: f64, to: f64, count: usize| {
            let first = (from as usize).min(count - 2);
            (first, (to.ceil() as usize).clamp(first + 1, count - 1))
        };
        let (left, right) = span(area.left, area.right, self.columns);
        let (top, bottom) = span(area.top, area.bottom, self.rows);
        [left, top, right, bottom]
    }

    /// Those that start before the area ends, less those that end before it starts.
    fn overlapping(&self, area: Frame) -> u32 {
        let [left, top, right, bottom] = self.pixels(area);
        let sum = |corner: usize, x: usize, y: usize| self.sums[corner][y * self.columns + x];
        sum(0, right - 1, bottom - 1) + sum(3, left, top)
            - sum(1, left, bottom - 1)
            - sum(2, right - 1, top)
    }
}

/// What stays where it is while the labels move.
struct Scene<'a> {
    size: Spot,
    marks: &'a [Mark],
    marked: Squares,
    labelled: Squares,
    plain: Squares,
    gaps: &'a [f64],
}

/// If the marks' texts would cover more than this `area`, keeps only those of marks that stand
/// clear of the others, and as many as fit in it.
pub(super) fn ration(marks: &mut [Mark], size: Spot, mut area: f64) {
    let covered = |mark: &Mark| HEIGHT * text_width(&mark.text, SMALL_TEXT);
    if marks.iter().map(covered).sum::<f64>() <= area {
        return;
    }
    let named = marks.iter().filter(|mark| !mark.text.is_empty());
    let others = Squares::new(size, named.map(|mark| Frame::around(mark.spot, [mark.reach; 2])));
    for mark in marks {
        let is_clear = others.overlapping(Frame::around(mark.spot, [HEIGHT; 2])) == 1;
        if is_clear && covered(mark) <= area {
            area -= covered(mark);
        } else {
            mark.text.clear();
        }
    }
}

/// Places as many labels as it can on a panel of this size. Earlier marks choose first.
pub(super) fn place(size: Spot, marks: &[Mark], nodes: &[Spot], radius: f64) -> Vec<Label> {
    let mut order: Vec<usize> = (0..marks.len()).filter(|&i| !marks[i].text.is_empty()).collect();
    if order.is_empty() {
        return Vec::new();
    }
    let area = |mark: &Mark| Frame::around(mark.spot, [mark.reach; 2]);
    let scene = Scene {
        size,
        marks,
        gaps: if order.len() > MOST_WITH_LONG_LEADERS { &GAPS[..2] } else { &GAPS },
        marked: Squares::new(size, marks.iter().map(area)),
        labelled: Squares::new(size, order.iter().map(|&index| area(&marks[index]))),
        plain: Squares::new(size, nodes.iter().map(|&spot| Frame::around(spot, [radius; 2]))),
    };
    let mut best: Vec<Label> = Vec::new();
    for _ in 0..ROUNDS {
        let mut placed = Vec::new();
        let mut found = vec![false; marks.len()];
        for &mark in &order {
            let label = scene.best_place(mark, &placed);
            found[mark] = label.is_some();
            placed.extend(label);
        }
        if placed.len() > best.len() {
            best = placed;
        }
        if best.len() == order.len() {
            break;
        }
        order.sort_by_key(|&mark| found[mark]);
    }
    best
}

impl Scene<'_> {
    fn best_place(&self, index: usize, placed: &[Label]) -> Option<Label> {
        let mark = &self.marks[index];
        let half = [text_width(&mark.text, SMALL_TEXT) / 2.0 + 1.0, HEIGHT / 2.0];
        let mut best: Option<(f64, Label)> = None;
        for &gap in self.gaps {
            if best.as_ref().is_some_and(|(cost, _)| *cost <= gap) {
                break;
            }
            for step in 0..DIRECTIONS {
                let (sin, cos) = (TAU * step as f64 / DIRECTIONS as f64).sin_cos();
                // The way out meets the mark's square, and then the label's edge or corner.
                let way = [cos, -sin].map(|part| part / cos.abs().max(sin.abs()));
                let along = |length: f64| [0, 1].map(|i| mark.spot[i] + length * way[i]);
                let end = along(mark.reach + gap);
                let area = Frame::around([0, 1].map(|i| end[i] + half[i] * way[i]), half);
                let leader = (gap > GAPS[0]).then(|| [along(mark.reach), end]);
                let label = Label { mark: index, area, leader };
                // A label level with its mark reads best.
                let cost = self.cost(&label, placed).map(|cost| cost + gap + 2.0 * sin.abs());
                if let Some(cost) = cost.filter(|&cost| best.as_ref().is_none_or(|b| cost < b.0)) {
                    best = Some((cost, label));
                }
            }
        }
        best.map(|(_, label)| label)
    }

    /// How poor a place is, or `None` if it is taken.
    fn cost(&self, label: &Label, placed: &[Label]) -> Option<f64> {
        let area = label.area;
        let is_inside = area.left >= 0.0
            && area.top >= 0.0
            && area.right <= self.size[0]
            && area.bottom <= self.size[1];
        if !is_inside || self.marked.overlapping(area) > 0 {
            return None;
        }
        let strikes = |by: &Label, area: Frame| {
            by.leader.is_some_and(|line| bounds(line).overlaps(area) && hits(line, area))
        };
        let collides = |other: &Label| {
            other.area.overlaps(area) || strikes(other, area) || strikes(label, other.area)
        };
        if placed.iter().any(collides) {
            return None;
        }
        let hiding = COST_OF_HIDING * f64::from(self.plain.overlapping(area).min(MOST_HIDDEN));
        let Some(line) = label.leader else {
            let is_doubtful = self.labelled.overlapping(area.grown(DOUBTFUL_GAP)) > 1;
            return Some(hiding + if is_doubtful { COST_OF_DOUBT } else { 0.0 });
        };
        // A line through other marks may seem to start at one of them.
        let marks_at = |spot: Spot| self.labelled.overlapping(Frame::around(spot, [0.1; 2]));
        let passing = steps(line).skip(1).filter(|&spot| marks_at(spot) > 0).count();
        let hiding = hiding + COST_OF_PASSING * passing as f64;
        let crosses = |other: &&Label| other.leader.is_some_and(|other| intersect(line, other));
        Some(hiding + COST_OF_CROSSING * placed.iter().filter(crosses).count() as f64)
    }
}

/// The points of a line, two pixels apart.
fn steps([from, to]: [Spot; 2]) -> impl Iterator<Item = Spot> {
    let count = ((to[0] - from[0]).hypot(to[1] - from[1]) / 2.0).ceil().max(1.0);
    (0..=count as usize)
        .map(move |step| [0, 1].map(|i| from[i] + (to[i] - from[i]) * step as f64 / count))
}

fn bounds([from, to]: [Spot; 2]) -> Frame {
    let centre = [0, 1].map(|i| from[i].midpoint(to[i]));
    Frame::around(centre, [0, 1].map(|i| (to[i] - from[i]).abs() / 2.0 + 1.0))
}

fn hits(line: [Spot; 2], area: Frame) -> bool {
    steps(line).any(|spot| Frame::around(spot, [1.0; 2]).overlaps(area))
}

fn intersect(first: [Spot; 2], second: [Spot; 2]) -> bool {
    let side =
        |[a, b]: [Spot; 2], p: Spot| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    let splits = |line, [p, q]: [Spot; 2]| side(line, p) * side(line, q) < 0.0;
    splits(first, second) && splits(second, first)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Spot = [640.0, 540.0];

    /// Marks scattered over this share of the panel's width and height.
    fn scattered(count: usize, share: f64, seed: u64) -> Vec<Mark> {
        let mut state = seed;
        let mut draw = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 40) as f64 / f64::from(1 << 24) - 0.5
        };
        let mark = |index| Mark {
            spot: SIZE.map(|length| length * (0.5 + share * draw())),
            reach: 6.5,
            text: format!("site {index}"),
        };
        (0..count).map(mark).collect()
    }

    #[test]
    fn no_label_covers_a_mark_or_another_label() {
        for (count, share) in [(60, 0.3), (400, 0.95)] {
            let marks = scattered(count, share, count as u64);
            let labels = place(SIZE, &marks, &[], 1.0);
            assert!(labels.len() >= 25, "{} of {count}", labels.len());
            for (index, Label { area, .. }) in labels.iter().enumerate() {
                assert!(marks.iter().all(|m| !Frame::around(m.spot, [m.reach; 2]).overlaps(*area)));
                assert!(labels[..index].iter().all(|other| !other.area.overlaps(*area)));
                assert!(area.left >= 0.0 && area.right <= SIZE[0]);
                assert!(area.top >= 0.0 && area.bottom <= SIZE[1]);
            }
        }
    }

    #[test]
    fn every_mark_gets_its_label_where_there_is_room() {
        for seed in 0..2 {
            for (count, share) in [(50, 0.95), (10, 0.1), (5, 0.0)] {
                let labels = place(SIZE, &scattered(count, share, seed), &[], 1.0);
                assert_eq!(labels.len(), count, "seed {seed}");
            }
        }
    }

    #[test]
    fn names_are_rationed_only_when_they_would_hide_too_much() {
        let kept = |area: f64| {
            let mut marks = scattered(100, 0.95, 1);
            ration(&mut marks, SIZE, area);
            marks.iter().filter(|mark| !mark.text.is_empty()).count()
        };
        assert_eq!(kept(1e6), 100);
        assert!((15..=22).contains(&kept(10_000.0)), "{}", kept(10_000.0));
    }

    #[test]
    fn a_label_avoids_a_plain_node() {
        let marks = [Mark { spot: [100.0, 100.0], reach: 6.5, text: "north".to_owned() }];
        let node = [125.0, 100.0];
        let hides = |nodes: &[Spot]| {
            place(SIZE, &marks, nodes, 3.0)[0].area.overlaps(Frame::around(node, [3.0; 2]))
        };
        assert!(hides(&[]) && !hides(&[node]));
    }
}
