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
from .claim import Claim
from .problem import InDoubtError, Problem
from .stack import proven_in_stack
from .sums import Sums

__all__ = ["check_answer", "proven_in_stack"]

# Fractions take about an hour over so many pairs.
MOST_PAIRS_IN_FRACTIONS = 2 * 10**8


def problem_json(fields: dict[str, Any]) -> dict[str, Any]:
    json: dict[str, Any] = listed(fields)
    if isinstance(edges := fields.get("edges"), dict):
        json["edges"] = [
            *zip(row_indices(edges).tolist(), listed(edges["col"]), listed(edges["value"]), strict=True)
        ]
    if isinstance(matrix := fields.get("matrix"), np.ndarray):
        is_max = fields.get("objective", "max" if fields.get("type") == "max-weight" else "min") == "max"
        json["matrix"] = np.where(matrix == (-math.inf if is_max else math.inf), None, matrix).tolist()  # type: ignore[call-overload]
        if not matrix.size and fields.get("type") != "pairing":
            json = {"cols": matrix.shape[1], **json}
    return json


def check_in_fractions(fields: dict[str, Any], answer: Any) -> None:
    sides = [len(side) for key, side in fields.get("points", {}).items() if key != "metric"] or [0]
    verify.need(
        sides[0] * sides[-1] <= MOST_PAIRS_IN_FRACTIONS,
        "float64 cannot confirm it, and it has too many pairs for fractions",
    )
    is_object = hasattr(answer, "keys")
    verdict = verify.verify(problem_json(fields), as_json(answer) if is_object else answer)
    verify.need(verdict.valid, str(verdict.reason))


def check_answer(fields: dict[str, Any], answer: Any) -> None:
    """Raises ProofError unless `answer` is proven. Both may be JSON, or hold arrays as a frame does."""
    try:
        try:
            with np.errstate(all="ignore"):
                problem = Problem(fields)
                Sums(problem, Claim(problem, answer)).check()
        except verify.RefusalError:
            raise
        except (InDoubtError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            check_in_fractions(fields, answer)
    except (LookupError, ValueError) as refusal:
        raise ProofError(f"The service's answer is not proven: {refusal}.") from None
