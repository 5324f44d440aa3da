"""Answers. Each holds the arrays that came back, and builds Python objects only when they are asked for."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ._errors import InfeasibleError, MatchproofWarning, ProofError
from ._frame import is_columns, listed

if TYPE_CHECKING:
    import pandas

Names = Sequence[Hashable] | None
Body = Mapping[str, Any]
Status = Literal["optimal", "feasible", "stable"]

# For each end of a pair, the field of an answer that lists the ids of its side.
IDS_OF = {"row": "rows", "col": "cols", "a": "members", "b": "members"}


class Pair(NamedTuple):
    """Each end is a label, or an index on a side without labels."""

    row: Any
    col: Any
    value: float


class CountedPair(NamedTuple):
    """A `Pair` where `pair_load` is above 1."""

    row: Any
    col: Any
    value: float
    count: int  # type: ignore[assignment]  # It hides tuple.count.


class Alternate(NamedTuple):
    """An unused pair. Using it would worsen the total by `at_least`, or more."""

    row: Any
    col: Any
    value: float
    at_least: float


class Changes(NamedTuple):
    """What differs from `keep`, as (row, col) pairs. `dropped` includes those that are no longer possible."""

    added: list[tuple[Any, Any]]
    dropped: list[tuple[Any, Any]]


class Move(NamedTuple):
    """A row that would change its column. None stands for no column."""

    row: Any
    old: Any
    new: Any


class WhyNot(NamedTuple):
    """What it would take to use a pair, or the `reason` why it cannot be used. `message` says it in words."""

    row: Any
    col: Any
    cost: float | None
    moves: list[Move]
    reason: str | None
    message: str


class MemberPair(NamedTuple):
    a: Any
    b: Any
    value: float


def column(pairs: Any, name: str) -> Any:
    """One field of each pair, whether the pairs came by columns or as JSON has them."""
    return pairs[name] if isinstance(pairs, dict) else [pair[name] for pair in pairs]


def has_column(pairs: Any, name: str) -> bool:
    return name in (pairs if isinstance(pairs, dict) else pairs[0] if pairs else ())


def counts_of(pairs: Any) -> NDArray[Any]:
    """The counts are integers, unless the loads have decimals."""
    counts = np.asarray(column(pairs, "count"), dtype=np.float64)
    return counts.astype(np.int64) if (counts == np.floor(counts)).all() else counts


def as_json(body: Body) -> dict[str, Any]:
    json: dict[str, Any] = listed(dict(body))
    for name in ("pairs", "alternates"):
        if is_columns(columns := json.get(name, ())):
            if "count" in columns:
                columns["count"] = counts_of(columns).tolist()
            for end in [end for end in columns if json.get(IDS_OF.get(end, ""))]:
                columns[f"{end}Id"] = named(columns[end], json[IDS_OF[end]])
            json[name] = [
                dict(zip(columns, line, strict=True)) for line in zip(*columns.values(), strict=True)
            ]
    return json


def named(indices: Any, labels: Names) -> list[Any]:
    positions: list[Any] = listed(indices)
    return list(positions) if labels is None else [*map(labels.__getitem__, positions)]


def label_in(labels: dict[str, Any], end: Any) -> Any:
    return labels.get(end, end)


class Solution:
    """The part that `Answer` and `PairingAnswer` share."""

    _ENDS: ClassVar[tuple[str, str]]

    def __init__(self, body: Body, row_labels: Names = None, col_labels: Names = None) -> None:
        self._body, self._labels = body, (row_labels, col_labels)

    @cached_property
    def json(self) -> dict[str, Any]:
        """The answer as the HTTP API has it, with its certificate."""
        return as_json(self._body)

    @property
    def status(self) -> Status:
        status: Status = self._body["status"]
        return status

    @property
    def total(self) -> float:
        return float(self._body["total"])

    @property
    def bound(self) -> float:
        """No solution with as many pairs has a better total. In an optimal answer it is `total`."""
        return float(self._body["bound"]) if self.status == "feasible" else self.total

    @property
    def gap(self) -> float:
        return abs(self.total - self.bound)

    @property
    def warnings(self) -> list[MatchproofWarning]:
        return warnings_of(self._body)

    @property
    def reading(self) -> dict[str, Any] | None:
        """How a file was read. Its `summary` describes the problem in words."""
        return self._body.get("reading")

    def _ends(self, pairs: Any) -> list[list[Any]]:
        return [
            named(column(pairs, end), labels) for end, labels in zip(self._ENDS, self._labels, strict=True)
        ]

    def _hint(self) -> dict[str, Any]:
        """The fields that a warm start needs."""
        names = "objective", "shape", "rows", "cols", "pairs", "certificate"
        return {name: self._body[name] for name in names if name in self._body}

    def _columns(self) -> dict[str, Any]:
        pairs = self._body["pairs"]
        ends = dict(zip(self._ENDS, self._ends(pairs), strict=True))
        counts = {"count": counts_of(pairs)} if has_column(pairs, "count") else {}
        return {**ends, "value": np.asarray(column(pairs, "value"), dtype=np.float64), **counts}

    def to_frame(self) -> "pandas.DataFrame":
        """The pairs as a pandas frame, with a column for each of their fields."""
        import pandas

        return pandas.DataFrame(self._columns())

    def __repr__(self) -> str:
        count = len(column(self._body["pairs"], "value"))
        doubt = f", within {self.gap} of the best" if self.status == "feasible" else ""
        return f"<{type(self).__name__}: {count} pairs, total {self.total}{doubt}>"


class Answer(Solution):
    """A solution that keeps every rule. Its `status` says what is proven of it."""

    _ENDS = ("row", "col")

    @cached_property
    def pairs(self) -> list[Pair]:
        """Where `pair_load` is above 1, each has `count` as a fourth field."""
        columns = listed(self._columns())
        kind: Any = CountedPair if "count" in columns else Pair
        return [*map(kind, *columns.values())]

    @cached_property
    def alternates(self) -> list[Alternate]:
        pairs = self._body.get("alternates") or []
        numbers = (map(float, column(pairs, name)) for name in ("value", "atLeast"))
        return [*map(Alternate, *self._ends(pairs), *numbers)]

    @cached_property
    def unmatched_rows(self) -> list[Any]:
        return named(self._body["unmatchedRows"], self._labels[0])

    @cached_property
    def unmatched_cols(self) -> list[Any]:
        return named(self._body["unmatchedCols"], self._labels[1])

    @property
    def limit(self) -> float | None:
        return self._body.get("limit")

    @property
    def draw(self) -> str | None:
        """The text that seeded the draw among ties."""
        return self._body.get("draw")

    @property
    def breakdown(self) -> dict[str, float]:
        """The parts of `total`: values, penalties, changes and opening. Those that are 0 may be left out."""
        return dict(self._body.get("breakdown") or {"values": self.total})

    @property
    def col_max(self) -> float | None:
        """The greatest load, under col_max="tightest"."""
        return self._body.get("colMax")

    @property
    def col_max_bound(self) -> float | None:
        """No solution has a lower greatest load."""
        return self._body.get("colMaxBound")

    @cached_property
    def cutoffs(self) -> dict[Any, float]:
        """In a stable matching: for each full column, the worst value that it admitted."""
        cutoffs = listed(self._body["certificate"].get("cutoffs", []))
        cols = named(range(len(cutoffs)), self._labels[1])
        return {col: cutoff for col, cutoff in zip(cols, cutoffs, strict=True) if cutoff is not None}

    @cached_property
    def _label_of(self) -> list[Callable[[Any], Any]]:
        """For each side, a function from an id or an index to its label. An unknown id stays as it is."""
        ids = (self._body.get(key) or () for key in ("rows", "cols"))
        tables = [
            dict(zip(own, labels or (), strict=False)) for own, labels in zip(ids, self._labels, strict=True)
        ]
        return [partial(label_in, table) for table in tables]

    @cached_property
    def changes(self) -> Changes | None:
        if (changes := self._body.get("changes")) is None:
            return None
        row, col = self._label_of
        return Changes(*([(row(a), col(b)) for a, b in changes[name]] for name in Changes._fields))

    @cached_property
    def why_not(self) -> list[WhyNot]:
        row, col = self._label_of
        return [
            WhyNot(
                row(entry["row"]),
                col(entry["col"]),
                entry.get("cost"),
                [
                    Move(row(move["row"]), col(move["from"]), col(move["to"]))
                    for move in entry.get("moves", [])
                ],
                entry.get("reason"),
                entry["message"],
            )
            for entry in self._body.get("whyNot", [])
        ]

    @cached_property
    def row_indices(self) -> NDArray[np.intp]:
        return np.array(column(self._body["pairs"], "row"), dtype=np.intp)

    @cached_property
    def col_indices(self) -> NDArray[np.intp]:
        return np.array(column(self._body["pairs"], "col"), dtype=np.intp)

    @cached_property
    def counts(self) -> NDArray[Any]:
        pairs = self._body["pairs"]
        return counts_of(pairs) if has_column(pairs, "count") else np.ones(len(self.row_indices), np.int64)


class PairingAnswer(Solution):
    """An optimal pairing within one group."""

    _ENDS = ("a", "b")

    @cached_property
    def pairs(self) -> list[MemberPair]:
        return [*map(MemberPair, *listed(self._columns()).values())]

    @cached_property
    def unmatched(self) -> list[Any]:
        return named(self._body["unmatched"], self._labels[0])


class BatchBody(Mapping[str, Any]):
    """One answer of a batch that came by columns. A field is cut out of its column when it is read."""

    __slots__ = ("answers", "at", "kind")
    COLUMNS = ("total", "pairs", "unmatchedRows", "unmatchedCols", "certificate", "gap", "tolerance", "stats")

    def __init__(self, answers: dict[str, Any], kind: dict[str, Any], at: int) -> None:
        self.answers, self.kind, self.at = answers, kind, at

    def cut(self, name: str) -> Any:
        whole = self.answers[name]
        if not isinstance(whole, dict):
            return whole.item(self.at)
        own = slice(whole["start"].item(self.at), whole["start"].item(self.at + 1))
        columns = {key: values[own] for key, values in whole.items() if key != "start"}
        return columns if name == "pairs" else columns["value"]

    def __getitem__(self, name: str) -> Any:
        if name == "certificate":
            return {key: self.cut(key) for key in ("rowDuals", "colDuals", "sizeDual")}
        if name == "stats":
            return {**self.kind.get(name, {}), **{key: self.cut(key) for key in ("solveMs", "verifyMs")}}
        return self.cut(name) if name in self.COLUMNS else self.kind[name]

    def __iter__(self) -> Iterator[str]:
        return iter({**self.kind, **dict.fromkeys(self.COLUMNS)})

    def __len__(self) -> int:
        return len([*iter(self)])

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled answer must not carry its whole batch."""
        return dict, (dict(self),)


def warnings_of(body: Body) -> list[MatchproofWarning]:
    return [MatchproofWarning(entry["code"], entry["message"]) for entry in body.get("warnings") or ()]


def outcome_of(body: Body, row_labels: Names, col_labels: Names) -> Any:
    """An `Answer`, a `PairingAnswer` or an `InfeasibleError`."""
    if body["status"] in get_args(Status):
        return (PairingAnswer if "unmatched" in body else Answer)(body, row_labels, col_labels)
    if body["status"] != "infeasible":
        raise ProofError(f"The answer has the status {body['status']!r}, which this client does not know.")
    conflict = body["conflict"]
    rows = named(conflict["members"] if "members" in conflict else conflict["rows"], row_labels)
    return InfeasibleError(
        conflict["message"], rows, named(conflict.get("cols", []), col_labels), as_json(body)
    )
