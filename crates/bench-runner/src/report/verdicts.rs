//! The verdicts on the paper's claims, from a `claims` summary.

use super::{Entry, Record};
use crate::markup::html as escape;

const VERDICTS: [(&str, &str); 4] = [
    ("holds", "hold"),
    ("holds in part", "hold in part"),
    ("not shown", "are not shown"),
    ("fails", "fail"),
];

pub(super) fn section(entry: &Entry) -> String {
    let claims = Record::all(&entry.table);
    let counts = VERDICTS.map(|(verdict, phrase)| {
        (claims.iter().filter(|claim| claim.get("verdict") == verdict).count(), phrase)
    });
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let counts =
        Vec::from_iter(counts.map(|(count, phrase)| format!("{count} {phrase}"))).join(", ");
    // The first release called a claim failed whenever it was not shown.
    let failing = if claims.iter().any(|claim| !claim.get("refuted_exact").is_empty()) {
        "When fewer than half pass under each, it fails if more than one case in ten has its interval on the \
         wrong side, and is otherwise not shown. One counterexample fails a theorem."
    } else {
        "It fails when fewer than half pass under each, or when a theorem has a counterexample."
    };
    let marked = match claims.iter().filter(|claim| changed_verdict(claim).is_some()).count() {
        0 => String::new(),
        count => format!(
            " Verdicts that change when the baselines get their best settings, {count} in all, have a †."
        ),
    };
    let useless = if claims.iter().any(compares_only_useless) {
        " A ‡ marks a verdict whose cases, under one reading or both, all compare two estimates that are worse than \
         answering 0 everywhere."
    } else {
        ""
    };
    format!(
        "<p>Of the paper's {} claims, {counts}. A claim holds when its cases pass under both readings of FAGOD's \
         estimator, exact and eigen-free. {failing}{marked}{useless}</p>\n\
         <table class=\"verdicts\">\n<thead><tr><th>Verdict<th>Claim and test<th>Cases</thead>\n{}</table>\n",
        claims.len(),
        claims.iter().map(line).collect::<String>(),
    )
}

fn changed_verdict<'a>(claim: &Record<'a>) -> Option<&'a str> {
    Some(claim.get("verdict_tuned"))
        .filter(|&tuned| !tuned.is_empty() && tuned != claim.get("verdict"))
}

const READINGS: [&str; 2] = ["exact", "eigen_free"];

fn compares_only_useless(claim: &Record) -> bool {
    READINGS
        .iter()
        .any(|reading| claim.get(&format!("worse_than_zero_{reading}")) == claim.get("cases"))
}

/// How large the tested quantity is in the median case and in the worst.
fn sizes(claim: &Record) -> String {
    let [exact, eigen_free] = READINGS.map(|reading| {
        claim.with_interval(["", "_low", "_high"].map(|end| format!("median_{reading}{end}")))
    });
    let median = match (exact, eigen_free) {
        (Some(exact), Some(eigen_free)) if exact != eigen_free => {
            format!("Median case: {exact} exact, {eigen_free} eigen-free. ")
        }
        (exact, _) => exact.map_or(String::new(), |exact| format!("Median case: {exact}. ")),
    };
    let worst = claim.with_interval(["worst_value", "worst_low", "worst_high"]);
    let worst = worst.map_or(String::new(), |worst| {
        format!("Worst: {worst}, at {}.", escape(claim.get("worst_case")))
    });
    format!("<div class=\"quiet\">{median}{worst}</div>")
}

fn badge(verdict: &str) -> String {
    let verdict = escape(verdict);
    format!("<span class=\"verdict {}\">{verdict}</span>", verdict.replace(' ', "-"))
}

fn line(claim: &Record) -> String {
    let cell = |column: &str| escape(claim.get(column));
    let [exact, eigen_free] = READINGS.map(|reading| {
        let mut tally = format!("{} of {} pass", cell(&format!("passed_{reading}")), cell("cases"));
        for (column, before, after) in
            [("refuted", ", ", "refuted"), ("worse_than_zero", "<br>", "worse than 0")]
        {
            match &*cell(&format!("{column}_{reading}")) {
                "" | "0" => {}
                count => tally += &format!("{before}{count} {after}"),
            }
        }
        tally
    });
    let double_dagger = if compares_only_useless(claim) { " ‡" } else { "" };
    let cases = if exact == eigen_free {
        exact
    } else {
        format!("exact: {exact}<br>eigen-free: {eigen_free}")
    };
    let (dagger, tuned) = changed_verdict(claim).map_or_else(Default::default, |tuned| {
        (" †", format!("<div>† With the baselines at their best: {}</div>", badge(tuned)))
    });
    format!(
        "<tr><td>{}{double_dagger}{dagger}<td>{}{tuned}<div class=\"quiet\">{}</div>{}<td>{cases}\n",
        badge(claim.get("verdict")),
        cell("statement"),
        cell("test"),
        sizes(claim),
    )
}
