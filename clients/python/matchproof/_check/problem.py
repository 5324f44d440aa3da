"""A problem as arrays, read by the rules of docs/certificate.md."""

import math
from functools import cached_property
from itertools import chain, product
from typing import Any

import numpy as np

from .. import verify
from .._frame import listed, row_indices
from .blocks import Block, Costs
from .tree import Floats, Indices

# The sums know these fields. One that verify.py learns later is left to its fractions.
SHARED_FIELDS = {
    *("matrix", "edges", "points", "type", "objective", "size", "limit", "locked", "forbidden", "ends"),
    *("same", "different", "within"),
}
PAIRING_FIELDS = SHARED_FIELDS | {"members", "penalty", "memberAttributes", "timeLimitMs"}
PROBLEM_FIELDS = SHARED_FIELDS | {
    *("rows", "cols", "rowLoad", "colLoad", "rowPenalty", "colPenalty", "rowAttributes", "colAttributes"),
    *("keep", "pairLoad", "quotas", "alternates", "onTimeLimit", "goals", *verify.IGNORED_FIELDS),
    *("rowDemand", "pairDemand", "colOpenCost", "colsOpen"),
}


class InDoubtError(ArithmeticError):
    """The arrays cannot settle it."""


def expect(holds: Any) -> None:
    if not np.all(holds):
        raise InDoubtError


def numbers(given: Any, count: int | None = None) -> Floats:
    """A list or an array of finite numbers. A boolean is none."""
    if isinstance(given, np.ndarray):
        expect(given.ndim == 1 and given.dtype.kind in "iuf")
    else:
        expect(type(given) is list and set(map(type, given)) <= {int, float})
    array = np.asarray(given, dtype=np.float64)
    expect(count in (None, len(array)) and np.isfinite(array).all())
    return array


def number(given: Any) -> float:
    return float(numbers([given])[0])


def indices(given: Any, end: float) -> Indices:
    """Whole numbers from 0, and below `end`."""
    is_integer = isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iu"
    array = given if is_integer else numbers(given)
    expect(not len(array) or (array.min() >= 0 and array.max() < end))
    expect(is_integer or np.floor(array) == array)
    return np.asarray(array, dtype=np.int64)


def matrix_of(given: Any, sign: int) -> Any:
    if isinstance(given, np.ndarray):
        return given
    cells = np.array(given, dtype=np.float64)
    return np.where(np.isnan(cells), sign * math.inf, cells)


def columns_of(edges: Any) -> tuple[Any, Any]:
    """The ends and the values."""
    if isinstance(edges, dict):
        return [row_indices(edges), edges["col"]], edges["value"]
    *ends, values = ([edge[at] for edge in edges] for at in range(3))
    return ends, values


def groups_of(values: list[Any], only: str | None = None) -> tuple[Indices, dict[str, int]]:
    """For each value its group or -1, and the groups by their text. With `only`, there is just that one."""
    groups: dict[str, int] = {}
    texts = {value: None if value is None else verify.text_of(value) for value in dict.fromkeys(values)}
    codes = {
        value: groups.setdefault(text, len(groups)) if text is not None and only in (None, text) else -1
        for value, text in texts.items()
    }
    return np.fromiter(map(codes.__getitem__, values), np.int64, len(values)), groups


class Side:
    def __init__(self, given: Any, count_in_values: int | None, ends: Any) -> None:
        """`ends` are this side's ends of the edges, which give its vertices where nothing else does."""
        if given is None and count_in_values is None:
            has_ids = len(ends) and isinstance(ends[0], str)
            given = list(dict.fromkeys(ends)) if has_ids else len(np.unique(ends))
        given = count_in_values if given is None else given
        self.ids: list[str] | None = given if isinstance(given, list) else None
        self.count: int = given if self.ids is None else len(self.ids)
        expect(type(self.count) is int and count_in_values in (None, 0, self.count))

    def take_loads(self, load: dict[str, Any], penalty: Any) -> None:
        self.low, self.high = self.amounts(load.get("min"), 0), self.amounts(load.get("max"), 1)
        has_steps = isinstance(penalty, dict) and penalty.keys() == {"steps"}
        self.steps = numbers(penalty["steps"] if has_steps else [])
        expect(np.diff(self.steps) <= 0)
        self.penalty = self.amounts(float(self.steps[-1]) if has_steps else penalty, 0)

    @cached_property
    def by_id(self) -> dict[str, int]:
        return {id_: at for at, id_ in enumerate(self.ids or [])}

    def amounts(self, given: Any, default: float) -> Floats:
        """One for each vertex, from nothing, one number, a list, or {default, byId}."""
        if isinstance(given, list | np.ndarray):
            return numbers(given, self.count)
        if not isinstance(given, dict):
            return np.full(self.count, default if given is None else number(given), dtype=np.float64)
        expect(given.keys() <= {"default", "byId"})
        amounts, by_id = self.amounts(given.get("default"), default).copy(), given.get("byId", {})
        amounts[[self.by_id[id_] for id_ in by_id]] = numbers([*by_id.values()])
        return amounts

    def attribute(self, given: Any) -> Any:
        """A value or None for each vertex."""
        if isinstance(given, dict):
            expect(given.keys() <= self.by_id.keys())
            given = [*map(given.get, self.by_id)]
        expect(len(given) == self.count)
        return given

    def ends(self, given: Any) -> Indices:
        """Text is an id, and a number is an index."""
        if not isinstance(given, np.ndarray):
            given = [self.by_id[end] if isinstance(end, str) else end for end in given]
        return indices(given, self.count)


class Quota:
    """`end` is the end of a pair that has the attribute. A vertex in no group has the group -1."""

    def __init__(self, given: dict[str, Any], fields: dict[str, Any], sides: tuple[Side, Side]) -> None:
        expect(given.keys() <= {"rows", "cols", "is", "each", "min", "max"})
        [(self.end, name)] = [(end, name) for end, name in enumerate(("row", "col")) if f"{name}s" in given]
        self.each = given.get("each", False)
        values = sides[self.end].attribute(fields[f"{name}Attributes"][given[f"{name}s"]])
        self.group_of, self.groups = groups_of(listed(values), given.get("is"))
        expect(bool(self.groups) or "is" not in given)
        self.shape = sides[1 - self.end].count if self.each else 1, len(self.groups)
        least, most = (
            [verify.bound_of(given.get(end), group) for group in self.groups] for end in ("min", "max")
        )
        self.min = np.array([bound or 0 for bound in least], dtype=np.float64)
        self.max = np.array([math.inf if bound is None else bound for bound in most], dtype=np.float64)

    def counts(self, pairs: Block, uses: Floats) -> tuple[Indices, Any]:
        """The counts that the pairs are in, as flat positions in `shape`, and what each comes to."""
        group = self.group_of[pairs[self.end]]
        keys = (pairs[1 - self.end] * self.shape[1] + group if self.each else group)[group >= 0]
        distinct, position = np.unique(keys, return_inverse=True)
        return distinct, np.bincount(position, uses[group >= 0], len(distinct))

    def crosses(self, other: "Quota") -> bool:
        if (self.end, self.each) != (other.end, other.each):
            return False
        both = np.stack((self.group_of, other.group_of))
        groups, shared = np.unique(both[:, (both >= 0).all(axis=0)], axis=1, return_counts=True)
        sizes = [np.bincount(line[line >= 0])[group] for line, group in zip(both, groups, strict=True)]
        return bool(((shared < sizes[0]) & (shared < sizes[1])).any())


class Problem:
    """A pair is known by its key. A pairing has its members on both sides, and the lower index first."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.is_pairing = fields.get("type") == "pairing"
        expect(fields.keys() <= (PAIRING_FIELDS if self.is_pairing else PROBLEM_FIELDS))
        expect(fields.get("ends", "indices") == "indices")
        if self.is_pairing:
            members = {"rows": fields.get("members"), "rowPenalty": fields.get("penalty")}
            members |= dict.fromkeys(("rowAttributes", "colAttributes"), fields.get("memberAttributes"))
            fields = {"size": "maximum", **fields, **members, "type": "assignment"}
        self.objective, self.size = verify.objective_of(fields), verify.size_of(fields)
        self.sign = {"min": 1, "max": -1}[self.objective]
        self.take_values(fields)
        # With demands, a column's load is theirs to bound, and it may have any number of pairs.
        self.has_demands = verify.has_demands(fields)
        fields = {**fields, "colLoad": {"max": 2**31}} if self.has_demands else fields
        for side, name in zip(self.sides, ("row", "col"), strict=False):
            side.take_loads(verify.load_range(fields, f"{name}Load"), fields.get(f"{name}Penalty"))
        self.count_in_units(fields)
        rooms = [float(side.high.sum()) for side in self.sides]
        expect(self.size != "full" or min(rooms) < 2**53)
        rooms = [0, 1] if self.has_demands else rooms  # With demands, "full" fills the rows.
        for side, room in zip(self.sides, rooms, strict=True):
            side.low = side.high if self.size == "full" and room == min(rooms) else side.low
        self.is_tightest = isinstance(fields.get("limit"), str)
        expect(not self.is_tightest or (fields["limit"] == "tightest" and not self.is_pairing))
        limits = self.rows.amounts(None if self.is_tightest else fields.get("limit"), self.sign * math.inf)
        self.worst_costs = self.sign * limits
        self.locked, self.forbidden = (self.keys_of(fields.get(name, [])) for name in ("locked", "forbidden"))
        self.take_conditions(fields)
        self.goals: list[str] = list(fields.get("goals", []))
        self.take_keep(fields.get("keep", {"pairs": [], "penalty": 0}))
        self.pair_load = 2**53 if fields.get("pairLoad") == "unlimited" else number(fields.get("pairLoad", 1))
        expect(self.pair_load == 1 or not len(self.locked) + len(self.keep))
        self.quotas = [Quota(quota, fields, (self.rows, self.cols)) for quota in fields.get("quotas", [])]
        self.alternates = number(fields.get("alternates", 0))
        self.may_stop_short = self.has_demands or fields.get("onTimeLimit") == "best"

    def count_in_units(self, fields: dict[str, Any]) -> None:
        """Loads with decimals become whole numbers, of which `load_scale` make one of the request's units."""
        loads = np.concatenate([loads for side in self.sides for loads in (side.low, side.high)])
        self.load_scale = verify.load_scale(np.unique(loads[np.floor(loads) != loads]).tolist())
        expect(loads.min(initial=0) >= 0 and loads.max(initial=0) * self.load_scale < 2**53)
        counts_pairs = fields.get("quotas") or any(len(side.steps) for side in self.sides)
        is_divisible = (
            fields.get("pairLoad") == "unlimited" and isinstance(self.size, str) and not counts_pairs
        )
        expect(self.load_scale == 1 or is_divisible)
        for side in self.sides:
            side.low, side.high = np.rint(side.low * self.load_scale), np.rint(side.high * self.load_scale)

    def take_values(self, fields: dict[str, Any]) -> None:
        [kind] = fields.keys() & {"matrix", "edges", "points"}
        values = fields[kind]
        shape: Any = None, None
        ends: Any = [], []
        if kind == "matrix":
            values = matrix_of(values, self.sign)
            shape = values.shape
        elif kind == "points":
            names = ("members", "members") if self.is_pairing else ("rows", "cols")
            expect(values.keys() == {*names, "metric"} and values["metric"] in verify.METRICS)
            points = [np.asarray(values[name], dtype=np.float64) for name in names]
            shape = len(points[0]), len(points[1])
        else:
            ends, values = columns_of(values)
        # A pairing's members are numbered as they first appear, at either end.
        row_ends = (
            [*chain(*zip(*ends, strict=True))] if self.is_pairing and fields["rows"] is None else ends[0]
        )
        self.rows = Side(fields.get("rows"), shape[0], row_ends)
        self.cols = self.rows if self.is_pairing else Side(fields.get("cols"), shape[1], ends[1])
        self.sides = (self.rows,) if self.is_pairing else (self.rows, self.cols)
        counts = self.rows.count, self.cols.count
        self.costs = Costs(counts, self.sign)
        if kind == "matrix":
            expect(values.shape == counts)
            self.costs.matrix = values.T if self.is_pairing and self.is_upper_half_filler(values) else values
        elif kind == "points":
            expect(shape == counts)
            self.costs.take_points(points, values["metric"])
        else:
            self.take_edges(self.costs, ends, values)

    def is_upper_half_filler(self, matrix: Any) -> bool:
        """A pairing's values are above the diagonal, unless that half only makes the matrix square."""
        for filler, (is_upper, lines) in product((self.sign * math.inf, 0), enumerate((matrix, matrix.T))):
            if all((line[:at] == filler).all() for at, line in enumerate(lines)):
                return bool(is_upper)
        return False

    def take_edges(self, holder: Costs, ends: Any, values: Any) -> None:
        (rows, cols), costs = self.ordered(*ends), holder.sign * numbers(values, len(ends[0]))
        edges, keys = Block(rows, cols, costs), self.keys(rows, cols)
        if not (keys[1:] > keys[:-1]).all():
            # A pair may be listed again, with the same value.
            keys, first, position = np.unique(keys, return_index=True, return_inverse=True)
            expect(costs[first][position] == costs)
            edges = Block(rows[first], cols[first], costs[first])
        holder.edges, holder.edge_keys = edges, keys

    def second_values(self, given: Any, sign: int) -> Costs:
        """Another number for each pair, from a matrix or from edges."""
        costs, has_edges = Costs(self.costs.shape, sign), self.costs.matrix is None and not self.costs.metric
        if isinstance(given, np.ndarray) or (
            isinstance(given, list) and verify.is_matrix(given, costs.shape, has_edges)
        ):
            costs.matrix = matrix_of(given, sign)
            expect(costs.matrix.shape == costs.shape)
        else:
            self.take_edges(costs, *columns_of(given))
        return costs

    def take_conditions(self, fields: dict[str, Any]) -> None:
        """Each condition has numbers for both sides, which must be near each other, or must not."""
        self.conditions: list[tuple[Any, Any, float, bool]] = []
        for rule in ("same", "different", "within"):
            for name in fields.get(rule, []):
                values = [
                    side.attribute(fields[f"{key}Attributes"][name])
                    for key, side in (("row", self.rows), ("col", self.cols))
                ]
                if rule == "within":
                    self.conditions.append(
                        (numbers(values[0]), numbers(values[1]), number(fields[rule][name]), True)
                    )
                    continue
                codes, _ = groups_of([*listed(values[0]), *listed(values[1])])
                expect(codes >= 0)
                self.conditions.append(
                    (codes[: self.rows.count], codes[self.rows.count :], 0, rule == "same")
                )
        if self.costs.metric and (same := self.conditions[: len(fields.get("same", []))]):
            self.costs.classes = np.unique(
                [np.append(a, b) for a, b, *_ in same], axis=1, return_inverse=True
            )[1].ravel()

    def meets_conditions(self, pairs: Block) -> Any:
        meets: Any = True
        for rows, cols, most, is_near in self.conditions:
            meets = meets & ((np.abs(rows[pairs.rows] - cols[pairs.cols]) <= most) == is_near)
        return meets

    def take_keep(self, keep: dict[str, Any]) -> None:
        expect(keep.keys() <= {"pairs", "penalty"})
        if "penalty" not in keep and "fewest-changes" not in self.goals:
            self.goals.insert(0, "fewest-changes")
        pairs, sides = keep["pairs"], (self.rows, self.cols)
        if not isinstance(pairs, np.ndarray):
            pairs = [
                pair
                for pair in pairs
                if all(
                    not isinstance(end, str) or end in side.by_id
                    for end, side in zip(pair, sides, strict=True)
                )
            ]
        self.keep_penalty = number(keep.get("penalty", 0)) if len(pairs) else 0.0
        self.keep = self.keys_of(pairs if self.keep_penalty or "fewest-changes" in self.goals else [])

    def ordered(self, rows: Any, cols: Any) -> tuple[Indices, Indices]:
        a, b = self.rows.ends(rows), self.cols.ends(cols)
        expect(len(a) == len(b) and not (self.is_pairing and (a == b).any()))
        return (np.minimum(a, b), np.maximum(a, b)) if self.is_pairing else (a, b)

    def keys(self, rows: Indices, cols: Indices, *_: Any) -> Indices:
        return rows * self.cols.count + cols

    def keys_of(self, pairs: Any) -> Indices:
        """The sorted keys of a list of pairs."""
        columns = (
            pairs.T if isinstance(pairs, np.ndarray) else ([pair[at] for pair in pairs] for at in (0, 1))
        )
        keys = np.sort(self.keys(*self.ordered(*columns)))
        return keys[np.diff(keys, prepend=-1) > 0]
