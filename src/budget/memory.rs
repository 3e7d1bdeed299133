//! Whether the process has used up its memory: the amount that the user allows, or what the system will give it.

use std::sync::LazyLock;

/// An allocation beyond a limit of the system aborts the process. A hash table that grows takes twice its size anew, so
/// work stops while there is still room for this many times the data in use.
const RESERVE: usize = 2;

/// The bytes that `ulimit -v` and `ulimit -d` allow. They are known only on Linux.
struct SystemLimits {
    address_space: Option<usize>,
    data: Option<usize>,
}

static SYSTEM_LIMITS: LazyLock<SystemLimits> = LazyLock::new(|| {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    SystemLimits { address_space: field(&limits, "Max address space"), data: field(&limits, "Max data size") }
});

#[derive(Clone, Copy)]
pub(super) enum Allowance {
    /// By the system, and perhaps to this many resident bytes.
    Limited(Option<usize>),
    Unwatched,
}

impl Allowance {
    pub fn is_used_up(self) -> bool {
        let Self::Limited(resident) = self else { return false };
        if let Some(resident) = resident
            && memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem >= resident)
        {
            return true;
        }
        is_near_system_limit()
    }
}

fn is_near_system_limit() -> bool {
    let limits = &*SYSTEM_LIMITS;
    if limits.address_space.is_none() && limits.data.is_none() {
        return false;
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let bytes = |name| field(&status, name).unwrap_or(0).saturating_mul(1024);
    let data = bytes("VmData:");
    let is_near = |used: usize, limit: usize| used.saturating_add(data.saturating_mul(RESERVE)) >= limit;
    limits.address_space.is_some_and(|limit| is_near(bytes("VmSize:"), limit))
        || limits.data.is_some_and(|limit| is_near(data, limit))
}

/// The number after a name at the start of a line. `None` also for `unlimited`.
fn field(table: &str, name: &str) -> Option<usize> {
    table.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
