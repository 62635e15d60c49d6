//! Finding further nodes with which a set meets every rule, or proving that there are none.
//!
//! Without spacing, the cheapest nodes that each group lacks decide that. With it the question is
//! NP-hard, so a search backtracks for a while, and may end without an answer.

use std::rc::Rc;

use super::{Ledger, Request};

/// How many nodes a search may look at: for the first witness, and after each pick.
const FIRST_EFFORT: usize = 30_000_000;
pub(super) const STEP_EFFORT: usize = 20_000;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Found(Vec<usize>),
    Impossible,
    NoneFound,
}

impl Ledger<'_> {
    /// The first completion, for which every proof that there is none is tried too.
    pub(super) fn settle(&mut self) -> Outcome {
        let book = Rc::clone(&self.book);
        let is_over = |(count, [least, most]): (&usize, &[usize; 2])| count.max(least) > most;
        if self.counts.iter().zip(&book.bounds).any(is_over)
            || self.picks().len() + self.shortfall > book.total[1]
        {
            return Outcome::Impossible;
        }
        if book.lists.is_empty() {
            let free = book.request.nodes - book.request.excluded.len();
            return if book.total[0] <= free {
                Outcome::Found(Vec::new())
            } else {
                Outcome::Impossible
            };
        }
        let quick = self.complete(STEP_EFFORT);
        if quick != Outcome::NoneFound {
            return quick;
        }
        let unspaced = Ledger::of(Request { spacing: None, ..book.request.clone() }).settle();
        if unspaced == Outcome::Impossible || self.lacks_room() {
            Outcome::Impossible
        } else {
            self.complete(FIRST_EFFORT)
        }
    }

    /// Nodes that are all too near each other hold one sensor at most. So there is no room if fewer
    /// such cliques cover a group's allowed nodes than it lacks sensors.
    fn lacks_room(&self) -> bool {
        let Some(spacing) = &self.book.request.spacing else { return false };
        self.book.lists.iter().enumerate().filter(|&(list, _)| self.need(list) > 0).any(
            |(list, nodes)| {
                let (mut is_covered, mut cliques) = (vec![false; self.book.request.nodes], 0);
                for &node in nodes.iter().filter(|&&node| self.allows(node)) {
                    if !is_covered[node] {
                        cliques += 1;
                        if cliques == self.need(list) {
                            return false;
                        }
                        spacing
                            .clique(node)
                            .iter()
                            .for_each(|&other| is_covered[other as usize] = true);
                    }
                }
                true
            },
        )
    }

    /// How many more nodes must come from one of the book's lists.
    fn need(&self, list: usize) -> usize {
        match list < self.counts.len() {
            true => self.lack(list),
            false => self.book.total[0].saturating_sub(self.picks().len()),
        }
    }

    /// Mends the witness if that is easy, and else searches afresh. The set is left as it was.
    pub(super) fn complete(&mut self, effort: usize) -> Outcome {
        if self.book.lists.is_empty() {
            return Outcome::Found(Vec::new());
        }
        let start = self.picks().len();
        for node in self.witness.clone() {
            let is_needed = self.lack(self.book.group(node)) > 0
                || self.picks().len() + self.shortfall < self.book.total[0];
            if is_needed && self.allows(node) {
                self.push(node);
            }
        }
        let is_mending = self.picks().len() > start;
        let mut outcome = self.search(start, if is_mending { 0 } else { effort });
        if is_mending && !matches!(outcome, Outcome::Found(_)) {
            outcome = self.search(start, effort);
        }
        outcome
    }

    /// Depth first, through each group's list and then that of all nodes. `effort` is spent only
    /// after the first dead end. Afterwards the set has its first `start` picks.
    fn search(&mut self, start: usize, mut effort: usize) -> Outcome {
        let book = Rc::clone(&self.book);
        let mut taken: Vec<(usize, usize)> = Vec::new();
        let (mut list, mut from, mut has_backtracked) = (0, 0, false);
        let outcome = loop {
            if self.is_complete() {
                break Outcome::Found(self.picks()[start..].to_vec());
            }
            while self.need(list) == 0 {
                (list, from) = (list + 1, 0);
            }
            let (nodes, need) = (&book.lists[list], self.need(list));
            let next = (from..nodes.len()).find(|&place| self.allows(nodes[place]));
            let mut work = next.unwrap_or(nodes.len()) - from + 1;
            // A list is in order of cost, so none of the nodes still needed is cheaper than the next.
            let is_viable = |&place: &usize| {
                nodes.len() - place >= need
                    && book.cost(nodes[place]) * need as f64 <= self.money_left()
            };
            if let Some(place) = next.filter(is_viable) {
                self.push(nodes[place]);
                taken.push((list, place));
                from = place + 1;
                work += book
                    .request
                    .spacing
                    .as_ref()
                    .map_or(0, |spacing| spacing.near(nodes[place]).len());
            } else {
                let Some((last_list, place)) =
                    taken.pop().filter(|_| book.request.spacing.is_some())
                else {
                    break Outcome::Impossible;
                };
                self.remove(book.lists[last_list][place]);
                (list, from, has_backtracked) = (last_list, place + 1, true);
            }
            if has_backtracked {
                let Some(left) = effort.checked_sub(work) else { break Outcome::NoneFound };
                effort = left;
            }
        };
        while let Some(&last) = self.picks()[start..].last() {
            self.remove(last);
        }
        outcome
    }
}
