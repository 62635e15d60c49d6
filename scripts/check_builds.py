#!/usr/bin/env python3
"""Checks what the Cargo profiles and feature lists promise, without compiling anything.

It compares the plans that Cargo makes for the usual commands. The exit status is 1 on a fault.
"""

import functools
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Unit:
    """One compilation of a library or a program. Cargo reuses it where `identity` is equal."""

    name: str
    is_ours: bool
    features: frozenset[str]
    opt_level: int
    checks: tuple[bool, bool]
    identity: int


def plan(command: str) -> set[Unit]:
    """What `cargo command` compiles, apart from build scripts."""
    # A stable Cargo prints its plan only with this variable set.
    text = subprocess.check_output(
        ["cargo", *command.split(), "--locked", "--unit-graph", "-Zunstable-options"],
        cwd=ROOT,
        env={**os.environ, "RUSTC_BOOTSTRAP": "1"},
    )
    units = json.loads(text)["units"]

    @functools.cache
    def identity(index: int) -> int:
        unit = units[index]
        own = [unit["pkg_id"], unit["target"], unit["features"], unit["profile"] | {"name": ""}]
        below = frozenset(identity(dependency["index"]) for dependency in unit["dependencies"])
        return hash((json.dumps(own), below))

    return {
        Unit(
            name=unit["target"]["name"],
            is_ours=unit["pkg_id"].startswith("path+"),
            features=frozenset(unit["features"]),
            opt_level=int(unit["profile"]["opt_level"]),
            checks=(unit["profile"]["debug_assertions"], unit["profile"]["overflow_checks"]),
            identity=identity(index),
        )
        for index, unit in enumerate(units)
        if unit["target"]["kind"] != ["custom-build"]
    }


def rebuilt(units: set[Unit], built: set[Unit]) -> list[str]:
    """The units that are not among those `built`, with the features that differ."""
    names = []
    for unit in units - built:
        others = [other.features for other in built if other.name == unit.name]
        features = sorted({feature for other in others for feature in other ^ unit.features})
        names.append(f"{unit.name} (features {', '.join(features)})" if features else unit.name)
    return names


def faults() -> dict[str, list[str]]:
    """Each way to break a promise, and the crates that do."""
    dev, test, release = plan("build"), plan("test --workspace"), plan("build --release")
    released = {(unit.name, unit.opt_level) for unit in release}
    return {
        f"`cargo build -p {command}` compiles again": rebuilt(plan(f"build -p {command}"), dev)
        for command in ("bench-runner", "graph-sample")
    } | {
        "the tests compile again": rebuilt({unit for unit in dev if not unit.is_ours}, test),
        "tested without checks": [u.name for u in test if u.is_ours and not all(u.checks)],
        "slowed by checks in `cargo run`": [unit.name for unit in dev if any(unit.checks)],
        "optimised in `dev` but not in `release`": [
            unit.name for unit in dev if unit.opt_level and (unit.name, 3) not in released
        ],
    }


if __name__ == "__main__":
    found = [f"{fault}: {', '.join(sorted(names))}" for fault, names in faults().items() if names]
    print("\n".join(found) or "The builds share their dependencies, and the tests have checks on.")
    sys.exit(1 if found else 0)
