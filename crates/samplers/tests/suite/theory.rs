//! The paper's theory: what is true of it, and what is not.

use gsp_core::{Exec, Laplacian, exact_basis};
use proptest::prelude::*;
use samplers::{Objective, PAPER_MU};

use crate::{seeded, sensor};

#[test]
fn theorem_one_fails_on_a_path_of_three_nodes() {
    let path = Laplacian::from_edges(3, &[(0, 1, 1.0), (1, 2, 1.0)]).unwrap();
    let basis = exact_basis(&path, 2, &Exec::sequential()).unwrap();
    let cost = |set: &[usize]| Objective::Agod.cost(basis.vectors(), set, PAPER_MU).unwrap();
    let (early, late) = (cost(&[]) - cost(&[1]), cost(&[0]) - cost(&[0, 1]));
    assert!(early.abs() < 1e-10 && (late - 56.08).abs() < 0.005, "{early}, {late}");
    let claimed_alpha = PAPER_MU * (2.0 + PAPER_MU) / (1.0 + PAPER_MU).powi(2);
    assert!(early < claimed_alpha * late);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn monotonicity_and_the_bounds_on_log_det(bandwidth in 1..6usize, members in 1u32..1 << 11, mu in 1e-3..1.0f64, seed: u64) {
        let basis = exact_basis(sensor(12, seed).laplacian(), bandwidth, &Exec::sequential()).unwrap();
        let set: Vec<usize> = (0..11).filter(|i| members >> i & 1 == 1).collect();
        let cost = |objective: Objective, set: &[usize]| objective.cost(basis.vectors(), set, mu).unwrap();
        for objective in [Objective::Agod, Objective::Trace, Objective::LogDet] {
            prop_assert!(cost(objective, &[&set[..], &[11]].concat()) <= cost(objective, &set) + 1e-9);
        }
        // Proposition 1.
        let log_det = cost(Objective::LogDet, &set);
        prop_assert!(cost(Objective::Agod, &set).ln() >= log_det - 1e-9);
        // Proposition 2: the two determinants differ by the factor μ^(M − K).
        let (m, k) = (set.len() as f64, bandwidth as f64);
        prop_assert!((m * cost(Objective::Fagod, &set).ln() + (m - k) * mu.ln()) / k >= log_det - 1e-9);
    }
}
