"""Checks the proofs of matchproof's answers in exact arithmetic, by the rules of docs/certificate.md.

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
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain, pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

__all__ = ["Verdict", "verify", "verify_run"]

Pair = tuple[int, int]
# A quota counts the pairs of each group. A count is named by the quota's position, the group, and under
# `each` a vertex of the other side.
Count = tuple[int, str, "int | None"]
# A branch decides whether a pair is used. With no row, it decides whether the column has any pair.
Choice = tuple["int | None", int]

TOLERANCE = Fraction(1, 10**9)
THOUSAND, MILLION = 10**3, 10**6
# An integer this large, or larger, rounds to infinity in float64.
OVERFLOW = 2**1024 - 2**970
# Every float64 is a whole multiple of 2^-1074, and a demand is a whole number of thousandths. So the sums
# are exact in integers, in which this stands for 1.
ONE = THOUSAND << 1074

# A field that is not listed is refused, because ignoring a rule would prove another problem.
CHECKED_FIELDS = {
    *("matrix", "edges", "points", "rows", "cols", "type", "objective", "size", "limit"),
    *("locked", "forbidden", "rowLoad", "colLoad", "rowPenalty", "colPenalty"),
    *("keep", "pairLoad", "rowAttributes", "colAttributes", "quotas", "alternates", "onTimeLimit", "ends"),
    *("goals", "same", "different", "within"),
}
DEMAND_FIELDS = {"rowDemand", "pairDemand", "colOpenCost", "colsOpen"}
# These fields cannot change which answers are right.
IGNORED_FIELDS = {"algorithm", "warmStart", "trace", "timeLimitMs", "twoSides", "draw", "whyNot"}
GOALS = ("fewest-changes", "most-best", "fewest-worst")
METRICS = ("euclidean", "sqeuclidean", "manhattan", "cosine", "iou", "haversine")
SIGNS = {"min": 1, "max": -1}
MOST_RANKS = 100
EARTH_RADIUS = 6371008.8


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
    """Its message names the first thing that is wrong."""


def need(holds: object, reason: str) -> None:
    if not holds:
        raise RefusalError(reason)


def or_flags(fault: str, flags: str) -> str:
    """Adds advice to a fault that an honest answer has too, when its problem is given without its flags."""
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


def numbers(values: Any, place: str, length: int | None = None) -> list[float]:
    if set(map(type, typed(values, list, place, length))) <= {float} and math.isfinite(sum(values)):
        return list(values)
    return [number(value, f"each of {place}") for value in values]


def index(value: Any, count: int, place: str) -> int:
    if type(value) is not int or not 0 <= value < count:
        need(number(value, place).is_integer() and 0 <= value < count, f"{place} must be 0 to {count - 1}")
    return int(value)


def indices(values: Any, count: int, place: str) -> list[int]:
    if set(map(type, typed(values, list, place))) == {int} and 0 <= min(values) <= max(values) < count:
        return list(values)
    return [index(value, count, f"each of {place}") for value in values]


def only(given: Any, known: Iterable[str], place: str) -> dict[str, Any]:
    unknown = sorted(typed(given, dict, place).keys() - set(known))
    need(not unknown, f"{place} has fields that this checker does not handle: {unknown}")
    return dict(given)


def one_of(given: Any, choices: Sequence[str], place: str) -> str:
    need(given in choices, f"{place} must be one of {', '.join(choices)}")
    return str(given)


def exact(value: float) -> int:
    """The value times ONE."""
    numerator, power_of_two = value.as_integer_ratio()
    return THOUSAND * numerator << (1075 - power_of_two.bit_length())


def rounded(value: Fraction) -> float:
    return float(min(value, Fraction(sys.float_info.max)))


# The values of the pairs


class Table:
    """A number for each pair, or None. The package has subclasses that hold NumPy arrays."""

    # These are the counts of rows and of columns, or 0 where the table does not say.
    shape = (0, 0)
    is_edge_list = False
    # A checker may move each value by this much in the answer's favour.
    allowance = 0.0

    def get(self, pair: Pair) -> float | None:
        raise NotImplementedError

    def get_all(self, pairs: Iterable[Pair]) -> Iterable[tuple[Pair, float | None]]:
        return ((pair, self.get(pair)) for pair in pairs)

    def pairs(self) -> Iterable[Pair]:
        """Every pair that may have a value."""
        return product(range(self.shape[0]), range(self.shape[1]))


class Matrix(Table):
    def __init__(self, lines: Any) -> None:
        self.shape = len(typed(lines, list, "a matrix")), len(lines[0]) if lines else 0
        self.lines = [
            [None if cell is None else number(cell, "a cell that is not null") for cell in line]
            for line in (typed(line, list, "a row of a matrix", self.shape[1]) for line in lines)
        ]

    def get(self, pair: Pair) -> float | None:
        return self.lines[pair[0]][pair[1]]


class Edges(Table):
    is_edge_list = True

    def __init__(self, problem: Problem, edges: list[Any]) -> None:
        self.values: dict[Pair, float] = {}
        values = numbers([edge[2] for edge in edges], "the edges' values")
        for pair, value in zip(problem.pairs_of(edges), values, strict=True):
            first = self.values.setdefault(pair, value)
            need(first == value or problem.is_same_value(first, value), "an edge has two values")

    def get(self, pair: Pair) -> float | None:
        return self.values.get(pair)

    def pairs(self) -> Iterable[Pair]:
        return self.values


class Points(Table):
    def __init__(self, given: Any) -> None:
        only(given, ("rows", "cols", "metric"), "points")
        self.metric = one_of(given.get("metric"), METRICS, "metric")
        # A number is a point of one dimension.
        self.rows, self.cols = (
            [[*map(float, point if isinstance(point, list) else [point])] for point in given[side]]
            for side in ("rows", "cols")
        )
        self.shape, self.allowance = (len(self.rows), len(self.cols)), allowance_of(self.metric)

    def get(self, pair: Pair) -> float:
        return distance(self.metric, self.rows[pair[0]], self.cols[pair[1]])


def allowance_of(metric: str) -> float:
    """Only haversine needs one, because sines differ between languages."""
    return 1e-6 if metric == "haversine" else 0.0


def unit_vector(point: Sequence[float]) -> list[float]:
    lat, lon = map(math.radians, point)
    return [math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)]


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    """This avoids sum(), which rounds differently since Python 3.12."""
    total = 0.0
    for x, y in zip(a, b, strict=True):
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
        return 2 * EARTH_RADIUS * math.atan2(math.dist(u, v), math.dist(u, [-x for x in v]))
    apart = [abs(x - y) for x, y in zip(a, b, strict=True)]
    if metric == "manhattan":
        return dot(apart, [1.0] * len(apart))
    return math.sqrt(dot(apart, apart)) if metric == "euclidean" else dot(apart, apart)


def is_matrix(lines: list[Any], shape: Sequence[int], has_edges: bool) -> bool:
    """Whether a second table of values is a matrix. One that could be either has the form of the first."""
    has_ids = any(isinstance(end, str) for line in lines for end in line[:2])
    fits = not has_ids and len(lines) == shape[0] and {*map(len, lines)} <= {shape[1]}
    return fits and not (shape[1] == 3 and has_edges)


# The problem


def load_range(request: dict[str, Any], key: str, more: Sequence[str] = ()) -> dict[str, Any]:
    """A load as {min, max}, with only the ends that the request states. One amount states both."""
    load = request.get(key, {})
    if isinstance(load, dict) and "default" not in load and "byId" not in load:
        return only(load, ("min", "max", *more), key)
    return {"min": load, "max": load}


def has_demands(request: dict[str, Any]) -> bool:
    load = request.get("colLoad")
    closes = isinstance(load, dict) and ("orNone" in load or isinstance(load.get("max"), str))
    return closes or not DEMAND_FIELDS.isdisjoint(request)


@lru_cache(maxsize=1 << 12, typed=True)
def text_of(value: Any) -> str:
    """An attribute's value. A number counts as the text that JavaScript writes for it."""
    if isinstance(value, str):
        return value
    digits = repr(number(value, "an attribute") + 0.0)
    is_plain = value == 0 or 1e-6 <= abs(value) < 1e21
    return format(Decimal(digits).normalize(), "f") if is_plain else digits.replace("e-0", "e-")


def objective_of(request: dict[str, Any]) -> str:
    default = "max" if request.get("type") == "max-weight" else "min"
    return one_of(request.get("objective", default), [*SIGNS], "objective")


def size_of(request: dict[str, Any]) -> str | int:
    if isinstance(request.get("size"), str):
        return one_of(request["size"], ("full", "maximum", "any"), "size")
    if "size" in request:
        return index(request["size"], 2**53, "size")
    if has_demands(request):
        return "any" if "rowPenalty" in request else "full"
    if request.get("type") == "max-weight" or "rowPenalty" in request or "colPenalty" in request:
        return "any"
    if "min" in load_range(request, "rowLoad") or "min" in load_range(request, "colLoad"):
        return "maximum"
    need(request.get("limit") in (None, "tightest"), "with a limit, give a size or a penalty")
    return "full"


def id_of(end: Any) -> str:
    return end if isinstance(end, str) else str(index(end, 2**53, "an end"))


def ends_are_ids(request: dict[str, Any]) -> bool:
    return one_of(request.get("ends", "indices"), ("indices", "ids"), "ends") == "ids"


def load_scale(loads: Iterable[float]) -> int:
    """The least power of ten that turns every load into a whole number, give or take its last bits."""
    scale = 1
    for load in loads:
        while abs(load * scale - round(load * scale)) > load * scale * 2**-48:
            scale *= 10
            need(scale <= 10**9, "a load must be a number from 0, with at most 9 decimals")
    return scale


def vertices_of(request: dict[str, Any], key: str, count_in_values: int, ends: list[Any]) -> int | list[str]:
    """A side's ids, or its count. `ends` are that side's ends of the edges."""
    given = request.get(key)
    if isinstance(given, list):
        need(len(set(given)) == len(given), "an id is listed twice")
        return given
    if given is not None:
        return index(given, 2**31, "the count of a side")
    if not ends:
        return count_in_values
    in_order = list(dict.fromkeys(map(id_of, ends) if ends_are_ids(request) else ends))
    return in_order if isinstance(in_order[0], str) else len(in_order)


class Side:
    """The rows or the columns. `name` is "row" or "col". Each vertex is in `low` to `high` pairs."""

    low: list[int]
    high: list[int]

    def __init__(self, request: dict[str, Any], name: str, count_in_values: int, ends: list[Any]) -> None:
        self.name = name
        vertices = vertices_of(request, name + "s", count_in_values, ends)
        self.ids = vertices if isinstance(vertices, list) else None
        self.count = len(vertices) if isinstance(vertices, list) else vertices
        need(count_in_values in (0, self.count), f"{name}s does not fit the values")
        self.numbers_are_ids = ends_are_ids(request) and self.ids is not None
        self.load = load_range(request, name + "Load")
        self.attributes = typed(request.get(name + "Attributes", {}), dict, name + "Attributes")

        # A vertex pays `steps` for lacking a first pair, a second and so on, then `penalty` for each.
        penalty = request.get(name + "Penalty")
        self.steps: list[float] = []
        if isinstance(penalty, dict) and "steps" in penalty:
            self.steps = numbers(only(penalty, ["steps"], "a penalty")["steps"], "steps")
            need(all(a >= b for a, b in pairwise(self.steps)), "steps must not rise")
            penalty = self.steps[-1]
        self.penalty: list[float] = self.amounts(penalty, 0.0)

    @cached_property
    def by_id(self) -> dict[str, int]:
        return {id_: at for at, id_ in enumerate(self.ids or [])}

    def amounts(self, given: Any, default: float, convert: Callable[[float], Any] = float) -> list[Any]:
        """One amount for each vertex, from nothing, one number, a list, or {default, byId}."""
        if isinstance(given, list):
            return [*map(convert, numbers(given, "the amounts", self.count))]
        if not isinstance(given, dict):
            return [convert(default if given is None else number(given, "an amount"))] * self.count
        only(given, ("default", "byId"), "an amount")
        amounts = self.amounts(given.get("default"), default, convert)
        for id_, amount in given.get("byId", {}).items():
            amounts[self.by_id[id_]] = convert(number(amount, "an amount"))
        return amounts

    def count_in_units(self, scale: int) -> None:
        self.low = self.amounts(self.load.get("min"), 0, lambda load: round(load * scale))
        self.high = self.amounts(self.load.get("max"), 1, lambda load: round(load * scale))

    def charges(self, loads: list[int]) -> Iterator[tuple[int, float, int]]:
        """What the vertices pay at these loads for the pairs that they lack: who, how much and how often."""
        for vertex, (load, high) in enumerate(zip(loads, self.high, strict=True)):
            if load < high:
                for step in self.steps[load:high]:
                    yield vertex, step, 1
                yield vertex, self.penalty[vertex], max(0, high - max(load, len(self.steps)))

    def attribute(self, name: str) -> list[Any]:
        """A value or None for each vertex."""
        values = self.attributes[name]
        if not isinstance(values, dict):
            return list(typed(values, list, "an attribute", self.count))
        need(values.keys() <= self.by_id.keys(), "an attribute names an unknown vertex")
        return [values.get(id_) for id_ in self.by_id] or [None] * self.count

    def is_gone(self, end: Any) -> bool:
        """Whether an end of an earlier pair is an id that this side no longer has."""
        return (self.numbers_are_ids or isinstance(end, str)) and id_of(end) not in self.by_id

    def positions(self, ends: list[Any]) -> list[int]:
        """Text is an id. A number is an index, unless the request says that it is an id too."""
        ends = [*map(id_of, ends)] if self.numbers_are_ids else ends
        found = [self.by_id[end] if isinstance(end, str) else end for end in ends]
        return indices(found, self.count, f"the pairs' {self.name}s")


class Quota:
    """`end` says which end of a pair has the attribute: 0 for its row, and 1 for its column."""

    def __init__(self, given: Any, rows: Side, cols: Side) -> None:
        only(given, ("rows", "cols", "is", "each", "min", "max"), "a quota")
        need(("rows" in given) != ("cols" in given), "a quota must have one of rows and cols")
        self.end, side, other = (0, rows, cols) if "rows" in given else (1, cols, rows)
        self.each = typed(given.get("each", False), bool, "each")
        self.vertices: Sequence[int | None] = range(other.count) if self.each else [None]
        self.group_of: dict[int, str] = {}
        self.groups: dict[str, set[int]] = {}
        for vertex, value in enumerate(side.attribute(given[side.name + "s"])):
            if value is not None and given.get("is", group := text_of(value)) == group:
                self.group_of[vertex] = group
                self.groups.setdefault(group, set()).add(vertex)
        need("is" not in given or self.groups, "no vertex has the value that a quota's `is` names")
        self.min = {group: bound_of(given.get("min"), group) or 0 for group in self.groups}
        self.max = {group: bound_of(given.get("max"), group) for group in self.groups}

    def crosses(self, other: Quota) -> bool:
        """Whether two of their groups share a vertex, though neither holds the other."""
        if (self.end, self.each) != (other.end, other.each):
            return False
        meeting = {(self.group_of[x], other.group_of[x]) for x in self.group_of.keys() & other.group_of}
        return not all(a <= b or b <= a for a, b in ((self.groups[g], other.groups[h]) for g, h in meeting))


def bound_of(given: Any, group: str) -> int | None:
    """A quota's min or max for one group, or None where it has none."""
    if isinstance(given, dict):
        given = only(given, ("default", "byId"), "a bound").get("byId", {}).get(group, given.get("default"))
    return None if given is None else index(given, 2**53, "a quota's bound")


class Condition(NamedTuple):
    """A pair meets it if the numbers of its ends differ by at most `most`, or for `different`, by more."""

    rule: str
    rows: Sequence[float]
    cols: Sequence[float]
    most: float = 0

    def allows(self, row: Any, col: Any) -> Any:
        return (abs(self.rows[row] - self.cols[col]) <= self.most) != (self.rule == "different")


def conditions_of(request: dict[str, Any], sides: tuple[Side, Side]) -> Iterator[Condition]:
    for rule in ("same", "different"):
        for name in typed(request.get(rule, []), list, rule):
            # Equal texts get equal numbers.
            codes: dict[str, int] = {}
            rows, cols = (
                [codes.setdefault(text_of(value), len(codes)) for value in side.attribute(name)]
                for side in sides
            )
            yield Condition(rule, rows, cols)
    for name, most in typed(request.get("within", {}), dict, "within").items():
        of_rows, of_cols = (numbers(side.attribute(name), name) for side in sides)
        yield Condition("within", of_rows, of_cols, number(most, "within"))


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
        cols, load = problem.cols, load_range(request, "colLoad", ["orNone"])
        self.is_tightest = load.get("max") == "tightest"
        self.low: list[int] = cols.amounts(load.get("min"), 0, thousandths)
        self.high = [OVERFLOW] * cols.count
        if not self.is_tightest:
            self.high = cols.amounts(load.get("max"), 1, thousandths)
        self.or_none: list[bool] = cols.amounts(as_numbers(load.get("orNone", False)), 0, bool)
        self.open_costs: list[float] = cols.amounts(request.get("colOpenCost"), 0.0)
        opened = only(request.get("colsOpen", {}), ("min", "max"), "colsOpen")
        self.fewest_open = index(opened.get("min", 0), 2**53, "colsOpen")
        self.most_open = min(cols.count, index(opened.get("max", cols.count), 2**53, "colsOpen"))
        self.of_rows: list[int] = problem.rows.amounts(request.get("rowDemand"), 1, thousandths)
        self.of_pairs: Table | None = None
        if given := request.get("pairDemand"):
            self.of_pairs = problem.values if given == "values" else problem.second_table(given)

    def of(self, pair: Pair) -> int:
        return thousandths(self.of_pairs.get(pair)) if self.of_pairs else self.of_rows[pair[0]]


class Problem:
    """A request that the service accepts. `sign` turns its values into costs, which are minimised."""

    # These are the keys under which an answer has the ends of a pair.
    ENDS = ("row", "col")

    def __init__(self, request: dict[str, Any]) -> None:
        only(request, CHECKED_FIELDS | DEMAND_FIELDS | IGNORED_FIELDS, "the problem")
        one_of(request.get("type", "assignment"), ("assignment", "max-weight"), "type")
        # With demands, `Demands` bounds a column's load, and the column may have any number of pairs.
        self.read_values({**request, "colLoad": {"max": 2**31}} if has_demands(request) else request)
        self.objective, self.size = objective_of(request), size_of(request)
        self.sign = SIGNS[self.objective]
        self.read_loads(request)
        self.is_tightest = request.get("limit") == "tightest"
        limit = None if self.is_tightest else request.get("limit")
        self.limits: list[float] = self.rows.amounts(limit, self.sign * math.inf, lambda x: self.sign * x)
        self.locked = set(self.pairs_of(request.get("locked", [])))
        self.forbidden = set(self.pairs_of(request.get("forbidden", [])))
        self.conditions = [*conditions_of(request, (self.rows, self.cols))]
        self.goals = [one_of(x, GOALS, "a goal") for x in typed(request.get("goals", []), list, "goals")]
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
        self.values = Table()
        if "points" in request:
            self.values = Points(request["points"])
        elif "matrix" in request:
            given = request["matrix"]
            self.values = given if isinstance(given, Table) else Matrix(given)
        edges = request.get("edges", [])
        self.rows = Side(request, "row", self.values.shape[0], [edge[0] for edge in edges])
        self.cols = Side(request, "col", self.values.shape[1], [edge[1] for edge in edges])
        self.sides: tuple[Side, ...] = (self.rows, self.cols)
        if "edges" in request:
            self.values = Edges(self, edges)
        else:
            shape = self.rows.count, self.cols.count
            need(self.values.shape == shape or 0 in shape, "rows and cols do not fit the values")

    def read_loads(self, request: dict[str, Any]) -> None:
        """Loads with decimals become whole numbers, of which `load_scale` make one of the request's units."""
        stated = (side.amounts(amount, 0) for side in self.sides for amount in side.load.values())
        self.load_scale = load_scale(dict.fromkeys(chain(*stated)))
        if self.load_scale > 1:
            need(request.get("pairLoad") == "unlimited", 'loads with decimals need the pairLoad "unlimited"')
            counts_pairs = request.get("quotas") or any(len({*side.steps}) > 1 for side in self.sides)
            need(isinstance(self.size, str) and not counts_pairs, "this problem needs whole loads")
        for side in self.sides:
            side.count_in_units(self.load_scale)
        if self.size == "full":
            # The side with less room is filled, or both if they have the same. With demands, the rows are.
            rooms = [sum(side.high) for side in self.sides]
            filled = [side for side, room in zip(self.sides, rooms, strict=True) if room == min(rooms)]
            for side in [self.rows] if has_demands(request) else filled:
                side.low = side.high

    def read_keep(self, given: Any) -> None:
        only(given, ("pairs", "penalty"), "keep")
        pairs = [(a, b) for a, b in given["pairs"] if not (self.rows.is_gone(a) or self.cols.is_gone(b))]
        self.keep = set(self.pairs_of(pairs))
        if "penalty" not in given and "fewest-changes" not in self.goals:
            self.goals.insert(0, "fewest-changes")
        self.keep_penalty = number(given.get("penalty", 0), "keep.penalty") if self.keep else 0.0
        if self.keep_penalty == 0 and "fewest-changes" not in self.goals:
            self.keep = set()

    def second_table(self, given: Any) -> Table:
        """Another number for each pair, from a matrix or from edges."""
        shape = self.rows.count, self.cols.count
        if isinstance(given, Table):
            need(given.shape == shape, "a second table does not fit the values")
            return given
        if is_matrix(typed(given, list, "a table"), shape, self.values.is_edge_list):
            return Matrix(given)
        return Edges(self, [typed(edge, list, "an edge", 3) for edge in given])

    def pairs_of(self, given: list[Any]) -> Iterable[Pair]:
        rows = self.rows.positions([ends[0] for ends in given])
        return zip(rows, self.cols.positions([ends[1] for ends in given]), strict=True)

    def is_same_value(self, first: float, second: float) -> bool:
        return first == second

    def allows(self, pair: Pair, cost: float, limits: list[float]) -> bool:
        if pair in self.forbidden or cost > limits[pair[0]]:
            return pair in self.locked
        return not self.conditions or pair in self.locked or all(c.allows(*pair) for c in self.conditions)

    def most_uses(self, pair: Pair) -> int:
        return min(self.pair_load, self.rows.high[pair[0]], self.cols.high[pair[1]])

    def counts_of(self, pair: Pair) -> Iterator[Count]:
        for at, quota in enumerate(self.quotas):
            if pair[quota.end] in quota.group_of:
                yield at, quota.group_of[pair[quota.end]], pair[1 - quota.end] if quota.each else None


# The answer. From here on, values and duals have the signs that they would have under `min`.


class Duals(NamedTuple):
    """A column in `knapsacks` has null for its dual, which counts as 0 here."""

    rows: Sequence[float]
    cols: Sequence[float]
    size: float
    quotas: dict[Count, float]
    open: float = 0.0
    knapsacks: frozenset[int] = frozenset()


class Stage(NamedTuple):
    """In a stage of the goals, a pair has the value `worth` if it has this cost, or with None, is kept."""

    cost: float | None
    worth: int
    duals: Duals


class Leaf(NamedTuple):
    """A certificate or a ray, or one leaf of its branches.

    Its bound holds for the solutions of `pair_count` pairs that keep each row's limit and follow `choices`.
    Unless `col_max` is None, it takes the place of each column's greatest load, in thousandths.
    """

    duals: Duals
    pair_count: int
    limits: list[float]
    is_ray: bool
    choices: dict[Choice, bool]
    col_max: int | None = None
    rests: Sequence[Duals] = ()
    stages: Sequence[Stage] = ()
    sets: Sets | None = None


@dataclass
class Claim:
    """What an answer says, once its form and its pairs are checked. An infeasible one has only rays."""

    rays: dict[str, list[Leaf]] = field(default_factory=dict)
    leaves: list[Leaf] = field(default_factory=list)
    limits: list[float] = field(default_factory=list)
    # These are the answer's pairs with their costs, and how often each is used.
    chosen: dict[Pair, float] = field(default_factory=dict)
    uses: list[int] = field(default_factory=list)
    # These pairs of `keep` are allowed and unused, so each is charged.
    dropped: set[Pair] = field(default_factory=set)
    loads: list[list[int]] = field(default_factory=list)
    counts: Counter[Count] = field(default_factory=Counter)
    total: float = 0.0
    # Only a feasible answer states these.
    gap_and_bound: tuple[float, float] | None = None
    # Each alternate has its cost and its `atLeast`.
    alternates: dict[Pair, tuple[float, float]] = field(default_factory=dict)


def read_quota_duals(problem: Problem, given: Any, sign: int) -> dict[Count, float]:
    duals: dict[Count, float] = {}
    for entry in [] if given is None else typed(given, list, "quotaDuals"):
        need(problem.quotas, or_flags("there are quotaDuals, but no quotas", "quotas"))
        at = index(typed(entry, dict, "a quota's dual").get("quota"), len(problem.quotas), "quota")
        quota, group, vertex = problem.quotas[at], entry.get("group"), entry.get("vertex")
        need(typed(group, str, "group") in quota.groups, f"quotas[{at}] has no group {group!r}")
        need(quota.each or vertex is None, f"quotas[{at}] lacks `each`, so its duals have no vertex")
        count = at, group, index(vertex, len(quota.vertices), "vertex") if quota.each else None
        need(count not in duals, f"quotaDuals has {count} twice")
        duals[count] = sign * number(entry.get("dual"), "dual")
    return duals


def read_duals(problem: Problem, given: Any, place: str, are_integers: bool = False) -> Duals:
    """The duals of a ray or a stage are integers, and keep their sign under `max`."""
    sign = 1 if are_integers else problem.sign
    prices = typed(typed(given, dict, place).get("colDuals"), list, "colDuals", problem.cols.count)
    knapsacks = [col for col, y in enumerate(prices) if y is None] if problem.demands else []
    prices = [0.0 if y is None else y for y in prices] if knapsacks else prices
    duals = Duals(
        [sign * y for y in numbers(given.get("rowDuals"), "rowDuals", problem.rows.count)],
        [sign * y for y in numbers(prices, "colDuals")],
        sign * number(given.get("sizeDual"), "sizeDual"),
        read_quota_duals(problem, given.get("quotaDuals"), sign),
        0.0 if given.get("openDual") is None else sign * number(given["openDual"], "openDual"),
        frozenset(knapsacks),
    )
    need(problem.demands or not duals.open, "there is an openDual, but no demands")
    need(not are_integers or all(map(float.is_integer, every_dual(duals))), f"{place} must be all integers")
    return duals


def every_dual(duals: Duals) -> Iterator[float]:
    return chain(duals.rows, duals.cols, (duals.size, duals.open), duals.quotas.values())


def read_rests(certificate: dict[str, Any]) -> list[dict[str, Any]]:
    rests = [] if certificate.get("rests") is None else typed(certificate["rests"], list, "rests")
    need(len(rests) <= 64, "rests may have at most 64 entries")
    return [typed(rest, dict, "a rest") for rest in rests]


def read_leaves(
    problem: Problem, given: Any, place: str, pair_count: int, are_rays: bool, **under: Any
) -> list[Leaf]:
    """The leaves of a proof that may have branches. `under` has the limits that they all hold under."""
    leaves: list[Leaf] = []
    pending: list[tuple[Any, dict[Choice, bool]]] = [(given, {})]
    while pending:
        node, choices = pending.pop()
        if typed(node, dict, place).get("branch") is None:
            is_ray = are_rays or node.get("ray") is True
            duals = read_duals(problem, node, place, is_ray)
            leaves.append(Leaf(duals, pair_count, problem.limits, is_ray, choices)._replace(**under))
            continue
        is_plain = problem.pair_load == 1 and not (problem.alternates or problem.goals)
        need(is_plain, "there may be no branches beside pairLoad, alternates or goals")
        row, col = typed(node["branch"], dict, "branch").get("row"), node["branch"].get("col")
        row = None if row is None else index(row, problem.rows.count, "row")
        choice = row, index(col, problem.cols.count, "col")
        need(choice not in choices and choice not in problem.locked, f"{choice} is settled already")
        pending += [(node.get(way), {**choices, choice: way == "yes"}) for way in ("yes", "no")]
    return leaves


def read_stages(scan: Scan, claim: Claim, given: Any) -> list[Stage]:
    problem = scan.problem
    wanted: list[tuple[float | None, int]] = []
    for goal in problem.goals:
        if goal == "fewest-changes":
            wanted.append((None, -1))
            continue
        costs = sorted(scan.smallest_costs(claim, MOST_RANKS + 1))
        can_rank = len(costs) <= MOST_RANKS and not problem.values.allowance
        need(can_rank, f"a goal by rank takes at most {MOST_RANKS} exact values")
        wanted += [(cost, -1) for cost in costs] if goal == "most-best" else [(x, 1) for x in costs[::-1]]
    fault = or_flags(f"there must be {len(wanted)} stages", "goals")
    need(len(typed(given, list, "stages")) == len(wanted), fault)
    return [
        Stage(cost, worth, read_duals(problem, duals, "stages", are_integers=True))
        for (cost, worth), duals in zip(wanted, given, strict=True)
    ]


def read_pairs(problem: Problem, given: Any, name: str, limits: list[float]) -> dict[Pair, float]:
    """The stated costs of distinct, allowed pairs, in their order."""
    need(all(isinstance(entry, dict) for entry in typed(given, list, name)), f"{name} must hold objects")
    ends = []
    for end, side in zip(problem.ENDS, (problem.rows, problem.cols), strict=True):
        ends.append(indices([entry.get(end) for entry in given], side.count, f"the {end}s of {name}"))
        ids = zip([entry.get(end + "Id") for entry in given], ends[-1], strict=True)
        are_true = all(id_ is None or (side.ids and id_ == side.ids[at]) for id_, at in ids)
        need(are_true, f"{name} has a false id")
    values = problem.values.get_all(zip(ends[0], ends[1], strict=True))
    stated_values = numbers([entry.get("value") for entry in given], f"the values of {name}")
    costs: dict[Pair, float] = {}
    for (pair, value), stated in zip(values, stated_values, strict=True):
        if value is None or pair in costs or not problem.allows(pair, problem.sign * stated, limits):
            raise RefusalError(f"{name}[{len(costs)}] is repeated or not allowed")
        if not abs(stated - value) <= problem.values.allowance:
            fault = f"{name}[{len(costs)}].value is not that of the problem"
            raise RefusalError(or_flags(fault, "scores or values"))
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


def check_header(problem: Problem, answer: Any) -> None:
    for key, true, flags in (
        ("objective", problem.objective, "objective or type"),
        ("size", problem.size, "size, type, a load or a penalty"),
        ("shape", [problem.rows.count, problem.cols.count], "layout, ignore or a side table"),
        ("rows", problem.rows.ids, "layout, id or a side table"),
        ("cols", problem.cols.ids, "layout, id or a side table"),
    ):
        stated = answer.get(key)
        has_bool = bool in map(type, stated if isinstance(stated, list) else [stated])
        is_true = stated is None or (stated == true and not has_bool)
        need(is_true, or_flags(f"{key} is not that of the problem", flags))


def loads_of(side: Side, ends: Iterable[int], uses: list[int], answer: dict[str, Any], key: str) -> list[int]:
    """Each vertex's load, which must be in its range. `key` is the answer's list of those with none."""
    loads = [0] * side.count
    for vertex, times in zip(ends, uses, strict=True):
        loads[vertex] += times
    for vertex, (low, load, high) in enumerate(zip(side.low, loads, side.high, strict=True)):
        if not low <= load <= high:
            fault = f"the load of {side.name} {vertex} is out of its range"
            raise RefusalError(or_flags(fault, f"{side.name}Load or a side table"))
    unmatched = sorted(indices(answer.get(key), side.count, key))
    need(unmatched == [vertex for vertex, load in enumerate(loads) if not load], f"{key} is false")
    return loads


def counts_of(problem: Problem, claim: Claim) -> Counter[Count]:
    """The counts of the quotas, each of which must be in its range."""
    counts: Counter[Count] = Counter()
    for pair, uses in zip(claim.chosen, claim.uses, strict=True):
        for count in problem.counts_of(pair):
            counts[count] += uses
    for count, pairs in counts.items():
        most = problem.quotas[count[0]].max[count[1]]
        if most is not None and pairs > most:
            raise RefusalError(f"the count {count} is above its quota's max")
    for at, quota in enumerate(problem.quotas):
        for count in product([at], filter(quota.min.get, quota.groups), quota.vertices):
            need(counts[count] >= quota.min[count[1]], f"the count {count} is below its quota's min")
    return counts


def greatest_load(demands: Demands, claim: Claim) -> int:
    """Each column's load of demands must be in its range, and so must the number of open columns."""
    loads, is_open = [0] * len(demands.low), [*map(bool, claim.loads[1])]
    for pair in claim.chosen:
        loads[pair[1]] += demands.of(pair)
    for col, load in enumerate(loads):
        fits = demands.low[col] <= load <= demands.high[col] or (demands.or_none[col] and not is_open[col])
        need(fits, or_flags(f"the load of col {col} is out of its range", "a demand or a load"))
    need(demands.fewest_open <= sum(is_open) <= demands.most_open, "too few or too many columns are open")
    return max(loads, default=0)


def read_col_max_bound(answer: dict[str, Any], col_max: int) -> int:
    need(number(answer.get("colMax"), "colMax") == col_max / THOUSAND, "colMax is not the greatest load")
    least = thousandths(answer.get("colMaxBound"))
    is_short = answer["status"] == "feasible" and least < col_max
    need(least / THOUSAND == answer["colMaxBound"] and (least == col_max or is_short), "colMaxBound is false")
    return least


def read_limit(problem: Problem, chosen: dict[Pair, float], stated: Any) -> float | None:
    """The answer's own limit, which it must have under "tightest" unless all its pairs are locked."""
    if not problem.is_tightest or chosen.keys() <= problem.locked:
        need(stated is None, or_flags("the answer has a limit, and must not", 'limit "tightest"'))
        return None
    worst = max(cost for pair, cost in chosen.items() if pair not in problem.locked)
    need(problem.sign * number(stated, "limit") == worst, "limit is not the worst unlocked value")
    return worst


def read_alternates(problem: Problem, claim: Claim, given: Any) -> None:
    if not problem.alternates:
        need(given in (None, []), or_flags("the problem asks for no alternates", "alternates"))
        return
    costs = read_pairs(problem, given, "alternates", claim.limits)
    need(costs.keys().isdisjoint(claim.chosen), "an alternate is in use")
    stated = numbers([entry.get("atLeast") for entry in given], "atLeast")
    claim.alternates = dict(zip(costs, zip(costs.values(), stated, strict=True), strict=True))
    lengths = Counter(row for row, _ in costs)
    need(max(lengths.values(), default=0) <= problem.alternates, "a row has too many alternates")


def read_chosen(problem: Problem, answer: dict[str, Any]) -> Claim:
    """The answer's pairs, which must keep the locks, the size, the loads and the quotas."""
    claim = Claim(limits=problem.limits, total=problem.sign * number(answer.get("total"), "total"))
    claim.chosen = read_pairs(problem, answer.get("pairs"), "pairs", problem.limits)
    need(problem.locked <= claim.chosen.keys(), "a locked pair is left out")
    rows, cols = [row for row, _ in claim.chosen], [col for _, col in claim.chosen]
    if isinstance(problem, Pairing):
        claim.uses = [1] * len(rows)
        claim.loads = [loads_of(problem.rows, rows + cols, claim.uses * 2, answer, "unmatched")]
    else:
        claim.uses = [read_uses(problem, entry.get("count")) for entry in answer["pairs"]]
        claim.loads = [
            loads_of(problem.rows, rows, claim.uses, answer, "unmatchedRows"),
            loads_of(problem.cols, cols, claim.uses, answer, "unmatchedCols"),
        ]
    has_size = isinstance(problem.size, str) or sum(claim.uses) == problem.size
    need(has_size, f"there must be {problem.size} pairs")
    if problem.quotas:
        claim.counts = counts_of(problem, claim)
    return claim


def read_solution(scan: Scan, answer: dict[str, Any]) -> Claim:
    problem, is_optimal = scan.problem, answer["status"] == "optimal"
    claim = read_chosen(problem, answer)
    greatest = greatest_load(problem.demands, claim) if problem.demands else None
    col_max = greatest if problem.demands and problem.demands.is_tightest else None
    if (limit := read_limit(problem, claim.chosen, answer.get("limit"))) is not None:
        claim.limits = [limit] * problem.rows.count
    for pair, value in problem.values.get_all(problem.keep - claim.chosen.keys()):
        if value is not None:
            best_cost = problem.sign * value - problem.values.allowance
            if problem.allows(pair, best_cost, claim.limits):
                claim.dropped.add(pair)
    read_alternates(problem, claim, answer.get("alternates"))

    certificate, pair_count = typed(answer.get("certificate"), dict, "certificate"), sum(claim.uses)
    claim.leaves = read_leaves(
        problem, certificate, "certificate", pair_count, False, limits=claim.limits, col_max=col_max
    )
    if not (problem.demands or claim.leaves[0].choices):
        rests = [read_duals(problem, rest, "rests") for rest in read_rests(certificate)]
        has_stages = problem.goals and (is_optimal or certificate.get("stages") is not None)
        stages = read_stages(scan, claim, certificate.get("stages")) if has_stages else []
        claim.leaves = [claim.leaves[0]._replace(rests=rests, stages=stages)]

    def read_rays(name: str, count: int, is_needed: bool = is_optimal, **under: Any) -> list[Leaf]:
        if is_needed or certificate.get(name) is not None:
            claim.rays[name] = read_leaves(problem, certificate.get(name), name, count, True, **under)
        return claim.rays.get(name, [])

    if problem.size == "maximum":
        rays = read_rays("sizeProof", pair_count + 1)
        # Each leaf must rule out every larger size too. A lone ray does, as its bound is linear in the size.
        is_lone = len(rays) == 1 and not problem.demands
        need(is_lone or all(ray.duals.size >= 0 for ray in rays), "a sizeDual is below 0")
    if limit is not None:
        just_better = [math.nextafter(limit, -math.inf)] * problem.rows.count
        read_rays("limitProof", pair_count, limits=just_better, col_max=col_max)
    if col_max is not None and (least := read_col_max_bound(answer, col_max)):
        read_rays("colMaxProof", pair_count, True, col_max=least - 1)
    if not is_optimal:
        crosses = any(a.crosses(b) for a, b in product(problem.quotas, repeat=2))
        may_stop_short = problem.on_time_limit == "best" or problem.demands or crosses
        need(may_stop_short, or_flags('this problem cannot end "feasible"', "onTimeLimit or quotas"))
        bound = problem.sign * number(answer.get("bound"), "bound")
        claim.gap_and_bound = number(answer.get("gap"), "gap"), bound
    return claim


def read_claim(scan: Scan, answer: dict[str, Any]) -> Claim:
    problem = scan.problem
    status = one_of(answer.get("status"), ("optimal", "feasible", "infeasible"), "status")
    size = 0 if isinstance(problem.size, str) else problem.size
    if isinstance(problem, Pairing):
        claim = read_pairing_claim(problem, answer, size)
    else:
        check_header(problem, answer)
        if status == "infeasible":
            rays = read_leaves(problem, answer.get("certificate"), "certificate", size, True)
            claim = Claim(rays={"certificate": rays})
        else:
            claim = read_solution(scan, answer)

    # Where the number of pairs is free, a bound must not depend on it.
    if problem.size in ("full", "any") or (problem.size == "maximum" and status == "infeasible"):
        for leaf in chain(claim.leaves, claim.rays.get("certificate", []), claim.rays.get("colMaxProof", [])):
            parts = leaf.duals, *leaf.rests, *(stage.duals for stage in leaf.stages)
            need(not any(part.size for part in parts), "sizeDual must be 0")
    return claim


# The sums


class Scan:
    """The passes over all pairs. Here each visits every pair. The package's subclass sifts them in NumPy."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def special_pairs(self, claim: Claim) -> set[Pair]:
        """The pairs that have a rule of their own, or a cost that the answer states."""
        stated = claim.chosen if self.problem.values.allowance else ()
        return {*self.problem.locked, *self.problem.keep, *stated}

    def allowed(
        self, claim: Claim, pairs: Iterable[Pair], limits: list[float], is_ray: bool = False
    ) -> Iterator[tuple[Pair, float]]:
        """Those of these pairs that are allowed, with their costs. The allowance favours the answer."""
        problem = self.problem
        for pair, value in problem.values.get_all(pairs):
            if value is not None:
                cost = claim.chosen.get(pair, problem.sign * value + problem.values.allowance)
                if problem.allows(pair, cost, limits) or (pair in claim.dropped and not is_ray):
                    yield pair, cost

    def costs(self, claim: Claim, pairs: Iterable[Pair]) -> Iterator[float]:
        return (cost for _, cost in self.allowed(claim, pairs, claim.limits))

    def are_costs_whole(self, claim: Claim) -> bool:
        return all(map(float.is_integer, self.costs(claim, self.problem.values.pairs())))

    def smallest_costs(self, claim: Claim, count: int) -> list[float]:
        """The distinct costs of the allowed pairs, or that many of them which are nearest to 0."""
        return sorted(set(self.costs(claim, self.problem.values.pairs())), key=abs)[:count]

    def others(self, apart: Collection[Pair]) -> Iterable[Pair]:
        return (pair for pair in self.problem.values.pairs() if pair not in apart)

    def gaining(self, leaf: Leaf, apart: Collection[Pair], whole_cols: set[int]) -> Iterable[Pair]:
        """At least the other pairs that have a reduced cost below 0, or are in one of `whole_cols`."""
        return self.others(apart)

    def gains(self, leaf: Leaf, apart: Collection[Pair]) -> int | None:
        """A lower bound on the terms of all other pairs, or None if they are to be added one by one."""
        return None

    def cheaper(self, leaf: Leaf, apart: Collection[Pair], bars: list[float]) -> Iterable[Pair]:
        """At least the other pairs whose reduced cost is up to their row's bar."""
        return self.others(apart)

    def envied(self, own_costs: list[float], bars: list[float]) -> Iterable[Pair]:
        """At least the pairs that cost less than their row's own, and rank below their column's bar."""
        return self.others(())

    def knapsack(self, items: list[tuple[int, int]], low: int, high: int, may_be_empty: bool) -> int | None:
        """A lower bound on `knapsack`, whose table can be as large as a pass over all pairs."""
        return knapsack(items, low, high, may_be_empty)


def knapsack(items: list[tuple[int, int]], low: int, high: int, may_be_empty: bool) -> int | None:
    """The least sum of costs over the sets of items whose demand is from `low` to `high`, if there is one."""
    # Where all the items fit, every demand from `low` on is as good as any other.
    top = max(low, 0) if sum(demand for _, demand in items) <= high else high + 1
    # For each demand, this has the least cost of a set that is not empty.
    least_at: dict[int, int] = {}
    for cost, demand in sorted(items):
        if cost >= 0 and low <= 0 and least_at:
            break
        for load, least in [(0, 0), *least_at.items()]:
            load = min(load + demand, top)
            if load <= high and (load not in least_at or least + cost < least_at[load]):
                least_at[load] = least + cost
    sums = [least for load, least in least_at.items() if load >= low]
    return min([*sums, 0] if may_be_empty and low <= 0 <= high else sums, default=None)


class Formula:
    """The bound of one leaf, in multiples of 1 / ONE. In a ray, no value and no penalty counts.

    With goals, each value and each dual is a vector of stages. It is written as one number, in a base so
    large that no sum can carry into the next stage. So the same formula serves, and its gap is within the
    tolerance only if that of every stage is 0.
    """

    def __init__(self, scan: Scan, claim: Claim, leaf: Leaf) -> None:
        self.scan, self.problem, self.claim, self.leaf = scan, scan.problem, claim, leaf
        self.rows, self.cols = [*map(exact, leaf.duals.rows)], [*map(exact, leaf.duals.cols)]
        self.size, self.open = exact(leaf.duals.size), exact(leaf.duals.open)
        self.quotas = {count: exact(dual) for count, dual in leaf.duals.quotas.items()}
        self.keep_penalty = self.price(self.problem.keep_penalty)
        for rest in leaf.rests:
            self.add(rest, exact)
        # The stages add this to a pair that has such a cost, or under None, to a kept pair.
        self.worths: Counter[float | None] = Counter()
        largest = max((max(map(abs, every_dual(stage.duals))) for stage in leaf.stages), default=0)
        weight = ONE * OVERFLOW << 200
        for stage in reversed(leaf.stages):
            self.add(stage.duals, lambda dual: int(dual) * weight)  # noqa: B023 (it is called at once)
            self.worths[stage.cost] += stage.worth * weight
            weight *= 1 + int(largest) << 200

    def add(self, duals: Duals, convert: Callable[[float], int]) -> None:
        for sums, more in ((self.rows, duals.rows), (self.cols, duals.cols)):
            for vertex, dual in enumerate(more):
                if dual:
                    sums[vertex] += convert(dual)
        self.size += convert(duals.size)
        for count, dual in duals.quotas.items():
            self.quotas[count] = self.quotas.get(count, 0) + convert(dual)

    def price(self, amount: float) -> int:
        return 0 if self.leaf.is_ray or not amount else exact(amount)

    def worth(self, pair: Pair, cost: float) -> int:
        return self.worths[cost] + (self.worths[None] if pair in self.problem.keep else 0)

    def reduced_cost(self, pair: Pair, cost: float) -> int:
        """Using a kept pair saves its penalty, so that is taken off too."""
        problem, col_dual = self.problem, self.cols[pair[1]]
        if problem.demands and col_dual:
            col_dual = col_dual * problem.demands.of(pair) // THOUSAND
        reduced = self.price(cost) - self.rows[pair[0]] - col_dual - self.size
        if pair in problem.keep:
            reduced -= self.keep_penalty
        if self.worths:
            reduced += self.worth(pair, cost)
        if self.quotas:
            reduced -= sum(self.quotas.get(count, 0) for count in problem.counts_of(pair))
        if self.leaf.sets:
            reduced += self.leaf.sets.held[self.leaf.sets.around(pair)]
        return reduced

    def vertex_terms(self, side: Side, duals: list[int], closed: Collection[int] = ()) -> int:
        """Each vertex holds its least load. For each further pair, it pays its dual or its penalty.

        Steps never rise, so taking the lesser each time gives the least over all loads.
        """
        total = sum(dual * low for dual, low in zip(duals, side.low, strict=True) if low)
        for vertex, amount, times in side.charges(side.low):
            penalty = self.price(amount)
            total += times * (penalty if vertex in closed else min(duals[vertex], penalty))
        return total

    def quota_terms(self) -> Iterator[int]:
        for count, dual in self.quotas.items():
            quota = self.problem.quotas[count[0]]
            if (end := (quota.min if dual >= 0 else quota.max)[count[1]]) is None:
                raise RefusalError(f"the dual of {count} has the sign of a max")
            yield dual * end

    def reduced_costs(self, pairs: Iterable[Pair]) -> Iterator[tuple[Pair, int]]:
        allowed = self.scan.allowed(self.claim, pairs, self.leaf.limits, self.leaf.is_ray)
        return ((pair, self.reduced_cost(pair, cost)) for pair, cost in allowed)

    def bound(self) -> int | None:
        """None stands for infinity, where some column can have no load at all."""
        problem, leaf = self.problem, self.leaf
        branched = {(row, col) for row, col in leaf.choices if row is not None}
        apart = self.scan.special_pairs(self.claim) | branched
        special = dict(self.reduced_costs(apart))
        need(branched <= special.keys(), "a branch is on a pair that is not allowed")
        # A taken pair must be used. A free one may be, and a branch has ruled out the rest.
        taken = {pair: r for pair, r in special.items() if leaf.choices.get(pair, pair in problem.locked)}
        free = [(pair, r) for pair, r in special.items() if pair not in taken and pair not in branched]

        total = self.size * leaf.pair_count + self.keep_penalty * len(special.keys() & problem.keep)
        total += self.vertex_terms(problem.rows, self.rows) + sum(self.quota_terms()) + sum(taken.values())
        if leaf.sets:
            total -= leaf.sets.room_terms()
        if leaf.stages:
            # The gap of the stages must be 0, so what the answer's pairs are worth in them is taken off.
            used = zip(self.claim.chosen.items(), self.claim.uses, strict=True)
            total -= sum(self.worth(pair, cost) * uses for (pair, cost), uses in used)
        if problem.demands:
            rest = self.demand_terms(problem.demands, apart, taken, free)
        else:
            rest = self.column_and_pair_terms(apart, taken, free)
        return None if rest is None else total + rest

    def column_and_pair_terms(
        self, apart: set[Pair], taken: Iterable[Pair], free: Iterable[tuple[Pair, int]]
    ) -> int | None:
        problem, leaf = self.problem, self.leaf
        closed = {col for (row, col), is_used in leaf.choices.items() if row is None and not is_used}
        if any(problem.cols.low[col] for col in closed) or any(col in closed for _, col in taken):
            return None
        total = None if leaf.choices else self.scan.gains(leaf, apart)
        if total is None:
            total, free = 0, chain(free, self.reduced_costs(self.scan.gaining(leaf, apart, set())))
        for pair, reduced in free:
            if reduced < 0 and pair[1] not in closed:
                total += reduced * (1 if leaf.choices or pair in problem.keep else problem.most_uses(pair))
        # A pairing has one side, whose terms are counted as the rows'.
        return total + sum(self.vertex_terms(side, self.cols, closed) for side in problem.sides[1:])

    def demand_terms(
        self, demands: Demands, apart: set[Pair], taken: Iterable[Pair], free: Iterable[tuple[Pair, int]]
    ) -> int | None:
        """With demands, a column and its free pairs have one term: the lesser of closing and of opening."""
        leaf = self.leaf
        opening = [self.price(cost) - self.open for cost in demands.open_costs]
        must_open = {col for (row, col), is_used in leaf.choices.items() if row is None and is_used}
        used: dict[int, int] = {}
        for pair in taken:
            used[pair[1]] = used.get(pair[1], 0) + demands.of(pair)
        # A pair that does not gain matters only to a knapsack that needs more load, or that needs some pair.
        whole_cols = {
            col
            for col in leaf.duals.knapsacks
            if demands.low[col] > used.get(col, 0)
            or (col not in used and (col in must_open or opening[col] < 0))
        }
        items: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for pair, reduced in chain(free, self.reduced_costs(self.scan.gaining(leaf, apart, whole_cols))):
            if reduced < 0 or pair[1] in whole_cols:
                items[pair[1]].append((reduced, demands.of(pair)))

        total = self.open * (demands.fewest_open if self.open >= 0 else demands.most_open)
        for col in range(self.problem.cols.count):
            low, high = demands.low[col], demands.high[col] if leaf.col_max is None else leaf.col_max
            if col in leaf.duals.knapsacks:
                load = used.get(col, 0)
                least = self.scan.knapsack(items[col], low - load, high - load, col in used)
            else:
                least = min(self.cols[col] * low, self.cols[col] * high) // THOUSAND
                least += sum(reduced for reduced, _ in items[col])
            terms = [] if least is None or leaf.choices.get((None, col)) is False else [least + opening[col]]
            if (low == 0 or demands.or_none[col]) and col not in used and col not in must_open:
                terms.append(0)
            if not terms:
                return None
            total += min(terms)
        return total


def closeness(true: int, tolerance: Fraction | int) -> Fraction:
    """How far a stated number that follows from the duals may be from the true one."""
    return (tolerance or Fraction(ONE, MILLION)) + TOLERANCE * abs(true)


RULES = "limit, locked, forbidden, keep, goals, a load or a penalty"


class Judge:
    """Holds a claim against its bounds. Its sums are in multiples of 1 / ONE, and in whole units of load."""

    def __init__(self, scan: Scan, claim: Claim) -> None:
        self.scan, self.problem, self.claim = scan, scan.problem, claim
        self.gap = 0

    @cached_property
    def terms(self) -> list[int]:
        """What the answer pays: the costs of its pairs, and every charge."""
        problem, claim = self.problem, self.claim
        terms = [exact(cost) * uses for cost, uses in zip(claim.chosen.values(), claim.uses, strict=True)]
        terms.append(exact(problem.keep_penalty) * len(claim.dropped))
        if problem.demands:
            opened = zip(problem.demands.open_costs, claim.loads[1], strict=True)
            terms += [exact(cost) for cost, load in opened if load]
        for side, loads in zip(problem.sides, claim.loads, strict=True):
            if side.steps or any(side.penalty):
                terms += [exact(amount) * times for _, amount, times in side.charges(loads)]
        return terms

    @cached_property
    def tolerance(self) -> Fraction | int:
        """It may take a pass over all pairs, so it is found only if some number is not exactly right."""
        problem, claim = self.problem, self.claim
        if not claim.leaves:
            return 0
        penalties = {problem.keep_penalty, *(problem.demands.open_costs if problem.demands else ())}
        for side in problem.sides:
            penalties.update(side.penalty, side.steps if side.count else ())
        magnitude = sum(map(abs, self.terms))
        may_be_whole = magnitude < 2**53 * ONE and all(
            map(float.is_integer, chain(claim.chosen.values(), penalties))
        )
        if may_be_whole and self.scan.are_costs_whole(claim):
            return 0
        # A magnitude above 0 is at least as large as the smallest amount.
        amounts = [] if magnitude else [*penalties, *self.scan.smallest_costs(claim, 2)]
        return TOLERANCE * (magnitude or exact(min(abs(amount) for amount in amounts if amount)))

    def least_bound(self, leaves: list[Leaf], place: str) -> int | None:
        """The least bound among the leaves. A true ray has the bound infinity, and a false one is refused."""
        bounds = []
        for leaf in leaves:
            bound = Formula(self.scan, self.claim, leaf).bound()
            if bound is not None and leaf.is_ray:
                need(bound > 0, or_flags(f"the bound of a ray in {place} is not above 0", RULES))
            elif bound is not None:
                bounds.append(bound)
        return min(bounds, default=None)

    def first_fault(self) -> str | None:
        fault = next(self.faults_of_solution(), None) if self.claim.leaves else None
        for place, rays in self.claim.rays.items():
            self.least_bound(rays, place)
        return fault

    def faults_of_solution(self) -> Iterator[str]:
        problem, claim, units = self.problem, self.claim, self.problem.load_scale
        if (bound := self.least_bound(claim.leaves, "certificate")) is None:
            raise RefusalError("the certificate gives no bound")
        has_branches = any(leaves[0].choices for leaves in (claim.leaves, *claim.rays.values()))
        if (problem.demands or has_branches) and self.tolerance == 0:
            # Every solution costs a whole number, so the bound is rounded up.
            bound += -bound % ONE
        total = sum(self.terms)
        gap = self.gap = total - bound
        if claim.gap_and_bound:
            stated_gap, stated_bound = (exact(x) * units for x in claim.gap_and_bound)
            if abs(stated_gap - gap) > closeness(gap, self.tolerance):
                yield or_flags("gap is not what the certificate leaves", RULES)
            if abs(stated_bound - bound) > closeness(abs(bound) + gap, self.tolerance):
                yield or_flags("bound is not that of the certificate", RULES)
        elif gap > 0 and gap > self.tolerance:
            found, most = self.as_float(gap), self.as_float(self.tolerance)
            yield or_flags(f"the gap {found} is more than the tolerance {most}", RULES)
        # Under loads with decimals, the stated total was rounded once more.
        error, rounding = abs(exact(claim.total) * units - total), Fraction((units > 1) * abs(total), 2**51)
        if error > rounding and error > self.tolerance:
            yield or_flags("total is not what the pairs and penalties come to", "a penalty or keep")
        if problem.alternates:
            yield from self.faults_of_alternates()

    def faults_of_alternates(self) -> Iterator[str]:
        claim, leaf = self.claim, self.claim.leaves[0]._replace(stages=())
        formula = Formula(self.scan, claim, leaf)
        listed: list[list[int]] = [[] for _ in formula.rows]
        least_slack = math.floor(closeness(0, self.tolerance))
        for pair, (cost, at_least) in claim.alternates.items():
            listed[pair[0]].append(reduced := formula.reduced_cost(pair, cost))
            error = abs(exact(at_least) - max(0, reduced))
            if error > least_slack and error > closeness(max(0, reduced), self.tolerance):
                yield f"atLeast is false for the alternate {pair}"

        # A row's list must have every pair if it is short, and else every pair clearly cheaper than its last.
        lasts = [max(own) if len(own) == self.problem.alternates else None for own in listed]
        bars = [math.inf if last is None else rounded_up(last - least_slack) for last in lasts]
        special = self.scan.special_pairs(claim)
        pairs = chain(special, self.scan.cheaper(leaf, {*special, *claim.chosen, *claim.alternates}, bars))
        for pair, cost in self.scan.allowed(claim, pairs, leaf.limits):
            if pair in claim.chosen or pair in claim.alternates or cost > leaf.limits[pair[0]]:
                continue
            last, reduced = lasts[pair[0]], formula.reduced_cost(pair, cost)
            if last is None or (reduced < last and reduced < last - closeness(last, self.tolerance)):
                yield f"alternates leaves out {pair}"

    def as_float(self, amount: Fraction | int) -> float:
        return rounded(Fraction(amount, ONE * self.problem.load_scale))

    def verdict(self) -> Verdict:
        fault = self.first_fault()
        return Verdict(fault is None, self.as_float(self.gap), self.as_float(self.tolerance), fault)


def rounded_up(amount: int) -> float:
    """A float64 that is at least amount / ONE."""
    return math.nextafter(amount / ONE, math.inf) if abs(amount) < ONE << 1023 else math.inf


# Pairing within one group. The sums above serve it too, with the members as both sides, and with sets.


def are_alike(a: float, b: float) -> bool:
    """Whether the two directions of a pair differ only by rounding, in 64 bits or in 32."""
    if a.is_integer() and b.is_integer():
        return a == b
    is_single = all(abs(x) < 2**127 and struct.unpack("f", struct.pack("f", x))[0] == x for x in (a, b))
    return abs(a - b) <= (2**-22 if is_single else 2**-40) * abs(a)


class Triangle(Table):
    """The values of a pairing, from a square table. Only a pair with its lower index first has one."""

    def __init__(self, square: Table) -> None:
        self.square, self.shape, self.allowance = square, square.shape, square.allowance
        # One half of a matrix may only make it square. It is then all null, or else all zeros.
        self.filler = None
        if isinstance(square, Matrix):
            for cell, half in product((None, 0), ("lower", "upper")):
                lines = (x[:at] if half == "lower" else x[at + 1 :] for at, x in enumerate(square.lines))
                if all(line.count(cell) == len(line) for line in lines):
                    self.filler = half
                    break

    def get(self, pair: Pair) -> float | None:
        if pair[0] >= pair[1]:
            return None
        upper = self.square.get(pair)
        if self.filler == "lower" or not isinstance(self.square, Matrix):
            return upper
        lower = self.square.get(pair[::-1])
        if self.filler == "upper":
            return lower
        is_one = upper == lower or (upper is not None and lower is not None and are_alike(upper, lower))
        need(is_one, f"the matrix has two values for {pair}")
        return upper


class Pairing(Problem):
    """The members are both the rows and the columns, and every pair has its lower index first."""

    ENDS = ("a", "b")

    def __init__(self, request: dict[str, Any]) -> None:
        shared = {"matrix", "edges", "objective", "size", "limit", "locked", "forbidden", "ends"}
        shared |= {"same", "different", "within", "timeLimitMs"}
        if isinstance(request.get("rows"), list) and request["rows"] == request.get("cols"):
            need("members" not in request, "the members are listed twice")
            request = {("members" if key in ("rows", "cols") else key): request[key] for key in request}
        only(request, {*shared, "type", "points", "members", "penalty", "memberAttributes"}, "the problem")
        given = {"size": "maximum", **{key: request[key] for key in shared & request.keys()}}
        given["rows"], given["rowPenalty"] = request.get("members"), request.get("penalty")
        given["rowAttributes"] = given["colAttributes"] = request.get("memberAttributes", {})
        number(given.get("limit", 0), "limit")
        if "points" in request:
            points = only(request["points"], ("members", "metric"), "points")
            members, metric = points["members"], points["metric"]
            given["points"] = {"rows": members, "cols": members, "metric": metric}
        if "edges" in request:
            ends = [end for edge in request["edges"] for end in edge[:2]]
            given["rows"] = vertices_of(request, "members", 0, ends)
        super().__init__({**given, "cols": given["rows"]})
        need(self.rows.count == self.cols.count, "the matrix must be square")
        need(not self.rows.steps, "the penalty of a pairing has no steps")
        self.sides = (self.rows,)
        if isinstance(self.values, (Matrix, Points)):
            self.values = Triangle(self.values)

    def pairs_of(self, given: list[Any]) -> Iterable[Pair]:
        pairs = [(min(pair), max(pair)) for pair in super().pairs_of(given)]
        need(all(a < b for a, b in pairs), "a member cannot be paired with itself")
        return pairs

    def is_same_value(self, first: float, second: float) -> bool:
        return are_alike(first, second)


class Sets:
    """The nested sets of a certificate, and a last one with the dual 0 that holds every member.

    `held` has for each set the sum of its own dual and those of all the sets around it, times ONE.
    """

    def __init__(self, given: Any, member_count: int, rests: Sequence[Any] = ()) -> None:
        first = numbers(typed(given, dict, "sets").get("duals"), "sets.duals")
        parts = [first, *(numbers(rest, "setDuals", len(first)) for rest in rests)]
        need(all(z >= 0 for part in parts for z in part), "the dual of a set is below 0")
        self.duals = [sum(map(exact, zs)) for zs in zip(*parts, strict=True)] + [0]
        top = len(first)
        smallest, self.parent = (
            [top if x == -1 else index(x, top, f"sets.{key}") for x in typed(given.get(key), list, key, size)]
            for key, size in (("of", member_count), ("parent", top))
        )
        need(all(parent > at for at, parent in enumerate(self.parent)), "a set's parent must be a later set")
        counts = Counter(smallest)
        self.sizes = [counts[at] for at in range(top + 1)]
        for at, parent in enumerate(self.parent):
            self.sizes[parent] += self.sizes[at]

        # The members are lined up so that each set is a run of positions. `joins[p]` is then the smallest
        # set that holds both p - 1 and p.
        self.held, self.joins = [0] * (top + 1), [0] * member_count
        starts, filled = [0] * (top + 1), [0] * (top + 1)

        def place(size: int, within: int) -> int:
            position = starts[within] + filled[within]
            if size and filled[within]:
                self.joins[position] = within
            filled[within] += size
            return position

        for at in reversed(range(top)):
            starts[at] = place(self.sizes[at], self.parent[at])
            self.held[at] = self.held[self.parent[at]] + self.duals[at]
        self.positions = [place(1, within) for within in smallest]

    def room_terms(self) -> int:
        """A set has room for half as many pairs as it has members, and each is worth its dual."""
        return sum(z * (size // 2) for z, size in zip(self.duals, self.sizes, strict=True))

    @cached_property
    def widest_joins(self) -> list[list[int]]:
        """At [k][p] stands the largest set among the 2^k joins from p on."""
        table = [self.joins]
        while (span := 2 ** (len(table) - 1)) < len(table[-1]):
            table.append([*map(max, table[-1], table[-1][span:])])
        return table

    def around(self, pair: Pair) -> int:
        """The smallest set that holds both ends, which is the largest of the joins between them."""
        first, last = sorted(self.positions[end] for end in pair)
        k = (last - first).bit_length() - 1
        return max(self.widest_joins[k][first + 1], self.widest_joins[k][last + 1 - (1 << k)])


def read_pairing_leaf(problem: Pairing, given: Any, place: str, pair_count: int, is_ray: bool) -> Leaf:
    parts = [typed(given, dict, place), *([] if is_ray else read_rests(given))]
    sets = Sets(given.get("sets"), problem.rows.count, [rest.get("setDuals") for rest in parts[1:]])
    need(not is_ray or all(z % ONE == 0 for z in sets.duals), f"{place} must be all integers")
    as_sides = (
        {"rowDuals": part.get("duals"), "colDuals": part.get("duals"), "sizeDual": part.get("sizeDual")}
        for part in parts
    )
    duals, *rests = (read_duals(problem, part, place, is_ray) for part in as_sides)
    return Leaf(duals, pair_count, problem.limits, is_ray, {}, rests=rests, sets=sets)


def header_of_pairing(answer: Any) -> dict[str, Any]:
    return {"objective": answer.get("objective"), "size": answer.get("size"), "rows": answer.get("members")}


def read_pairing_claim(problem: Pairing, answer: dict[str, Any], size: int) -> Claim:
    status = one_of(answer["status"], ("optimal", "infeasible"), "status")
    check_header(problem, header_of_pairing(answer))
    given: Any = answer.get("certificate")
    if status == "infeasible":
        return Claim(rays={"certificate": [read_pairing_leaf(problem, given, "certificate", size, True)]})
    claim = read_chosen(problem, answer)
    claim.leaves = [read_pairing_leaf(problem, given, "certificate", len(claim.chosen), False)]
    if problem.size == "maximum":
        ray = read_pairing_leaf(problem, given.get("sizeProof"), "sizeProof", len(claim.chosen) + 1, True)
        claim.rays["sizeProof"] = [ray]
    return claim


# Stable matching. It has no duals: the proof is that no pair blocks it.


class Stable(Problem):
    """A pair's rank is how its column values its row, where lower is better."""

    def __init__(self, request: dict[str, Any]) -> None:
        shared = {"matrix", "edges", "rows", "cols", "objective", "forbidden", "ends"}
        shared |= {"colLoad", "colAttributes", "quotas"}
        own = {"type", "colValues", "priority", "colObjective", "favour"}
        only(request, shared | own | IGNORED_FIELDS, "the problem")
        need(not has_demands(request), "a stable matching has no demands")
        super().__init__({"size": "any", **{key: request[key] for key in shared & request.keys()}})
        need(("colValues" in request) != ("priority" in request), "give one of colValues and priority")
        self.col_sign = SIGNS[one_of(request.get("colObjective"), [*SIGNS], "colObjective")]
        self.priority: list[float] = self.rows.amounts(request.get("priority"), math.nan)
        need("colValues" in request or not any(map(math.isnan, self.priority)), "a row has no priority")
        self.col_values = self.second_table(request["colValues"]) if "colValues" in request else None
        quotas = request.get("quotas", [])
        are_caps = all("cols" in quota and quota["cols"] == quotas[0]["cols"] for quota in quotas)
        has_floor = any(self.cols.low) or any(quota.each or any(quota.min.values()) for quota in self.quotas)
        fault = "a stable matching takes only caps: on columns, and on one attribute"
        need(are_caps and not has_floor, fault)

    def ranks(self, pairs: Iterable[Pair]) -> dict[Pair, float]:
        """The ranks of those pairs that are acceptable to their columns."""
        if self.col_values is None:
            return {pair: self.col_sign * self.priority[pair[0]] for pair in pairs}
        return {pair: self.col_sign * x for pair, x in self.col_values.get_all(pairs) if x is not None}


def judge_stable(problem: Stable, scan: Scan, answer: dict[str, Any]) -> Verdict:
    one_of(answer.get("status"), ["stable"], "status")
    check_header(problem, answer)
    claim = read_chosen(problem, answer)
    ranks = problem.ranks(claim.chosen)
    need(len(ranks) == len(claim.chosen), "a pair is not acceptable to its column")
    # This has the worst rank that each column holds, and each group of columns.
    worst: dict[int | Count, float] = defaultdict(lambda: -math.inf)
    own_costs, own_pairs = [math.inf] * problem.rows.count, {pair[0]: pair for pair in claim.chosen}
    for pair, rank in ranks.items():
        own_costs[pair[0]] = claim.chosen[pair]
        worst[pair[1]] = max(worst[pair[1]], rank)
        for count in problem.counts_of(pair):
            worst[count] = max(worst[count], rank)
    is_full = [load == most for load, most in zip(claim.loads[1], problem.cols.high, strict=True)]
    certificate = typed(answer.get("certificate"), dict, "certificate")
    for col, cutoff in enumerate(typed(certificate.get("cutoffs"), list, "cutoffs", len(is_full))):
        true = problem.col_sign * worst[col] if is_full[col] and claim.loads[1][col] else None
        need(true == (None if cutoff is None else number(cutoff, "a cutoff")), f"cutoffs[{col}] is false")

    bars = [worst[col] if full else math.inf for col, full in enumerate(is_full)]
    allowed = scan.allowed(claim, scan.envied(own_costs, bars), problem.limits)
    for pair, rank in problem.ranks(pair for pair, cost in allowed if cost < own_costs[pair[0]]).items():
        # The row wants the column. A full group must give up a row for it, unless it holds that row already.
        own_groups = [*problem.counts_of(own_pairs[pair[0]])] if pair[0] in own_pairs else []
        full_groups = [
            count
            for count in problem.counts_of(pair)
            if claim.counts[count] == problem.quotas[count[0]].max[count[1]] and count not in own_groups
        ]
        if all(rank < worst[holder] for holder in ([pair[1]] if is_full[pair[1]] else full_groups)):
            fault = f"the pair {pair} blocks the matching"
            raise RefusalError(or_flags(fault, "colValues, priority or a load"))

    terms = [*map(exact, claim.chosen.values())]
    magnitude = sum(map(abs, terms))
    is_whole = magnitude < 2**53 * ONE and all(map(float.is_integer, claim.chosen.values()))
    tolerance = 0 if is_whole else TOLERANCE * magnitude
    need(abs(exact(claim.total) - sum(terms)) <= tolerance, "total is not what the pairs come to")
    return Verdict(True, 0.0, rounded(Fraction(tolerance, ONE)))


def read_problem(request: dict[str, Any]) -> Problem:
    return {"pairing": Pairing, "stable": Stable}.get(request.get("type", ""), Problem)(request)


def verify(problem: dict[str, Any], answer: object) -> Verdict:
    """Whether `answer` is proven for `problem`. Both are parsed JSON. Only a faulty problem raises."""
    scan = Scan(read_problem(problem))
    try:
        given = typed(answer, dict, "the answer")
        if isinstance(scan.problem, Stable):
            return judge_stable(scan.problem, scan, given)
        return Judge(scan, read_claim(scan, given)).verdict()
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
    """The state of a session, which is rebuilt from its log while each line is checked."""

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
        # Each arrival has its number of slots, and what it offers each vertex.
        self.arrivals: dict[str, tuple[int, dict[str, int]]] = {}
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
        # The denominators are powers of two, so the largest is a multiple of all.
        one = max((price.denominator for price in prices), default=1)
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
