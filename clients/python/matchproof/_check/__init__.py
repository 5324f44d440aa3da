"""The check of a service's answers: the verdict of verify.py, at the speed of NumPy.

The arrays accept an answer, or refuse one whose sums are plainly wrong. Everything else goes to the exact
fractions of verify.py: an unusual form, a field that is not known here, or a sum that rounding leaves open.
"""

import math
from typing import Any

import numpy as np

from .. import verify
from .._answer import as_json
from .._errors import ProofError
from .._frame import listed, row_indices
from .branches import check_branches, has_branches
from .claim import Claim
from .problem import InDoubtError, Problem, expect
from .stable import check_stable
from .stack import proven_in_stack
from .sums import Sums

__all__ = ["check_answer", "proven_in_stack"]

# Fractions take about an hour over so many pairs.
MOST_PAIRS_IN_FRACTIONS = 2 * 10**8


def values_json(values: Any, objective: Any, shape: Any, as_edges: bool) -> Any:
    """A frame's matrix or edges as the JSON of either."""
    if isinstance(values, dict):
        rows, cols, numbers = row_indices(values), values["col"], values["value"]
    elif isinstance(values, np.ndarray):
        rows, cols = np.nonzero(values != (-math.inf if objective == "max" else math.inf))
        numbers, shape = values[rows, cols], values.shape
    else:
        return values
    if as_edges:
        return [*map(list, zip(rows.tolist(), cols.tolist(), numbers.tolist(), strict=True))]
    cells = np.full(shape, None)
    cells[rows, cols] = numbers
    return cells.tolist()


def problem_json(fields: dict[str, Any]) -> dict[str, Any]:
    """verify.py reads a second table of values in the form of the first, where it could be either."""
    objective = fields.get("objective", "max" if fields.get("type") == "max-weight" else "min")
    objectives = {
        "matrix": objective,
        "edges": objective,
        "colValues": fields.get("colObjective"),
        "pairDemand": "min",
    }
    json: dict[str, Any] = listed({name: fields[name] for name in fields if name not in objectives})
    sides = [fields["points"].get(side, ()) for side in ("rows", "cols")] if "points" in fields else []
    shape = [*map(len, sides)] or np.shape(fields.get("matrix", ()))
    for name in objectives.keys() & fields.keys():
        json[name] = values_json(fields[name], objectives[name], shape, "edges" in fields)
    has_no_rows = len(shape) == 2 and not shape[0] and fields.get("type") != "pairing"
    return {"cols": shape[1], **json} if has_no_rows else json


def check_in_fractions(fields: dict[str, Any], answer: Any) -> None:
    sides = [len(side) for key, side in fields.get("points", {}).items() if key != "metric"] or [0]
    verify.need(
        sides[0] * sides[-1] <= MOST_PAIRS_IN_FRACTIONS,
        "float64 cannot confirm it, and it has too many pairs for fractions",
    )
    is_object = hasattr(answer, "keys")
    verdict = verify.verify(problem_json(fields), as_json(answer) if is_object else answer)
    verify.need(verdict.valid, str(verdict.reason))


def check_in_arrays(fields: dict[str, Any], answer: Any) -> None:
    if fields.get("type") == "stable":
        return check_stable(fields, answer)
    expect(answer["status"] in ("optimal", "feasible", "infeasible"))
    claim = Claim(Problem(fields), answer)
    if claim.problem.has_demands or has_branches(claim.certificate):
        return check_branches(fields, claim, answer)
    return Sums(claim).check()


def check_answer(fields: dict[str, Any], answer: Any) -> None:
    """Raises ProofError unless `answer` is proven. Both may be JSON, or hold arrays as a frame does."""
    try:
        try:
            with np.errstate(all="ignore"):
                check_in_arrays(fields, answer)
        except verify.RefusalError:
            raise
        except (InDoubtError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            check_in_fractions(fields, answer)
    except (LookupError, ValueError) as refusal:
        raise ProofError(f"The service's answer is not proven: {refusal}.") from None
