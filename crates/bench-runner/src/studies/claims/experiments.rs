//! The claims about reconstruction error.
//!
//! Each compares two methods by the ratio of their mean RMSEs on the same graph, and passes where
//! the upper end of the ratio's 95% interval over the graphs is within a limit.

use std::collections::BTreeMap;

use super::verdict::{
    Case, Claim, EIGEN_FREE_METHODS, EIGENVECTOR_METHODS, Finding, RANDOM, READINGS, Reading,
    Standard,
};
use crate::config::Dimension;
use crate::statistics::{mean, paired_ratio};
use crate::sweep::Row;
use crate::table::significant;

/// The keys in `[evidence]` that name sweeps.
pub const SWEEPS: [&str; 5] = ["samples", "wide_band", "noise", "size", "convex"];
pub const GREEDY: &str = "GOD";
pub const CONVEX: &str = "GOD, convex";

// What the paper's words are taken to mean, as ratios of errors.
/// "Best" allows a tie within 2%.
const BEST: f64 = 1.02;
const COMPARABLE: f64 = 1.10;
const BETTER: f64 = 1.0;
const FAR_BETTER: f64 = 0.8;
/// "Works well" is not to be far worse.
const WORKS_WELL: f64 = 1.0 / FAR_BETTER;
const LOW_SNR_DB: f64 = 5.0;

/// For a baseline, the names of the methods that are its other settings.
pub type Alternatives = BTreeMap<String, Vec<String>>;

/// Pairs of methods, each to have at most `limit` times the other's error.
type Pairs = Vec<(&'static str, &'static str)>;

struct Test {
    name: &'static str,
    statement: &'static str,
    /// The ratio and the settings, in words.
    compares: &'static str,
    sweep: &'static str,
    applies: fn(&Row) -> bool,
    pairs: fn(Reading) -> Pairs,
    limit: f64,
    standard: Standard,
}

fn against(ours: &'static str, rivals: &[&'static str]) -> Pairs {
    rivals.iter().map(|&rival| (ours, rival)).collect()
}

fn each_against(methods: &[&'static str], rival: &'static str) -> Pairs {
    methods.iter().map(|&method| (method, rival)).collect()
}

fn is_bandlimited(row: &Row) -> bool {
    row.signal.settings["tail_variance"] == 0.0
}

const BEST_AT_BANDWIDTH: Test = Test {
    name: "best-at-bandwidth",
    statement: "FAGOD is best when M = K",
    compares: "FAGOD / every rival, at M = K on GS1 and GS2",
    sweep: "samples",
    applies: |row| row.samples == row.signal.bandwidth,
    pairs: |reading| against(reading.fagod, &reading.rivals()),
    limit: BEST,
    standard: Standard::Always,
};

const TESTS: [Test; 11] = [
    BEST_AT_BANDWIDTH,
    Test {
        name: "comparable-above-bandwidth",
        statement: "Above M = K, FAGOD is comparable to the deterministic methods, or better",
        compares: "FAGOD / every deterministic rival, at each M > K on GS1 and GS2",
        applies: |row| row.samples > row.signal.bandwidth,
        pairs: |reading| against(reading.fagod, &reading.deterministic_rivals()),
        limit: COMPARABLE,
        ..BEST_AT_BANDWIDTH
    },
    Test {
        name: "far-better-than-random",
        statement: "FAGOD is far better than Random",
        compares: "FAGOD / Random, at each M on GS1 and GS2",
        applies: |_| true,
        pairs: |reading| against(reading.fagod, &[RANDOM]),
        limit: FAR_BETTER,
        ..BEST_AT_BANDWIDTH
    },
    Test {
        name: "random-behind-deterministic",
        statement: "In general, Random is behind the deterministic methods",
        compares: "every deterministic baseline / Random, at each M on GS1 and GS2",
        applies: |_| true,
        pairs: |reading| each_against(&reading.deterministic_rivals(), RANDOM),
        limit: BETTER,
        standard: Standard::AlmostAlways,
        ..BEST_AT_BANDWIDTH
    },
    Test {
        name: "maxcutoff-edfree-good-on-gs1",
        statement: "MaxCutOff and Ed_Free work well on bandlimited signals",
        compares: "MaxCutOff and Ed_Free / FAGOD, at each M on GS1",
        applies: is_bandlimited,
        pairs: |reading| each_against(&EIGEN_FREE_METHODS, reading.fagod),
        limit: WORKS_WELL,
        ..BEST_AT_BANDWIDTH
    },
    Test {
        name: "maxcutoff-edfree-poor-on-gs2",
        statement: "MaxCutOff and Ed_Free are poor on nearly bandlimited signals with few samples",
        compares: "FAGOD / MaxCutOff and Ed_Free, at each M up to 1.5 K on GS2",
        applies: |row| !is_bandlimited(row) && 2 * row.samples <= 3 * row.signal.bandwidth,
        pairs: |reading| against(reading.fagod, &EIGEN_FREE_METHODS),
        limit: FAR_BETTER,
        ..BEST_AT_BANDWIDTH
    },
    Test {
        name: "similar-on-gs3",
        statement: "On GS3, FAGOD is similar to the eigenvector methods",
        compares: "FAGOD / MinSpec, MinFrob and MaxPVol, at each M on GS3",
        sweep: "wide_band",
        applies: |_| true,
        pairs: |reading| against(reading.fagod, &EIGENVECTOR_METHODS),
        limit: COMPARABLE,
        standard: Standard::Always,
    },
    Test {
        name: "best-at-every-snr",
        statement: "FAGOD is best at every SNR from 0 to 20 dB",
        compares: "FAGOD / every rival, at each SNR with M = K",
        sweep: "noise",
        ..BEST_AT_BANDWIDTH
    },
    Test {
        name: "random-ahead-at-low-snr",
        statement: "In strong noise, Random is ahead of the eigenvector methods",
        compares: "Random / MinSpec, MinFrob and MaxPVol, at each SNR up to 5 dB with M = K",
        sweep: "noise",
        applies: |row| row.position(Dimension::Snr) <= LOW_SNR_DB,
        pairs: |_| against(RANDOM, &EIGENVECTOR_METHODS),
        limit: BETTER,
        standard: Standard::Always,
    },
    Test {
        name: "almost-always-best-over-size",
        statement: "Over graph sizes, FAGOD is almost always best",
        compares: "FAGOD / every rival, at each N with M = K = N/20",
        sweep: "size",
        standard: Standard::AlmostAlways,
        ..BEST_AT_BANDWIDTH
    },
    Test {
        name: "greedy-beats-convex",
        statement: "Greedy GOD beats the rounded convex relaxation",
        compares: "GOD / its relaxation, at each M from K to N - 1 with N = 10",
        sweep: "convex",
        applies: |row| (row.signal.bandwidth..row.network.nodes).contains(&row.samples),
        pairs: |_| vec![(GREEDY, CONVEX)],
        limit: BETTER,
        standard: Standard::Always,
    },
];

/// Whether a claim compares this method on the sweep of this key.
pub fn compares(sweep: &str, method: &str) -> bool {
    let tests = TESTS.iter().filter(|test| test.sweep == sweep);
    tests
        .flat_map(|test| READINGS.map(test.pairs))
        .flatten()
        .any(|(a, b)| a == method || b == method)
}

/// `rows` has the rows of each of [`SWEEPS`].
pub fn claims(rows: &[Vec<Row>], alternatives: &Alternatives) -> Vec<Claim> {
    let claim = |test: &Test| {
        let rows = SWEEPS
            .iter()
            .zip(rows)
            .filter(|&(&key, _)| key == test.sweep)
            .flat_map(|(_, rows)| rows);
        let rows: Vec<&Row> = rows.filter(|row| (test.applies)(row)).collect();
        let share =
            if test.standard == Standard::AlmostAlways { ", in nine cases of ten" } else { "" };
        Claim {
            name: test.name,
            statement: test.statement,
            test: format!(
                "RMSE of {}: the paired 95% interval lies below {}{share}",
                test.compares, test.limit
            ),
            standard: test.standard,
            cases: READINGS
                .into_iter()
                .flat_map(|reading| cases(test, reading, &rows, alternatives))
                .collect(),
        }
    };
    TESTS.iter().map(claim).collect()
}

/// One case for each setting, judged by the pair that does worst in it.
fn cases(test: &Test, reading: Reading, rows: &[&Row], alternatives: &Alternatives) -> Vec<Case> {
    let pairs = (test.pairs)(reading);
    let is_tunable =
        pairs.iter().any(|&(a, b)| alternatives.contains_key(a) || alternatives.contains_key(b));
    let case = |anchor: &&Row| {
        let Row { network, signal, samples, snr_db, .. } = anchor;
        let snr = snr_db.map_or(String::new(), |snr| format!(", {} dB", significant(snr, 4)));
        let place =
            format!("{}, {}, N = {}, M = {samples}{snr}", network.name, signal.name, network.nodes);
        let here = Vec::from_iter(rows.iter().copied().filter(|row| {
            std::ptr::eq(row.signal, *signal) && (row.samples, row.snr_db) == (*samples, *snr_db)
        }));
        let judge = |alternatives: &Alternatives| {
            let compare = |&(ours, theirs): &(&str, &str)| {
                let (ours, theirs) =
                    (best(&here, ours, alternatives)?, best(&here, theirs, alternatives)?);
                Some(Finding {
                    setting: format!("{place}: {} / {}", ours.method, theirs.method),
                    measure: paired_ratio(&ours.instance_means(), &theirs.instance_means()),
                    is_worse_than_zero: ours.is_worse_than_zero() && theirs.is_worse_than_zero(),
                })
            };
            Finding::worst(pairs.iter().filter_map(compare), test.limit)
        };
        Some(Case {
            reading: Some(reading.name),
            found: judge(&Alternatives::new())?,
            tuned: judge(alternatives).filter(|_| is_tunable),
            limit: test.limit,
            graphs: anchor.errors.len(),
        })
    };
    rows.iter().filter(|row| row.method == pairs[0].0).filter_map(case).collect()
}

/// Of a method and its alternatives, the row whose error has the least geometric mean.
fn best<'r, 'a>(
    rows: &[&'r Row<'a>],
    method: &str,
    alternatives: &Alternatives,
) -> Option<&'r Row<'a>> {
    let others = alternatives.get(method).map_or(&[][..], Vec::as_slice);
    let level = |row: &Row| mean(&Vec::from_iter(row.instance_means().into_iter().map(f64::ln)));
    let own = rows
        .iter()
        .filter(|row| row.method == method || others.iter().any(|name| name == row.method));
    own.min_by(|a, b| level(a).total_cmp(&level(b))).copied()
}
