//! One greedy step: by the variance removed, or by what is removed at the worst nodes.

use gsp_core::Exec;
use kriging::Design;

use crate::greedy::{Greedy, candidates, lowest};
use crate::{Aim, Error, Problem};

/// The worst node alone gives a step little to go by, since a sensor seldom helps it and the
/// runner-up at once. So a step lowers the sum of the deviations to this power.
const POWER: i32 = 16;
/// Up to this many nodes every open one is tried for the worst node's sake. Beyond that, the few
/// best by each of three measures are.
const FULLY_TRIED_NODES: usize = 120;
const SHORTLISTED: usize = 4;

/// What a design is judged by. Between sets with the same worst node, the mean decides.
pub(super) fn error(design: &Design, aim: Aim) -> f64 {
    match aim {
        Aim::Mean => design.rmse(),
        Aim::Worst => {
            design.weighted_deviations().into_iter().fold(0.0, f64::max) + 1e-3 * design.rmse()
        }
    }
}

/// The costs, if they limit the placement. A free site gets a tiny one, so that gains can be divided by it.
pub(super) fn prices(problem: &Problem) -> Option<Vec<f64>> {
    let rules = problem.rules();
    let (costs, budget) = rules.costs.as_ref().zip(rules.budget)?;
    Some(costs.iter().map(|cost| cost.max(1e-12 * budget).max(1e-200)).collect())
}

pub(super) struct Step<'a> {
    pub design: Design,
    aim: Aim,
    /// If given, gains count per unit of cost.
    prices: Option<&'a [f64]>,
    exec: &'a Exec,
    /// About how many numbers have been read.
    pub work: usize,
}

impl<'a> Step<'a> {
    pub fn new(design: Design, aim: Aim, prices: Option<&'a [f64]>, exec: &'a Exec) -> Self {
        Self { design, aim, prices, exec, work: 0 }
    }

    #[inline]
    fn price(&self, node: usize) -> f64 {
        self.prices.map_or(1.0, |prices| prices[node])
    }

    fn best_for_worst(&mut self, open: &[bool]) -> Option<usize> {
        let deviations = self.design.weighted_deviations();
        let worst = (0..open.len()).max_by(|&a, &b| deviations[a].total_cmp(&deviations[b]))?;
        let scale = deviations[worst].max(f64::MIN_POSITIVE).recip();
        let mut tried = open.to_vec();
        if open.len() > FULLY_TRIED_NODES {
            // A node tells of the worst one as much as the worst one would tell of it.
            let mut kinship = vec![0.0; open.len()];
            self.design.preview(worst, self.exec, |node, before, after| {
                kinship[node] = 1.0 - after / before.max(f64::MIN_POSITIVE)
            });
            tried.fill(false);
            for measure in [&kinship[..], &deviations, self.design.gains()] {
                let mut nodes: Vec<usize> = candidates(open).filter(|&node| !tried[node]).collect();
                let value = |node: usize| measure[node] / self.price(node);
                if nodes.len() > SHORTLISTED {
                    nodes.select_nth_unstable_by(SHORTLISTED, |&a, &b| {
                        value(b).total_cmp(&value(a)).then(a.cmp(&b))
                    });
                }
                nodes.iter().take(SHORTLISTED).for_each(|&node| tried[node] = true);
            }
        }
        self.work +=
            candidates(&tried).map(|node| self.design.work_per_change(node)).sum::<usize>();
        lowest(&tried, |node| {
            let mut fall = 0.0;
            self.design.preview(node, self.exec, |_, before, after| {
                fall += (before * scale).powi(POWER) - (after * scale).powi(POWER)
            });
            -fall / self.price(node)
        })
    }
}

impl Greedy for Step<'_> {
    fn best(&mut self, open: &[bool]) -> Result<Option<usize>, Error> {
        let gains = self.design.gains();
        Ok(match (self.aim, self.prices) {
            (Aim::Worst, _) => self.best_for_worst(open),
            (Aim::Mean, Some(prices)) => lowest(open, |node| -gains[node] / prices[node]),
            (Aim::Mean, None) => lowest(open, |node| -gains[node]),
        })
    }

    fn add(&mut self, node: usize) -> Result<(), Error> {
        self.work += self.design.work_per_change(node);
        self.design.add(node, self.exec);
        Ok(())
    }
}
