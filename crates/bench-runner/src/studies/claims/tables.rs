//! The verdicts and their cases, as tables.

use super::verdict::{Baselines, Case, Claim, Outcome, READINGS, Tally, Verdict};
use crate::table::{Table, row, significant};

pub fn summary(claims: &[Claim]) -> Table {
    let mut table = Table::new(
        "claim verdict statement test graphs cases passed_exact passed_eigen_free verdict_exact verdict_eigen_free \
         worst_case worst_value worst_low worst_high limit refuted_exact refuted_eigen_free verdict_tuned \
         passed_exact_tuned passed_eigen_free_tuned median_exact median_exact_low median_exact_high median_eigen_free \
         median_eigen_free_low median_eigen_free_high worse_than_zero_exact worse_than_zero_eigen_free",
    );
    for claim in claims {
        let excess = |case: &Case| case.found.measure[0] - case.limit;
        let Some(worst) = claim.cases.iter().max_by(|a, b| excess(a).total_cmp(&excess(b))) else {
            continue;
        };
        let [exact, eigen_free] =
            READINGS.map(|reading| claim.tally(reading, Baselines::Published));
        let [under_exact, under_eigen_free] =
            READINGS.map(|reading| claim.verdict_under(reading, Baselines::Published).word());
        let tuned = claim.tuned_verdict();
        let [exact_tuned, eigen_free_tuned] =
            READINGS.map(|reading| tuned.map(|_| claim.tally(reading, Baselines::Tuned).passed));
        let [value, low, high] = worst.found.measure;
        let mut fields = row![
            claim.name,
            claim.verdict(Baselines::Published).word(),
            claim.statement,
            &*claim.test,
            claim.cases.iter().map(|case| case.graphs).min(),
            exact.all,
            exact.passed,
            eigen_free.passed,
            under_exact,
            under_eigen_free,
            &*worst.found.setting,
            value,
            low,
            high,
            worst.limit,
            exact.refuted,
            eigen_free.refuted,
            tuned.map(Verdict::word),
            exact_tuned,
            eigen_free_tuned,
        ];
        for median in READINGS.map(|reading| claim.median(reading)) {
            fields.extend([0, 1, 2].map(|index| median.map(|median| median.measure[index]).into()));
        }
        let useless = |reading| {
            claim.cases_under(reading).filter(|case| case.found.is_worse_than_zero).count().into()
        };
        fields.extend(READINGS.map(useless));
        table.push(fields);
    }
    table
}

pub fn cases(claims: &[Claim]) -> Table {
    let mut table = Table::new(
        "claim reading case graphs value low high limit passes refuted tuned_case tuned_value tuned_low tuned_high worse_than_zero",
    );
    for claim in claims {
        for Case { reading, found, tuned, limit, graphs } in &claim.cases {
            let is = |outcome| if found.outcome(*limit) == outcome { "yes" } else { "no" };
            let ([value, low, high], tuned) = (found.measure, tuned.as_ref());
            let [tuned_value, tuned_low, tuned_high] =
                [0, 1, 2].map(|i| tuned.map(|tuned| tuned.measure[i]));
            table.push(row![
                claim.name,
                *reading,
                &*found.setting,
                *graphs,
                value,
                low,
                high,
                *limit,
                is(Outcome::Passes),
                is(Outcome::Refuted),
                tuned.map(|tuned| &*tuned.setting),
                tuned_value,
                tuned_low,
                tuned_high,
                if found.is_worse_than_zero { "yes" } else { "no" },
            ]);
        }
    }
    table
}

pub fn digest(claims: &[Claim]) -> Table {
    let mut table = Table::new(
        "claim verdict exact eigen-free median-exact with-tuned-baselines worse-than-zero",
    );
    for claim in claims {
        let [exact, eigen_free] = READINGS
            .map(|reading| claim.tally(reading, Baselines::Published))
            .map(|Tally { passed, all, .. }| format!("{passed}/{all}"));
        let verdict = claim.verdict(Baselines::Published);
        let changed = claim.tuned_verdict().filter(|&tuned| tuned != verdict);
        let median = claim.median(READINGS[0]).map(|median| {
            let [value, low, high] =
                median.measure.map(|value| significant(value, 3).replace('-', "−"));
            format!("{value} ({low} to {high})")
        });
        let useless = claim.cases.iter().filter(|case| case.found.is_worse_than_zero).count();
        let useless = (useless > 0).then(|| format!("{useless}/{}", claim.cases.len()));
        table.push(row![
            claim.name,
            verdict.word(),
            exact,
            eigen_free,
            median,
            changed.map(Verdict::word),
            useless
        ]);
    }
    table
}
