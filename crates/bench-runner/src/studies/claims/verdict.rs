//! From cases to verdicts.
//!
//! A claim holds when all its cases pass under each reading.
//! It fails when fewer than half pass under each. Anything between holds in part.

use crate::table::{Table, row};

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

/// One setting in which a claim is tested.
pub struct Case {
    /// `None` where FAGOD's estimator plays no part.
    pub reading: Option<&'static str>,
    pub setting: String,
    /// The measure, and the ends of its interval. Larger is worse for the claim.
    pub measure: [f64; 3],
    /// The case passes if the upper end is at most this.
    pub limit: f64,
    pub graphs: usize,
}

impl Case {
    fn passes(&self) -> bool {
        self.measure[2] <= self.limit
    }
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
enum Verdict {
    Holds,
    InPart,
    Fails,
}

impl Verdict {
    fn word(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::InPart => "holds in part",
            Self::Fails => "fails",
        }
    }
}

impl Claim {
    /// The cases that pass under a reading, and all of them.
    fn tally(&self, reading: Reading) -> (usize, usize) {
        let own =
            self.cases.iter().filter(|case| case.reading.is_none_or(|name| name == reading.name));
        (own.clone().filter(|case| case.passes()).count(), own.count())
    }

    fn verdict_under(&self, reading: Reading) -> Verdict {
        match self.tally(reading) {
            (passed, all) if passed == all => Verdict::Holds,
            (passed, all) if 10 * passed >= 9 * all && self.standard == Standard::AlmostAlways => {
                Verdict::Holds
            }
            (passed, all) if 2 * passed < all || self.standard == Standard::Theorem => {
                Verdict::Fails
            }
            _ => Verdict::InPart,
        }
    }

    fn verdict(&self) -> Verdict {
        match READINGS.map(|reading| self.verdict_under(reading)) {
            [first, second] if first == second => first,
            _ => Verdict::InPart,
        }
    }
}

pub fn summary(claims: &[Claim]) -> Table {
    let mut table = Table::new(
        "claim verdict statement test graphs cases passed_exact passed_eigen_free verdict_exact verdict_eigen_free \
         worst_case worst_value worst_low worst_high limit",
    );
    for claim in claims {
        let Some(worst) = claim
            .cases
            .iter()
            .max_by(|a, b| (a.measure[0] - a.limit).total_cmp(&(b.measure[0] - b.limit)))
        else {
            continue;
        };
        let [(exact, cases), (eigen_free, _)] = READINGS.map(|reading| claim.tally(reading));
        let [under_exact, under_eigen_free] =
            READINGS.map(|reading| claim.verdict_under(reading).word());
        let [value, low, high] = worst.measure;
        table.push(row![
            claim.name,
            claim.verdict().word(),
            claim.statement,
            &*claim.test,
            claim.cases.iter().map(|case| case.graphs).min(),
            cases,
            exact,
            eigen_free,
            under_exact,
            under_eigen_free,
            &*worst.setting,
            value,
            low,
            high,
            worst.limit,
        ]);
    }
    table
}

pub fn cases(claims: &[Claim]) -> Table {
    let mut table = Table::new("claim reading case graphs value low high limit passes");
    for claim in claims {
        for case @ Case { measure: [value, low, high], .. } in &claim.cases {
            let passes = if case.passes() { "yes" } else { "no" };
            table.push(row![
                claim.name,
                case.reading,
                &*case.setting,
                case.graphs,
                *value,
                *low,
                *high,
                case.limit,
                passes
            ]);
        }
    }
    table
}

pub fn digest(claims: &[Claim]) -> Table {
    let mut table = Table::new("claim verdict exact eigen-free");
    for claim in claims {
        let [exact, eigen_free] = READINGS
            .map(|reading| claim.tally(reading))
            .map(|(passed, all)| format!("{passed}/{all}"));
        table.push(row![claim.name, claim.verdict().word(), exact, eigen_free]);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A claim with ten cases under each reading, of which so many pass.
    fn verdict(passed: [usize; 2], standard: Standard) -> Verdict {
        let case = |reading: &Reading, passes: bool| {
            let measure = [0.9, 0.8, if passes { 1.0 } else { 1.01 }];
            Case {
                reading: Some(reading.name),
                setting: String::new(),
                measure,
                limit: 1.0,
                graphs: 20,
            }
        };
        let cases = READINGS
            .iter()
            .zip(passed)
            .flat_map(|(reading, passed)| (0..10).map(move |index| case(reading, index < passed)));
        Claim { name: "", statement: "", test: String::new(), standard, cases: cases.collect() }
            .verdict()
    }

    #[test]
    fn verdicts_follow_from_the_cases() {
        assert_eq!(verdict([10, 10], Standard::Always), Verdict::Holds);
        assert_eq!(verdict([10, 0], Standard::Always), Verdict::InPart);
        assert_eq!(verdict([9, 9], Standard::Always), Verdict::InPart);
        assert_eq!(verdict([5, 0], Standard::Always), Verdict::InPart);
        assert_eq!(verdict([4, 4], Standard::Always), Verdict::Fails);
        assert_eq!(verdict([9, 9], Standard::AlmostAlways), Verdict::Holds);
        assert_eq!(verdict([9, 9], Standard::Theorem), Verdict::Fails);
    }
}
