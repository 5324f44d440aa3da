"""A problem's costs in blocks that fit the cache, to the same bits as verify.py gives one by one."""

import math
from collections.abc import Iterator
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .tree import EARTH_RADIUS, LEEWAY, SAFETY, Floats, Indices, Screen, Tree, norm, open_leaves

BLOCK_CELLS = 1 << 16
# In more dimensions, the boxes of a tree clear too little to pay for themselves.
TREE_DIMENSIONS = 5
# Up to this many pairs, visiting them all is quicker than building trees.
FEW_PAIRS = 1 << 18
PRODUCT_ROWS = 256


class Block(NamedTuple):
    """`rows` and `cols` broadcast to the shape of `costs`."""

    rows: Indices
    cols: Indices
    costs: Floats

    def where(self, wanted: NDArray[np.bool_]) -> "Block":
        """The wanted pairs, as flat arrays."""
        at = np.unravel_index(np.flatnonzero(wanted), wanted.shape)
        # Where a part is broadcast along an axis, its one entry there stands for all.
        parts: list[Any] = [
            part[
                tuple(
                    along if size > 1 else 0 * along
                    for along, size in zip(at[-part.ndim :], part.shape, strict=True)
                )
            ]
            for part in self
        ]
        return Block(parts[0], parts[1], parts[2].astype(np.float64, copy=False))


def is_whole(amounts: Any) -> bool:
    return bool((np.floor(amounts) == amounts).all())


def is_among(keys: NDArray[Any], listed: NDArray[Any]) -> Any:
    """`listed` is sorted."""
    return (
        listed.take(np.searchsorted(listed, keys), mode="clip") == keys
        if len(listed)
        else np.zeros(keys.shape, bool)
    )


class Costs:
    """Those of a matrix, of edges that are sorted by their keys, or of points."""

    edges: Block
    edge_keys: Indices

    def __init__(self, shape: tuple[int, int], sign: int) -> None:
        self.shape, self.sign = shape, sign
        self.matrix: Any = None
        self.metric: str | None = None
        self.allowance = 0.0
        # For the rows and then the columns: a number that both ends of an allowed pair share.
        self.classes: Indices | None = None

    def take_points(self, sides: list[Floats], metric: str) -> None:
        """For each side, `axes` has a line for each coordinate."""
        self.metric, self.axes = metric, [np.ascontiguousarray(np.atleast_2d(side.T)) for side in sides]
        if metric == "haversine":
            self.allowance = 1e-6
            self.axes = [
                np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
                for lat, lon in map(np.radians, self.axes)
            ]

    def at(self, keys: Indices) -> Block:
        """These pairs with their costs, which are infinite where a pair has no value."""
        rows, cols = np.divmod(keys, max(1, self.shape[1]))
        if not len(keys):
            return Block(rows, cols, np.zeros(0))
        if self.metric:
            return self.point_block(rows, cols)
        if self.matrix is None:
            found = np.searchsorted(self.edge_keys, keys)
            is_edge = self.edge_keys.take(found, mode="clip") == keys
            return Block(rows, cols, np.where(is_edge, self.edges.costs.take(found, mode="clip"), math.inf))
        return Block(rows, cols, self.sign * self.matrix[rows, cols].astype(np.float64))

    def are_surely_whole(self) -> bool:
        if not self.metric:
            return is_whole(self.edges.costs) if self.matrix is None else self.matrix.dtype.kind in "iu"
        has_no_root = self.metric in ("sqeuclidean", "manhattan")
        is_on_a_line = self.metric == "euclidean" and len(self.axes[0]) == 1
        return (has_no_root or is_on_a_line) and all(map(is_whole, self.axes))

    def blocks(self, screen: Screen | None = None) -> Iterator[Block]:
        """Every pair that has a value, or at least those that `screen` asks for, once."""
        if 0 in self.shape:
            return
        if self.matrix is not None:
            yield from self.matrix_blocks()
        elif not self.metric:
            for start in range(0, len(self.edge_keys), BLOCK_CELLS):
                yield Block._make(part[start : start + BLOCK_CELLS] for part in self.edges)
        elif self.classes is not None:
            yield from self.class_blocks(self.classes, screen)
        elif screen is None or self.shape[0] * self.shape[1] <= FEW_PAIRS:
            yield from self.all_point_blocks()
        elif len(self.axes[0]) <= TREE_DIMENSIONS:
            yield from self.tree_blocks(self.metric, screen)
        elif self.metric == "manhattan":
            yield from self.all_point_blocks()
        else:
            yield from self.product_blocks(self.metric, screen)

    def class_blocks(self, classes: Indices, screen: Screen | None) -> Iterator[Block]:
        """The points of each class are searched apart, as their duals say nothing of other classes."""
        order = np.argsort(classes, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(classes[order])) + 1):
            rows, cols = members[members < self.shape[0]], members[members >= self.shape[0]] - self.shape[0]
            part = copy(self)
            part.classes, part.shape, part.axes = (
                None,
                (len(rows), len(cols)),
                [self.axes[0][:, rows], self.axes[1][:, cols]],
            )
            # Leaving out the relief of a pairing's sets only adds suspects.
            own = screen and Screen(screen.rows[rows], screen.cols[cols], screen.limits[rows], screen.scale)
            for block in part.blocks(own):
                yield Block(rows[block.rows], cols[block.cols], block.costs)

    def matrix_blocks(self) -> Iterator[Block]:
        """Narrow integers stay narrow, as they are compared faster."""
        matrix, rows, cols = self.matrix, np.arange(self.shape[0]), np.arange(self.shape[1])
        is_by_column = abs(matrix.strides[0]) < abs(matrix.strides[1])
        lines = matrix.T if is_by_column else matrix
        is_narrow = matrix.dtype.kind in "iu" and matrix.itemsize <= 2
        dtype = np.dtype(f"i{2 * matrix.itemsize}" if is_narrow else "f8")
        step = max(1, BLOCK_CELLS * 8 // dtype.itemsize // lines.shape[1])
        for start in range(0, len(lines), step):
            part = slice(start, start + step)
            costs = (
                lines[part].astype(dtype, copy=False)
                if self.sign > 0
                else np.negative(lines[part], dtype=dtype)
            )
            yield (
                Block(rows, cols[part, None], costs) if is_by_column else Block(rows[part, None], cols, costs)
            )

    def costs_between(self, a: Floats, b: Floats) -> Any:
        values = distances(str(self.metric), a, b)
        return values if self.sign > 0 and not self.allowance else self.sign * values + self.allowance

    def point_block(self, rows: Indices, cols: Indices) -> Block:
        return Block(
            rows, cols, self.costs_between(self.axes[0].take(rows, axis=1), self.axes[1].take(cols, axis=1))
        )

    def all_point_blocks(self) -> Iterator[Block]:
        step, cols = max(1, BLOCK_CELLS // self.shape[1]), np.arange(self.shape[1])
        for start in range(0, self.shape[0], step):
            rows = np.arange(start, min(start + step, self.shape[0]))[:, None]
            yield Block(rows, cols, self.costs_between(self.axes[0][:, rows], self.axes[1]))

    def places(self) -> list[Floats]:
        """The points, placed so that the value of a pair follows from their difference."""
        if self.metric != "cosine":
            return self.axes
        # Where a product of lengths leaves the normal range, values stray from the angle. NaN clears nothing.
        lengths = (norm(side) for side in self.axes)
        return [
            side / np.where((length > 1e-70) & (length < 1e70), length, math.nan)
            for side, length in zip(self.axes, lengths, strict=True)
        ]

    def tree_blocks(self, metric: str, screen: Screen) -> Iterator[Block]:
        places = self.places()
        rows = Tree(places[0], screen.rows, screen.limits, screen.relief)
        cols = Tree(places[1], screen.cols, None, screen.relief)
        step = BLOCK_CELLS // (rows.leaves.shape[0] * cols.leaves.shape[0])
        for row_leaves, col_leaves in open_leaves(metric, self.sign, screen, rows, cols):
            for start in range(0, len(row_leaves), step):
                a, b = row_leaves[start : start + step], col_leaves[start : start + step]
                block = self.point_block(rows.leaves.take(a, axis=1)[:, None], cols.leaves.take(b, axis=1))
                is_real = rows.is_real.take(a, axis=1)[:, None] & cols.is_real.take(b, axis=1)
                yield block._replace(costs=np.where(is_real, block.costs, math.inf))

    def product_blocks(self, metric: str, screen: Screen) -> Iterator[Block]:
        """A matrix product gives squared distances quickly, to within a tiny part of the squared lengths."""
        places = self.places()
        middle = places[1].mean(axis=1, keepdims=True)
        a, b = (side - middle for side in places)
        safety = SAFETY + 2.0**-50 * len(a)
        squares = [
            np.square(side).sum(axis=0) * (1 - self.sign * safety) - self.sign * 1e-300 for side in (a, b)
        ]
        left = np.vstack((-2 * a, squares[0], np.ones(self.shape[0]))).T.copy()
        right = np.vstack((b, np.ones(self.shape[1]), squares[1]))
        leeway = LEEWAY.get(metric, 0.0) * len(a)
        row_duals, col_duals = (
            duals + SAFETY * np.abs(duals) + leeway for duals in (screen.rows, screen.cols)
        )
        step = 2 * BLOCK_CELLS // PRODUCT_ROWS
        for top in range(0, self.shape[0], PRODUCT_ROWS):
            rows, found, count = slice(top, top + PRODUCT_ROWS), [], 0
            for start in range(0, self.shape[1], step):
                cols = slice(start, start + step)
                least = left[rows] @ right[:, cols]
                if metric == "euclidean":
                    np.sqrt(np.maximum(least, 0, out=least), out=least)
                least *= self.sign / (2 if metric == "cosine" else 1)
                is_clear = least > screen.limits[rows, None] + leeway
                is_clear |= (least if screen.scale else 0) - col_duals[cols] > row_duals[rows, None]
                found.append(
                    np.array(np.divmod(np.flatnonzero(~is_clear), least.shape[1]))
                    + np.array([[top], [start]])
                )
                count += found[-1].shape[1]
                if count * len(a) > BLOCK_CELLS or cols.stop >= self.shape[1]:
                    yield self.point_block(*np.hstack(found))
                    found, count = [], 0


def distances(metric: str, a: Floats, b: Floats) -> Any:
    """The first axis of each is that of the coordinates. On arrays, `sum` adds in index order."""
    axes = list(zip(a, b, strict=True))
    if metric == "manhattan":
        return sum(abs(x - y) for x, y in axes)
    if metric == "cosine":
        norms = sum(x * x for x in a) * sum(y * y for y in b)
        return np.maximum(0, 1 - sum(x * y for x, y in axes) / np.sqrt(norms))
    if metric == "iou":
        width, height = (
            np.maximum(0, np.minimum(a[k + 2], b[k + 2]) - np.maximum(a[k], b[k])) for k in (0, 1)
        )
        union = (a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - width * height
        return np.where(union == 0, 1, (union - width * height) / union)
    squared = sum(np.square(x - y) for x, y in axes)
    if metric == "haversine":
        return (
            2 * EARTH_RADIUS * np.arctan2(np.sqrt(squared), np.sqrt(sum(np.square(x + y) for x, y in axes)))
        )
    return np.sqrt(squared) if metric == "euclidean" else squared
