//! Kernels on W signals at once, held as one short row per node.

use crate::Laplacian;

/// Signals that travel together: a row of them is one cache line.
pub(crate) const LANES: usize = 8;
/// Rows in one parallel task.
pub(crate) const ROWS_PER_TASK: usize = 4096;
/// How early a neighbour's row is fetched.
pub(crate) const EDGES_AHEAD: usize = 32;

/// Compiles `kernel`, which must be `#[inline(always)]`, for the processor's vector instructions.
///
/// The bound makes a closure `FnOnce` alone. Handed straight to `dispatch` it may be `FnMut`, and
/// is then called through a shim that is compiled without those instructions.
#[inline(always)]
pub(crate) fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// Starts loading the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// sum += scale · row.
#[inline(always)]
pub(crate) fn add_scaled<const W: usize>(sum: &mut [f64; W], scale: f64, row: &[f64; W]) {
    for lane in 0..W {
        sum[lane] = scale.mul_add(row[lane], sum[lane]);
    }
}

/// sum += a · b, lane by lane.
#[inline(always)]
pub(crate) fn add_products<const W: usize>(sum: &mut [f64; W], a: &[f64; W], b: &[f64; W]) {
    for lane in 0..W {
        sum[lane] = a[lane].mul_add(b[lane], sum[lane]);
    }
}

/// The sum of the tasks' partial sums, in their order.
pub(crate) fn total<const W: usize>(parts: impl IntoIterator<Item = [f64; W]>) -> [f64; W] {
    parts.into_iter().fold([0.0; W], |sum, part| std::array::from_fn(|k| sum[k] + part[k]))
}

/// One row of L X. Taking differences first keeps a heavy edge from drowning the light ones.
#[inline(always)]
pub(crate) fn laplacian_row<const W: usize>(
    laplacian: &Laplacian,
    x: &[[f64; W]],
    node: usize,
) -> [f64; W] {
    let (neighbours, weights) = laplacian.row(node);
    let own = x[node];
    let mut sum = [0.0; W];
    let upcoming = laplacian.neighbours.get(laplacian.offsets[node] + EDGES_AHEAD..);
    let mut upcoming = upcoming.unwrap_or_default().iter();
    for (&other, weight) in neighbours.iter().zip(weights) {
        if let Some(&later) = upcoming.next() {
            prefetch(x.as_ptr().wrapping_add(later as usize));
        }
        let other = &x[other as usize];
        for lane in 0..W {
            sum[lane] = weight.mul_add(own[lane] - other[lane], sum[lane]);
        }
    }
    sum
}
