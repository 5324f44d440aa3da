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


def columns_of(edges: Any) -> list[Any]:
    if isinstance(edges, dict):
        return [edges["row"] if "row" in edges else row_indices(edges), edges["col"], edges["value"]]
    return [[edge[at] for edge in edges] for at in range(3)]


def triples_of(columns: list[Any]) -> list[Any]:
    return [*map(list, zip(*map(listed, columns), strict=True))]


def indices_of(ends: Any, side: Any) -> Any:
    if isinstance(ends, list) and isinstance(side, list):
        position_of = {id_: at for at, id_ in enumerate(side) if isinstance(id_, str)}
        ends = [*map(position_of.get, ends, ends)]
    return np.asarray(ends)


def edges_of(given: Any, request: dict[str, Any], sign: int, shape: Any = None) -> Any:
    """Edges as a table of arrays. If their ends need more than a look-up, verify.py gets them as triples."""
    is_pairing, columns = request.get("type") == "pairing", columns_of(given)
    sides = [request.get(key) for key in (("members", "members") if is_pairing else ("rows", "cols"))]
    ends = [*map(indices_of, columns, sides)]
    if "ends" in request or (is_pairing and sides[0] is None) or any(x.dtype.kind not in "iu" for x in ends):
        return triples_of(columns)
    if shape is None:
        stated = (len(np.unique(x)) if side is None else side for side, x in zip(sides, ends, strict=True))
        shape = tuple(len(side) if isinstance(side, list) else side for side in stated)
    return EdgeArrays(ends, columns[2], shape, sign, is_pairing)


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
    return edges_of(request["edges"], request, sign)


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
        elif isinstance(given, dict) and is_table:
            request[name] = edges_of(given, request, sign, values.shape)
        elif isinstance(given, dict):
            request[name] = triples_of(columns_of(given))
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
