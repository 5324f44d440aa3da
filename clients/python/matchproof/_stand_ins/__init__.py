"""Functions that take the place of those of SciPy, lap, POT and networkx."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._calls import answer
from .._functions import solver
from .._problem import Problem

Floats = NDArray[np.float64]


def solved(fields: dict[str, Any]) -> Any:
    """Solves a request that is given as a frame's fields, so that no question can be raised about it."""
    return solver._run(partial(answer, Problem(fields)))
