//! The order of elimination, and whether a factorisation is worth its fill.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::renumber::Renumbered;
use crate::{Error, Exec, Laplacian};

/// The nodes in the smallest trial ordering.
const FIRST_TRIAL: usize = 4096;
/// The multiplications that a factorisation may take for each entry of the matrix: about what
/// iterating would cost.
const BUDGET_PER_ENTRY: f64 = 3e4;
/// The same for a graph of few, wide levels, on which iterations converge sooner.
const SHALLOW_BUDGET_PER_ENTRY: f64 = 5e3;
/// The multiplications that any factorisation may take.
const FIXED_BUDGET: f64 = 1e9;

/// The approximate minimum degree order, or `None` if its factorisation exceeds the budget.
pub(super) fn fill_reducing_order(
    graph: &Renumbered,
    exec: &Exec,
) -> Result<Option<Vec<u32>>, Error> {
    let laplacian = &graph.laplacian;
    let nodes = laplacian.nodes();
    let is_shallow = graph.widest_level.pow(2) > 100 * nodes;
    let per_entry = if is_shallow { SHALLOW_BUDGET_PER_ENTRY } else { BUDGET_PER_ENTRY };
    let order_within_budget = |count: usize| {
        let (order, multiplications) = minimum_degree(laplacian, count)?;
        let entries = (laplacian.offsets[count] + count) as f64;
        (multiplications <= FIXED_BUDGET + per_entry * entries).then_some(order)
    };
    // A level separates the graph, so narrow levels promise little fill. Wide ones may belong to
    // a tree or to an expander, on which ordering alone takes longer than iterating. Growing
    // balls tell them apart early, since the cost per entry only rises with the ball.
    if is_shallow {
        let mut count = FIRST_TRIAL;
        while 2 * count <= nodes {
            if order_within_budget(count).is_none() {
                return Ok(None);
            }
            exec.check_stop()?;
            count *= 2;
        }
    }
    Ok(order_within_budget(nodes))
}

/// Orders the subgraph of the first `count` nodes, and counts its factorisation's
/// multiplications. `None` if it outgrows 32-bit indices or the memory.
fn minimum_degree(laplacian: &Laplacian, count: usize) -> Option<(Vec<u32>, f64)> {
    let entries = laplacian.offsets[count];
    if 2 * (entries + count) > i32::MAX as usize {
        return None;
    }
    let (mut starts, mut rows) = (vec![0], Vec::with_capacity(entries / 2));
    for node in 0..count {
        rows.extend(laplacian.row(node).0.iter().take_while(|&&other| (other as usize) < node));
        starts.push(rows.len() as u32);
    }
    let upper = SymbolicSparseColMatRef::<u32>::new_checked(count, count, &starts, None, &rows);
    let (mut order, mut position) = (vec![0; count], vec![0; count]);
    let mut scratch = MemBuffer::try_new(amd::order_scratch::<u32>(count, 2 * rows.len())).ok()?;
    let stack = MemStack::new(&mut scratch);
    let cost = amd::order(&mut order, &mut position, upper, Default::default(), stack).ok()?;
    Some((order, cost.n_mult_subs_ldl))
}
