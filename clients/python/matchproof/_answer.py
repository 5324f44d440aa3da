"""Answers. Each holds the arrays that came back, and builds Python objects only when they are asked for."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import InfeasibleError, MatchproofWarning, ProofError, warn
from ._frame import is_columns, listed

if TYPE_CHECKING:
    import pandas

Names = Sequence[Hashable] | None
Body = Mapping[str, Any]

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
    """They are integers, unless the loads have decimals."""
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


class Solution:
    """What the answers to both kinds of problem have."""

    _ENDS: ClassVar[tuple[str, str]]

    def __init__(self, body: Body, row_labels: Names = None, col_labels: Names = None) -> None:
        self._body, self._labels = body, (row_labels, col_labels)

    @cached_property
    def json(self) -> dict[str, Any]:
        """The answer as the HTTP API has it, with its certificate."""
        return as_json(self._body)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "feasible" if self._body["status"] == "feasible" else "optimal"

    @property
    def total(self) -> float:
        return float(self._body["total"])

    @property
    def bound(self) -> float:
        """No solution with as many pairs has a better total. It is `total` if that is optimal."""
        return float(self._body["bound"]) if self.status == "feasible" else self.total

    @property
    def gap(self) -> float:
        return abs(self.total - self.bound)

    @property
    def warnings(self) -> list[MatchproofWarning]:
        return warnings_of(self._body)

    @property
    def reading(self) -> dict[str, Any] | None:
        """How a file was read. Its `summary` says the problem back."""
        return self._body.get("reading")

    def _ends(self, pairs: Any) -> list[list[Any]]:
        return [
            named(column(pairs, end), labels) for end, labels in zip(self._ENDS, self._labels, strict=True)
        ]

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
    """A solution that keeps every rule. It is optimal unless its `status` is "feasible"."""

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


def raise_warnings(body: Body) -> None:
    for warning in warnings_of(body):
        warn(warning)


def outcome_of(body: Body, row_labels: Names, col_labels: Names) -> Any:
    """An `Answer`, a `PairingAnswer` or an `InfeasibleError`."""
    if body["status"] in ("optimal", "feasible"):
        return (PairingAnswer if "unmatched" in body else Answer)(body, row_labels, col_labels)
    if body["status"] != "infeasible":
        raise ProofError(f"The answer has the status {body['status']!r}, which this client does not know.")
    conflict = body["conflict"]
    rows = named(conflict["members"] if "members" in conflict else conflict["rows"], row_labels)
    return InfeasibleError(
        conflict["message"], rows, named(conflict.get("cols", []), col_labels), as_json(body)
    )
