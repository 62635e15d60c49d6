"""Describes a workspace's public Rust API as facts that a program may rely on.

It reads rustdoc's JSON of all the crates together, so an item that moves to another crate and is
re-exported is still the same item. Each fact is worded so that a compatible change only adds facts:
a closed list, such as an exhaustive enum's variants, is a single fact.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rust_syntax import Json, Syntax, unwrap

# A subject, which is a path, and what holds of it.
Fact = tuple[str, str]
FORMAT_VERSION = 57
STANDARD = ("std", "core", "alloc")
UNSTABLE_TRAITS = ("Freeze", "UnsafeUnpin", "TrivialClone")


@dataclass(frozen=True)
class Item:
    """An entry in one crate's JSON."""

    crate: str
    id: int


class Api:
    """The crates in a folder of rustdoc's JSON.

    An item with several paths is called by the shortest of those that are `preferred`.
    """

    def __init__(self, folder: Path, preferred: Collection[str] = ()) -> None:
        self.crates = {path.stem: json.loads(path.read_bytes()) for path in folder.glob("*.json")}
        if {crate["format_version"] for crate in self.crates.values()} != {FORMAT_VERSION}:
            raise SystemExit(f"{folder} lacks rustdoc's format {FORMAT_VERSION}: use Rust 1.95")
        self.defined = {
            (entry["kind"], *entry["path"]): Item(name, int(key))
            for name, crate in self.crates.items()
            for key, entry in crate["paths"].items()
            if entry["crate_id"] == 0 and key in crate["index"]
        }
        self.paths: dict[Item, list[str]] = defaultdict(list)
        self.links: set[Fact] = set()
        for name, crate in self.crates.items():
            self.walk(Item(name, crate["root"]), name, ())
        self.names = {
            item: min(paths, key=lambda path: (path not in preferred, len(path), path))
            for item, paths in self.paths.items()
        }

    def entry(self, item: Item) -> Json:
        """What rustdoc wrote of it."""
        entry: Json = self.crates[item.crate]["index"][str(item.id)]
        return entry

    def members(self, crate: str, ids: Iterable[int | None]) -> list[Json]:
        """The entries of those that are not private."""
        return [self.entry(Item(crate, id)) for id in ids if id is not None]

    def resolve(self, crate: str, id: int) -> Item | str:
        """Our own item, in whichever crate and behind whichever plain alias; or a foreign name."""
        summary = self.crates[crate]["paths"].get(str(id))
        if summary is None or summary["crate_id"] == 0:
            found = Item(crate, id) if str(id) in self.crates[crate]["index"] else None
        else:
            found = self.defined.get((summary["kind"], *summary["path"]))
        if found is None:
            # Others' inner modules may move, so they are named only where names would clash.
            first, *rest = summary["path"] if summary else ["unnamed", "item"]
            if first not in STANDARD:
                return "::".join([first, *rest[-1:]])
            is_common = rest[-1] in ("Error", "Result", "Write") and rest[0] != "result"
            return f"{rest[0]}::{rest[-1]}" if is_common else str(rest[-1])
        alias = self.entry(found)["inner"].get("type_alias")
        target = alias and not alias["generics"]["params"] and alias["type"].get("resolved_path")
        return self.resolve(found.crate, target["id"]) if target and not target["args"] else found

    def walk(self, module: Item, path: str, above: tuple[Item, ...]) -> None:
        """Notes every path that starts with a module's."""
        for entry in self.members(module.crate, self.entry(module)["inner"]["module"]["items"]):
            use = entry["inner"].get("use", {})
            target = self.resolve(module.crate, use.get("id", entry["id"]))
            own = path if use.get("is_glob") else f"{path}::{use.get('name', entry['name'])}"
            if isinstance(target, str):
                self.links.add((own, f"is {target}"))
            elif (inner := self.entry(target)["inner"].get("module")) is None:
                self.paths[target].append(own)
            elif inner["is_crate"] and not use["is_glob"]:
                self.links.add((own, f"is {target.crate}"))
            elif target not in above:
                self.walk(target, own, (*above, module))

    def syntax(self, crate: str) -> Syntax:
        """Spells the types in one crate's JSON."""

        def name(id: int) -> str:
            item = self.resolve(crate, id)
            if isinstance(item, str):
                return item
            # A program can use a type that it cannot name, if a public item hands it one.
            return self.names.setdefault(item, f"unnamed::{self.entry(item)['name']}")

        return Syntax(name)

    def facts(self) -> set[Fact]:
        """All that holds."""
        facts, described = set(self.links), set[Item]()
        while waiting := self.names.keys() - described:
            described |= waiting
            for item in waiting:
                name = self.names[item]
                facts |= {(path, f"is {name}") for path in self.paths[item] if path != name}
                facts.update(self.describe(item.crate, self.entry(item), name))
        # An impl may stand in another crate than its type.
        for crate, content in self.crates.items():
            for entry in content["index"].values():
                if block := entry["inner"].get("impl"):
                    facts.update(self.trait_impl(crate, block))
        return facts

    def describe(self, crate: str, entry: Json, path: str, owner: str = "Self") -> Iterator[Fact]:
        """The facts of an item and of its members. `owner` is what `Self` stands for."""
        kind, inner = unwrap(entry["inner"])
        syntax = self.syntax(crate).within(owner)
        is_closed = "non_exhaustive" not in entry["attrs"]
        match kind:
            case "function":
                yield path, syntax.function(inner)
                yield from [(path, "const")] * inner["header"]["is_const"]
            case "constant" | "assoc_const" | "static":
                yield path, f"{kind.removeprefix('assoc_')} {syntax.type(inner['type'])}"
            case "type_alias" | "assoc_type":
                bounds = syntax.bounds(inner.get("bounds", []))
                value = f" = {syntax.type(inner['type'])}" if inner["type"] else ""
                yield path, f"type{syntax.generics(inner['generics'])}{bounds}{value}"
            case "struct" | "variant":
                yield from self.fields(crate, inner["kind"], path, is_closed)
            case "enum":
                variants = self.members(crate, inner["variants"])
                if is_closed:
                    yield path, f"only {', '.join(sorted(v['name'] for v in variants))}"
                can_be_cast = all(v["inner"]["variant"]["kind"] == "plain" for v in variants)
                number = -1
                for variant in variants:
                    given = variant["inner"]["variant"]["discriminant"]
                    number = int(given["value"]) if given else number + 1
                    own = f"{path}::{variant['name']}"
                    yield from [(own, "variant"), *[(own, f"= {number}")] * can_be_cast]
                    yield from self.describe(crate, variant, own)
            case "trait":
                yield from self.trait(crate, inner, path)
            case "macro":
                yield path, kind
            case _:
                raise SystemExit(f"{path}: a {kind} cannot be described yet")
        if kind in ("struct", "enum"):
            yield path, kind + syntax.generics(inner["generics"])
            for block in (impl["inner"]["impl"] for impl in self.members(crate, inner["impls"])):
                for member in [] if block["trait"] else self.members(crate, block["items"]):
                    own = f"{path}::{member['name']}"
                    if "where" in (condition := syntax.generics(block["generics"])):
                        yield own, f"in impl{condition}"
                    yield from self.describe(crate, member, own, syntax.type(block["for"]))

    def fields(self, crate: str, layout: Any, path: str, is_closed: bool) -> Iterator[Fact]:
        """Those of a struct or a variant, and whether a program can build or match it whole."""
        shape, inner = unwrap(layout)
        if isinstance(inner, dict):
            ids, has_private = inner["fields"], inner["has_stripped_fields"]
        else:
            ids, has_private = inner or [], None in (inner or [])
        fields = self.members(crate, ids)
        for field in fields:
            yield (
                path,
                f"{field['name']}: {self.syntax(crate).type(field['inner']['struct_field'])}",
            )
        if is_closed and not has_private:
            names = ", ".join(sorted(field["name"] for field in fields))
            listed = f"as ({names})" if shape == "tuple" else f"as {{{names}}}"
            yield path, f"built {'bare' if inner is None else listed}"

    def trait(self, crate: str, inner: Json, path: str) -> Iterator[Fact]:
        """What its users may call, and all that its implementers must supply."""
        syntax, required = self.syntax(crate), []
        header = syntax.generics(inner["generics"]) + syntax.bounds(inner["bounds"])
        yield path, f"{'unsafe ' * inner['is_unsafe']}trait{header}"
        yield from [(path, "dyn")] * inner["is_dyn_compatible"]
        for member in self.members(crate, inner["items"]):
            yield from self.describe(crate, member, f"{path}::{member['name']}")
            kind, details = unwrap(member["inner"])
            if not details[{"function": "has_body", "assoc_const": "value"}.get(kind, "type")]:
                required.append(member["name"])
        yield path, f"requires {{{', '.join(sorted(required))}}}"

    def trait_impl(self, crate: str, block: Json) -> Iterator[Fact]:
        """That a type has a trait, unless that follows from others' impls or is no promise."""
        if not block["trait"] or block["blanket_impl"] or block["is_negative"]:
            return
        syntax = self.syntax(crate)
        subject, trait = syntax.type(block["for"]), syntax.path(block["trait"])
        if trait in UNSTABLE_TRAITS or "unnamed::" in subject + trait:
            return
        condition = syntax.generics(block["generics"]).partition(" where ")[2]
        yield subject, f"impl {trait}" + f" where {condition}" * bool(condition)
        for member in self.members(crate, block["items"]):
            if value := member["inner"].get("assoc_type"):
                yield subject, f"{trait}::{member['name']} = {syntax.type(value['type'])}"
