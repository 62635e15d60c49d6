//! Refusing a job that cannot fit in memory, before it allocates.

use std::fs;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, System};

use crate::{Error, control_group};

/// Jobs below this size are let through without asking the system.
const NEGLIGIBLE_BYTES: f64 = 32e6;
/// Stands in on the few systems that do not say what is free, to stop only what no machine holds.
const ASSUMED_BYTES: f64 = 1e13;

/// Checks that `bytes` more can be allocated for the job described by `what`.
///
/// The bound is the free memory. On Linux it is also what is left under the limits of the control
/// group (v1 or v2), of its ancestors and of the address space. The size is a float so that no
/// estimate overflows.
///
/// # Errors
/// [`Error::OutOfMemory`], which gives the estimate.
///
/// ```
/// assert!(gsp_core::ensure_memory("a petabyte", 1e15).is_err());
/// ```
pub fn ensure_memory(what: &str, bytes: f64) -> Result<(), Error> {
    if bytes < NEGLIGIBLE_BYTES {
        return Ok(());
    }
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let limits =
        [free_memory(&system), control_group::bytes_left(Path::new("/")), address_space_left()];
    let available = limits.into_iter().flatten().reduce(f64::min).unwrap_or(ASSUMED_BYTES);
    if bytes <= available {
        Ok(())
    } else {
        Err(Error::OutOfMemory { what: what.to_owned(), needed: bytes, available })
    }
}

/// The number that follows `key` at the start of a line of a system file.
fn number_after(path: &str, key: &str) -> Option<f64> {
    let text = fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

fn free_memory(system: &System) -> Option<f64> {
    // macOS compresses what lies idle on demand, so its free memory says little of what would fit.
    let bytes = match cfg!(target_os = "macos") {
        true => system.total_memory(),
        false => system.available_memory(),
    };
    (bytes > 0).then_some(bytes as f64)
}

fn address_space_left() -> Option<f64> {
    let limit = number_after("/proc/self/limits", "Max address space")?;
    Some((limit - 1024.0 * number_after("/proc/self/status", "VmSize:")?).max(0.0))
}
