#!/usr/bin/env python3
"""Measures the processor time of cold builds, in a scratch folder. It takes about 25 minutes of it.

The exit status is 1 if a target is missed. check_builds.py is the quick check of the same promises.
"""

import argparse
import resource
import tempfile
from pathlib import Path

from benchmarking import ROOT, Check, judge, note, output_of, print_table, processor


def minutes(source: Path, target: Path, command: str) -> float:
    """The processor minutes of `cargo command`."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return (usage.ru_utime + usage.ru_stime) / 60

    note(f"cargo {command}")
    manifest = ["--locked", "--quiet", "--manifest-path", str(source / "Cargo.toml")]
    output_of("cargo", "fetch", *manifest)
    before = used()
    output_of("cargo", *command.split(), *manifest, "--target-dir", target)
    return used() - before


def main() -> list[Check]:
    """Runs the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="COMMIT", help="also build this one, to compare")
    against = parser.parse_args().against
    commands = [
        "build -p bench-runner",
        "build -p graph-sample",
        "test --workspace --no-run",
        "build --release",
    ]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        times = [minutes(ROOT, scratch / "target", command) for command in commands]
        print(f"{processor()}. Each command follows those above it.")
        rows = [[command, f"{time:.1f}"] for command, time in zip(commands, times, strict=True)]
        print_table(["cargo", "processor minutes"], rows)
        checks = [
            Check("the first build: processor minutes", times[0], 8.8),
            Check("release over dev, both commands", times[3] / (times[0] + times[1]), 1.3),
        ]
        if against:
            output_of("git", "clone", "--quiet", "--no-checkout", ROOT, scratch / "old")
            output_of("git", "-C", scratch / "old", "checkout", "--quiet", against)
            old = minutes(scratch / "old", scratch / "old-target", commands[0])
            checks.append(Check(f"the first build over that of {against}", times[0] / old, 1))
    return checks


if __name__ == "__main__":
    judge(main)
