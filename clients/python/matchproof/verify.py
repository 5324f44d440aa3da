"""Checks the proofs of a matchproof service in exact fractions, by the rules of docs/certificate.md.

This file needs only the standard library, so it can be copied anywhere.

    python verify.py BUNDLE.json      from --bundle, or any body for /v1/verify
    python verify.py PROBLEM.json ANSWER.json
    python verify.py LOG.ndjson CERTIFICATE.json

"-" is standard input. It prints the verdict, and exits with 0 if the proof holds, 1 if it does not,
and 2 if it cannot read it.
"""

from __future__ import annotations

import hashlib
import json
import math
import struct
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

__all__ = ["Verdict", "verify", "verify_run"]

Pair = tuple[int, int]
Count = tuple[int, str, "int | None"]  # A position in `quotas`, a group, and under `each` a vertex.
Choice = tuple["int | None", int]  # What a branch is on: a pair, or with no row, a column.
TOLERANCE = Fraction(1, 10**9)
THOUSAND, MILLION = 10**3, 10**6
OVERFLOW = 2**1024 - 2**970  # From here on, an integer rounds to infinity.

# A field that is not listed is refused: to pass over a rule would be to prove another problem.
CHECKED_FIELDS = {
    *("matrix", "edges", "points", "rows", "cols", "type", "objective", "size", "limit"),
    *("locked", "forbidden", "rowLoad", "colLoad", "rowPenalty", "colPenalty"),
    *("keep", "pairLoad", "rowAttributes", "colAttributes", "quotas", "alternates", "onTimeLimit", "ends"),
    *("goals", "same", "different", "within"),
}
DEMAND_FIELDS = {"rowDemand", "pairDemand", "colOpenCost", "colsOpen"}
# These cannot change what is right.
IGNORED_FIELDS = {"algorithm", "warmStart", "trace", "timeLimitMs", "twoSides", "draw", "whyNot"}
GOALS = ("fewest-changes", "most-best", "fewest-worst")
METRICS = ("euclidean", "sqeuclidean", "manhattan", "cosine", "iou", "haversine")


@dataclass(frozen=True)
class Verdict:
    valid: bool
    gap: float | None = None
    tolerance: float | None = None
    reason: str | None = None
    unchecked: str | None = None

    def __bool__(self) -> bool:
        return self.valid


class RefusalError(ValueError):
    """The first thing that is wrong."""


def need(holds: object, reason: str) -> None:
    if not holds:
        raise RefusalError(reason)


def or_flags(fault: str, flags: str) -> str:
    """For a fault that an honest answer has too, when it is checked against less than it was solved with."""
    advice = "give the same ones here, or check its bundle"
    return f"{fault}. If the answer was solved with flags or options such as {flags}, {advice}"


def typed(value: Any, kind: type, place: str, length: int | None = None) -> Any:
    need(isinstance(value, kind), f"{place} must be a {kind.__name__}")
    need(length is None or len(value) == length, f"{place} must have {length} entries")
    return value


def number(value: Any, place: str) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not abs(value) < OVERFLOW:
        raise RefusalError(f"{place} must be a finite number")
    return float(value)


def exact(value: Any, place: str) -> Fraction:
    return Fraction(number(value, place))


def index(value: Any, count: int, place: str) -> int:
    if type(value) is not int or not 0 <= value < count:
        need(number(value, place).is_integer() and 0 <= value < count, f"{place} must be 0 to {count - 1}")
    return int(value)


def only(given: Any, known: Iterable[str], place: str) -> dict[str, Any]:
    unknown = sorted(typed(given, dict, place).keys() - set(known))
    need(not unknown, f"{place} has fields that this checker does not handle: {unknown}")
    return dict(given)


def one_of(given: Any, choices: Sequence[str], place: str) -> str:
    need(given in choices, f"{place} must be one of {', '.join(choices)}")
    return str(given)


def rounded(value: Fraction) -> float:
    return float(min(value, Fraction(sys.float_info.max)))


# The problem


def unit_vector(point: Sequence[float]) -> list[float]:
    lat, lon = map(math.radians, point)
    return [math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)]


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    total = 0.0
    for x, y in zip(a, b, strict=True):  # Not sum(), which rounds differently since Python 3.12.
        total += x * y
    return total


def distance(metric: str, a: Sequence[float], b: Sequence[float]) -> float:
    if metric == "cosine":
        return max(0.0, 1 - dot(a, b) / math.sqrt(dot(a, a) * dot(b, b)))
    if metric == "iou":
        width, height = (max(0.0, min(a[k + 2], b[k + 2]) - max(a[k], b[k])) for k in (0, 1))
        union = (a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - width * height
        return (union - width * height) / union if union else 1.0
    if metric == "haversine":
        u, v = unit_vector(a), unit_vector(b)
        return 2 * 6371008.8 * math.atan2(math.dist(u, v), math.dist(u, [-x for x in v]))
    apart = [abs(x - y) for x, y in zip(a, b, strict=True)]
    squared = dot(apart, apart)
    manhattan = dot(apart, [1.0] * len(apart))
    return {"manhattan": manhattan, "sqeuclidean": squared, "euclidean": math.sqrt(squared)}[metric]


def load_range(request: dict[str, Any], key: str) -> dict[str, Any]:
    """A load as {min, max}, with only the ends that the request states."""
    load = request.get(key, {})
    if isinstance(load, dict) and "default" not in load and "byId" not in load:
        return only(load, ("min", "max"), key)
    return {"min": load, "max": load}  # One amount is both ends.


def has_demands(request: dict[str, Any]) -> bool:
    load = request.get("colLoad")
    closes = isinstance(load, dict) and ("orNone" in load or isinstance(load.get("max"), str))
    return closes or not DEMAND_FIELDS.isdisjoint(request)


def text_of(value: Any) -> str:
    """An attribute's value. A number counts as the text that JavaScript writes for it."""
    if isinstance(value, str):
        return value
    digits = repr(number(value, "an attribute") + 0.0)
    is_plain = value == 0 or 1e-6 <= abs(value) < 1e21
    return format(Decimal(digits).normalize(), "f") if is_plain else digits.replace("e-0", "e-")


def objective_of(request: dict[str, Any]) -> str:
    problem_type = one_of(request.get("type", "assignment"), ("assignment", "max-weight"), "type")
    if "objective" in request:
        return one_of(request["objective"], ("min", "max"), "objective")
    if problem_type == "max-weight":
        return "max"
    return "min"


def size_of(request: dict[str, Any]) -> str | int:
    if isinstance(request.get("size"), str):
        return one_of(request["size"], ("full", "maximum", "any"), "size")
    if "size" in request:
        return index(request["size"], 2**53, "size")
    if has_demands(request):
        return "any" if "rowPenalty" in request else "full"
    if request.get("type") == "max-weight":
        return "any"
    if "rowPenalty" in request or "colPenalty" in request:
        return "any"
    if "min" in load_range(request, "rowLoad") or "min" in load_range(request, "colLoad"):
        return "maximum"
    need(request.get("limit") in (None, "tightest"), "with a limit, give a size or a penalty")
    return "full"


def id_of(end: Any) -> str:
    return end if isinstance(end, str) else str(index(end, 2**53, "an end"))


def ends_are_ids(request: dict[str, Any]) -> bool:
    return one_of(request.get("ends", "indices"), ("indices", "ids"), "ends") == "ids"


def load_scale(loads: list[float]) -> int:
    """The least power of ten that makes whole numbers of all loads, but for their last bits."""
    scale = 1
    for load in loads:
        while abs(load * scale - round(load * scale)) > load * scale * 2**-48:
            scale *= 10
            need(scale <= 10**9, "a load must be a number from 0, with at most 9 decimals")
    return scale


def are_alike(a: float, b: float) -> bool:
    """Whether the two directions of a pair differ only by rounding, in 64 bits or in 32."""
    if a.is_integer() and b.is_integer():
        return a == b
    is_single = all(abs(x) < 2**127 and struct.unpack("f", struct.pack("f", x))[0] == x for x in (a, b))
    return abs(a - b) <= (2**-22 if is_single else 2**-40) * abs(a)


def vertices_of(given: Any, count_in_values: int, ends: list[Any]) -> int | list[str]:
    """A side's ids, or its count. `ends` are that side's ends of the edges."""
    if isinstance(given, list):
        need(len(set(given)) == len(given), "an id is listed twice")
        return given
    if given is not None:
        return index(given, 2**31, "the count of a side")
    if not ends:
        return count_in_values
    if isinstance(ends[0], str):
        return list(dict.fromkeys(ends))  # In the order of first appearance.
    return len(set(ends))


class Side:
    """The rows or the columns. `name` is "row" or "col"."""

    def __init__(self, request: dict[str, Any], name: str, count_in_values: int, ends: list[Any]) -> None:
        self.name = name
        self.ends_are_ids = ends_are_ids(request)
        ends = [*map(id_of, ends)] if self.ends_are_ids else ends
        vertices = vertices_of(request.get(name + "s"), count_in_values, ends)
        self.ids = vertices if isinstance(vertices, list) else None
        self.count = len(vertices) if isinstance(vertices, list) else vertices
        need(count_in_values in (0, self.count), f"{name}s does not fit the values")
        self.by_id = {id_: at for at, id_ in enumerate(self.ids or [])}

        load = load_range(request, name + "Load")
        self.loads = self.amounts(load.get("min"), default=0.0), self.amounts(load.get("max"), default=1.0)
        self.count_in_units(1)
        self.attributes = typed(request.get(name + "Attributes", {}), dict, name + "Attributes")

        # A vertex pays `steps` for lacking a first pair, a second and so on, then `penalty` for each.
        penalty = request.get(name + "Penalty")
        self.steps: list[float] = []
        if isinstance(penalty, dict) and "steps" in penalty:
            self.steps = [number(step, "a step") for step in only(penalty, ["steps"], "a penalty")["steps"]]
            need(all(a >= b for a, b in pairwise(self.steps)), "steps must not rise")
            penalty = self.steps[-1]
        self.penalty = self.amounts(penalty, default=0.0)

    def count_in_units(self, scale: int) -> None:
        self.low, self.high = ([round(load * scale) for load in loads] for loads in self.loads)

    def charges(self, vertex: int, load: int) -> list[tuple[float, int]]:
        """What a vertex pays at this load: amounts, and how often."""
        high = self.high[vertex]
        beyond_steps = max(0, high - max(load, len(self.steps)))
        return [(step, 1) for step in self.steps[load:high]] + [(self.penalty[vertex], beyond_steps)]

    def amounts(self, given: Any, default: float) -> list[float]:
        """One for each vertex, from nothing, one number, a list, or {default, byId}."""
        if given is None:
            return [default] * self.count
        if isinstance(given, list):
            return [number(amount, "an amount") for amount in typed(given, list, "an amount", self.count)]
        if not isinstance(given, dict):
            return [number(given, "an amount")] * self.count
        only(given, ("default", "byId"), "an amount")
        amounts = self.amounts(given.get("default"), default)
        for id_, amount in given.get("byId", {}).items():
            amounts[self.by_id[id_]] = number(amount, "an amount")
        return amounts

    def attribute(self, name: str) -> list[Any]:
        """A value or None for each vertex."""
        values = self.attributes[name]
        if not isinstance(values, dict):
            return list(typed(values, list, "an attribute", self.count))
        need(values.keys() <= self.by_id.keys(), "an attribute names an unknown vertex")
        return [values.get(id_) for id_ in self.by_id] or [None] * self.count

    def named(self, given: Any) -> Any:
        """Text is an id. A number is an index, unless the request says otherwise and the side has ids."""
        return id_of(given) if self.ends_are_ids and self.ids is not None else given

    def has_left(self, given: Any) -> bool:
        return isinstance(self.named(given), str) and self.named(given) not in self.by_id

    def end(self, given: Any) -> int:
        given = self.named(given)
        return self.by_id[given] if isinstance(given, str) else index(given, self.count, f"a {self.name}")


class Quota:
    def __init__(self, given: Any, rows: Side, cols: Side) -> None:
        only(given, ("rows", "cols", "is", "each", "min", "max"), "a quota")
        need(("rows" in given) != ("cols" in given), "a quota must have one of rows and cols")
        self.end = 0 if "rows" in given else 1  # The end of a pair that has the attribute.
        side, other = (rows, cols) if "rows" in given else (cols, rows)
        self.each = typed(given.get("each", False), bool, "each")
        self.vertices: Sequence[int | None] = range(other.count) if self.each else [None]
        self.group_of: dict[int, str] = {}
        self.groups: dict[str, set[int]] = {}
        for vertex, value in enumerate(side.attribute(given[side.name + "s"])):
            if value is not None and given.get("is", text_of(value)) == text_of(value):
                self.group_of[vertex] = text_of(value)
                self.groups.setdefault(text_of(value), set()).add(vertex)
        need("is" not in given or self.groups, "no vertex has the value that a quota's `is` names")
        self.min = {group: bound_of(given.get("min"), group) or 0 for group in self.groups}
        self.max = {group: bound_of(given.get("max"), group) for group in self.groups}


def bound_of(given: Any, group: str) -> int | None:
    """A quota's min or max for one group, or None where it has none."""
    if isinstance(given, dict):
        given = only(given, ("default", "byId"), "a bound").get("byId", {}).get(group, given.get("default"))
    return None if given is None else index(given, 2**53, "a quota's bound")


class Conditions:
    """`same`, `different` and `within`. Each has a value for every row, and for every column."""

    def __init__(self, request: dict[str, Any], rows: Side, cols: Side) -> None:
        self.texts = [
            (rule == "same", *([*map(text_of, side.attribute(name))] for side in (rows, cols)))
            for rule in ("same", "different")
            for name in typed(request.get(rule, []), list, rule)
        ]
        self.numbers = [
            (
                number(most, "within"),
                *([number(x, name) for x in side.attribute(name)] for side in (rows, cols)),
            )
            for name, most in typed(request.get("within", {}), dict, "within").items()
        ]

    def allow(self, row: int, col: int) -> bool:
        texts: Any = self.texts
        numbers: Any = self.numbers
        return all((a[row] == b[col]) == is_same for is_same, a, b in texts) and all(
            abs(a[row] - b[col]) <= most for most, a, b in numbers
        )


def is_matrix(lines: list[Any], shape: Sequence[int], has_edges: bool) -> bool:
    """Whether a second table of values is a matrix. Where it could be edges too, it is as the first is."""
    has_ids = any(isinstance(end, str) for line in lines for end in line[:2])
    fits = not has_ids and len(lines) == shape[0] and {*map(len, lines)} <= {shape[1]}
    return fits and not (shape[1] == 3 and has_edges)


def thousandths(amount: Any) -> int:
    whole = round(number(amount, "a demand or a load") * THOUSAND)
    need(abs(amount * THOUSAND - whole) <= whole * 2**-48, "a demand or a load must have at most 3 decimals")
    return whole


def as_numbers(flags: Any) -> Any:
    """An amount of booleans, with 1 and 0 in their place."""
    if isinstance(flags, dict):
        return {key: as_numbers(flag) for key, flag in flags.items()}
    return [*map(as_numbers, flags)] if isinstance(flags, list) else int(typed(flags, bool, "orNone"))


class Demands:
    """What each pair takes of its column's load, and which columns may close. Amounts are in thousandths."""

    def __init__(self, problem: Problem, request: dict[str, Any]) -> None:
        unknown = request.keys() & {"colPenalty", "goals"}
        need(not unknown and problem.pair_load == 1, "demands take no colPenalty, goals or pairLoad")
        need(not request.keys() >= {"rowDemand", "pairDemand"}, "give one of rowDemand and pairDemand")
        cols, load = problem.cols, request.get("colLoad", {})
        is_range = isinstance(load, dict) and "default" not in load and "byId" not in load
        load = only(load, ("min", "max", "orNone"), "colLoad") if is_range else {"min": load, "max": load}
        self.is_tightest = load.get("max") == "tightest"
        self.low = [*map(thousandths, cols.amounts(load.get("min"), 0))]
        self.high = (
            [OVERFLOW] * cols.count
            if self.is_tightest
            else [*map(thousandths, cols.amounts(load.get("max"), 1))]
        )
        self.or_none = cols.amounts(as_numbers(load.get("orNone", False)), 0)
        self.open_costs = cols.amounts(request.get("colOpenCost"), 0.0)
        opened = only(request.get("colsOpen", {}), ("min", "max"), "colsOpen")
        self.fewest_open = index(opened.get("min", 0), 2**53, "colsOpen")
        self.most_open = min(cols.count, index(opened.get("max", cols.count), 2**53, "colsOpen"))
        self.of_rows = [*map(thousandths, problem.rows.amounts(request.get("rowDemand"), 1))]
        given = request.get("pairDemand")
        self.of_pairs = given and (problem.value if given == "values" else problem.pair_values(given).get)

    def of(self, pair: Pair) -> int:
        return thousandths(self.of_pairs(pair)) if self.of_pairs else self.of_rows[pair[0]]


class Problem:
    """A request that the service accepts. `sign` turns its values into costs, which are minimised."""

    def __init__(self, request: dict[str, Any]) -> None:
        only(request, CHECKED_FIELDS | DEMAND_FIELDS | IGNORED_FIELDS, "the problem")
        # With demands, a column's load is theirs to bound, and it may have any number of pairs.
        self.read_values({**request, "colLoad": {"max": 2**31}} if has_demands(request) else request)
        self.objective = objective_of(request)
        self.sign = {"min": 1, "max": -1}[self.objective]
        self.size = size_of(request)
        self.load_scale = load_scale([x for side in self.sides for loads in side.loads for x in loads])
        if self.load_scale > 1:
            need(request.get("pairLoad") == "unlimited", 'loads with decimals need the pairLoad "unlimited"')
            counts_pairs = request.get("quotas") or any(len({*side.steps}) > 1 for side in self.sides)
            need(isinstance(self.size, str) and not counts_pairs, "this problem needs whole loads")
            for side in self.sides:
                side.count_in_units(self.load_scale)
        if self.size == "full" and has_demands(request):
            self.rows.low = self.rows.high
        elif self.size == "full":
            self.fill_the_smaller_side()
        self.is_tightest = request.get("limit") == "tightest"
        limit = None if self.is_tightest else request.get("limit")
        self.worst_costs = [self.sign * x for x in self.rows.amounts(limit, default=self.sign * math.inf)]
        self.locked = {self.pair(ends) for ends in request.get("locked", [])}
        self.forbidden = {self.pair(ends) for ends in request.get("forbidden", [])}
        self.conditions = Conditions(request, self.rows, self.cols)
        self.goals = [
            one_of(goal, GOALS, "a goal") for goal in typed(request.get("goals", []), list, "goals")
        ]
        self.read_keep(request.get("keep", {"pairs": [], "penalty": 0}))
        pair_load = request.get("pairLoad", 1)
        self.pair_load = 2**53 if pair_load == "unlimited" else index(pair_load, 2**53, "pairLoad")
        need(self.pair_load == 1 or not (self.locked or self.keep), "locked and keep need a pairLoad of 1")
        self.quotas = [Quota(quota, self.rows, self.cols) for quota in request.get("quotas", [])]
        self.alternates = index(request.get("alternates", 0), 2**53, "alternates")
        self.on_time_limit = one_of(request.get("onTimeLimit", "error"), ("error", "best"), "onTimeLimit")
        self.demands = Demands(self, request) if has_demands(request) else None

    def read_values(self, request: dict[str, Any]) -> None:
        need(len({"matrix", "edges", "points"} & request.keys()) == 1, "give one of matrix, edges, points")
        self.matrix = request.get("matrix")
        self.metric: str | None = None
        shape = [0, 0]
        if self.matrix is not None and len(self.matrix):
            shape = [len(self.matrix), len(self.matrix[0])]
        if "points" in request:
            points = only(request["points"], ("rows", "cols", "metric"), "points")
            self.metric = one_of(points.get("metric"), METRICS, "metric")
            self.points = [self.read_points(points["rows"]), self.read_points(points["cols"])]
            shape = [len(side) for side in self.points]
        self.allowance = 1e-6 if self.metric == "haversine" else 0.0

        edges = request.get("edges", [])
        self.rows = Side(request, "row", shape[0], [edge[0] for edge in edges])
        self.cols = Side(request, "col", shape[1], [edge[1] for edge in edges])
        self.sides: tuple[Side, ...] = (self.rows, self.cols)
        self.edges: dict[Pair, float] = {}
        for edge in edges:
            value = number(edge[2], "the value of an edge")
            need(
                self.is_one_value(self.edges.setdefault(self.pair(edge), value), value),
                "an edge has two values",
            )

    def is_one_value(self, first: float, second: float) -> bool:
        return first == second

    def read_points(self, given: Any) -> Sequence[Sequence[float]]:
        """A number is a point of one dimension."""
        return [
            [float(point)] if isinstance(point, (int, float)) else [*map(float, point)] for point in given
        ]

    def read_keep(self, given: Any) -> None:
        only(given, ("pairs", "penalty"), "keep")
        self.keep = {
            self.pair((row, col))
            for row, col in given["pairs"]
            if not (self.rows.has_left(row) or self.cols.has_left(col))
        }
        if "penalty" not in given and "fewest-changes" not in self.goals:
            self.goals.insert(0, "fewest-changes")
        self.keep_penalty = number(given.get("penalty", 0), "keep.penalty") if self.keep else 0.0
        if self.keep_penalty == 0 and "fewest-changes" not in self.goals:
            self.keep = set()

    def pair_values(self, lines: Any) -> dict[Pair, float]:
        """A second number for each pair, from a matrix or from edges."""
        has_edges = self.matrix is None and not self.metric
        if is_matrix(typed(lines, list, "a table"), (self.rows.count, self.cols.count), has_edges):
            cells = (((row, col), x) for row, line in enumerate(lines) for col, x in enumerate(line))
            return {pair: number(x, "a cell") for pair, x in cells if x is not None}
        values = {self.pair(edge): number(typed(edge, list, "an edge", 3)[2], "an edge") for edge in lines}
        need(all(values[self.pair(edge)] == edge[2] for edge in lines), "an edge has two values")
        return values

    def fill_the_smaller_side(self) -> None:
        """Or both, if they have the same room."""
        row_room, col_room = sum(self.rows.high), sum(self.cols.high)
        if row_room <= col_room:
            self.rows.low = self.rows.high
        if col_room <= row_room:
            self.cols.low = self.cols.high

    def pair(self, ends: Sequence[Any]) -> Pair:
        return self.rows.end(ends[0]), self.cols.end(ends[1])

    def value(self, pair: Pair) -> float | None:
        if self.metric:
            return distance(self.metric, self.points[0][pair[0]], self.points[1][pair[1]])
        value = self.edges.get(pair) if self.matrix is None else self.matrix[pair[0]][pair[1]]
        return None if value is None else float(value)

    def cost(self, pair: Pair) -> float | None:
        """Of a pair whose value the answer does not state. The haversine allowance goes to the answer."""
        value = self.value(pair)
        return None if value is None else self.sign * value + self.allowance

    def allows(self, pair: Pair, cost: float, worst_costs: list[float]) -> bool:
        is_open = pair not in self.forbidden and cost <= worst_costs[pair[0]] and self.conditions.allow(*pair)
        return is_open or pair in self.locked

    def costs(self, claim: Claim, duals: Duals) -> Iterator[tuple[Pair, float]]:
        """Every pair that is allowed under the limit that `duals` are for."""
        is_complete = self.metric or self.matrix is not None
        for pair in product(range(self.rows.count), range(self.cols.count)) if is_complete else self.edges:
            cost = claim.chosen[pair] if pair in claim.chosen else self.cost(pair)
            is_charged = duals.worst_costs is claim.worst_costs and not duals.is_ray and pair in claim.dropped
            if cost is not None and (is_charged or self.allows(pair, cost, duals.worst_costs)):
                yield pair, cost

    def most_uses(self, pair: Pair) -> int:
        return min(self.pair_load, self.rows.high[pair[0]], self.cols.high[pair[1]])

    def counts_of(self, pair: Pair) -> Iterator[Count]:
        for at, quota in enumerate(self.quotas):
            if pair[quota.end] in quota.group_of:
                yield at, quota.group_of[pair[quota.end]], pair[1 - quota.end] if quota.each else None

    def has_crossing_groups(self) -> bool:
        for a, b in product(self.quotas, repeat=2):
            if (a.end, a.each) != (b.end, b.each):
                continue
            meeting = {(a.group_of[x], b.group_of[x]) for x in a.group_of.keys() & b.group_of.keys()}
            if any(not (a.groups[g] <= b.groups[h] or b.groups[h] <= a.groups[g]) for g, h in meeting):
                return True
        return False


# The answer. From here on, everything is in its form under `min`.


class Duals(NamedTuple):
    """A certificate, or one leaf of its branches. A column's dual of None stands for a knapsack."""

    rows: list[Fraction]
    cols: list[Fraction | None]
    size: Fraction
    quotas: dict[Count, Fraction]
    open: Fraction
    pair_count: int
    worst_costs: list[float]  # For each row, the limit that they hold under.
    is_ray: bool = False
    choices: tuple[tuple[Choice, bool], ...] = ()  # The branches on the way to this leaf.
    col_max: int | None = None  # In the place of each column's max, in thousandths.
    sets: Sets | None = None  # Of a pairing.


@dataclass
class Claim:
    """An answer whose form and pairs are in order. An infeasible one has only its rays."""

    rays: dict[str, list[Duals]] = field(default_factory=dict)
    leaves: list[Duals] = field(default_factory=list)
    of_total: Duals | None = None  # Without the stages of the goals. These price the alternates.
    worst_costs: list[float] = field(default_factory=list)
    chosen: dict[Pair, float] = field(default_factory=dict)  # Their costs.
    uses: dict[Pair, int] = field(default_factory=dict)
    dropped: set[Pair] = field(default_factory=set)  # The pairs that `keep` charges for.
    loads: list[Counter[int]] = field(default_factory=list)
    counts: Counter[Count] = field(default_factory=Counter)
    total: float = 0.0
    gap_and_bound: tuple[float, float] | None = None  # As a feasible answer states them.
    alternates: dict[Pair, tuple[float, float]] = field(default_factory=dict)  # Their cost and `atLeast`.
    # What the stages of the goals add to a pair's cost: by that cost, and if the pair is kept.
    rank_worths: Counter[float] = field(default_factory=Counter)
    keep_worth: int = 0


def read_quota_duals(problem: Problem, given: Any, sign: int) -> dict[Count, Fraction]:
    duals: dict[Count, Fraction] = {}
    for entry in [] if given is None else typed(given, list, "quotaDuals"):
        need(problem.quotas, or_flags("there are quotaDuals, but no quotas", "quotas"))
        at = index(typed(entry, dict, "a quota's dual").get("quota"), len(problem.quotas), "quota")
        quota, group, vertex = problem.quotas[at], entry.get("group"), entry.get("vertex")
        need(typed(group, str, "group") in quota.groups, f"quotas[{at}] has no group {group!r}")
        need(quota.each or vertex is None, f"quotas[{at}] lacks `each`, so its duals have no vertex")
        count = at, group, index(vertex, len(quota.vertices), "vertex") if quota.each else None
        need(count not in duals, f"quotaDuals has {count} twice")
        duals[count] = sign * exact(entry.get("dual"), "dual")
    return duals


def read_duals(problem: Problem, given: Any, place: str, pair_count: int, sign: int) -> Duals:
    rows = [
        sign * exact(y, place)
        for y in typed(typed(given, dict, place).get("rowDuals"), list, "rowDuals", problem.rows.count)
    ]
    cols = [
        None if y is None and problem.demands else sign * exact(y, place)
        for y in typed(given.get("colDuals"), list, "colDuals", problem.cols.count)
    ]
    size = sign * exact(given.get("sizeDual"), "sizeDual")
    opening = (
        sign * exact(given["openDual"], "openDual") if given.get("openDual") is not None else Fraction(0)
    )
    need(problem.demands or not opening, "there is an openDual, but no demands")
    quotas = read_quota_duals(problem, given.get("quotaDuals"), sign)
    return Duals(rows, cols, size, quotas, opening, pair_count, problem.worst_costs)


def read_rests(certificate: dict[str, Any]) -> list[dict[str, Any]]:
    rests = [] if certificate.get("rests") is None else typed(certificate["rests"], list, "rests")
    need(len(rests) <= 64, "rests may have at most 64 entries")
    return [typed(rest, dict, "a rest") for rest in rests]


def sum_of(problem: Problem, parts: list[Duals], weights: Sequence[int] = ()) -> Duals:
    """The sum of several sets of duals. The last of them are multiplied by `weights`."""
    need(problem.size not in ("full", "any") or not any(part.size for part in parts), "sizeDual must be 0")
    factors = [*[1] * (len(parts) - len(weights)), *weights]

    def total(*duals: Any) -> Fraction:
        return sum((factor * y for factor, y in zip(factors, duals, strict=True) if y), Fraction(0))

    counts = {count for part in parts for count in part.quotas}
    return parts[0]._replace(
        rows=[*map(total, *(part.rows for part in parts))],
        cols=[*map(total, *(part.cols for part in parts))],
        size=total(*(part.size for part in parts)),
        quotas={count: total(*(part.quotas.get(count) for part in parts)) for count in counts},
    )


def read_ray(problem: Problem, given: Any, place: str, pair_count: int) -> Duals:
    ray = read_duals(problem, given, place, pair_count, 1)
    duals = (*ray.rows, *ray.cols, ray.size, ray.open, *ray.quotas.values())
    need(all(y is None or y.denominator == 1 for y in duals), f"{place} must be all integers")
    return ray._replace(is_ray=True)


def read_leaves(
    problem: Problem, given: Any, place: str, pair_count: int, are_rays: bool, **under: Any
) -> list[Duals]:
    """The leaves of a proof that may have branches. `under` has the limits that they all hold under."""
    leaves: list[Duals] = []
    pending: list[tuple[Any, tuple[tuple[Choice, bool], ...]]] = [(given, ())]
    while pending:
        node, choices = pending.pop()
        if typed(node, dict, place).get("branch") is None:
            is_ray = are_rays or node.get("ray") is True
            leaf = (
                read_ray(problem, node, place, pair_count)
                if is_ray
                else read_duals(problem, node, place, pair_count, problem.sign)
            )
            leaves.append(leaf._replace(choices=choices, **under))
            continue
        is_plain = problem.pair_load == 1 and not (problem.alternates or problem.goals)
        need(is_plain, "there may be no branches beside pairLoad, alternates or goals")
        row, col = typed(node["branch"], dict, "branch").get("row"), node["branch"].get("col")
        choice = (
            None if row is None else index(row, problem.rows.count, "row"),
            index(col, problem.cols.count, "col"),
        )
        need(choice not in dict(choices) and choice not in problem.locked, f"{choice} is settled already")
        pending += [(node.get(way), (*choices, (choice, way == "yes"))) for way in ("yes", "no")]
    return leaves


def read_stages(problem: Problem, claim: Claim, given: Any, last: Duals) -> tuple[list[Duals], list[int]]:
    """The duals of each stage of the goals, and its weight. It also sets what pairs are worth in the stages.

    A vector of stages is written as one number, in a base so large that no sum can carry into the next stage.
    So the one formula serves, and its gap is within the tolerance only if that of every stage is 0.
    """
    stages: list[tuple[float | None, int]] = []  # The cost that counts, or None for keep, and its worth.
    for goal in problem.goals:
        if goal == "fewest-changes":
            stages.append((None, -1))
            continue
        costs = sorted({cost for _, cost in problem.costs(claim, last)})
        need(len(costs) <= 100 and not problem.allowance, "a goal by rank takes at most 100 exact values")
        stages += (
            [(cost, -1) for cost in costs] if goal == "most-best" else [(cost, 1) for cost in costs[::-1]]
        )
    need(
        len(typed(given, list, "stages")) == len(stages),
        or_flags(f"there must be {len(stages)} stages", "goals"),
    )
    duals = [read_ray(problem, stage, "stages", last.pair_count) for stage in given]
    every: Any = (
        y for stage in duals for y in (*stage.rows, *stage.cols, stage.size, *stage.quotas.values())
    )
    base = int(1 + max((abs(y or 0) for y in every), default=0)) << 200
    weights = [(OVERFLOW << 200) * base**power for power in reversed(range(len(stages)))]
    for (cost, worth), weight in zip(stages, weights, strict=True):
        if cost is None:
            claim.keep_worth += worth * weight
        else:
            claim.rank_worths[cost] += worth * weight
    return duals, weights


def read_pairs(problem: Problem, pairs: Any, name: str, worst_costs: list[float]) -> dict[Pair, float]:
    """The stated costs of distinct, allowed pairs, in their order."""
    costs: dict[Pair, float] = {}
    for at, given in enumerate(typed(pairs, list, name)):
        place = f"{name}[{at}]"
        row = index(typed(given, dict, place).get("row"), problem.rows.count, place + ".row")
        pair = row, index(given.get("col"), problem.cols.count, place + ".col")
        value, stated = problem.value(pair), number(given.get("value"), place + ".value")
        if value is None or pair in costs or not problem.allows(pair, problem.sign * stated, worst_costs):
            raise RefusalError(f"{place} is repeated or not allowed")
        if not abs(stated - value) <= problem.allowance:
            raise RefusalError(or_flags(place + ".value is not that of the problem", "scores or values"))
        for side, key, end in ((problem.rows, "rowId", row), (problem.cols, "colId", pair[1])):
            need(given.get(key) in (None, side.ids[end] if side.ids else None), place + " has a false id")
        costs[pair] = problem.sign * stated
    return costs


def read_uses(problem: Problem, given: Any) -> int:
    if given is None and problem.pair_load == 1:
        return 1
    if problem.load_scale > 1:
        whole = round(Fraction(number(given, "a pair's count")) * problem.load_scale)
        need(whole / problem.load_scale == given, "a pair's count has more decimals than the loads")
        given = whole
    uses = index(given, 2**53, "a pair's count")
    need(1 <= uses <= problem.pair_load, or_flags(f"a pair's count cannot be {uses}", "pairLoad"))
    return uses


def check_header(problem: Problem, answer: dict[str, Any]) -> None:
    for key, true, flags in (
        ("objective", problem.objective, "objective or type"),
        ("size", problem.size, "size, type, a load or a penalty"),
        ("shape", [problem.rows.count, problem.cols.count], "layout, ignore or a side table"),
        ("rows", problem.rows.ids, "layout, id or a side table"),
        ("cols", problem.cols.ids, "layout, id or a side table"),
    ):
        stated = answer.get(key)
        has_bool = any(isinstance(part, bool) for part in (stated if isinstance(stated, list) else [stated]))
        is_true = stated is None or (stated == true and not has_bool)
        need(is_true, or_flags(f"{key} is not that of the problem", flags))


def check_loads(problem: Problem, claim: Claim, answer: dict[str, Any]) -> None:
    for side, load, key in zip(problem.sides, claim.loads, ("unmatchedRows", "unmatchedCols"), strict=True):
        wrong = [x for x in range(side.count) if not side.low[x] <= load[x] <= side.high[x]]
        fault = f"the load of {side.name} {wrong[:1]} is out of its range"
        need(not wrong, or_flags(fault, f"{side.name}Load or a side table"))
        unmatched = sorted(index(x, side.count, key) for x in typed(answer.get(key), list, key))
        need(unmatched == [x for x in range(side.count) if x not in load], f"{key} is false")


def check_quotas(problem: Problem, counts: Counter[Count]) -> None:
    for count, pairs in counts.items():
        most = problem.quotas[count[0]].max[count[1]]
        need(most is None or pairs <= most, f"the count {count} is above its quota's max")
    for at, quota in enumerate(problem.quotas):
        for count in product([at], filter(quota.min.get, quota.groups), quota.vertices):
            need(counts[count] >= quota.min[count[1]], f"the count {count} is below its quota's min")


def check_demands(problem: Problem, demands: Demands, claim: Claim) -> int:
    """Gives the greatest load."""
    loads = [0] * problem.cols.count
    for pair in claim.chosen:
        loads[pair[1]] += demands.of(pair)
    for col, load in enumerate(loads):
        is_closed = demands.or_none[col] and col not in claim.loads[1]
        fault = f"the load of col {col} is out of its range"
        need(
            is_closed or demands.low[col] <= load <= demands.high[col], or_flags(fault, "a demand or a load")
        )
    need(
        demands.fewest_open <= len(claim.loads[1]) <= demands.most_open,
        "too few or too many columns are open",
    )
    return max(loads, default=0)


def read_col_max_bound(answer: dict[str, Any], col_max: int) -> int:
    need(number(answer.get("colMax"), "colMax") == col_max / THOUSAND, "colMax is not the greatest load")
    least = thousandths(answer.get("colMaxBound"))
    is_short = answer["status"] == "feasible" and least < col_max
    need(least / THOUSAND == answer["colMaxBound"] and (least == col_max or is_short), "colMaxBound is false")
    return least


def read_limit(problem: Problem, chosen: dict[Pair, float], stated: Any) -> float | None:
    """The answer's own limit, where it has to have one."""
    unlocked = [cost for pair, cost in chosen.items() if pair not in problem.locked]
    if not problem.is_tightest or not unlocked:
        need(stated is None, or_flags("the answer has a limit, and must not", 'limit "tightest"'))
        return None
    need(problem.sign * number(stated, "limit") == max(unlocked), "limit is not the worst unlocked value")
    return max(unlocked)


def read_alternates(problem: Problem, claim: Claim, given: Any, worst_costs: list[float]) -> None:
    if not problem.alternates:
        need(given in (None, []), or_flags("the problem asks for no alternates", "alternates"))
        return
    for (pair, cost), entry in zip(
        read_pairs(problem, given, "alternates", worst_costs).items(), given, strict=True
    ):
        need(pair not in claim.chosen, f"the alternate {pair} is in use")
        claim.alternates[pair] = cost, number(entry.get("atLeast"), "atLeast")
    lengths = Counter(row for row, _ in claim.alternates)
    need(max(lengths.values(), default=0) <= problem.alternates, "a row has too many alternates")


def read_chosen(problem: Problem, answer: dict[str, Any]) -> Claim:
    """The pairs, which keep the loads and the quotas."""
    claim = Claim(loads=[Counter(), Counter()], total=problem.sign * number(answer.get("total"), "total"))
    claim.chosen = read_pairs(problem, answer.get("pairs"), "pairs", problem.worst_costs)
    need(problem.locked <= claim.chosen.keys(), "a locked pair is left out")
    for pair, given in zip(claim.chosen, answer["pairs"], strict=True):
        uses = claim.uses[pair] = read_uses(problem, given.get("count"))
        claim.loads[0][pair[0]] += uses
        claim.loads[1][pair[1]] += uses
        for count in problem.counts_of(pair):
            claim.counts[count] += uses
    pair_count = sum(claim.uses.values())
    need(isinstance(problem.size, str) or pair_count == problem.size, f"there must be {problem.size} pairs")
    check_loads(problem, claim, answer)
    check_quotas(problem, claim.counts)
    return claim


def read_solution(problem: Problem, answer: dict[str, Any]) -> Claim:
    claim = read_chosen(problem, answer)
    greatest = check_demands(problem, problem.demands, claim) if problem.demands else None
    col_max = greatest if problem.demands and problem.demands.is_tightest else None
    limit = read_limit(problem, claim.chosen, answer.get("limit"))
    worst_costs = claim.worst_costs = problem.worst_costs if limit is None else [limit] * problem.rows.count
    for pair in problem.keep - claim.chosen.keys():
        value = problem.value(pair)
        if value is not None and problem.allows(pair, problem.sign * value - problem.allowance, worst_costs):
            claim.dropped.add(pair)
    read_alternates(problem, claim, answer.get("alternates"), worst_costs)

    certificate = typed(answer.get("certificate"), dict, "certificate")
    pair_count, is_optimal = sum(claim.uses.values()), answer["status"] == "optimal"
    claim.leaves = read_leaves(
        problem, certificate, "certificate", pair_count, False, worst_costs=worst_costs, col_max=col_max
    )
    if not (problem.demands or claim.leaves[0].choices):
        rests = [
            read_duals(problem, rest, "rests", pair_count, problem.sign) for rest in read_rests(certificate)
        ]
        stages = certificate.get("stages")
        has_stages = problem.goals and (is_optimal or stages is not None)
        duals, weights = read_stages(problem, claim, stages, claim.leaves[0]) if has_stages else ([], [])
        claim.of_total = sum_of(problem, [*claim.leaves, *rests])
        claim.leaves = [sum_of(problem, [claim.of_total, *duals], weights)]

    def read_proof(name: str, count: int, is_needed: bool = is_optimal, **under: Any) -> None:
        if is_needed or certificate.get(name) is not None:
            claim.rays[name] = read_leaves(problem, certificate.get(name), name, count, True, **under)

    if problem.size == "maximum":
        read_proof("sizeProof", pair_count + 1)
        # Each leaf must rule out every larger size too. A lone ray does, as its bound is linear in the size.
        is_plain = not problem.demands and len(claim.rays.get("sizeProof", [])) == 1
        need(
            is_plain or all(ray.size >= 0 for ray in claim.rays.get("sizeProof", [])), "a sizeDual is below 0"
        )
    if limit is not None:
        just_better = [math.nextafter(limit, -math.inf)] * problem.rows.count
        read_proof("limitProof", pair_count, worst_costs=just_better, col_max=col_max)
    if col_max is not None and (least := read_col_max_bound(answer, col_max)):
        read_proof("colMaxProof", pair_count, True, col_max=least - 1)
    if problem.size in ("full", "any"):
        need(
            not any(leaf.size for leaf in (*claim.leaves, *claim.rays.get("colMaxProof", []))),
            "sizeDual must be 0",
        )
    return claim


def read_claim(problem: Problem, answer: Any) -> Claim:
    if isinstance(problem, Pairing):
        return read_pairing_claim(problem, answer)
    status = one_of(
        typed(answer, dict, "the answer").get("status"), ("optimal", "feasible", "infeasible"), "status"
    )
    check_header(problem, answer)
    if status == "infeasible":
        size = problem.size
        rays = read_leaves(
            problem, answer.get("certificate"), "certificate", 0 if isinstance(size, str) else size, True
        )
        need(isinstance(size, int) or not any(ray.size for ray in rays), "sizeDual must be 0")
        return Claim(rays={"certificate": rays})
    claim = read_solution(problem, answer)
    if status == "feasible":
        may_stop_short = problem.on_time_limit == "best" or problem.demands or problem.has_crossing_groups()
        need(may_stop_short, or_flags('this problem cannot end "feasible"', "onTimeLimit or quotas"))
        claim.gap_and_bound = (
            number(answer.get("gap"), "gap"),
            problem.sign * number(answer.get("bound"), "bound"),
        )
    return claim


# The sums

RULES = "limit, locked, forbidden, keep, goals, a load or a penalty"


def worth(problem: Problem, claim: Claim, pair: Pair, cost: float) -> int:
    """What the stages add to a pair's cost."""
    return claim.rank_worths[cost] + (claim.keep_worth if pair in problem.keep else 0)


def reduced_cost(problem: Problem, claim: Claim, duals: Duals, pair: Pair, cost: float) -> Fraction:
    """Less the penalty that a kept pair saves. In a ray, no value and no penalty counts."""
    price = duals.cols[pair[1]] or 0
    taken_off: list[Any] = [duals.rows[pair[0]], duals.size]
    taken_off += [
        price and price * Fraction(problem.demands.of(pair), THOUSAND) if problem.demands else price
    ]
    taken_off += [duals.quotas[count] for count in problem.counts_of(pair) if count in duals.quotas]
    relief = duals.sets.held[duals.sets.around(pair)] if duals.sets else 0
    saved = Fraction(problem.keep_penalty) if pair in problem.keep else 0
    own = Fraction(0) if duals.is_ray else Fraction(cost) + (worth(problem, claim, pair, cost) - saved)
    return Fraction(own - sum(filter(None, taken_off)) + relief)


def vertex_term(side: Side, vertex: int, dual: Fraction, scale: int) -> Fraction:
    """The least over all loads. Past the steps the term is linear, so only the highest load matters."""
    low, high = side.low[vertex], side.high[vertex]
    charges = [scale * Fraction(amount) * times for amount, times in side.charges(vertex, low)]
    at_low = dual * low + sum(charges)
    within_steps = accumulate((dual - step for step in charges[:-1]), initial=at_low)
    return min(*within_steps, dual * high)


def knapsack(items: list[tuple[Fraction, int]], low: int, high: int, may_be_empty: bool) -> Fraction | None:
    """The least sum of costs over the sets of items whose demand is from `low` to `high`, if there is one."""
    one = math.lcm(*(cost.denominator for cost, _ in items))
    # Where all the items fit, every demand from `low` on is as good as any other.
    top = max(low, 0) if sum(demand for _, demand in items) <= high else high + 1
    least_at: dict[int, int] = {}  # By demand, over the sets that are not empty.
    for cost, demand in sorted((int(cost * one), demand) for cost, demand in items):
        if cost >= 0 and low <= 0 and least_at:
            break
        for load, least in [(0, 0), *least_at.items()]:
            load = min(load + demand, top)
            if load <= high and least + cost < least_at.get(load, math.inf):
                least_at[load] = least + cost
    sums = [least for load, least in least_at.items() if load >= low] + [0] * (
        may_be_empty and low <= 0 <= high
    )
    return Fraction(min(sums), one) if sums else None


def column_term(problem: Problem, duals: Duals, col: int, reduced: dict[Pair, Fraction]) -> Fraction | None:
    """The terms of a column and of its pairs, as one. None stands for infinity: nothing fits the column."""
    demands, price, scale, choices = (
        problem.demands,
        duals.cols[col],
        int(not duals.is_ray),
        dict(duals.choices),
    )
    taken = [pair for pair in reduced if pair in problem.locked or choices.get(pair)]
    free = reduced.keys() - taken
    low = demands.low[col] if demands else problem.cols.low[col]
    uses = {
        pair: 1 if demands or choices or pair in problem.keep else problem.most_uses(pair) for pair in free
    }
    gains = sum((reduced[pair] * uses[pair] for pair in free if reduced[pair] < 0), Fraction(0))
    rest: Fraction | None
    if not demands:
        rest = (
            gains + vertex_term(problem.cols, col, price or Fraction(0), scale)
            if len(problem.sides) == 2
            else gains
        )
    else:
        high = demands.high[col] if duals.col_max is None else duals.col_max
        used, items = sum(map(demands.of, taken)), [(reduced[pair], demands.of(pair)) for pair in free]
        if price is None:
            rest = knapsack(items, low - used, high - used, bool(taken))
        else:
            rest = min(price * low, price * high) / THOUSAND + gains
        rest = None if rest is None else rest + scale * Fraction(demands.open_costs[col]) - duals.open
    terms = (
        []
        if rest is None or choices.get((None, col)) is False
        else [rest + sum(reduced[pair] for pair in taken)]
    )
    # Without demands, the open column's term covers a load of 0 too.
    may_close = (
        (low == 0 or (demands and demands.or_none[col])) and not taken and not choices.get((None, col))
    )
    if may_close and (demands or not terms):
        terms.append(
            scale * sum((Fraction(x) * times for x, times in problem.cols.charges(col, 0)), Fraction(0))
        )
    return min(terms, default=None)


def bound(problem: Problem, claim: Claim, duals: Duals) -> Fraction | None:
    """The formula, for one leaf. None stands for infinity."""
    scale, choices = int(not duals.is_ray), dict(duals.choices)
    total = duals.size * duals.pair_count
    if duals.sets:
        total -= sum(
            z * (size // 2) for z, size in zip(duals.sets.exact_duals, duals.sets.sizes, strict=True)
        )
    if problem.demands:
        total += duals.open * (problem.demands.fewest_open if duals.open >= 0 else problem.demands.most_open)
    total += sum(vertex_term(problem.rows, row, y, scale) for row, y in enumerate(duals.rows))
    for count, dual in duals.quotas.items():
        quota = problem.quotas[count[0]]
        end = (quota.min if dual >= 0 else quota.max)[count[1]]
        need(end is not None, f"the dual of {count} has the sign of a max")
        total += dual * (end or 0)
    # Only the pairs that can add to a column's term are kept for it.
    by_col: dict[int, dict[Pair, Fraction]] = defaultdict(dict)
    unseen = {choice for choice in choices if choice[0] is not None}
    for pair, cost in problem.costs(claim, duals):
        reduced = reduced_cost(problem, claim, duals, pair, cost)
        unseen.discard(pair)
        if scale and pair in problem.keep:
            total += Fraction(problem.keep_penalty)
        if choices.get(pair, reduced < 0 or pair in problem.locked or duals.cols[pair[1]] is None):
            by_col[pair[1]][pair] = reduced
    need(not unseen, "a branch is on a pair that is not allowed")
    for col in range(problem.cols.count):
        if (term := column_term(problem, duals, col, by_col[col])) is None:
            return None
        total += term
    return total


def total_and_tolerance(problem: Problem, claim: Claim, duals: Duals) -> tuple[Fraction, Fraction]:
    charges = [(cost, claim.uses[pair]) for pair, cost in claim.chosen.items()]
    charges.append((problem.keep_penalty, len(claim.dropped)))
    amounts = {cost for _, cost in problem.costs(claim, duals._replace(is_ray=False))} | {
        problem.keep_penalty
    }
    if problem.demands:
        charges += [(problem.demands.open_costs[col], 1) for col in claim.loads[1]]
        amounts.update(problem.demands.open_costs)
    for side, load in zip(problem.sides, claim.loads, strict=True):
        charges += [charge for x in range(side.count) for charge in side.charges(x, load[x])]
        amounts.update(side.penalty, side.steps if side.count else [])
    terms = [Fraction(amount) * times for amount, times in charges]
    total, magnitude = sum(terms, Fraction(0)), sum(map(abs, terms), Fraction(0))
    if magnitude < 2**53 and all(amount.is_integer() for amount in amounts):
        return total, Fraction(0)
    return total, TOLERANCE * max(magnitude, Fraction(min(abs(amount) for amount in amounts if amount)))


def closeness(true: Fraction, tolerance: Fraction) -> Fraction:
    """How far a number that follows from the duals may be off."""
    return (tolerance or Fraction(1, MILLION)) + TOLERANCE * abs(true)


def alternate_faults(problem: Problem, claim: Claim, duals: Duals, tolerance: Fraction) -> Iterator[str]:
    def price(pair: Pair, cost: float) -> Fraction:
        return reduced_cost(problem, claim, duals, pair, cost) - worth(problem, claim, pair, cost)

    listed: dict[int, list[Fraction]] = {row: [] for row in range(problem.rows.count)}
    for pair, (cost, at_least) in claim.alternates.items():
        listed[pair[0]].append(price(pair, cost))
        true = max(Fraction(0), price(pair, cost))
        if abs(Fraction(at_least) - true) > closeness(true, tolerance):
            yield f"atLeast is false for the alternate {pair}"
    for pair, cost in problem.costs(claim, duals):
        if pair in claim.chosen or pair in claim.alternates or cost > duals.worst_costs[pair[0]]:
            continue
        prices = listed[pair[0]]
        if len(prices) < problem.alternates or price(pair, cost) < max(prices) - closeness(
            max(prices), tolerance
        ):
            yield f"alternates leaves out {pair}"


def least_bound(problem: Problem, claim: Claim, leaves: list[Duals], place: str) -> Fraction | None:
    """The least bound among the leaves. That of a ray is infinity, and a false ray is refused."""
    bounds = []
    for leaf in leaves:
        if (least := bound(problem, claim, leaf)) is not None:
            need(
                not leaf.is_ray or least > 0, or_flags(f"the bound of a ray in {place} is not above 0", RULES)
            )
            bounds += [] if leaf.is_ray else [least]
    return min(bounds, default=None)


def judge(problem: Problem, claim: Claim) -> Verdict:
    gap = tolerance = Fraction(0)
    units = problem.load_scale  # The sums are in whole units, and the answer is in those of the request.
    faults = []
    if claim.leaves:
        total, tolerance = total_and_tolerance(problem, claim, claim.leaves[0])
        if (least := least_bound(problem, claim, claim.leaves, "certificate")) is None:
            raise RefusalError("the certificate gives no bound")
        least -= sum(
            worth(problem, claim, pair, cost) * claim.uses[pair] for pair, cost in claim.chosen.items()
        )
        is_searched = problem.demands or any(
            leaves[0].choices for leaves in (claim.leaves, *claim.rays.values())
        )
        least = Fraction(math.ceil(least)) if is_searched and tolerance == 0 else least
        gap = total - least
        if claim.gap_and_bound:
            stated_gap, stated_bound = (Fraction(x) * units for x in claim.gap_and_bound)
            if abs(stated_gap - gap) > closeness(gap, tolerance):
                faults.append(or_flags("gap is not what the certificate leaves", RULES))
            if abs(stated_bound - least) > closeness(abs(least) + gap, tolerance):
                faults.append(or_flags("bound is not that of the certificate", RULES))
        elif gap > tolerance:
            faults.append(or_flags("the gap is more than the tolerance", RULES))
        if abs(Fraction(claim.total) * units - total) > max(tolerance, (units > 1) * abs(total) / 2**51):
            faults.append(or_flags("total is not what the pairs and penalties come to", "a penalty or keep"))
        if problem.alternates:
            faults += alternate_faults(problem, claim, claim.of_total or claim.leaves[0], tolerance)
    for place, rays in claim.rays.items():
        least_bound(problem, claim, rays, place)
    reason = faults[0] if faults else None
    return Verdict(not faults, rounded(gap / units), rounded(tolerance / units), reason)


# Pairing within one group. The sums above serve it too, with the members as the one side, and with sets.


class Pairing(Problem):
    """The members are both the rows and the columns, and every pair has its lower index first."""

    def __init__(self, request: dict[str, Any]) -> None:
        same = {"matrix", "objective", "size", "limit", "locked", "forbidden", "timeLimitMs", "ends"}
        same |= {"same", "different", "within"}
        if isinstance(request.get("rows"), list) and request["rows"] == request.get("cols"):
            need("members" not in request, "the members are listed twice")
            request = {("members" if key in ("rows", "cols") else key): request[key] for key in request}
        only(
            request,
            {*same, "type", "edges", "points", "members", "penalty", "memberAttributes"},
            "the problem",
        )
        given = {"size": "maximum", **{key: request[key] for key in same & request.keys()}}
        given["rows"], given["rowPenalty"] = request.get("members"), request.get("penalty")
        given["rowAttributes"] = given["colAttributes"] = request.get("memberAttributes", {})
        number(given.get("limit", 0), "limit")
        if "points" in request:
            points = only(request["points"], ("members", "metric"), "points")
            given["points"] = {
                "rows": points["members"],
                "cols": points["members"],
                "metric": points["metric"],
            }
        if "edges" in request:
            ends = [end for edge in request["edges"] for end in edge[:2]]
            given["rows"] = vertices_of(
                given["rows"], 0, [*map(id_of, ends)] if ends_are_ids(given) else ends
            )
            given["edges"] = request["edges"]
        super().__init__({**given, "cols": given["rows"]})
        need(self.rows.count == self.cols.count, "the matrix must be square")
        need(not self.rows.steps, "the penalty of a pairing has no steps")
        self.sides = (self.rows,)

    def pair(self, ends: Sequence[Any]) -> Pair:
        a, b = sorted(super().pair(ends))
        need(a < b, "a member cannot be paired with itself")
        return a, b

    def value(self, pair: Pair) -> float | None:
        if pair[0] >= pair[1]:
            return None
        if self.matrix is None:
            return super().value(pair)
        upper, lower = super().value(pair), super().value(pair[::-1])
        if self.filler:
            return lower if self.filler == "upper" else upper
        is_one = upper == lower or (upper is not None and lower is not None and are_alike(upper, lower))
        need(is_one, f"the matrix has two values for {pair}")
        return upper

    def is_one_value(self, first: float, second: float) -> bool:
        return are_alike(first, second)

    @cached_property
    def filler(self) -> str | None:
        """The triangle that only makes the matrix square: all null, or else all zeros."""
        rows = self.matrix if self.matrix is not None else []
        for filler, which in product((None, 0), ("lower", "upper")):
            halves = (row[:at] if which == "lower" else row[at + 1 :] for at, row in enumerate(rows))
            if all(cell == filler for half in halves for cell in half):
                return which
        return None


class Sets:
    """Nested sets, and one more with z = 0 that holds everyone. `held` adds z from that down to each."""

    def __init__(self, given: Any, member_count: int, rests: Sequence[Any] = ()) -> None:
        first = typed(typed(given, dict, "sets").get("duals"), list, "sets.duals")
        parts = [
            [exact(z, "the dual of a set") for z in typed(part, list, "setDuals", len(first))]
            for part in (first, *rests)
        ]
        need(all(z >= 0 for part in parts for z in part), "the dual of a set is below 0")
        self.exact_duals = [sum(zs, Fraction(0)) for zs in zip(*parts, strict=True)]
        self.duals = [float(z) for z in parts[0]]
        top = len(self.duals)
        of, self.parent = (
            [
                top if x == -1 else index(x, top, f"sets.{key}")
                for x in typed(given.get(key), list, key, length)
            ]
            for key, length in (("of", member_count), ("parent", top))
        )
        need(all(parent > at for at, parent in enumerate(self.parent)), "a set's parent must be a later set")
        self.duals.append(0.0)
        self.exact_duals.append(Fraction(0))
        counts = Counter(of)
        self.sizes = [counts[at] for at in range(top + 1)]
        for at, parent in enumerate(self.parent):
            self.sizes[parent] += self.sizes[at]

        # Line the members up so that each set is a run. `joins[p]` is the least set that spans p - 1 and p.
        self.held, self.joins = [Fraction(0)] * (top + 1), [0] * member_count
        starts, filled = [0] * (top + 1), [0] * (top + 1)

        def place(size: int, within: int) -> int:
            position = starts[within] + filled[within]
            if size and filled[within]:
                self.joins[position] = within
            filled[within] += size
            return position

        for at in reversed(range(top)):
            starts[at] = place(self.sizes[at], self.parent[at])
            self.held[at] = self.held[self.parent[at]] + self.exact_duals[at]
        self.positions = [place(1, within) for within in of]

    @cached_property
    def widest_joins(self) -> list[list[int]]:
        """At [k][p], the latest set among 2^k joins from p on."""
        table = [self.joins]
        while (span := 2 ** (len(table) - 1)) < len(table[-1]):
            table.append([*map(max, table[-1], table[-1][span:])])
        return table

    def around(self, pair: Pair) -> int:
        """The smallest set that holds both: the latest of those that join the members between them."""
        first, last = sorted(self.positions[end] for end in pair)
        k = (last - first).bit_length() - 1
        return max(self.widest_joins[k][first + 1], self.widest_joins[k][last + 1 - (1 << k)])


def read_pairing_duals(problem: Pairing, given: Any, place: str, pair_count: int, is_ray: bool) -> Duals:
    parts = [typed(given, dict, place), *([] if is_ray else read_rests(given))]
    sets = Sets(given.get("sets"), problem.rows.count, [rest.get("setDuals") for rest in parts[1:]])
    as_sides = [
        {"rowDuals": part.get("duals"), "colDuals": part.get("duals"), "sizeDual": part.get("sizeDual")}
        for part in parts
    ]
    if not is_ray:
        duals = [read_duals(problem, part, place, pair_count, problem.sign) for part in as_sides]
        return sum_of(problem, duals)._replace(sets=sets)
    need(all(z.is_integer() for z in sets.duals), f"{place} must be all integers")
    return read_ray(problem, as_sides[0], place, pair_count)._replace(sets=sets)


def read_pairing_claim(problem: Pairing, answer: Any) -> Claim:
    status = one_of(typed(answer, dict, "the answer").get("status"), ("optimal", "infeasible"), "status")
    check_header(
        problem,
        {"objective": answer.get("objective"), "size": answer.get("size"), "rows": answer.get("members")},
    )
    size, certificate = problem.size, answer.get("certificate")
    if status == "infeasible":
        ray = read_pairing_duals(
            problem, certificate, "certificate", 0 if isinstance(size, str) else size, True
        )
        need(isinstance(size, int) or ray.size == 0, "sizeDual must be 0")
        return Claim(rays={"certificate": [ray]})

    names = {"row": "a", "col": "b", "rowId": "aId", "colId": "bId", "value": "value"}
    pairs = [
        {key: typed(given, dict, "a pair").get(name) for key, name in names.items()}
        for given in typed(answer.get("pairs"), list, "pairs")
    ]
    chosen = read_pairs(problem, pairs, "pairs", problem.worst_costs)
    need(problem.locked <= chosen.keys(), "a locked pair is left out")
    need(isinstance(size, str) or len(chosen) == size, f"there must be {size} pairs")
    loads, members = Counter(end for pair in chosen for end in pair), range(problem.rows.count)
    need(
        all(problem.rows.low[x] <= loads[x] <= 1 for x in members),
        "a member is in two pairs, or must be in one",
    )
    unmatched = sorted(
        index(x, len(members), "unmatched") for x in typed(answer.get("unmatched"), list, "unmatched")
    )
    need(unmatched == [x for x in members if x not in loads], "unmatched is false")

    duals = read_pairing_duals(problem, certificate, "certificate", len(chosen), False)
    total = problem.sign * number(answer.get("total"), "total")
    claim = Claim(leaves=[duals], chosen=chosen, uses=dict.fromkeys(chosen, 1), loads=[loads], total=total)
    if size == "maximum":
        proof = certificate.get("sizeProof")
        claim.rays["sizeProof"] = [read_pairing_duals(problem, proof, "sizeProof", len(chosen) + 1, True)]
    return claim


# Stable matching. It has no duals: every pair is looked at, and none may block.


class Stable(Problem):
    """`rank` is how a column values a row, where lower is better. None is not acceptable."""

    def __init__(self, request: dict[str, Any]) -> None:
        same = {
            "matrix",
            "edges",
            "rows",
            "cols",
            "objective",
            "colLoad",
            "colAttributes",
            "quotas",
            "forbidden",
            "ends",
        }
        own = {"type", "colValues", "priority", "colObjective", "favour"}
        only(request, same | own | IGNORED_FIELDS, "the problem")
        need(not has_demands(request), "a stable matching has no demands")
        super().__init__({"size": "any", **{key: request[key] for key in same & request.keys()}})
        need(("colValues" in request) != ("priority" in request), "give one of colValues and priority")
        self.col_sign = {"min": 1, "max": -1}[
            one_of(request.get("colObjective"), ("min", "max"), "colObjective")
        ]
        self.priority = self.rows.amounts(request.get("priority"), math.nan)
        need("colValues" in request or not any(map(math.isnan, self.priority)), "a row has no priority")
        self.col_values = self.pair_values(request["colValues"]) if "colValues" in request else None
        quotas = request.get("quotas", [])
        are_caps = all("cols" in quota and quota["cols"] == quotas[0]["cols"] for quota in quotas)
        has_floor = any(self.cols.low) or any(quota.each or any(quota.min.values()) for quota in self.quotas)
        need(
            are_caps and not has_floor, "a stable matching takes only caps: on columns, and on one attribute"
        )

    def rank(self, pair: Pair) -> float | None:
        value = self.priority[pair[0]] if self.col_values is None else self.col_values.get(pair)
        return None if value is None else self.col_sign * value


def judge_stable(problem: Stable, answer: Any) -> Verdict:
    one_of(typed(answer, dict, "the answer").get("status"), ["stable"], "status")
    check_header(problem, answer)
    claim = read_chosen(problem, answer)
    held = {pair[0]: pair for pair in claim.chosen}
    worst: dict[int | Count, float] = defaultdict(lambda: -math.inf)  # For each column, and for each group.
    for pair in claim.chosen:
        if (rank := problem.rank(pair)) is None:
            raise RefusalError(f"the pair {pair} is not acceptable to its column")
        holders: list[int | Count] = [pair[1], *problem.counts_of(pair)]
        for holder in holders:
            worst[holder] = max(worst[holder], rank)
    is_full = [claim.loads[1][col] == most for col, most in enumerate(problem.cols.high)]
    cutoffs = typed(
        typed(answer.get("certificate"), dict, "certificate").get("cutoffs"), list, "cutoffs", len(is_full)
    )
    for col, cutoff in enumerate(cutoffs):
        true = problem.col_sign * worst[col] if is_full[col] and claim.loads[1][col] else None
        need(true == (None if cutoff is None else number(cutoff, "a cutoff")), f"cutoffs[{col}] is false")

    every = product(range(problem.rows.count), range(problem.cols.count))
    for pair in problem.edges if problem.matrix is None else every:
        cost, rank, own = problem.cost(pair), problem.rank(pair), held.get(pair[0])
        if cost is None or rank is None or pair in problem.forbidden or (own and claim.chosen[own] <= cost):
            continue
        # The row wants the column. A full group must give up a row for it, unless it holds that row already.
        full_groups = [
            count
            for count in problem.counts_of(pair)
            if claim.counts[count] == problem.quotas[count[0]].max[count[1]]
            and not (own and count in problem.counts_of(own))
        ]
        blocks = all(rank < worst[holder] for holder in ([pair[1]] if is_full[pair[1]] else full_groups))
        need(not blocks, or_flags(f"the pair {pair} blocks the matching", "colValues, priority or a load"))

    terms = [*map(Fraction, claim.chosen.values())]
    magnitude = sum(map(abs, terms), Fraction(0))
    is_whole = magnitude < 2**53 and all(term.denominator == 1 for term in terms)
    tolerance = Fraction(0) if is_whole else TOLERANCE * magnitude
    need(abs(Fraction(claim.total) - sum(terms)) <= tolerance, "total is not what the pairs come to")
    return Verdict(True, 0.0, rounded(tolerance))


def verify(problem: dict[str, Any], answer: object) -> Verdict:
    """Whether `answer` is proven for `problem`. Both are parsed JSON. Only a faulty problem raises."""
    parsed = {"pairing": Pairing, "stable": Stable}.get(problem.get("type", ""), Problem)(problem)
    for at, row in enumerate(problem.get("matrix", [])):
        for value in typed(row, list, f"matrix[{at}]", parsed.cols.count):
            number(0 if value is None else value, "a cell that is not null")
    try:
        if isinstance(parsed, Stable):
            return judge_stable(parsed, answer)
        return judge(parsed, read_claim(parsed, answer))
    except RefusalError as refusal:
        return Verdict(False, reason=str(refusal))


# Online sessions. Money and weights are in whole millionths.


MOST_SLOTS = 100
LINE_FIELDS = {
    "session": ("algorithm", "overBudget", "seedHash", "seed", "offline", "name", "tags", "from"),
    "arrival": ("candidates", "bids", "slots", "match", "gain", "matches"),
    "offline": ("offline", "lower"),
    "close": ("seed",),
}


def flag(value: Any, default: bool, place: str) -> bool:
    return default if value is None else bool(typed(value, bool, place))


def millionths(value: Any, place: str) -> int:
    amount = round(min(abs(number(value, place)), 1e9) * MILLION)
    need(amount / MILLION == value, f"{place} must be from 0 to 1e9, with at most six decimals")
    return amount


def sha256(text: str) -> str:
    well_formed = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return hashlib.sha256(well_formed.encode()).hexdigest()


@dataclass
class Vertex:
    order: int
    rank: float
    weight: int
    room: int = 0
    used: int = 0
    paused: bool = False


class Replay:
    def __init__(self, first: dict[str, Any], last: dict[str, Any]) -> None:
        self.algorithm = first.get("algorithm")
        is_ranked = self.algorithm in ("ranking", "vertex-weighted")
        need(is_ranked or self.algorithm in ("balance", "adwords", "greedy"), "the algorithm is unknown")
        seeds = [first["seed"]] if first.get("seed") is not None else []
        seeds += [last.get("seed")] if last.get("type") == "close" else []
        seed_hash = typed(first.get("seedHash"), str, "seedHash")
        need(all(sha256(typed(seed, str, "seed")) == seed_hash for seed in seeds), "the seed is false")
        self.seed = seeds[0] if seeds else None
        self.knows_picks = bool(seeds) or not is_ranked
        rule, offline = first.get("overBudget"), typed(first.get("offline"), list, "offline")
        budget = typed(offline[0], dict, "a vertex").get("budget") if offline else None
        is_greedy_for_money = self.algorithm == "greedy" and (rule, budget) != (None, None)
        self.has_budgets = self.algorithm == "adwords" or is_greedy_for_money
        need(not self.has_budgets or rule in (None, "clip", "skip"), "overBudget is unknown")
        self.skips = rule == "skip"
        self.vertices: dict[str, Vertex] = {}
        self.arrivals: dict[str, tuple[int, dict[str, int]]] = {}  # Slots, and offers.
        self.total = 0

    def refuse_other_kind(self, given: dict[str, Any]) -> None:
        names = ("capacity", "weight", "candidates") if self.has_budgets else ("budget", "bids")
        for name in names:
            need(given.get(name) is None, f"{name} has no meaning in this kind of session")

    def add_offline(self, entries: Any, may_lower: bool) -> None:
        ids = [typed(typed(entry, dict, "a vertex").get("id"), str, "id") for entry in entries]
        need(len(set(ids)) == len(ids), "a vertex is listed twice")
        for id_, entry in zip(ids, entries, strict=True):
            self.refuse_other_kind(only(entry, ("id", "capacity", "weight", "budget", "paused"), "a vertex"))
            known, weight, capacity = self.vertices.get(id_), entry.get("weight"), entry.get("capacity")
            rank = (int(sha256(f"{self.seed}:{id_}"), 16) >> 203) / 2**53
            vertex = self.vertices[id_] = known or Vertex(len(self.vertices), rank, MILLION, 1)
            weight = vertex.weight if weight is None else millionths(weight, "weight")
            if self.has_budgets and not (known and entry.get("budget") is None):
                room = millionths(entry.get("budget"), "budget")
            else:
                room = vertex.room if capacity is None else index(capacity, 10**9 + 1, "capacity")
            need(not known or weight == known.weight, f"the weight of {id_!r} may not change")
            need(not known or may_lower or room >= known.room, f"{id_!r} may only be raised")
            need(room >= vertex.used, f"{id_!r} may not fall below what is used")
            vertex.room, vertex.weight = room, weight
            vertex.paused = flag(entry.get("paused"), vertex.paused, "paused")

    def counted(self, offer: int, room: int) -> int:
        """What a bid comes to when `room` is there to pay it."""
        return offer if offer <= room or not self.has_budgets else 0 if self.skips else room

    def score(self, vertex: Vertex, offer: int, gain: int) -> float:
        if self.algorithm == "vertex-weighted":
            return -offer * math.expm1(vertex.rank - 1)
        if self.algorithm == "adwords":
            return -self.counted(offer, vertex.room) * math.expm1((vertex.used - vertex.room) / vertex.room)
        if self.algorithm == "balance":
            return -vertex.used / vertex.room
        return -vertex.rank if self.algorithm == "ranking" else gain

    def matches_of(self, line: dict[str, Any]) -> tuple[int, list[dict[str, Any]]]:
        """An arrival's slots, and the matches that it states."""
        match = line.get("match", False)
        if line.get("slots") is None:
            need(line.get("matches") is None, "matches needs slots")
            return 1, [] if match is None else [{"id": match, "gain": line.get("gain")}]
        slots = index(line["slots"], MOST_SLOTS + 1, "slots")
        need(slots > 0, "slots must be at least 1")
        matches = [
            only(each, ("id", "gain"), "a match") for each in typed(line.get("matches"), list, "matches")
        ]
        need(match == (matches[0].get("id") if matches else None), "match must be the first of matches")
        return slots, matches

    def add_arrival(self, line: dict[str, Any]) -> None:
        need(typed(line.get("id"), str, "id") not in self.arrivals, "the arrival is decided twice")
        self.refuse_other_kind(line)
        key, kind = ("bids", dict) if self.has_budgets else ("candidates", list)
        offers, gains, scores = {}, {}, {}
        for id_ in typed(line.get(key), kind, key):
            need(isinstance(id_, str) and id_ in self.vertices, "the arrival names an unknown vertex")
            vertex = self.vertices[id_]
            offer = millionths(line[key][id_], "a bid") if self.has_budgets else vertex.weight
            if vertex.paused:
                continue
            offers[id_] = offer
            if vertex.used < vertex.room and (gain := self.counted(offer, vertex.room - vertex.used)):
                gains[id_], scores[id_] = gain, self.score(vertex, offer, gain)
        slots, matches = self.matches_of(line)
        self.arrivals[line["id"]] = slots, offers
        need(len(matches) == min(slots, len(gains)), "each slot must have one vertex, while any would gain")
        earned = sum(self.take(match, gains, scores) for match in matches)
        need(number(line.get("gain"), "gain") == float(earned) / MILLION, "gain is false")
        self.total += earned

    def take(self, match: dict[str, Any], gains: dict[str, int], scores: dict[str, float]) -> int:
        """Charges a match, which must be the best in `scores`, takes it out of them, and gives its gain."""
        id_ = typed(match.get("id"), str, "a match")
        need(id_ in scores, "a match must be a vertex that gains, and that the arrival does not have yet")
        need(number(match.get("gain"), "gain") == gains[id_] / MILLION, "gain is false")
        best = max(scores, key=lambda each: (scores[each], -self.vertices[each].order))
        has_leeway = self.algorithm in ("vertex-weighted", "adwords")
        is_close = has_leeway and scores[id_] >= scores[best] * (1 - 1e-12)
        need(id_ == best or is_close or not self.knows_picks, f"{self.algorithm} prefers {best!r}")
        del scores[id_]
        self.vertices[id_].used += gains[id_] if self.has_budgets else 1
        return gains[id_]

    def bound(self, given: Any) -> Fraction:
        prices = [
            Fraction(number(price, "a price")) for price in typed(given, list, "prices", len(self.vertices))
        ]
        need(all(price >= 0 for price in prices), "a price is below 0")
        one = max((price.denominator for price in prices), default=1)  # Powers of two, so a common one.
        scaled = {id_: int(price * one) for id_, price in zip(self.vertices, prices, strict=True)}
        total = sum(
            v.room * (1 if self.has_budgets else v.weight) * scaled[id_] for id_, v in self.vertices.items()
        )
        for slots, offers in self.arrivals.values():
            left = (
                self.counted(b, self.vertices[id_].room) * (one - scaled[id_]) for id_, b in offers.items()
            )
            total += sum(max(0, term) for term in sorted(left)[-slots:])
        return Fraction(total, one * MILLION)


def judge_run(log: Any, certificate: Any) -> Verdict:
    lines = [typed(line, dict, "a line of the log") for line in typed(log, list, "the log")]
    last_seq = index(typed(certificate, dict, "the certificate").get("seq"), len(lines), "seq")
    replay = Replay(lines[0], lines[-1])
    for seq, line in enumerate(lines):
        try:
            kind = one_of(line.get("type"), list(LINE_FIELDS), "type")
            only(line, ("type", "seq", "id", *LINE_FIELDS[kind]), "the line")
            need(number(line.get("seq"), "seq") == seq, f"seq must be {seq}")
            if kind == ("offline" if seq else "session"):
                may_lower = flag(line.get("lower"), False, "lower")
                replay.add_offline(typed(line.get("offline"), list, "offline"), may_lower)
            elif seq and kind == "arrival":
                replay.add_arrival(line)
            else:
                need(seq and kind == "close" and seq == len(lines) - 1, "its type has no place there")
        except RefusalError as refusal:
            raise RefusalError(f"log[{seq}]: {refusal}") from None
        if seq == last_seq:
            earned, proven = replay.total, replay.bound(certificate.get("prices"))

    total, stated, ratio = (number(certificate.get(key), key) for key in ("total", "bound", "ratio"))
    need(abs(total - earned / MILLION) <= (0 if earned < 2**53 else 1e-15 * total), "total is false")
    tolerance = TOLERANCE * max(proven, Fraction(1, MILLION))
    need(stated >= 0 and abs(Fraction(stated) - proven) <= tolerance, "bound is not what the prices give")
    need(abs(ratio - (total / stated if stated else 1)) <= 1e-9, "ratio is not total / bound")
    hidden = "the seed is hidden, so it was not checked, nor whether each match was the best by rank"
    return Verdict(
        True, max(0.0, stated - total), rounded(tolerance), None, None if replay.knows_picks else hidden
    )


def verify_run(log: object, certificate: object) -> Verdict:
    """Whether the lines of a session's log follow its algorithm, and `certificate` is true of them."""
    try:
        return judge_run(log, certificate)
    except RefusalError as refusal:
        return Verdict(False, reason=str(refusal))


# The script


def without_repeats(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in fields:
        if key in found:
            raise ValueError(f"the key {json.dumps(key)} is repeated")
        found[key] = value
    return found


def load(path: str) -> Any:
    """A JSON value, or the lines of a log, in any of the encodings that a shell may save."""
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    text = data.decode(json.detect_encoding(data)).strip()
    decoder = json.JSONDecoder(object_pairs_hook=without_repeats)
    first, end = decoder.raw_decode(text)
    if isinstance(first, dict) and first.get("type") == "session":
        return [decoder.decode(line) for line in text.split("\n") if line.strip()]
    need(end == len(text), f"{path} goes on after its JSON")
    return first


def main(paths: list[str]) -> int:
    if len(paths) not in (1, 2) or paths[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        parts = [load(path) for path in paths]
        if len(parts) == 1:
            parts = [
                parts[0][key]
                for key in (("log", "certificate") if "log" in parts[0] else ("problem", "answer"))
            ]
        verdict = verify_run(*parts) if isinstance(parts[0], list) else verify(*parts)
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        print(f"Cannot check {' and '.join(paths)}: {type(error).__name__}: {error}", file=sys.stderr)
        return 2
    fields = asdict(verdict)
    print(
        json.dumps(
            {key: fields[key] for key in fields if fields[key] is not None or key in ("gap", "tolerance")}
        )
    )
    return 0 if verdict else 1


if __name__ == "__main__":
    sys.setrecursionlimit(5000)  # Branches may be a thousand deep.
    sys.exit(main(sys.argv[1:]))
