"""Solves optimisation models written in slpc's language, with data from Python.

    model = slpc.Model("plan.slpm")
    model["price"] = prices
    result = model.solve(maxtime=60)
    result["make"]
"""

from slpc._core import __version__
from slpc._errors import ModelError
from slpc._model import Model
from slpc._result import Result

__all__ = ["Model", "ModelError", "Result", "__version__"]
