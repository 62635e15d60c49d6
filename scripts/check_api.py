#!/usr/bin/env python3
"""Fails if a program written against a release's Rust API could stop compiling.

scripts/releases/ holds what each release promised: a line for each path, with its facts between
bars. Every one must still hold. A signature that was only widened looks like a break too: if all
callers still compile, put its line in releases/widened.txt, below a comment that says why.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from rust_api import Api, Fact

SCRIPTS = Path(__file__).resolve().parent
RELEASES = SCRIPTS / "releases"
RUSTDOC_FLAGS = "-Zunstable-options --output-format json --document-hidden-items --cap-lints allow"


def document(folder: Path) -> None:
    """Has rustdoc write the JSON of the workspace's libraries into `folder`."""
    # Cargo must not see this variable, or it would check all the dependencies again.
    rustdoc, target = folder / "rustdoc", SCRIPTS.parent / "target"
    rustdoc.write_text('#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n')
    rustdoc.chmod(0o755)
    for stale in target.glob("doc/*.json"):
        stale.unlink()
    command = ["cargo", "doc", "--quiet", "--locked", "--workspace", "--lib", "--no-deps"]
    environment = {**os.environ, "RUSTDOC": str(rustdoc), "RUSTDOCFLAGS": RUSTDOC_FLAGS}
    subprocess.run(
        [*command, "--target-dir", target], cwd=SCRIPTS.parent, env=environment, check=True
    )
    for path in target.glob("doc/*.json"):
        (folder / path.name).write_bytes(path.read_bytes())


def as_text(facts: Iterable[Fact]) -> str:
    """A line for each subject."""
    grouped = defaultdict(list)
    for subject, fact in sorted(facts):
        grouped[subject].append(fact)
    return "".join(" | ".join([subject, *own]) + "\n" for subject, own in grouped.items())


def from_text(text: str) -> set[Fact]:
    """Undoes `as_text`, and skips comments."""
    lines = (line.split(" | ") for line in text.splitlines() if not line.startswith("#"))
    return {(subject, fact) for subject, *own in lines for fact in own}


def breaks(promised: set[Fact], folder: Path) -> str:
    """The promises that the crates in `folder` do not keep, beside what holds instead."""
    facts = Api(folder, {subject for subject, _ in promised}).facts()
    lost = promised - facts
    subjects = {subject for subject, _ in lost}
    instead = {fact for fact in facts - promised if fact[0] in subjects}
    lines = [(line, "was") for line in as_text(lost).splitlines()]
    lines += [(line, "now") for line in as_text(instead).splitlines()]
    lines.sort(key=lambda entry: entry[0].partition(" | ")[0])
    return "".join(f"  {when}: {line}\n" for line, when in lines)


def main() -> int:
    """Checks or records, and returns the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", metavar="RELEASE", help="describe this code as a release")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        document(folder)
        if args.record:
            (RELEASES / f"{args.record}.api").write_text(as_text(Api(folder).facts()))
            return 0
        widened, status = from_text((RELEASES / "widened.txt").read_text()), 0
        for release in sorted(RELEASES.glob("*.api")):
            promised = from_text(release.read_text()) - widened
            report = breaks(promised, folder)
            verdict = f"BROKEN\n{report}" if report else f"all {len(promised)} promises hold"
            print(f"{release.stem}: {verdict}")
            status |= bool(report)
        return status


if __name__ == "__main__":
    sys.exit(main())
