"""Functions that take the place of those of SciPy, lap, POT and networkx."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._calls import answer
from .._functions import default_solver
from .._problem import Problem

Floats = NDArray[np.float64]


def solved(fields: dict[str, Any]) -> Any:
    """The answer to a request's fields. They are arrays and numbers, which are never asked about."""
    solver = default_solver()
    return solver._run(answer(Problem(fields), solver._way))
