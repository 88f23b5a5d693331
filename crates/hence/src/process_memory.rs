//! How much memory the process has, and how much it may have.

use std::sync::OnceLock;

use hence_eval::Ceiling;

use crate::{Code, Error, Limits};

/// The resident bytes of the whole process; 0 where the system does not tell.
pub(crate) fn in_use() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// What tells work that the process has passed its limit.
pub fn ceiling(limits: &Limits) -> Ceiling {
    Ceiling::new(limits.max_memory_bytes, in_use)
}

/// Three quarters of the machine or container, and at most a third of the address space allowed,
/// since a table that grows reserves twice its size beside itself.
pub(crate) fn default_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let mut system = sysinfo::System::new();
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        let installed = Some(system.total_memory()).filter(|&bytes| bytes > 0);
        let granted = installed.and_then(|_| system.cgroup_limits()).map(|limits| limits.total_memory);
        let shares = [installed, granted].into_iter().flatten().map(|bytes| bytes / 4 * 3);
        let least = shares.chain(address_space().map(|bytes| bytes / 3)).min();
        least.and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
    })
}

#[cfg(target_os = "linux")]
fn address_space() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

#[cfg(not(target_os = "linux"))]
fn address_space() -> Option<u64> {
    None
}

/// Has the allocator return its free pages, which would otherwise go on counting as in use.
pub fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: `malloc_trim` takes no pointer, and locks each arena that it trims.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The refusal of a text that has more than `most` bytes.
pub(crate) fn too_large(name: &str, most: usize) -> Error {
    let message = format!("{name} holds more than {} (raise --max-memory to allow more)", size(most));
    Error::new(Code::Limit, message, None)
}

/// A size as people write it.
pub(crate) fn size(bytes: usize) -> String {
    match [("GiB", 30), ("MiB", 20), ("KiB", 10)].into_iter().find(|unit| bytes >> unit.1 > 0) {
        Some((unit, shift)) => {
            format!("{} {unit}", (bytes as f64 / f64::from(1 << shift) * 10.0).round() / 10.0)
        }
        None => format!("{bytes} bytes"),
    }
}
