//! The memory that Linux's control groups leave to this process.
//!
//! A scheduler or a container may set its limit on any ancestor of the process' own group, and all
//! the groups below that ancestor share it. So each level's limit is set against its own use.

use std::fs;
use std::path::{Path, PathBuf};

/// Where one version of control groups keeps its numbers.
struct Version {
    file_system: &'static str,
    /// Version 2 has one hierarchy for all controllers, and so names none.
    controller: &'static str,
    limit_file: &'static str,
    /// The entries of `memory.stat` that cannot give way, as the page cache does.
    held: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup2",
        controller: "",
        limit_file: "memory.max",
        held: ["anon", "shmem"],
    },
    Version {
        file_system: "cgroup",
        controller: "memory",
        limit_file: "memory.limit_in_bytes",
        held: ["total_rss", "total_shmem"],
    },
];

/// The bytes left under the tightest limit, on a system whose files start at `root`.
pub(crate) fn bytes_left(root: &Path) -> Option<f64> {
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let mounts = fs::read_to_string(root.join("proc/self/mountinfo")).ok()?;
    let of_version = |version: &Version| {
        let own = groups.lines().find_map(|line| version.own_group(line))?;
        let (mount, below) = mounts.lines().find_map(|line| version.locate(line, own))?;
        let levels = below.ancestors().map(|level| root.join(mount).join(level));
        levels.filter_map(|folder| version.left_in(&folder)).reduce(f64::min)
    };
    VERSIONS.iter().filter_map(of_version).reduce(f64::min)
}

impl Version {
    /// The group on a line such as `4:memory:/job/step`, if the line is this version's.
    fn own_group<'a>(&self, line: &'a str) -> Option<&'a Path> {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        controllers.split(',').any(|name| name == self.controller).then_some(Path::new(group))
    }

    /// The folder of the mount on this line and the group's path below it, if it shows the group.
    fn locate<'a>(&self, line: &'a str, group: &Path) -> Option<(&'a str, PathBuf)> {
        let (mount, source) = line.split_once(" - ")?;
        let mut source = source.split(' ');
        let (file_system, mut options) = (source.next()?, source.nth(1)?.split(','));
        let has_controller =
            self.controller.is_empty() || options.any(|name| name == self.controller);
        // A container's mount shows only the part of the hierarchy from its own group down.
        let mut paths = mount.split(' ').skip(3);
        let (top, folder) = (paths.next()?.replace(r"\134", r"\"), paths.next()?);
        let below = group.strip_prefix(top).ok()?.to_owned();
        (file_system == self.file_system && has_controller)
            .then(|| (folder.trim_start_matches('/'), below))
    }

    fn left_in(&self, folder: &Path) -> Option<f64> {
        let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap_or_default();
        let statistics = read("memory.stat");
        let entry = |key: &str| {
            let mut entries = statistics.lines().filter_map(|line| line.split_once(' '));
            entries.find(|entry| entry.0 == key)?.1.parse::<f64>().ok()
        };
        // Version 1 also tells of the limits on ancestors that the mount hides.
        let limits =
            [read(self.limit_file).trim().parse().ok(), entry("hierarchical_memory_limit")];
        let limit = limits.into_iter().flatten().reduce(f64::min)?;
        Some((limit - self.held.into_iter().filter_map(entry).sum::<f64>()).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIFIED: &str = "25 1 8:1 / / rw - ext4 /dev/sda1 rw\n\
                           30 25 0:26 / /groups rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    /// What is left on a system with these groups, mounts, and files below `/groups`.
    fn left(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<f64> {
        let root = tempfile::tempdir().unwrap();
        let write = |path: PathBuf, text: &str| {
            fs::create_dir_all(path.parent().unwrap())
                .and_then(|()| fs::write(&path, text))
                .unwrap();
        };
        write(root.path().join("proc/self/cgroup"), groups);
        write(root.path().join("proc/self/mountinfo"), mounts);
        files.iter().for_each(|(name, text)| write(root.path().join("groups").join(name), text));
        bytes_left(root.path())
    }

    #[test]
    fn an_ancestor_s_limit_is_shared_with_its_other_groups() {
        let with_own_limit = |limit| {
            let files = [
                ("job/memory.max", "1000\n"),
                ("job/memory.stat", "anon 600\nfile 300\nshmem 100\nanon_thp 50\n"),
                ("job/step/memory.max", limit),
                ("job/step/memory.stat", "anon 10\n"),
            ];
            // The task's own group has no memory controller, and so no files.
            left("0::/job/step/task\n", UNIFIED, &files)
        };
        assert_eq!(with_own_limit("max\n"), Some(300.0));
        assert_eq!(with_own_limit("500\n"), Some(300.0));
        assert_eq!(with_own_limit("200\n"), Some(190.0));
        assert_eq!(with_own_limit("5\n"), Some(0.0));
    }

    #[test]
    fn version_1_is_found_among_other_hierarchies() {
        let mounts = "31 25 0:27 / /groups/unified rw - cgroup2 cgroup2 rw\n\
                      32 25 0:28 / /groups/cpu rw - cgroup cgroup rw,cpu\n\
                      33 25 0:29 / /groups/memory rw - cgroup cgroup rw,memory\n";
        let files = [
            ("memory/job/memory.limit_in_bytes", "1000\n"),
            ("memory/job/memory.stat", "rss 0\ntotal_rss 400\n"),
            ("memory/job/step/memory.limit_in_bytes", "9223372036854771712\n"),
        ];
        assert_eq!(left("5:cpu:/other\n4:memory:/job/step\n0::/\n", mounts, &files), Some(600.0));
    }

    #[test]
    fn a_container_heeds_the_ancestors_that_it_cannot_see() {
        let mounts = "33 25 0:29 /pod/box /groups ro - cgroup cgroup rw,memory\n";
        let files = [
            ("memory.limit_in_bytes", "2000\n"),
            ("memory.stat", "hierarchical_memory_limit 800\ntotal_rss 100\n"),
        ];
        assert_eq!(left("4:memory:/pod/box\n", mounts, &files), Some(700.0));
    }

    #[test]
    fn no_limit_is_made_up() {
        assert_eq!(left("0::/job\n", UNIFIED, &[("job/memory.max", "max\n")]), None);
        assert_eq!(left("", "", &[]), None);
    }
}
