//! A growing set of sensors, and which nodes the rules still allow it.

mod completion;
mod conflict;

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use completion::{Outcome, STEP_EFFORT};

use super::spacing::Spacing;
use super::{Quota, Rules};
use crate::{Error, GraphCache, Spelling};

/// Costs that exceed the budget by only this share do so by rounding, as 0.1 + 0.2 does 0.3.
const ROUNDING: f64 = 1e-12;

/// All that a placement on one graph must keep.
#[derive(Clone, Copy)]
pub(crate) struct Demand<'a> {
    pub cache: &'a GraphCache<'a>,
    pub rules: &'a Rules,
    pub spelling: Spelling,
    pub required: &'a [usize],
    pub excluded: &'a [usize],
}

/// The rules of one request. Each can be left out, to find those that conflict.
#[derive(Clone)]
struct Request<'a> {
    pub nodes: usize,
    pub required: &'a [usize],
    pub excluded: &'a [usize],
    pub samples: Option<usize>,
    /// Whether there may be fewer than `samples`, as there may under a budget.
    pub is_upper_limit: bool,
    pub budget: Option<(&'a [f64], f64)>,
    pub groups: &'a [String],
    pub quotas: Vec<&'a Quota>,
    pub spacing: Option<Rc<Spacing<'a>>>,
}

impl<'a> Request<'a> {
    fn of(demand: Demand<'a>, samples: usize) -> Self {
        let Demand { cache, rules, required, excluded, .. } = demand;
        let spacing = |least| Rc::new(Spacing::new(cache.laplacian(), cache.graph(), least));
        Self {
            is_upper_limit: rules.budget.is_some(),
            budget: rules.costs.as_deref().zip(rules.budget),
            groups: rules.groups.as_deref().unwrap_or_default(),
            quotas: rules.quotas.iter().collect(),
            spacing: rules.min_distance.map(spacing),
            ..Self::plain(cache.laplacian().nodes(), required, excluded, samples)
        }
    }

    fn plain(nodes: usize, required: &'a [usize], excluded: &'a [usize], samples: usize) -> Self {
        let (samples, is_upper_limit) = (Some(samples), false);
        Self {
            nodes,
            required,
            excluded,
            samples,
            is_upper_limit,
            budget: None,
            groups: &[],
            quotas: Vec::new(),
            spacing: None,
        }
    }
}

/// A request, arranged for quick questions.
struct Book<'a> {
    pub request: Request<'a>,
    /// The fewest and the most sensors in all, and then in each group.
    pub total: [usize; 2],
    pub bounds: Vec<[usize; 2]>,
    /// Empty without quotas, when there is one group.
    group_of: Vec<u32>,
    /// Each group's nodes and then all nodes, in the order in which a completion tries them. There
    /// are none without a rule.
    pub lists: Vec<Vec<usize>>,
}

impl<'a> Book<'a> {
    fn new(request: Request<'a>) -> Self {
        let mut numbers: HashMap<&str, u32> = HashMap::new();
        let mut number = |name: &'a String| {
            let next = numbers.len() as u32;
            *numbers.entry(name).or_insert(next)
        };
        let group_of = if request.quotas.is_empty() {
            Vec::new()
        } else {
            request.groups.iter().map(&mut number).collect()
        };
        let mut bounds = vec![[0, usize::MAX]; numbers.len().max(1)];
        for quota in &request.quotas {
            let named = numbers
                .get(&*quota.group)
                .map(|&group| group as usize)
                .filter(|_| !quota.is_for_each());
            for group in named.map_or(0..bounds.len(), |group| group..group + 1) {
                let [least, most] = &mut bounds[group];
                // No group can hold more than every node, and sums of these must not overflow.
                *least = quota.least.min(request.nodes + 1).max(*least);
                *most = quota.most.unwrap_or(usize::MAX).min(*most);
            }
        }
        let most = request.samples.unwrap_or(request.nodes);
        let least = request.samples.filter(|_| !request.is_upper_limit).unwrap_or(1);
        let mut book = Self { request, total: [least, most], bounds, group_of, lists: Vec::new() };
        let Request { nodes, budget, quotas, spacing, .. } = &book.request;
        if budget.is_some() || !quotas.is_empty() || spacing.is_some() {
            let key =
                |node: usize| spacing.as_ref().map_or(0.0, |spacing| spacing.packing_key(node));
            let mut order = Vec::from_iter(0..*nodes);
            order.sort_by(|&a, &b| {
                book.cost(a).total_cmp(&book.cost(b)).then_with(|| key(a).total_cmp(&key(b)))
            });
            let mut lists = vec![Vec::new(); book.bounds.len()];
            order.iter().for_each(|&node| lists[book.group(node)].push(node));
            lists.push(order);
            book.lists = lists;
        }
        book
    }

    #[inline]
    pub fn group(&self, node: usize) -> usize {
        self.group_of.get(node).map_or(0, |&group| group as usize)
    }

    #[inline]
    pub fn cost(&self, node: usize) -> f64 {
        self.request.budget.map_or(0.0, |(costs, _)| costs[node])
    }
}

/// The sensors so far. Beside them it keeps a witness: further nodes with which every rule is met.
#[derive(Clone)]
pub(crate) struct Ledger<'a> {
    book: Rc<Book<'a>>,
    picks: Vec<usize>,
    /// What had been spent after each pick.
    spent: Vec<f64>,
    /// How many reasons there are against each node: that it is picked, excluded, banned or too near.
    blocks: Vec<u32>,
    is_free: Vec<bool>,
    banned: Vec<usize>,
    counts: Vec<usize>,
    /// How many sensors the groups lack together.
    shortfall: usize,
    witness: Vec<usize>,
}

impl<'a> Ledger<'a> {
    /// The required nodes, on the way to `samples` sensors.
    pub fn new(demand: Demand<'a>, samples: usize) -> Result<Self, Error> {
        let mut ledger = Self::of(Request::of(demand, samples));
        match ledger.settle() {
            Outcome::Found(witness) => ledger.witness = witness,
            failure => {
                return Err(conflict::explain(
                    ledger.book.request.clone(),
                    &failure,
                    demand.cache.exec(),
                    demand.spelling,
                )?);
            }
        }
        Ok(ledger)
    }

    pub fn without_rules(
        nodes: usize,
        required: &'a [usize],
        excluded: &'a [usize],
        samples: usize,
    ) -> Self {
        Self::of(Request::plain(nodes, required, excluded, samples))
    }

    fn of(request: Request<'a>) -> Self {
        let (nodes, required, excluded) = (request.nodes, request.required, request.excluded);
        let book = Rc::new(Book::new(request));
        let (picks, spent, banned, witness) = Default::default();
        let (blocks, is_free) = (vec![0; nodes], vec![true; nodes]);
        let (counts, shortfall) =
            (vec![0; book.bounds.len()], book.bounds.iter().map(|bounds| bounds[0]).sum());
        let mut ledger =
            Self { book, picks, spent, blocks, is_free, banned, counts, shortfall, witness };
        excluded.iter().for_each(|&node| ledger.block(node, true));
        required.iter().for_each(|&node| ledger.push(node));
        ledger.spent.fill(0.0);
        ledger
    }

    pub(super) fn fewest(rules: &'a Rules, required: &'a [usize]) -> usize {
        let groups = rules.groups.as_deref().unwrap_or_default();
        let is_countable =
            !rules.quotas.is_empty() && required.iter().all(|&node| node < groups.len());
        let request = Request {
            groups,
            quotas: rules.quotas.iter().collect(),
            ..Request::plain(groups.len(), required, &[], 1)
        };
        (required.len() + if is_countable { Self::of(request).shortfall } else { 0 }).max(1)
    }

    /// Whether `picks`, which hold the required nodes, keep every rule.
    pub fn keeps_rules(demand: Demand<'a>, samples: usize, picks: &[usize]) -> bool {
        let mut ledger = Self::of(Request::of(demand, samples));
        let required: std::collections::HashSet<&usize> = demand.required.iter().collect();
        let mut new = picks.iter().filter(|node| !required.contains(node));
        new.all(|&node| {
            let is_allowed = ledger.allows(node);
            ledger.push(node);
            is_allowed
        }) && ledger.is_complete()
    }

    pub fn picks(&self) -> &[usize] {
        &self.picks
    }

    /// The picks that are not required.
    pub fn new_picks(&self) -> &[usize] {
        &self.picks[self.book.request.required.len()..]
    }

    /// How many picks there will be, or 0 if a budget decides.
    pub fn planned(&self) -> usize {
        if self.book.request.is_upper_limit { 0 } else { self.book.total[1] }
    }

    pub fn is_complete(&self) -> bool {
        self.shortfall == 0 && self.picks.len() >= self.book.total[0]
    }

    /// How many sensors a group lacks.
    #[inline]
    fn lack(&self, group: usize) -> usize {
        self.book.bounds[group][0].saturating_sub(self.counts[group])
    }

    #[inline]
    fn money_left(&self) -> f64 {
        let budget = self.book.request.budget.map_or(f64::INFINITY, |(_, budget)| budget);
        budget * (1.0 + ROUNDING) - self.spent.last().unwrap_or(&0.0)
    }

    /// Whether a sensor at `node` breaks no rule, and leaves room for those that the groups lack.
    #[inline]
    pub fn allows(&self, node: usize) -> bool {
        let group = self.book.group(node);
        self.is_free[node]
            && self.counts[group] < self.book.bounds[group][1]
            && self.picks.len() + self.shortfall + usize::from(self.lack(group) == 0)
                <= self.book.total[1]
            && self.book.cost(node) <= self.money_left()
    }

    /// The nodes worth offering next, or only the witness's if the pick must be `safe`. `None` if
    /// the set can grow no further.
    pub fn open(&self, safe: bool) -> Option<Cow<'_, [bool]>> {
        if self.picks.len() >= self.book.total[1] {
            return None;
        }
        if self.book.lists.is_empty() {
            return Some(Cow::Borrowed(&self.is_free));
        }
        let mut open = vec![false; self.is_free.len()];
        if safe {
            self.witness.iter().for_each(|&node| open[node] = true);
        } else {
            let caps = self.price_caps();
            for (node, open) in open.iter_mut().enumerate() {
                *open = self.allows(node) && self.book.cost(node) <= caps[self.book.group(node)];
            }
            self.witness.iter().for_each(|&node| open[node] = true);
        }
        open.contains(&true).then_some(Cow::Owned(open))
    }

    /// The most that the next sensor may cost in each group, if the cheapest that the groups lack
    /// are to be paid for too.
    fn price_caps(&self) -> Vec<f64> {
        let (mut reserve, mut dearest) = (0.0, vec![0.0; self.counts.len()]);
        for (group, dearest) in dearest.iter_mut().enumerate() {
            for &node in self.book.lists[group]
                .iter()
                .filter(|&&node| self.is_free[node])
                .take(self.lack(group))
            {
                *dearest = self.book.cost(node);
                reserve += *dearest;
            }
        }
        dearest.iter().map(|dearest| self.money_left() - reserve + dearest).collect()
    }

    /// Picks an open node if every rule can still be met then. Otherwise the node is banned.
    pub fn offer(&mut self, node: usize) -> bool {
        self.push(node);
        if self.renew_witness() {
            return true;
        }
        self.remove(node);
        self.ban(node);
        false
    }

    fn renew_witness(&mut self) -> bool {
        let Outcome::Found(witness) = self.complete(STEP_EFFORT) else { return false };
        self.witness = witness;
        true
    }

    /// Takes these picks away and bans them. False if the rules can then not be met.
    pub fn give_up(&mut self, nodes: &[usize]) -> bool {
        self.lift_bans();
        for &node in nodes {
            self.remove(node);
            self.ban(node);
        }
        let free = self.is_free.iter().filter(|&&is_free| is_free).count();
        self.picks.len() + free >= self.book.total[0] && self.renew_witness()
    }

    fn ban(&mut self, node: usize) {
        self.banned.push(node);
        self.block(node, true);
    }

    pub fn lift_bans(&mut self) {
        std::mem::take(&mut self.banned).into_iter().for_each(|node| self.block(node, false));
    }

    #[inline]
    fn block(&mut self, node: usize, is_blocked: bool) {
        self.blocks[node] = if is_blocked { self.blocks[node] + 1 } else { self.blocks[node] - 1 };
        self.is_free[node] = self.blocks[node] == 0;
    }

    fn block_around(&mut self, node: usize, is_blocked: bool) {
        self.block(node, is_blocked);
        if let Some(near) = self.book.request.spacing.as_ref().map(|spacing| spacing.near(node)) {
            near.iter().for_each(|&other| self.block(other as usize, is_blocked));
        }
    }

    /// Adds a pick without a check.
    pub fn push(&mut self, node: usize) {
        let group = self.book.group(node);
        self.shortfall -= self.lack(group).min(1);
        self.counts[group] += 1;
        self.spent.push(self.spent.last().unwrap_or(&0.0) + self.book.cost(node));
        self.picks.push(node);
        self.block_around(node, true);
    }

    /// Takes away a pick that is not required.
    pub fn remove(&mut self, node: usize) {
        let Some(place) = self.picks.iter().rposition(|&pick| pick == node) else { return };
        self.picks.remove(place);
        // Summing afresh keeps rounding from building up over a long search.
        self.spent.truncate(place);
        for &later in &self.picks[place..] {
            self.spent.push(self.spent.last().unwrap_or(&0.0) + self.book.cost(later));
        }
        let group = self.book.group(node);
        self.counts[group] -= 1;
        self.shortfall += self.lack(group).min(1);
        self.block_around(node, false);
    }
}
