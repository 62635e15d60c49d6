#!/usr/bin/env python3
"""Fails if modules of one crate use each other in a circle.

usage: check_modules.py [SOURCE_FOLDER]...     The default is every crate's, and the binding's.

Modules with one parent are compared, each together with its submodules. A name counts for the
module that defines it, whatever re-exports it. A module and its own submodules are one unit, and
tests are left out.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Name = tuple[str, ...]
ROOT = Path(__file__).resolve().parent.parent
NOT_CODE = re.compile(r'//[^\n]*|\br(#*)".*?"\1|"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])\'', re.DOTALL)
TESTS = re.compile(r"^#\[cfg\(test\)\]\nmod \w+ \{$.*?^\}$", re.DOTALL | re.MULTILINE)
USE = re.compile(r"\buse ([^;]+);")
PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")


def leaves(tree: str) -> Iterator[tuple[str, Name]]:
    """Each name that a `use` binds, with its path."""
    path: list[str] = []
    starts, alias = [0], ""
    for token in [*re.findall(r"as \w+|\w+|[{},*]", tree), ","]:
        if token == "{":
            starts.append(len(path))
        elif token in ",}":
            if len(path) > starts[-1]:
                whole = path[:-1] if path[-1] == "self" else path
                yield alias or whole[-1], tuple(whole)
            if token == "}":
                starts.pop()
            del path[starts[-1] :]
            alias = ""
        elif token.startswith("as "):
            alias = token[3:]
        else:
            path.append(token)


class Crate:
    def __init__(self, folder: Path) -> None:
        self.code: dict[Name, str] = {}
        for file in sorted(folder.rglob("*.rs")):
            parts = file.relative_to(folder).with_suffix("").parts
            if "tests" not in parts and parts != ("main",):
                module = parts[:-1] if parts[-1] in ("mod", "lib") else parts
                self.code[module] = TESTS.sub("", NOT_CODE.sub("", file.read_text()))
        self.imports = {
            module: [leaf for tree in USE.findall(code) for leaf in leaves(tree)]
            for module, code in self.code.items()
        }

    def home(self, module: Name, path: Name) -> Name:
        """The module that defines what `path` means in `module`."""
        for step in path:
            imported = dict(self.imports[module]).get(step)
            if step == "crate":
                module = ()
            elif step == "super":
                module = module[:-1]
            elif (*module, step) in self.code:
                module = (*module, step)
            elif imported and imported[0] != step:
                return self.home(module, imported)
            elif step != "self":
                break
        return module

    def circles(self) -> Iterator[str]:
        """Circles, until leaving out one link of each has removed them all."""
        links: dict[Name, dict[Name, str]] = defaultdict(dict)
        for module, code in self.code.items():
            written = [tuple(path.split("::")) for path in PATH.findall(USE.sub("", code))]
            for path in [path for _, path in self.imports[module]] + written:
                home = self.home(module, path)
                forks = [i for i, (a, b) in enumerate(zip(module, home, strict=False)) if a != b]
                if forks:
                    user, used = module[: forks[0] + 1], home[: forks[0] + 1]
                    links[user].setdefault(used, f"{'::'.join(module)} uses {'::'.join(path)}")
        while True:
            try:
                TopologicalSorter(links).prepare()
                return
            except CycleError as error:
                ring = error.args[1][::-1]
                yield "; ".join(links[a][b] for a, b in zip(ring, ring[1:], strict=False))
                del links[ring[0]][ring[1]]


def main() -> int:
    usual = [*sorted(ROOT.glob("crates/*/src")), ROOT / "bindings/python/src"]
    folders = [Path(folder).resolve() for folder in sys.argv[1:]] or usual
    found = [f"{f.parent.name}: {circle}" for f in folders for circle in Crate(f).circles()]
    print(*found, f"{len(found)} circles among modules", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
