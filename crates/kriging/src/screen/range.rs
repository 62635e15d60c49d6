//! The range of a node's readings, and the values that lie too far outside it to be real.

use serde::{Deserialize, Serialize};

use super::columns::moments;
use super::finding::Reason;
use super::root::Root;

/// With fewer different values a node's range says little, and the network's stands in for it.
const TELLING_VALUES: usize = 8;
/// A range ends at a gap of this many times its width so far.
const GAP: f64 = 3.0;
/// A value is wild this many widths outside a node's range, which is some 30 standard deviations.
const WILD: f64 = 6.0;
/// The same for the network's range. One node may well be unlike all others.
const WILD_IN_NETWORK: f64 = 50.0;

/// Whether loggers and agencies write this value for a gap: nines, eights, or a type's limit.
pub(super) fn looks_like_a_code(value: f64) -> bool {
    let size = value.abs();
    if size < 99.0 {
        return false;
    }
    let whole = size as u64;
    let is_whole = whole as f64 == size;
    let is_nines = matches!(whole, 99 | 999 | 9_999 | 99_999 | 999_999 | 9_999_999 | 99_999_999);
    let is_listed =
        matches!(whole, 6_999 | 7_999 | 8_888 | 32_767 | 32_768 | 65_535 | 2_147_483_647);
    (is_nines && (is_whole || size - whole as f64 > 0.899))
        || (is_whole && is_listed)
        || size >= 1e30
}

/// A reading may well be 99, but it is hardly 9999 or −99 by chance.
fn is_telltale(code: f64) -> bool {
    !(0.0..999.0).contains(&code)
}

/// The finite ones of some values that do not look like codes, in ascending order.
pub(super) fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut kept: Vec<f64> = values.filter(|&x| x.is_finite() && !looks_like_a_code(x)).collect();
    kept.sort_unstable_by(f64::total_cmp);
    kept
}

/// A mean and a standard deviation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Spread {
    pub centre: f64,
    pub scale: f64,
}

/// Where a node's readings lie, or a whole network's, apart from those beyond a wide gap.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Range {
    pub root: Root,
    pub low: f64,
    pub high: f64,
    /// How many different values it holds.
    pub distinct: usize,
    pub spread: Spread,
    /// The spread of the roots.
    pub rooted: Spread,
}

impl Range {
    /// Grows the range outwards from the different values that remain when `doubted` of them are
    /// set aside at each end. A code that fills half of a column is then still one value.
    pub fn new(sorted: &[f64], root: Root, doubted: f64) -> Self {
        let root = root.of_node(sorted);
        let mut distinct = sorted.to_vec();
        distinct.dedup();
        let Some(last) = distinct.len().checked_sub(1) else {
            return Self { root, ..Self::default() };
        };
        let aside = if last < 3 { 0 } else { ((last as f64 * doubted) as usize).max(1) };
        let (mut low, mut high, at) = (aside, last - aside, |k: usize| root.apply(distinct[k]));
        loop {
            let (reach, before) = (GAP * (at(high) - at(low)), (low, high));
            let (bottom, top) = (root.undo(at(low) - reach), root.undo(at(high) + reach));
            low = low.min(distinct.partition_point(|&value| value < bottom));
            high = high.max(distinct.partition_point(|&value| value <= top).max(1) - 1);
            if (low, high) == before {
                break;
            }
        }
        let start = sorted.partition_point(|&value| value < distinct[low]);
        let kept = &sorted[start..sorted.partition_point(|&value| value <= distinct[high])];
        // The outermost values are drawn in, unless nothing else varies.
        let tail = (kept.len() + 80) / 100;
        let ends = Some((kept[tail], kept[kept.len() - 1 - tail])).filter(|ends| ends.0 < ends.1);
        let (bottom, top) = ends.unwrap_or((distinct[low], distinct[high]));
        let spread = |root: Root| {
            let values: Vec<f64> = kept.iter().map(|x| root.apply(x.clamp(bottom, top))).collect();
            let (centre, scale) = moments(values.iter().copied());
            Spread { centre, scale }
        };
        let plain = spread(Root::default());
        let rooted = if root == Root::default() { plain } else { spread(root) };
        let (distinct, low, high) = (high - low + 1, distinct[low], distinct[high]);
        Self { root, low, high, distinct, spread: plain, rooted }
    }

    pub fn is_telling(&self) -> bool {
        self.distinct >= TELLING_VALUES
    }

    /// The width, on the root's scale.
    pub fn width(&self) -> f64 {
        self.root.apply(self.high) - self.root.apply(self.low)
    }

    /// A reading in standard deviations of the roots from their mean.
    #[inline]
    pub fn standard(&self, value: f64) -> f64 {
        (self.root.apply(value) - self.rooted.centre) / self.rooted.scale
    }

    /// The standard value of 0, if that is the least that the node reads.
    pub fn standard_zero(&self) -> Option<f32> {
        (self.low == 0.0).then(|| self.standard(0.0) as f32)
    }

    /// The reading that [`Range::standard`] takes to `standard`.
    pub fn reading(&self, standard: f64) -> f64 {
        self.root.undo(self.rooted.centre + standard * self.rooted.scale)
    }

    /// A standard value and its deviation in the readings' unit. What was never negative is not
    /// expected to be.
    pub fn expected(&self, standard: f64, deviation: f64) -> (f64, f64) {
        let floor = if self.low >= 0.0 && self.root != Root::default() { 0.0 } else { f64::MIN };
        let width = self.reading(standard + deviation) - self.reading(standard - deviation);
        (self.reading(standard).max(floor), width / 2.0)
    }
}

/// Tells the values that cannot be a node's.
#[derive(Debug, Clone)]
pub(super) struct Fence {
    root: Root,
    low: f64,
    high: f64,
    own_width: f64,
    /// At least the typical node's, since a node that was quiet so far need not stay so.
    width: f64,
    wild: f64,
}

impl Fence {
    /// The fence of a node whose `own` range may be unknown.
    pub fn new(own: Option<&Range>, network: &Range, typical_width: f64) -> Self {
        if let Some(range) = own.filter(|range| range.is_telling()) {
            let own_width = range.width();
            // A short past has seen less of what can happen.
            let wild = WILD * (1.0 + 30.0 / range.distinct as f64);
            let Range { root, low, high, .. } = *range;
            return Self { root, low, high, own_width, width: own_width.max(typical_width), wild };
        }
        // A few values, such as 0 and 1, rule out no other but a code.
        let size = network.root.apply(network.low.abs().max(network.high.abs()));
        let (width, wild) = match network.distinct {
            0 => (f64::INFINITY, f64::INFINITY),
            1..TELLING_VALUES => (network.width().max(size).max(1.0), f64::INFINITY),
            _ => (network.width(), WILD_IN_NETWORK),
        };
        Self {
            root: network.root,
            low: network.low,
            high: network.high,
            own_width: width,
            width,
            wild,
        }
    }

    /// How many widths a value lies outside the range. It is 0 inside it, and for a gap.
    #[inline]
    pub fn excess(&self, value: f64) -> f64 {
        let Self { root, low, high, .. } = *self;
        match value < low || value > high {
            true => (root.apply(value) - root.apply(value.clamp(low, high))).abs() / self.width,
            false => 0.0,
        }
    }

    /// What is wrong with a value, if it cannot be real.
    #[inline]
    pub fn fault(&self, value: f64) -> Option<Reason> {
        if !(value < self.low || value > self.high) || value.is_infinite() {
            return None;
        }
        let excess = self.excess(value);
        let widths =
            if is_telltale(value) { excess * self.width / self.own_width } else { excess / 2.0 };
        let is_below_floor = value < 0.0 && self.low >= 0.0;
        if looks_like_a_code(value) && (widths > 1.0 || is_below_floor) {
            return Some(Reason::Placeholder);
        }
        (excess > self.wild).then_some(Reason::Wild)
    }
}

/// The faults of one snapshot, as places among the `nodes` that the `fences` are of. A wild value
/// is excused if others are far out too, each with a value of its own or all at 0.
pub(super) fn faults(row: &[f64], nodes: &[usize], fences: &[Fence]) -> Vec<(usize, Reason)> {
    let cells = || nodes.iter().map(|&node| row[node]).zip(fences);
    let fault =
        |(place, (value, fence)): (usize, (f64, &Fence))| Some((place, fence.fault(value)?));
    let mut found: Vec<(usize, Reason)> = cells().enumerate().filter_map(fault).collect();
    let may_be_real = |&(place, reason): &(usize, Reason)| {
        reason == Reason::Wild || !is_telltale(row[nodes[place]])
    };
    if found.iter().any(may_be_real) {
        let real = cells().filter(|&(value, _)| value.is_finite() && !looks_like_a_code(value));
        let mut outside: Vec<_> = real.map(|(value, fence)| (fence.excess(value), value)).collect();
        let read = outside.len();
        outside.retain(|&(excess, _)| excess > 0.0);
        outside.sort_by(|a, b| a.1.total_cmp(&b.1).then(b.0.total_cmp(&a.0)));
        outside.dedup_by(|a, b| a.1 == b.1 && a.1 != 0.0);
        outside.sort_by(|a, b| b.0.total_cmp(&a.0));
        // The witnesses are two others, or one in fifty. A lone reading is all that there is.
        let witnesses = (read / 2).min(2).max(read / 50);
        let witnessed = outside.get(witnesses).map_or(0.0, |&(excess, _)| 5.0 * excess);
        let is_alone = |place: usize| fences[place].excess(row[nodes[place]]) > witnessed;
        found.retain(|fault| !may_be_real(fault) || is_alone(fault.0));
    }
    found
}
