"""Turns the data of the adapter protocol into Python's own values, and back."""

import copy
import enum
import itertools
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

# How a value is made: a `kind`, with a `name` for a given set or free type, and its `parts`.
Shape = Mapping[str, Any]

# What stands for the elements of a given set, or for the constants of a free type.
Meaning = Callable[[int], object] | Sequence[object] | Mapping[str, object] | type


class Tagged(NamedTuple):
    """A constructor of a free type with its argument. It equals the plain pair."""

    name: str
    value: Any


class Frozen(dict[Any, Any]):
    """A dict that can be a member of a set, or a key."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class Table(dict[Any, Any]):
    """A function on an infinite domain: a few entries, and one value for all other keys."""

    default: Any = None
    source: Mapping[str, Any] = MappingProxyType({})
    """The data that it came as, which may also state its domain."""

    def __missing__(self, key: Any) -> Any:
        return self.default

    def copy(self) -> "Table":
        return copy.copy(self)


class Described(dict[str, Any]):
    """An infinite set, as zedgen describes it. It can only be passed back."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(repr(self))


class Misfit(TypeError):
    """A result is not of the type that the specification declares."""


def listed_names(name: str, count: int) -> list[str]:
    """Names for the elements of a given set that is pinned to a list of values."""
    stem = "".join(c for c in name.lower() if c.isascii() and c.isalpha()) or "element"
    return [f"{stem}{number}" for number in range(1, count + 1)]


class Elements:
    """The names and the values of one given set's elements, from one reset to the next."""

    def __init__(self, name: str, meaning: Meaning | None, invented: dict[str, Any]) -> None:
        self.meaning, self.invented = meaning, invented
        self.values: dict[str, Any] = {}
        self.names: dict[Any, str] = {}
        if isinstance(meaning, Sequence):
            for own, value in zip(listed_names(name, len(meaning)), meaning, strict=True):
                self.add(own, value)

    def add(self, name: str, value: Any) -> None:
        self.values[name], self.names[_key(value)] = value, name

    def value(self, name: str) -> Any:
        if name not in self.values:
            self.add(name, self.fresh(name))
        return self.values[name]

    def fresh(self, name: str) -> Any:
        """A value that no other element has. A name keeps its value unless that is taken."""
        stem = name.rstrip("0123456789")
        first = int(name[len(stem) :] or 1)
        for number in range(first, first + len(self.values) + 1):
            own = name if number == first else f"{stem}{number}"
            if self.meaning is bytes:
                value: object = own.encode()
            elif callable(self.meaning) and self.meaning is not str:
                value = self.meaning(number)
            else:
                value = own
            if _key(value) not in self.names:
                return value
        raise Misfit(f"the function in `values` gives {name} the value of another element")

    def name(self, value: Any) -> str:
        """A value that zedgen did not pass in, such as a generated identifier, gets a new name."""
        if _key(value) not in self.names:
            names = (f"new{number}" for number in itertools.count(len(self.invented) + 1))
            name = next(name for name in names if name not in self.values)
            self.add(name, value)
            self.invented[name] = value
        return self.names[_key(value)]


def _key(value: Any) -> Any:
    try:
        hash(value)
    except TypeError:
        return (type(value), repr(value))
    return value


class Translator:
    """Translates the values of one episode."""

    def __init__(self, free_types: Mapping[str, Shape], meanings: Mapping[str, Meaning]) -> None:
        self.free_types, self.meanings = free_types, meanings
        self.sets: dict[str, Elements] = {}
        self.invented: dict[str, Any] = {}

    def elements(self, name: str) -> Elements:
        if name not in self.sets:
            self.sets[name] = Elements(name, self.meanings.get(name), self.invented)
        return self.sets[name]

    def constants(self, free_type: str) -> Mapping[str, object]:
        meaning = self.meanings.get(free_type)
        if isinstance(meaning, enum.EnumMeta):
            return meaning.__members__
        return meaning if isinstance(meaning, Mapping) else {}

    def means_none(self, shape: Shape) -> bool:
        """Whether None stands for an element or a constant of this type."""
        if shape["kind"] == "given":
            return None in self.elements(shape["name"]).names
        return shape["kind"] == "free" and None in self.constants(shape["name"]).values()

    def natural(self, datum: Any, shape: Shape, frozen: bool = False) -> Any:
        """The Python value of `datum`. It is hashable if `frozen`."""
        kind, parts = shape["kind"], shape.get("parts", [])
        if kind == "integer":
            return datum
        if kind == "given":
            return self.elements(shape["name"]).value(datum)
        if kind == "free" and isinstance(datum, str):
            return self.constants(shape["name"]).get(datum, datum)
        if kind == "free":
            [(name, argument)] = datum.items()
            inner = self.free_types[shape["name"]][name]
            return Tagged(name, self.natural(argument, inner, frozen))
        if kind == "tuple":
            return tuple(self.natural(d, s, frozen) for d, s in zip(datum, parts, strict=True))
        if kind == "record":
            fields = {name: self.natural(datum[name], s, frozen) for name, s in parts.items()}
            return Frozen(fields) if frozen else fields
        if isinstance(datum, dict):
            return self.described(datum, shape, frozen)
        if kind == "sequence":
            items = [self.natural(item, parts[0], frozen) for item in datum]
            return tuple(items) if frozen else items
        if kind == "function":
            key, value = parts
            pairs = {self.natural(k, key, True): self.natural(v, value, frozen) for k, v in datum}
            return Frozen(pairs) if frozen else pairs
        members = {self.natural(item, parts[0], True) for item in datum}
        return frozenset(members) if frozen else members

    def described(self, datum: dict[str, Any], shape: Shape, frozen: bool) -> Any:
        """A set that is not simply listed."""
        if "table" in datum and shape["kind"] == "function":
            table = Table(self.natural(datum["table"], shape))
            table.default = self.natural(datum["else"], shape["parts"][1])
            table.source = datum
            return table
        if "ranges" in datum:
            runs = [range(low, high + 1) for low, high in datum["ranges"]]
            if len(runs) == 1 and runs[0].stop - runs[0].start > 1_000_000:
                return runs[0]
            return (frozenset if frozen else set)(itertools.chain(*runs))
        return Described(datum)

    def datum(self, value: Any, shape: Shape) -> Any:
        """The data for `value`. Any iterable will do for a set or a sequence."""
        kind, parts = shape["kind"], shape.get("parts", [])
        if kind == "integer":
            if not hasattr(value, "__index__"):
                raise Misfit(f"expected an integer, found {value!r}")
            return operator.index(value)
        if kind == "given":
            return self.elements(shape["name"]).name(value)
        if kind == "free":
            return self.branch(value, shape["name"])
        if kind == "record":
            fields = (
                value
                if isinstance(value, Mapping)
                else {name: getattr(value, name) for name in parts if hasattr(value, name)}
            )
            if missing := parts.keys() - fields.keys():
                raise Misfit(f"expected a record with {', '.join(sorted(missing))}: {value!r}")
            return {name: self.datum(fields[name], inner) for name, inner in parts.items()}
        if isinstance(value, Described):
            return dict(value)
        if isinstance(value, Table) and kind == "function":
            entries = self.datum(dict(value), shape)
            return {**value.source, "table": entries, "else": self.datum(value.default, parts[1])}
        if not isinstance(value, Iterable):
            raise Misfit(f"expected a {kind}, found {value!r}")
        if kind == "tuple":
            value = list(value)
            if len(value) != len(parts):
                raise Misfit(f"expected a tuple of {len(parts)}, found {tuple(value)!r}")
            return [self.datum(part, inner) for part, inner in zip(value, parts, strict=True)]
        if kind == "set" and isinstance(value, range) and value.step == 1 and value:
            return {"ranges": [[value.start, value.stop - 1]]}
        member = {"kind": "tuple", "parts": parts} if kind == "function" else parts[0]
        if isinstance(value, Mapping) and kind != "sequence" and member["kind"] == "tuple":
            value = value.items()
        return [self.datum(item, member) for item in value]

    def branch(self, value: Any, free_type: str) -> Any:
        branches = self.free_types[free_type]
        for name, meaning in self.constants(free_type).items():
            if meaning == value:
                return name
        if isinstance(value, enum.Enum):
            value = value.name
        if isinstance(value, str):
            return value
        if isinstance(value, tuple) and len(value) == 2 and branches.get(value[0]):
            return {value[0]: self.datum(value[1], branches[value[0]])}
        raise Misfit(f"expected one of {', '.join(branches)}, found {value!r}")
