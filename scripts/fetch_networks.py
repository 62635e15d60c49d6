#!/usr/bin/env python3
"""Fetches the public data of the real-network studies, and lays it out as their configs expect.

Each table is checked against the SHA-256 of the one that the published results were computed from.
One that differs is left as NAME.unverified, and the exit status is 1. The sources' own licences
apply. Needs pandas, scipy, xarray and rdata.

The conversions are tested on small files in the sources' layouts. The downloads have NOT been
tested. If one fails, fetch the file by hand into the place that the message names, and run again.
"""

import argparse
import hashlib
import sys
import urllib.request
from pathlib import Path

from public_networks import NETWORKS

SCRIPTS = Path(__file__).resolve().parent
GITHUB = "https://raw.githubusercontent.com"
SIMULATED = (
    "power-ieee118 and water-ky4 are simulated and have no source: leave them out of a config."
)


def read_checksums() -> dict[str, str]:
    """By the table's path. `sha256sum --check` reads the same file."""
    lines = (SCRIPTS / "public_networks.sha256").read_text().splitlines()
    return {path: digest for digest, path in map(str.split, lines)}


def download(url: str, path: Path) -> Path:
    """Fetches a file whole, unless it is there already."""
    if not path.exists():
        try:
            with urllib.request.urlopen(url, timeout=60) as response:
                content = response.read()
        except OSError as error:
            raise OSError(f"cannot fetch {url} ({error}): save it as {path}") from error
        replace(path, content)
    return path


def replace(path: Path, content: bytes) -> None:
    """Writes a file so that it is never there in part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.part")
    unfinished.write_bytes(content)
    unfinished.replace(path)


def lay_out(name: str, folder: Path, server: str, checksums: dict[str, str]) -> list[str]:
    """Writes one network's tables, and returns what went wrong."""
    convert, sources = NETWORKS[name]
    kept = folder / ".sources" / name
    try:
        files = [download(f"{server}/{source}", kept / Path(source).name) for source in sources]
        tables = convert(*files)
    except OSError as error:
        return [str(error)]
    # A source that has changed can fail in any reader, and must not stop the other networks.
    except Exception as error:
        return [f"the files in {kept} do not have the expected layout: {error!r}"]
    faults = []
    for file, text in tables.items():
        path, content = folder / name / file, text.encode()
        if hashlib.sha256(content).hexdigest() != checksums[f"{name}/{file}"]:
            path = path.with_name(f"{file}.unverified")
            faults.append(f"{path} is not the studies' table: rename it to use it all the same")
        replace(path, content)
    return faults


def main() -> int:
    """Returns the exit status."""
    parser = argparse.ArgumentParser(description=__doc__, epilog=SIMULATED)
    default = SCRIPTS.parent / "experiments" / "real-networks" / "data"
    parser.add_argument("folder", nargs="?", type=Path, default=default, help=f"default: {default}")
    parser.add_argument("--only", action="append", choices=list(NETWORKS), help="repeatable")
    args, status = parser.parse_args(), 0
    for name in args.only or NETWORKS:
        faults = lay_out(name, args.folder, GITHUB, read_checksums())
        print(f"{name}: {'; '.join(faults) or 'verified'}", flush=True)
        status |= bool(faults)
    print(SIMULATED)
    return status


if __name__ == "__main__":
    sys.exit(main())
