"""A model with its data."""

import os

from slpc._core import Compiled, Data
from slpc._data import Label, Reader
from slpc._result import Result


class Model:
    """A model in slpc's language. It can be given data and solved any number of times, from several threads too.

    Args:
        path: A `.slpm` file.
        text: The model itself, in place of a file. Its tables are found from the current folder.
        data: The folder of the model's tables, if that is not its own.
        allow_native: Lets the model load the shared libraries that it names, which can run any code.

    Raises:
        ModelError: The model has a mistake.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        text: str | None = None,
        data: str | os.PathLike[str] | None = None,
        allow_native: bool = False,
    ) -> None:
        if (path is None) == (text is None):
            raise TypeError("give either a path or `text=`")
        # Tables are read later, when the current folder may be another.
        folder = None if data is None else os.path.abspath(data)
        self._compiled = Compiled(os.path.abspath(path or "model.slpm"), text, folder, allow_native)
        self._data: dict[str, Data] = {}
        self._originals: dict[Label, object] = {}

    def __setitem__(self, name: str, given: object) -> None:
        """Gives a set its members or a parameter its values, in place of any `data` statement.

        A set takes any iterable or a pandas Index, with tuples for members of several labels. A parameter takes a
        number, a dict, a Series, a DataFrame whose columns are the last index, or a list or an array in the order of
        its index sets. NaN and None are no value, like an empty cell. The data is copied.

        Raises:
            ModelError: The name or the shape is wrong. Keys are checked against the sets by `solve`.
        """
        (indices, width), reader = self._compiled.shape(name), Reader(name, self._originals)
        self._data[name] = reader.parameter(given, indices) if width is None else reader.members(given, indices, width)

    def __delitem__(self, name: str) -> None:
        """Takes back what was given for a name."""
        self._compiled.shape(name)
        self._data.pop(name, None)

    def solve(self, *, start: Result | None = None, **controls: float | str | None) -> Result:
        """Solves the model with its present data. Other threads run meanwhile, and Ctrl-C stops it.

        Args:
            start: An earlier result to start from, matched by name and index. The search is then shorter.
            **controls: Those that `slpc options` lists, such as `maxtime=60`, for this solve alone.

        Raises:
            ModelError: The data or a control does not fit. A model with no solution is a result, and no error.
        """
        if not isinstance(start, Result | None):
            raise TypeError("`start` takes the result of an earlier solve")
        given = {name: int(value) if isinstance(value, bool) else value for name, value in controls.items()}
        settings = [(name, str(value)) for name, value in given.items() if value is not None]
        solved = self._compiled.solve(list(self._data.items()), settings, None if start is None else start._solved)
        return Result(solved, self._originals)
