from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import InfeasibleError

Names = Sequence[Hashable] | None


class Pair(NamedTuple):
    """Each end is a label, or an index on a side without labels."""

    row: Any
    col: Any
    value: float


def named(indices: Sequence[int], labels: Names) -> list[Any]:
    return list(indices) if labels is None else [labels[at] for at in indices]


class Answer:
    """An optimal solution. `json` is the answer as the service sent it, with its certificate."""

    def __init__(self, json: dict[str, Any], row_labels: Names = None, col_labels: Names = None) -> None:
        self.json = json
        self.total = float(json["total"])
        self.unmatched_rows = named(json["unmatchedRows"], row_labels)
        self.unmatched_cols = named(json["unmatchedCols"], col_labels)
        self._row_labels, self._col_labels = row_labels, col_labels

    @cached_property
    def pairs(self) -> list[Pair]:
        rows = named(self.row_indices.tolist(), self._row_labels)
        cols = named(self.col_indices.tolist(), self._col_labels)
        return [
            Pair(row, col, float(pair["value"]))
            for row, col, pair in zip(rows, cols, self.json["pairs"], strict=True)
        ]

    @cached_property
    def row_indices(self) -> NDArray[np.intp]:
        return np.array([pair["row"] for pair in self.json["pairs"]], dtype=np.intp)

    @cached_property
    def col_indices(self) -> NDArray[np.intp]:
        return np.array([pair["col"] for pair in self.json["pairs"]], dtype=np.intp)

    def __repr__(self) -> str:
        return f"<Answer: {len(self.json['pairs'])} pairs, total {self.total}>"


def outcome_of(
    json: dict[str, Any], row_labels: Names = None, col_labels: Names = None
) -> Answer | InfeasibleError:
    row_labels, col_labels = row_labels or json.get("rows"), col_labels or json.get("cols")
    if json["status"] == "optimal":
        return Answer(json, row_labels, col_labels)
    conflict = json["conflict"]
    rows, cols = named(conflict["rows"], row_labels), named(conflict["cols"], col_labels)
    return InfeasibleError(conflict["message"], rows, cols, json)


def raised_if_error(outcome: Answer | InfeasibleError) -> Answer:
    if isinstance(outcome, InfeasibleError):
        raise outcome
    return outcome
