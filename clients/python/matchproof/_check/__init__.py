"""The check of a service's answers. The rules are those of verify.py, and NumPy visits the pairs for it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import verify
from .._answer import as_json
from .._errors import ProofError
from .._frame import listed, row_indices
from .points import PointArrays
from .scan import ArrayScan
from .shortcut import is_plainly_proven
from .stack import proven_in_stack
from .tables import ArrayTable, EdgeArrays, MatrixArray

__all__ = ["check_answer", "proven_in_stack"]


def triples_of(columns: dict[str, Any]) -> list[Any]:
    lists = row_indices(columns).tolist(), listed(columns["col"]), listed(columns["value"])
    return [*map(list, zip(*lists, strict=True))]


def edges_of(columns: dict[str, Any], request: dict[str, Any], shape: Any, sign: int) -> Any:
    """Edges by columns as a table, or as triples for verify.py to read if their ends are not all indices."""
    ends = [row_indices(columns), np.asarray(columns["col"])]
    if verify.ends_are_ids(request) or any(side.dtype.kind not in "iu" for side in ends):
        return triples_of(columns)
    is_pairing = request.get("type") == "pairing"
    if shape is None:
        sides = [("members", ends)] * 2 if is_pairing else zip(("rows", "cols"), ends, strict=True)
        stated = [request[key] if key in request else len(np.unique(own)) for key, own in sides]
        shape = tuple(len(side) if isinstance(side, list) else side for side in stated)
    return EdgeArrays(ends, columns["value"], shape, sign, is_pairing)


def values_of(request: dict[str, Any]) -> Any:
    """The problem's values as a table of arrays, or else as a list of edges."""
    sign, is_pairing = verify.SIGNS[verify.objective_of(request)], request.get("type") == "pairing"
    if "matrix" in request:
        return MatrixArray(request["matrix"], sign, is_pairing)
    if "points" in request:
        names = ("members", "members") if is_pairing else ("rows", "cols")
        points = verify.only(request["points"], (*names, "metric"), "points")
        table = PointArrays([points[name] for name in names], points["metric"], sign)
        table.is_pairing = is_pairing
        return table
    edges = request["edges"]
    return edges_of(edges, request, None, sign) if isinstance(edges, dict) else edges


def problem_of(fields: dict[str, Any]) -> verify.Problem:
    """The problem as verify.py reads it. Whatever has a number for each pair stays in its arrays."""
    [kind], values = fields.keys() & {"matrix", "edges", "points"}, values_of(fields)
    request = {name: fields[name] for name in fields.keys() - {kind, "warmStart"}}
    is_table = isinstance(values, ArrayTable)
    request["matrix" if is_table else "edges"] = values
    signs = {"colValues": verify.SIGNS.get(fields.get("colObjective", ""), 1), "pairDemand": 1}
    for name, sign in signs.items():
        if isinstance(given := request.get(name), np.ndarray):
            request[name] = MatrixArray(given, sign)
        elif isinstance(given, dict):
            request[name] = edges_of(given, request, values.shape, sign) if is_table else triples_of(given)
    # A mask can ban millions of pairs. They are taken out of the table, unless a lock could override one.
    has_banned_array = is_table and isinstance(request.get("forbidden"), np.ndarray)
    if has_banned_array and {"locked", "ends"}.isdisjoint(fields):
        values.banned = np.sort(values.keys(*values.checked_ends(*request.pop("forbidden").T)))
    return verify.read_problem(listed(request))


def first_fault(scan: ArrayScan, answer: dict[str, Any]) -> str | None:
    if isinstance(scan.problem, verify.Stable):
        return verify.judge_stable(scan.problem, scan, answer).reason
    judge = verify.Judge(scan, verify.read_claim(scan, answer))
    fault = judge.first_fault()
    if not (fault and scan.doubt):
        return fault
    # Where the tolerance is 0, the bound may have been rounded up, so a gap of 1 is still in doubt.
    if not judge.claim.gap_and_bound and judge.gap - scan.doubt > (judge.tolerance or verify.ONE):
        return fault
    # Rounding may be what failed the answer, so it is judged again with none.
    scan.may_round = False
    return judge.first_fault()


def check_answer(fields: dict[str, Any], answer: Any) -> None:
    """Raises ProofError unless `answer` is proven. Both may be JSON, or hold arrays as a frame does."""
    try:
        verify.need(isinstance(answer, Mapping), "the answer must be an object")
        with np.errstate(all="ignore"):
            scan = ArrayScan(problem_of(fields))
            fault = None if is_plainly_proven(fields, scan, answer) else first_fault(scan, as_json(answer))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as refusal:
        fault = str(refusal)
    if fault is not None:
        raise ProofError(f"The service's answer is not proven: {fault}.")
