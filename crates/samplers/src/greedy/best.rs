//! The tie rule: among costs within a relative tolerance of the least, the lowest index wins.

/// Twin nodes and regular graphs tie exactly, and rounding must not decide between them.
pub(crate) const TIE: f64 = 1e-9;

/// The winner among costs that are offered in ascending order of node.
pub(crate) struct Best {
    /// Each beats all before it. No other node can win: an earlier one is at least as good.
    records: Vec<(usize, f64)>,
    cutoff: f64,
}

impl Best {
    pub fn new() -> Self {
        Self::at_most(f64::INFINITY)
    }

    /// Starts from the knowledge that some node achieves `cost`.
    pub fn at_most(cost: f64) -> Self {
        Self { records: Vec::new(), cutoff: cost + 2.0 * TIE * cost.abs() }
    }

    /// A later node whose cost is this or more cannot win, so it need not be computed in full.
    #[inline]
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    #[inline]
    pub fn offer(&mut self, node: usize, cost: f64) {
        if cost < self.cutoff {
            self.cutoff = cost;
            self.records.push((node, cost));
        }
    }

    pub fn winner(&self) -> Option<usize> {
        self.winner_within(TIE)
    }

    pub fn winner_within(&self, tolerance: f64) -> Option<usize> {
        let limit = self.cutoff + tolerance * self.cutoff.abs();
        self.records.iter().find(|&&(_, cost)| cost <= limit).map(|&(node, _)| node)
    }
}

/// The open nodes, in ascending order.
pub(crate) fn candidates(open: &[bool]) -> impl Iterator<Item = usize> + '_ {
    (0..open.len()).filter(|&node| open[node])
}

/// The open node of least cost.
pub(crate) fn lowest(open: &[bool], cost: impl Fn(usize) -> f64) -> Option<usize> {
    let mut best = Best::new();
    candidates(open).for_each(|node| best.offer(node, cost(node)));
    best.winner()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_open_index_near_the_least_cost_wins() {
        let costs = [0.5, 1.0 + 15e-10, f64::NAN, 1.0 + 8e-10, 1.0, 1.0];
        assert_eq!(lowest(&[false, true, true, true, true, true], |node| costs[node]), Some(3));
        assert_eq!(lowest(&[false, false, true], |node| costs[node]), None);
    }
}
