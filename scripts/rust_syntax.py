"""Spells the types and signatures in rustdoc's JSON much as Rust does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

Json = dict[str, Any]


def unwrap(tagged: Json | str) -> tuple[str, Any]:
    """The variant's name and the content of an enum, as serde writes one."""
    return (tagged, None) if isinstance(tagged, str) else next(iter(tagged.items()))


@dataclass(frozen=True)
class Syntax:
    """`name` gives an item's name from its id, and `owner` is what `Self` stands for."""

    name: Callable[[int], str]
    owner: str = "Self"

    def within(self, owner: str) -> "Syntax":
        """The same inside an impl."""
        return replace(self, owner=owner)

    def type(self, tagged: Json) -> str:
        """A type, without the lifetimes that are elided."""
        kind, inner = unwrap(tagged)
        match kind:
            case "primitive" | "generic":
                return self.owner if inner == "Self" else str(inner)
            case "resolved_path":
                return self.path(inner)
            case "borrowed_ref" | "raw_pointer":
                life = "" if inner.get("lifetime") in (None, "'_") else f"{inner['lifetime']} "
                sign = "&" if kind == "borrowed_ref" else "*"
                return f"{sign}{life}{'mut ' * inner['is_mutable']}{self.type(inner['type'])}"
            case "tuple":
                return f"({', '.join(map(self.type, inner))})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "impl_trait":
                return "impl" + self.bounds(inner)[1:]
            case "dyn_trait":
                traits = sorted(self.path(bound["trait"]) for bound in inner["traits"])
                return "dyn " + " + ".join(filter(None, [*traits, inner["lifetime"]]))
            case "function_pointer":
                return "fn" + self.call(
                    [self.type(own) for _, own in inner["sig"]["inputs"]], inner["sig"]
                )
            case "qualified_path":
                return f"{self.type(inner['self_type'])}::{inner['name']}"
        raise SystemExit(f"a type that is a {kind} cannot be described yet")

    def call(self, inputs: Iterable[str], signature: Json) -> str:
        """The arguments' types and the result's."""
        result = f" -> {self.type(signature['output'])}" if signature["output"] else ""
        return f"({', '.join(inputs)}){result}"

    def path(self, path: Json) -> str:
        """A named type or trait with its arguments."""
        kind, inner = unwrap(path["args"] or "none")
        if kind == "parenthesized":
            return self.name(path["id"]) + self.call(map(self.type, inner["inputs"]), inner)
        arguments = [self.term(argument) for argument in inner["args"]] if inner else []
        for constraint in inner["constraints"] if inner else []:
            how, what = unwrap(constraint["binding"])
            value = f" = {self.term(what)}" if how == "equality" else self.bounds(what)
            arguments.append(constraint["name"] + value)
        listed = ", ".join(argument for argument in arguments if argument != "'_")
        return self.name(path["id"]) + f"<{listed}>" * bool(listed)

    def term(self, tagged: Json) -> str:
        """A type, a lifetime or a constant."""
        kind, inner = unwrap(tagged)
        if kind == "type":
            return self.type(inner)
        return str(inner if kind == "lifetime" else inner["expr"])

    def bounds(self, bounds: list[Json]) -> str:
        """Such as `: Send + 'static`, or nothing."""
        spelt = []
        for kind, inner in map(unwrap, bounds):
            if kind == "trait_bound":
                spelt.append("?" * (inner["modifier"] == "maybe") + self.path(inner["trait"]))
            elif kind == "outlives":
                spelt.append(inner)
            else:
                spelt.append(f"use<{', '.join(unwrap(captured)[1] for captured in inner)}>")
        return f": {' + '.join(sorted(spelt))}" if spelt else ""

    def generics(self, generics: Json) -> str:
        """The parameters, with all their bounds in a `where` clause, wherever they were written."""
        names, conditions = [], []
        for parameter in generics["params"]:
            name, (kind, inner) = parameter["name"], unwrap(parameter["kind"])
            if kind == "type" and inner["is_synthetic"]:
                continue
            names.append(f"const {name}: {self.type(inner['type'])}" if kind == "const" else name)
            if kind == "type" and inner["default"]:
                names[-1] += f" = {self.type(inner['default'])}"
            if bounds := inner.get("bounds") or [
                {"outlives": life} for life in inner.get("outlives", [])
            ]:
                conditions.append(name + self.bounds(bounds))
        for kind, inner in map(unwrap, generics["where_predicates"]):
            if kind == "bound_predicate":
                conditions.append(self.type(inner["type"]) + self.bounds(inner["bounds"]))
            else:
                conditions.append(f"{inner['lifetime']}: {' + '.join(inner['outlives'])}")
        clause = f" where {', '.join(sorted(conditions))}" if conditions else ""
        return f"<{', '.join(names)}>" * bool(names) + clause

    def function(self, function: Json) -> str:
        """A signature, without its arguments' names but for `self`."""
        header, inputs = function["header"], function["sig"]["inputs"]
        parameters, where, conditions = self.generics(function["generics"]).partition(" where ")
        call = self.call(
            [
                self.within("self" if name == "self" else self.owner).type(own)
                for name, own in inputs
            ],
            function["sig"],
        )
        marks = "async " * header["is_async"] + "unsafe " * header["is_unsafe"]
        return f"{marks}fn{parameters}{call}{where}{conditions}"
