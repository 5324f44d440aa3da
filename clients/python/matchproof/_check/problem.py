"""A problem as arrays, read by the rules of docs/certificate.md."""

import math
from functools import cached_property
from itertools import chain, product
from typing import Any

import numpy as np

from .. import verify
from .._frame import row_indices
from .blocks import Block, Costs
from .tree import Floats, Indices

# The sums know these fields. One that verify.py learns later is left to its fractions.
SHARED_FIELDS = {
    "matrix",
    "edges",
    "points",
    "type",
    "objective",
    "size",
    "limit",
    "locked",
    "forbidden",
    "ends",
}
PAIRING_FIELDS = SHARED_FIELDS | {"members", "penalty", "timeLimitMs"}
PROBLEM_FIELDS = SHARED_FIELDS | {
    *("rows", "cols", "rowLoad", "colLoad", "rowPenalty", "colPenalty", "rowAttributes", "colAttributes"),
    *("keep", "pairLoad", "quotas", "alternates", "onTimeLimit", *verify.IGNORED_FIELDS),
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
        self.min, self.max = given.get("min", 0), given.get("max", math.inf)
        side, texts = sides[self.end], fields[f"{name}Attributes"][given[f"{name}s"]]
        if isinstance(texts, dict):
            expect(texts.keys() <= side.by_id.keys())
            texts = [*map(texts.get, side.by_id)]
        names = [text for text in dict.fromkeys(texts) if text is not None and given.get("is", text) == text]
        expect(len(texts) == side.count and (bool(names) or "is" not in given))
        self.groups = {text: at for at, text in enumerate(names)}
        self.group_of = np.array([self.groups.get(text, -1) for text in texts], dtype=np.int64)
        self.shape = sides[1 - self.end].count if self.each else 1, len(names)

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
            fields = {"size": "maximum", **fields, **members, "type": "assignment"}
        self.objective, self.size = verify.objective_of(fields), verify.size_of(fields)
        self.sign = {"min": 1, "max": -1}[self.objective]
        self.take_values(fields)
        for side, name in zip(self.sides, ("row", "col"), strict=False):
            side.take_loads(verify.load_range(fields, f"{name}Load"), fields.get(f"{name}Penalty"))
        self.count_in_units(fields)
        rooms = [side.high.sum() for side in self.sides]
        expect(self.size != "full" or min(rooms) < 2**53)
        for side, room in zip(self.sides, rooms, strict=True):
            side.low = side.high if self.size == "full" and room == min(rooms) else side.low
        self.is_tightest = isinstance(fields.get("limit"), str)
        expect(not self.is_tightest or (fields["limit"] == "tightest" and not self.is_pairing))
        limits = self.rows.amounts(None if self.is_tightest else fields.get("limit"), self.sign * math.inf)
        self.worst_costs = self.sign * limits
        self.locked, self.forbidden = (self.keys_of(fields.get(name, [])) for name in ("locked", "forbidden"))
        self.take_keep(fields.get("keep", {"pairs": [], "penalty": 0}))
        self.pair_load = 2**53 if fields.get("pairLoad") == "unlimited" else number(fields.get("pairLoad", 1))
        expect(self.pair_load == 1 or not len(self.locked) + len(self.keep))
        self.quotas = [Quota(quota, fields, (self.rows, self.cols)) for quota in fields.get("quotas", [])]
        self.alternates = number(fields.get("alternates", 0))
        self.may_stop_short = fields.get("onTimeLimit") == "best"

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
            if not isinstance(values, np.ndarray):
                values = np.array(values, dtype=np.float64)
                values[np.isnan(values)] = self.sign * math.inf
            shape = values.shape
        elif kind == "points":
            names = ("members", "members") if self.is_pairing else ("rows", "cols")
            expect(values.keys() == {*names, "metric"} and values["metric"] in verify.METRICS)
            points = [np.asarray(values[name], dtype=np.float64) for name in names]
            shape = len(points[0]), len(points[1])
        elif isinstance(values, dict):
            ends, values = [row_indices(values), values["col"]], values["value"]
        else:
            *ends, values = ([edge[at] for edge in values] for at in range(3))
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
            self.take_edges(*self.ordered(*ends), self.sign * numbers(values, len(ends[0])))

    def is_upper_half_filler(self, matrix: Any) -> bool:
        """A pairing's values are above the diagonal, unless that half only makes the matrix square."""
        for filler, (is_upper, lines) in product((self.sign * math.inf, 0), enumerate((matrix, matrix.T))):
            if all((line[:at] == filler).all() for at, line in enumerate(lines)):
                return bool(is_upper)
        return False

    def take_edges(self, rows: Indices, cols: Indices, costs: Floats) -> None:
        edges, keys = Block(rows, cols, costs), self.keys(rows, cols)
        if not (keys[1:] > keys[:-1]).all():
            # A pair may be listed again, with the same value.
            keys, first, position = np.unique(keys, return_index=True, return_inverse=True)
            expect(costs[first][position] == costs)
            edges = Block(rows[first], cols[first], costs[first])
        self.costs.edges, self.costs.edge_keys = edges, keys

    def take_keep(self, keep: dict[str, Any]) -> None:
        expect(keep.keys() == {"pairs", "penalty"})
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
        self.keep_penalty = number(keep["penalty"]) if len(pairs) else 0.0
        self.keep = self.keys_of(pairs if self.keep_penalty else [])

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
        return np.unique(self.keys(*self.ordered(*columns)))
