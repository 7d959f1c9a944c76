"""What a solve gives back."""

import functools
import html
import importlib
import os
from collections.abc import Mapping
from typing import Any

from slpc._core import Solved
from slpc._data import Label


@functools.cache
def pandas_if_any() -> Any:
    try:
        return importlib.import_module("pandas")
    except ImportError:
        return None


class Result:
    """The result of one solve. It stays as it is when its model changes.

    Attributes:
        status: As the command spells it. The point is valid if it is `optimal`, `locally_optimal` or `feasible`.
        objective: None without a solution.
        bound: A proved limit on the objective, or None.
        gap: How far the objective is from the bound, as a share of it, or None.
        messages: Warnings about the model and its data and, without a solution, the causes and what to change.
    """

    def __init__(self, solved: Solved, originals: Mapping[Label, object]) -> None:
        self._solved, self._originals = solved, originals
        self.status: str = solved.status()
        self.objective: float | None
        self.bound: float | None
        self.gap: float | None
        self.objective, self.bound, self.gap = solved.summary()
        self.messages: list[str] = solved.messages()

    def __getitem__(self, name: str) -> Any:
        """A variable's value: a float, or a Series by its index. Without pandas, that is a dict.

        Raises:
            ModelError: There is no such variable, or no solution.
        """
        return self._entries(name, are_duals=False)

    def dual(self, name: str) -> Any:
        """The change in the objective per unit increase of a constraint's bound, in the form that variables have."""
        return self._entries(name, are_duals=True)

    def report(self, name: str) -> Any:
        """A `report` as a DataFrame by its index, with every digit. Without pandas, it is a list of dicts."""
        titles, keys, columns = self._solved.report(name)
        cells = [self._restored(column) for column in columns[:keys]] + [list(column) for column in columns[keys:]]
        if (pandas := pandas_if_any()) is None:
            return [dict(zip(titles, row)) for row in zip(*cells)]
        index = pandas.MultiIndex.from_arrays(cells[:keys], names=titles[:keys]) if keys else None
        figures = {title: [float("nan") if it is None else it for it in column] for title, column in zip(titles[keys:], cells[keys:])}
        return pandas.DataFrame(figures, index=index.get_level_values(0) if index is not None and keys == 1 else index)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the whole result as `.json`, `.xlsx` or `.html`, or as a folder of CSV files."""
        self._solved.write(os.fspath(path))

    def __repr__(self) -> str:
        return "\n".join([*self.messages, self._solved.shown(is_page=False).rstrip()])

    def _repr_html_(self) -> str:
        # In a frame, the page's styles leave the notebook alone.
        page = html.escape(self._solved.shown(is_page=True))
        return f'<iframe sandbox="allow-scripts" style="width:100%;height:640px;border:0" srcdoc="{page}"></iframe>'

    def _restored(self, labels: list[Any]) -> list[Any]:
        return [self._originals.get(label, label) for label in labels] if self._originals else labels

    def _entries(self, name: str, *, are_duals: bool) -> Any:
        titles, columns, packed = self._solved.entries(name, are_duals)
        numbers = memoryview(packed).cast("d")
        if not titles:
            return numbers[0]
        levels = [self._restored(labels) for labels, _ in columns]
        if (pandas := pandas_if_any()) is None:
            parts = ([labels[code] for code in memoryview(codes).cast("I")] for labels, (_, codes) in zip(levels, columns))
            return dict(zip(levels[0] if len(levels) == 1 else zip(*parts), numbers))
        numpy = importlib.import_module("numpy")
        if len(levels) == 1:
            index = pandas.Index(levels[0], name=titles[0])
        else:
            codes = [numpy.frombuffer(codes, "int32") for _, codes in columns]
            index = pandas.MultiIndex(levels, codes, names=titles, verify_integrity=False)
        return pandas.Series(numpy.frombuffer(packed), index, name=name, copy=False)
