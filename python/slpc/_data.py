"""Turns Python's, numpy's and pandas's containers into the columns that the compiled module takes."""

import datetime
import sys
from array import array
from collections.abc import Iterable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from slpc._core import Data
from slpc._errors import ModelError

Label = str | int
Column = tuple[list[Label], bytes]
Value = str | float | None


def is_from(library: str, kind: str, thing: object) -> bool:
    """Imports nothing: whoever has such a thing has imported its library."""
    return isinstance(thing, getattr(sys.modules.get(library), kind, ()))


def is_missing(thing: Any) -> bool:
    pandas = sys.modules.get("pandas")
    is_marker = pandas is not None and (thing is pandas.NA or thing is pandas.NaT)
    return thing is None or is_marker or (isinstance(thing, Real | Decimal) and float(thing) != float(thing))


def is_single(thing: object) -> bool:
    return isinstance(thing, str | bytes) or not isinstance(thing, Iterable) or getattr(thing, "ndim", None) == 0


def counted(count: int, noun: str, plural: str) -> str:
    return f"{count} {noun if count == 1 else plural}"


class Reader:
    """Reads what is given for one name. `originals` gains the dates that labels stand for."""

    def __init__(self, name: str, originals: dict[Label, object]) -> None:
        self.name, self.originals = name, originals

    def error(self, code: str, cause: str) -> ModelError:
        return ModelError(f"error[{code}]: `{self.name}` {cause}")

    def label(self, thing: Any) -> Label:
        if isinstance(thing, str):
            return thing
        if is_from("numpy", "datetime64", thing):
            thing = thing.astype("datetime64[us]").item()
        elif is_from("numpy", "generic", thing):
            thing = thing.item()
        if is_missing(thing):
            raise self.error("E0408", "is given a key with a missing label")
        if isinstance(thing, Integral) or (isinstance(thing, float) and thing.is_integer()):
            return int(thing) if abs(int(thing)) < 2**63 else str(int(thing))
        moment = thing.start_time if is_from("pandas", "Period", thing) else thing
        if not isinstance(moment, datetime.date | datetime.time):
            raise self.error("E0303", f"is given the label {thing!r}; a label is text, a whole number or a date")
        # As a date in a workbook is spelt.
        text = str(moment).removesuffix(" 00:00:00")
        self.originals[text] = thing
        return text

    def value(self, thing: Any) -> Value:
        if is_from("numpy", "generic", thing) or (is_from("numpy", "ndarray", thing) and thing.ndim == 0):
            thing = thing.item()
        if is_missing(thing):
            return None
        if isinstance(thing, Real | Decimal):
            return float(thing)
        if isinstance(thing, str | datetime.date | datetime.time):
            return str(self.label(thing))
        raise self.error("E0303", f"is given a {type(thing).__name__} where a number or a label is needed")

    def values(self, cells: Any) -> bytes | list[Value]:
        """Of a numpy array, row by row."""
        if cells.dtype.kind in "biuf":
            cells = cells.astype(float).filled(float("nan")) if hasattr(cells, "mask") else cells
            return bytes(cells.astype(float, copy=False).tobytes())
        cells = cells.astype("datetime64[us]") if cells.dtype.kind == "M" else cells
        return [self.value(cell) for cell in cells.ravel().tolist()]

    def columns(self, keys: list[tuple[object, ...]], width: int) -> list[Column]:
        for key in keys:
            if len(key) != width:
                raise self.wrong_width(width, f"the key {key!r}")
        columns = []
        for labels in zip(*keys):
            codes: dict[Label, int] = {}
            coded = array("I", [codes.setdefault(self.label(label), len(codes)) for label in labels])
            columns.append((list(codes), coded.tobytes()))
        return columns

    def wrong_width(self, width: int, given: str) -> ModelError:
        return self.error("E0305", f"takes keys of {counted(width, 'label', 'labels')}, but is given {given}")

    def levels(self, index: Any) -> list[tuple[list[Label], Any]]:
        """The labels of each level of a pandas index, and a code for each row."""
        if index.nlevels == 1 and len(index) and isinstance(index[0], tuple):
            if len({len(key) if isinstance(key, tuple) else 1 for key in index}) > 1:
                raise self.error("E0305", "is given keys of several lengths")
            index = sys.modules["pandas"].MultiIndex.from_tuples(list(index))
        if index.nlevels == 1:
            found = [(index, sys.modules["numpy"].arange(len(index)))]
        else:
            index = index.remove_unused_levels()
            found = list(zip(index.levels, index.codes))
        if any((codes < 0).any() for _, codes in found):
            raise self.error("E0408", "is given a key with a missing label")
        return [(self.labels(labels), codes.astype("uint32")) for labels, codes in found]

    def labels(self, index: Any) -> list[Label]:
        listed: list[Any] = index.tolist()
        is_plain = index.inferred_type in ("string", "integer") and not index.hasnans and index.dtype.kind != "u"
        return listed if is_plain else [self.label(label) for label in listed]

    def packed(self, levels: list[tuple[list[Label], Any]], width: int, given: str) -> list[Column]:
        if len(levels) != width and len(levels[0][1]):
            raise self.wrong_width(width, f"{given} whose keys have {len(levels)}")
        return [(labels, codes.tobytes()) for labels, codes in levels]

    def members(self, given: Any, indices: int, width: int) -> Data:
        if is_single(given):
            raise self.error("E0305", f"is a set, and takes a list of members, not {given!r}")
        if is_from("pandas", "DataFrame", given):
            given = sys.modules["pandas"].MultiIndex.from_frame(given)
        elif is_from("pandas", "Series", given):
            given = given.to_dict() if indices else sys.modules["pandas"].Index(given.array)
        if is_from("pandas", "Index", given):
            return Data.members(self.packed(self.levels(given), indices + width, "an index"), len(given))
        if isinstance(given, Mapping) and indices:
            keys = [key + member for key, members in flattened(given) for member in self.listed_members(members)]
        else:
            keys = self.listed_members(given)
        return Data.members(self.columns(keys, indices + width), len(keys))

    def listed_members(self, members: Any) -> list[tuple[object, ...]]:
        keys = [as_key(member) for member in ([members] if is_single(members) else members)]
        # A Python set has another order in each run, and the order of members can change the answer.
        if isinstance(members, set | frozenset):
            keys.sort(key=lambda key: [(isinstance(label, str), label) for label in map(self.label, key)])
        return keys

    def parameter(self, given: Any, indices: int) -> Data:
        if is_from("pandas", "DataFrame", given) and given.shape[1] == 1 and given.index.nlevels == indices:
            given = given.iloc[:, 0]
        if is_single(given):
            return self.single(given, indices)
        if not indices:
            raise self.error("E0305", f"has no index, and takes one value, not a {type(given).__name__}")
        if is_from("pandas", "Series", given):
            return Data.keyed(self.packed(self.levels(given.index), indices, "a Series"), self.values(given.to_numpy()))
        if is_from("pandas", "DataFrame", given):
            numpy, (height, width) = sys.modules["numpy"], given.shape
            down = [(labels, numpy.repeat(codes, width)) for labels, codes in self.levels(given.index)]
            across = [(labels, numpy.tile(codes, height)) for labels, codes in self.levels(given.columns)]
            return Data.keyed(self.packed(down + across, indices, "a DataFrame"), self.values(given.to_numpy()))
        if isinstance(given, Mapping):
            entries = list(flattened(given))
            return Data.keyed(self.columns([key for key, _ in entries], indices), [self.value(it) for _, it in entries])
        if is_from("numpy", "ndarray", given):
            return Data.listed(self.values(given), given.shape)
        if isinstance(given, AbstractSet):
            raise self.error("E0305", "takes its values in order, which a set does not have")
        return self.nested(list(given))

    def single(self, given: object, indices: int) -> Data:
        if indices:
            wanted = counted(indices, "index", "indices")
            raise self.error("E0305", f"has {wanted}, and takes a dict, a list or a Series, not one value")
        if self.value(given) is None:
            raise self.error("E0302", f"has no value: it is given {given!r}")
        return Data.keyed([], [self.value(given)])

    def nested(self, items: list[Any]) -> Data:
        shape = [len(items)]
        while items and not any(is_single(item) or isinstance(item, Mapping) for item in items):
            rows = [list(item) for item in items]
            if any(len(row) != len(rows[0]) for row in rows):
                raise self.error("E0305", "is given rows of several lengths")
            shape.append(len(rows[0]))
            items = [item for row in rows for item in row]
        return Data.listed([self.value(item) for item in items], shape)


def as_key(thing: Any) -> tuple[object, ...]:
    return (thing,) if is_single(thing) else tuple(thing)


def flattened(mapping: Mapping[Any, Any]) -> Iterator[tuple[tuple[object, ...], Any]]:
    """The keys of nested mappings, joined, each with its value."""
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            yield from ((as_key(key) + inner, found) for inner, found in flattened(value))
        else:
            yield as_key(key), value
