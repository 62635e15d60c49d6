//! The claims about objectives and about speed. FAGOD's estimator plays no part in them.

use samplers::PAPER_MU;

use super::evidence::{Evidence, Timings};
use super::verdict::{Case, Claim, EIGENVECTOR_METHODS, Finding, READINGS, Standard};
use crate::error::Result;
use crate::statistics::{Estimate, paired_ratio};
use crate::studies::objectives::{D_D, G_D};
use crate::studies::observe::Observation;
use crate::studies::suboptimality::{FAGOD, UNIFORM};
use crate::studies::supermodularity::{self, claimed};

/// A gap of this much in (ln det)/K is a factor of 1.1 in the mean variance.
const SMALL_GAP: f64 = 0.095;

/// Each theorem's name, statement and property, and what must be so on every set of nodes.
const THEOREMS: [[&str; 4]; 6] = [
    [
        "alpha-bound",
        "Theorem 1: AGOD's objective is α-supermodular with α ≥ μ(2+μ)/(1+μ)²",
        supermodularity::AGOD_ALPHA,
        "the true α reaches the bound",
    ],
    [
        "monotone",
        "Theorem 1: AGOD's objective never rises when a node is added",
        supermodularity::MONOTONE,
        "no added node raises it",
    ],
    [
        "trace-alpha-bound",
        "The trace has α ≥ μ³(2+μ)/(1+μ)⁴",
        supermodularity::TRACE_ALPHA,
        "the true α reaches the bound",
    ],
    [
        "proposition-1",
        "Proposition 1: AGOD's objective bounds the D-objective from above",
        supermodularity::PROPOSITION_1,
        "ln g ≥ (ln det Z⁻¹)/K",
    ],
    [
        "proposition-2",
        "Proposition 2: FAGOD's objective bounds the D-objective from above",
        supermodularity::PROPOSITION_2,
        "M ln g + (M - K) ln μ ≥ ln det Z⁻¹",
    ],
    [
        "proposition-2-proof",
        "The inequality in the proof of Proposition 2 is right as printed",
        supermodularity::PROPOSITION_2_PRINTED,
        "ln g ≥ (ln det Z⁻¹)/K - (ln μ)/(M - K) for M > K",
    ],
];

pub fn claims(evidence: &Evidence) -> Result<Vec<Claim>> {
    let (gaps, objectives) = (evidence.suboptimality.observe()?, evidence.objectives.observe()?);
    let usual = |name, statement, test: &str, cases| Claim {
        name,
        statement,
        test: test.to_owned(),
        standard: Standard::Always,
        cases,
    };
    let least_samples = 2.0 * evidence.objectives.0.bandwidth as f64;
    let mut claims = vec![
        usual(
            "r-is-zero",
            "At N = 10, FAGOD finds the optimal set (r = 0) at every M",
            "By enumeration, at each M < N: no graph has r > 0",
            of(&gaps, FAGOD)
                .filter(below_all_nodes)
                .map(|seen| count_case(seen, "graphs with r > 0", |r| r > 0.0))
                .collect(),
        ),
        usual(
            "r-below-uniform",
            "At N = 10, FAGOD's r is below that of a random set",
            "r of FAGOD - r of uniform draws, at each M < N: the paired 95% interval lies below 0",
            of(&gaps, FAGOD)
                .zip(of(&gaps, UNIFORM))
                .filter(|(seen, _)| below_all_nodes(seen))
                .map(|pair| difference_case(pair, 0.0))
                .collect(),
        ),
        usual(
            "agod-near-d-optimal",
            "With enough samples, AGOD's sets are nearly D-optimal",
            &format!(
                "G-D - D-D, at each M from 2 K: the paired 95% interval lies below {SMALL_GAP}, which is 10% in variance"
            ),
            of(&objectives, G_D)
                .zip(of(&objectives, D_D))
                .filter(|(seen, _)| seen.x >= least_samples)
                .map(|pair| difference_case(pair, SMALL_GAP))
                .collect(),
        ),
    ];
    let properties = evidence.supermodularity.observe(&[PAPER_MU])?;
    claims.extend(THEOREMS.map(|[name, statement, property, condition]| {
        let violations = |seen| {
            count_case(seen, "graphs with a counterexample", |value| {
                value < claimed(property, PAPER_MU)
            })
        };
        let test =
            format!("By enumeration of all sets, with μ = 1/99: on every graph, {condition}");
        Claim {
            name,
            statement,
            test,
            standard: Standard::Theorem,
            cases: of(&properties, property).map(violations).collect(),
        }
    }));
    claims.push(usual(
        "faster-than-eigenvector-methods",
        "Avoiding the eigendecomposition makes FAGOD faster than the eigenvector methods",
        "Seconds of FAGOD / MinSpec, MinFrob and MaxPVol, each with its basis, at each N: the paired 95% interval lies below 1",
        speed_cases(&evidence.timings),
    ));
    Ok(claims)
}

fn of<'o, 'a>(
    observations: &'o [Observation<'a>],
    quantity: &'o str,
) -> impl Iterator<Item = &'o Observation<'a>> {
    observations.iter().filter(move |seen| seen.quantity == quantity)
}

/// At M = N there is only one set.
fn below_all_nodes(seen: &&Observation) -> bool {
    seen.x < seen.network.nodes as f64
}

fn place(seen: &Observation) -> String {
    let size = if seen.x.fract() == 0.0 { format!(", M = {}", seen.x) } else { String::new() };
    format!("{}, N = {}{size}", seen.network.name, seen.network.nodes)
}

fn count_case(seen: &Observation, counted: &str, is_against: impl Fn(f64) -> bool) -> Case {
    let count = seen.values.iter().filter(|&&value| is_against(value)).count() as f64;
    let found = Finding::plain(format!("{}: {counted}", place(seen)), [count; 3]);
    Case::plain(found, 0.0, seen.values.len())
}

fn difference_case((first, second): (&Observation, &Observation), limit: f64) -> Case {
    let differences: Vec<f64> =
        first.values.iter().zip(&second.values).map(|(a, b)| a - b).collect();
    let setting = format!("{}: {} - {}", place(first), first.quantity, second.quantity);
    let measure = Estimate::of(&differences).with_ends();
    Case::plain(Finding::plain(setting, measure), limit, differences.len())
}

fn speed_cases(timings: &Timings) -> Vec<Case> {
    let case = |((graph, nodes, method), ours): (&(String, usize, String), &Vec<f64>)| {
        let against = |rival: &str| {
            let theirs = timings.get(&(graph.clone(), *nodes, rival.to_owned()))?;
            let setting = format!("{graph}, N = {nodes}: {method} / {rival}");
            Some(Finding::plain(setting, paired_ratio(ours, theirs)))
        };
        let found = Finding::worst(EIGENVECTOR_METHODS.into_iter().filter_map(against), 1.0)?;
        Some(Case::plain(found, 1.0, ours.len()))
    };
    timings
        .iter()
        .filter(|((.., method), _)| method == READINGS[0].fagod)
        .filter_map(case)
        .collect()
}
