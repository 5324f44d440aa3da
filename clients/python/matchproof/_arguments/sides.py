"""Reads lists of pairs, and values for pairs, against both sides of a problem."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._frame import listed, row_indices
from .labels import Labels
from .matrix import as_array, is_sparse, sparse_edges, widened
from .pairs import Ends, edges_of, ends_of
from .tables import as_frame, has_own_index
from .values import is_pandas, plain


class NotAllowed(NamedTuple):
    """What stands for a pair that is not allowed: the infinity on the bad side, and perhaps NaN."""

    barred: float
    forbids_nan: bool

    def removed_from(self, edges: dict[str, Any], place: str, is_barred: Any = False) -> dict[str, Any]:
        """The edges with their values as floats, and without those that are not allowed."""
        value = widened(as_array(edges["value"], *self, 1, place), place)
        is_barred = (value == self.barred) | is_barred
        if not is_barred.any():
            return {**edges, "value": value}
        columns = {**edges, "row": row_indices(edges), "value": value}
        return {name: columns[name][~is_barred] for name in columns if name != "rowStart"}


class Sides(NamedTuple):
    """In a pairing, `rows` is `cols`. `axes` are the names of a frame's index and of its columns."""

    rows: Labels
    cols: Labels
    shape: tuple[int, ...] | None = None
    axes: Sequence[Hashable] = (None, None)

    def resolved(self, ends: Ends, place: str) -> Any:
        """An array of indices if each end is a known vertex, and else a list for the engine to resolve."""
        both = [*zip(self[:2], ends.columns, strict=True)]
        if ends.are_positions:
            if all(side.closed or side.labels is None for side, _ in both):
                return np.column_stack(ends.columns)
            both = [(side, at if side.labels is None else [side.labels[x] for x in at]) for side, at in both]
        indices: list[Any] = [side.positions(column) for side, column in both]
        if all(found is not None for found in indices):
            return np.column_stack(indices)
        texts = ([side.end(end, place) for end in listed(column)] for side, column in both)
        return [*map(list, zip(*texts, strict=True))]

    def pairs(self, given: Any, place: str) -> Any:
        return self.resolved(ends_of(given, place, self[:2], self.shape, self.axes), place)

    def edges(self, columns: Sequence[Any], not_allowed: NotAllowed, place: str) -> Any:
        """Arrays where the ends are known vertices, and else a list of triples."""
        pairs, value = self.resolved(Ends(columns[:2]), place), columns[2]
        if isinstance(pairs, np.ndarray):
            return not_allowed.removed_from({"row": pairs[:, 0], "col": pairs[:, 1], "value": value}, place)
        kept = listed(not_allowed.removed_from({"row": np.arange(len(pairs)), "value": value}, place))
        return [[*pairs[at], plain(number)] for at, number in zip(kept["row"], kept["value"], strict=True)]

    def pair_values(self, given: Any, not_allowed: NotAllowed, place: str) -> Any:
        """A second number for each pair, beside its value. It may be a matrix or edges, in any form."""
        given = as_frame(given)
        if is_sparse(given):
            return not_allowed.removed_from(sparse_edges(given), place)
        if not self.is_matrix(given):
            columns, _ = edges_of(given, {"objective": None}, has_sides=True)
            return self.edges(columns, not_allowed, place)
        cells = as_array(given, *not_allowed, 2, place)
        if not is_pandas(given, "DataFrame"):
            return cells
        # A frame is aligned by its labels. Beside a file, they are compared with its ids as text.
        axes = [
            axis if side.closed else axis.astype(str) for side, axis in zip(self[:2], given.axes, strict=True)
        ]
        rows, cols = np.indices(cells.shape).reshape(2, -1)
        return self.edges((axes[0][rows], axes[1][cols], cells.ravel()), not_allowed, place)

    def with_index(self, given: Any) -> Any:
        """A further table of values goes as a file, in which a matrix needs its rows' ids."""
        is_matrix = is_pandas(given, "DataFrame") and self.is_matrix(given) and self.rows.labels is not None
        return given.rename_axis(given.index.name or "") if is_matrix else given

    def is_matrix(self, given: Any) -> bool:
        """A table of three columns lists pairs, unless it has the problem's shape."""
        if isinstance(given, list):
            are_lists = all(isinstance(line, list | np.ndarray) for line in given)
            if not are_lists or any(isinstance(next(iter(line), 0), str) for line in given):
                return False
            shape = len(given), len(given[0]) if given else 3
        elif isinstance(given, Mapping) or getattr(given, "ndim", 1) != 2:
            return False
        elif is_pandas(given, "DataFrame"):
            own = self.cols.position_of if self.cols.labels else range((self.shape or (0, 0))[1])
            return has_own_index(given) or given.shape[1] != 3 or all(name in own for name in given.columns)
        else:
            shape = given.shape
        return shape == self.shape or shape[1] != 3
