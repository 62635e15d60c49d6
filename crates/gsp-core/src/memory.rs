//! Refusing a job that cannot fit in memory, before it allocates.

use std::fs;

use crate::Error;

/// Jobs below this size are let through without asking the system.
const NEGLIGIBLE_BYTES: f64 = 32e6;
/// Stands in where the system does not say what is free.
const ASSUMED_BYTES: f64 = 256e9;

/// Checks that `bytes` more can be allocated for the job described by `what`.
///
/// On Linux the bound is the least of the free memory, the control group's limit and the
/// address-space limit. Elsewhere it is 256 GB. The size is a float so that no estimate overflows.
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
    let limits = [free_memory(), control_group_limit(), address_space_left()];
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

fn free_memory() -> Option<f64> {
    Some(1024.0 * number_after("/proc/meminfo", "MemAvailable:")?)
}

fn control_group_limit() -> Option<f64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let group = groups.lines().find_map(|line| line.strip_prefix("0::"))?;
    // A scheduler sets the limit on the job, some levels above the process.
    let limit = std::path::Path::new(group)
        .ancestors()
        .filter_map(|level| {
            number_after(&format!("/sys/fs/cgroup{}/memory.max", level.display()), "")
        })
        .reduce(f64::min)?;
    Some((limit - 1024.0 * number_after("/proc/self/status", "VmRSS:")?).max(0.0))
}

fn address_space_left() -> Option<f64> {
    let limit = number_after("/proc/self/limits", "Max address space")?;
    Some((limit - 1024.0 * number_after("/proc/self/status", "VmSize:")?).max(0.0))
}
