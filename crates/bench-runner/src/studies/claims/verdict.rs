//! From cases to verdicts.
//!
//! A case passes if its interval lies below the limit, and is refuted if it lies above. A claim
//! holds when all its cases pass under each reading, and holds in part when at least half pass
//! under one. Otherwise it fails if more than one case in ten is refuted under each reading, and is
//! not shown if not. The tenth allows for intervals that miss by chance.

/// A reading of the paper's estimator, with the names of the methods that follow it.
#[derive(Clone, Copy)]
pub struct Reading {
    pub name: &'static str,
    pub fagod: &'static str,
    gfs: &'static str,
}

pub const READINGS: [Reading; 2] = [
    Reading { name: "exact", fagod: "FAGOD", gfs: "GFS" },
    Reading { name: "eigen-free", fagod: "FAGOD, eigen-free", gfs: "GFS, eigen-free" },
];
pub const EIGENVECTOR_METHODS: [&str; 3] = ["MinSpec", "MinFrob", "MaxPVol"];
pub const EIGEN_FREE_METHODS: [&str; 2] = ["MaxCutOff", "Ed_Free"];
pub const RANDOM: &str = "Random";

impl Reading {
    pub fn deterministic_rivals(&self) -> Vec<&'static str> {
        [&[self.gfs][..], &EIGENVECTOR_METHODS, &EIGEN_FREE_METHODS].concat()
    }

    pub fn rivals(&self) -> Vec<&'static str> {
        [self.deterministic_rivals(), vec![RANDOM]].concat()
    }
}

/// What was measured in a case. Larger is worse for the claim.
#[derive(Clone)]
pub struct Finding {
    pub setting: String,
    /// The measure, and the ends of its interval.
    pub measure: [f64; 3],
    /// Whether both of the methods that it compares do worse than answering 0 everywhere.
    pub is_worse_than_zero: bool,
}

impl Finding {
    /// One that compares no estimates.
    pub fn plain(setting: String, measure: [f64; 3]) -> Self {
        Self { setting, measure, is_worse_than_zero: false }
    }

    /// Of several comparisons that must all pass, the one that decides: a refuted one before any
    /// other, and then the one whose interval reaches highest.
    pub fn worst(findings: impl Iterator<Item = Self>, limit: f64) -> Option<Self> {
        let is_refuted = |finding: &Self| finding.outcome(limit) == Outcome::Refuted;
        findings.max_by(|a, b| {
            is_refuted(a).cmp(&is_refuted(b)).then(a.measure[2].total_cmp(&b.measure[2]))
        })
    }

    pub fn outcome(&self, limit: f64) -> Outcome {
        match self.measure {
            [_, _, high] if high <= limit => Outcome::Passes,
            [_, low, _] if low > limit => Outcome::Refuted,
            _ => Outcome::Undecided,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Passes,
    Undecided,
    Refuted,
}

/// One setting in which a claim is tested.
pub struct Case {
    /// `None` where FAGOD's estimator plays no part.
    pub reading: Option<&'static str>,
    pub found: Finding,
    /// With each baseline at its best setting, if any has others.
    pub tuned: Option<Finding>,
    pub limit: f64,
    pub graphs: usize,
}

impl Case {
    /// A case in which neither FAGOD's estimator nor a baseline's setting plays a part.
    pub fn plain(found: Finding, limit: f64, graphs: usize) -> Self {
        Self { reading: None, found, tuned: None, limit, graphs }
    }
}

/// Which settings the baselines have.
#[derive(Clone, Copy)]
pub enum Baselines {
    Published,
    Tuned,
}

/// How much a claim asserts.
#[derive(Clone, Copy, PartialEq)]
pub enum Standard {
    Always,
    /// Nine cases in ten suffice.
    AlmostAlways,
    /// It cannot hold in part: one counterexample fails it.
    Theorem,
}

pub struct Claim {
    pub name: &'static str,
    pub statement: &'static str,
    pub test: String,
    pub standard: Standard,
    pub cases: Vec<Case>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    Holds,
    InPart,
    NotShown,
    Fails,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::InPart => "holds in part",
            Self::NotShown => "not shown",
            Self::Fails => "fails",
        }
    }
}

/// A claim's cases under one reading.
#[derive(Clone, Copy)]
pub struct Tally {
    pub passed: usize,
    pub refuted: usize,
    pub all: usize,
}

impl Claim {
    pub fn cases_under(&self, reading: Reading) -> impl Iterator<Item = &Case> + Clone {
        self.cases.iter().filter(move |case| case.reading.is_none_or(|name| name == reading.name))
    }

    /// The case in the middle by its measure, and of two the one that is worse for the claim.
    pub fn median(&self, reading: Reading) -> Option<&Finding> {
        let mut found = Vec::from_iter(self.cases_under(reading).map(|case| &case.found));
        found.sort_by(|a, b| a.measure[0].total_cmp(&b.measure[0]));
        found.get(found.len() / 2).copied()
    }

    pub fn tally(&self, reading: Reading, baselines: Baselines) -> Tally {
        let outcomes = self.cases_under(reading).map(|case| match (baselines, &case.tuned) {
            (Baselines::Tuned, Some(tuned)) => tuned.outcome(case.limit),
            _ => case.found.outcome(case.limit),
        });
        let count = |wanted| outcomes.clone().filter(|&outcome| outcome == wanted).count();
        Tally {
            passed: count(Outcome::Passes),
            refuted: count(Outcome::Refuted),
            all: outcomes.count(),
        }
    }

    pub fn verdict_under(&self, reading: Reading, baselines: Baselines) -> Verdict {
        let Tally { passed, refuted, all } = self.tally(reading, baselines);
        match self.standard {
            _ if passed == all => Verdict::Holds,
            Standard::AlmostAlways if 10 * passed >= 9 * all => Verdict::Holds,
            Standard::Theorem => Verdict::Fails,
            _ if 2 * passed >= all => Verdict::InPart,
            _ if 10 * refuted > all => Verdict::Fails,
            _ => Verdict::NotShown,
        }
    }

    pub fn verdict(&self, baselines: Baselines) -> Verdict {
        use Verdict::{Fails, InPart, NotShown};
        match READINGS.map(|reading| self.verdict_under(reading, baselines)) {
            [first, second] if first == second => first,
            [Fails | NotShown, Fails | NotShown] => NotShown,
            _ => InPart,
        }
    }

    /// The verdict with the baselines at their best, if their settings play a part.
    pub fn tuned_verdict(&self) -> Option<Verdict> {
        self.cases.iter().any(|case| case.tuned.is_some()).then(|| self.verdict(Baselines::Tuned))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finding(low: f64, high: f64) -> Finding {
        Finding::plain(String::new(), [low.midpoint(high), low, high])
    }

    /// A claim with ten cases under each reading, of which so many pass and so many are refuted.
    fn claim(counts: [(usize, usize); 2], standard: Standard) -> Claim {
        let cases = READINGS.iter().zip(counts).flat_map(|(reading, (passed, refuted))| {
            (0..10).map(move |index| {
                let low = if index >= 10 - refuted { 1.001 } else { 0.8 };
                let found = finding(low, if index < passed { 1.0 } else { 1.01 });
                Case { reading: Some(reading.name), ..Case::plain(found, 1.0, 20) }
            })
        });
        Claim { name: "", statement: "", test: String::new(), standard, cases: cases.collect() }
    }

    #[test]
    fn verdicts_follow_from_the_cases() {
        for (counts, standard, verdict) in [
            ([(10, 0), (10, 0)], Standard::Always, Verdict::Holds),
            ([(10, 0), (0, 10)], Standard::Always, Verdict::InPart),
            ([(9, 1), (9, 1)], Standard::Always, Verdict::InPart),
            ([(5, 0), (0, 0)], Standard::Always, Verdict::InPart),
            ([(4, 2), (4, 2)], Standard::Always, Verdict::Fails),
            ([(0, 1), (0, 0)], Standard::Always, Verdict::NotShown),
            ([(4, 0), (0, 10)], Standard::Always, Verdict::NotShown),
            ([(9, 1), (9, 1)], Standard::AlmostAlways, Verdict::Holds),
            ([(9, 1), (9, 1)], Standard::Theorem, Verdict::Fails),
        ] {
            assert_eq!(
                claim(counts, standard).verdict(Baselines::Published),
                verdict,
                "{counts:?}"
            );
        }
    }

    #[test]
    fn tuned_baselines_have_a_verdict_of_their_own() {
        let mut claim = claim([(10, 0); 2], Standard::Always);
        assert_eq!(claim.tuned_verdict(), None);
        claim.cases.iter_mut().for_each(|case| case.tuned = Some(finding(1.1, 1.2)));
        assert_eq!(claim.tuned_verdict(), Some(Verdict::Fails));
        assert_eq!(claim.verdict(Baselines::Published), Verdict::Holds);
    }

    #[test]
    fn a_wide_interval_does_not_hide_a_refutation() {
        let worst = Finding::worst([finding(1.1, 1.2), finding(0.5, 9.0)].into_iter(), 1.0);
        assert_eq!(worst.unwrap().measure[2], 1.2);
    }
}
