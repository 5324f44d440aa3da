"""The values of pairs of points, to the same bits as verify.py gives one by one."""

import math
from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np

from .. import verify
from .tables import BLOCK_CELLS, ArrayTable, Block, is_whole
from .tree import LEEWAY, SAFETY, Floats, Indices, Screen, Tree, norm, open_leaves

# In more dimensions, the boxes of a tree rule out too few pairs to pay for themselves.
TREE_DIMENSIONS = 5
# Up to this many pairs, visiting them all is quicker than building trees.
FEW_PAIRS = 1 << 18
PRODUCT_ROWS = 256


class PointArrays(ArrayTable):
    """For each side, `axes` has a line for each coordinate."""

    def __init__(self, sides: list[Any], metric: str, sign: int) -> None:
        self.metric, self.sign = verify.one_of(metric, verify.METRICS, "metric"), sign
        self.shape, self.allowance = (len(sides[0]), len(sides[1])), verify.allowance_of(metric)
        self.axes = [np.ascontiguousarray(np.atleast_2d(np.asarray(side, np.float64).T)) for side in sides]
        if metric == "haversine" and 0 not in self.shape:
            self.axes = [
                np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
                for lat, lon in map(np.radians, self.axes)
            ]

    def values_at(self, rows: Indices, cols: Indices) -> Any:
        return distances(self.metric, self.axes[0].take(rows, axis=1), self.axes[1].take(cols, axis=1))

    def is_surely_whole(self) -> bool:
        has_no_root = self.metric in ("sqeuclidean", "manhattan")
        is_on_a_line = self.metric == "euclidean" and len(self.axes[0]) == 1
        return (has_no_root or is_on_a_line) and all(map(is_whole, self.axes))

    def blocks(self, screen: Screen | None = None, classes: Indices | None = None) -> Iterator[Block]:
        if 0 in self.shape:
            return iter(())
        if classes is not None:
            return self.class_blocks(screen, classes)
        if screen is None or self.shape[0] * self.shape[1] <= FEW_PAIRS:
            return self.all_blocks()
        if len(self.axes[0]) <= TREE_DIMENSIONS:
            return self.tree_blocks(screen)
        return self.all_blocks() if self.metric == "manhattan" else self.product_blocks(screen)

    def class_blocks(self, screen: Screen | None, classes: Indices) -> Iterator[Block]:
        """The points of each class are searched apart, as their duals say nothing of other classes."""
        order = np.argsort(classes, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(classes[order])) + 1):
            rows, cols = members[members < self.shape[0]], members[members >= self.shape[0]] - self.shape[0]
            part = copy(self)
            part.shape, part.axes = (len(rows), len(cols)), [self.axes[0][:, rows], self.axes[1][:, cols]]
            # A pairing's sets only raise reduced costs, so leaving them out loses no pair.
            own = screen and Screen(screen.rows[rows], screen.cols[cols], screen.limits[rows], screen.scale)
            for block in part.blocks(own):
                yield Block(rows[block.rows], cols[block.cols], block.costs)

    def all_blocks(self) -> Iterator[Block]:
        step, cols = max(1, BLOCK_CELLS // self.shape[1]), np.arange(self.shape[1])
        for start in range(0, self.shape[0], step):
            yield self.at(np.arange(start, min(start + step, self.shape[0]))[:, None], cols)

    def places(self) -> list[Floats]:
        """The points, placed so that the value of a pair follows from their difference."""
        if self.metric != "cosine":
            return self.axes
        # Where a product of lengths overflows or underflows, a value no longer follows from the angle.
        # Such a point becomes NaN, which no bound rules out.
        lengths = (norm(side) for side in self.axes)
        return [
            side / np.where((length > 1e-70) & (length < 1e70), length, math.nan)
            for side, length in zip(self.axes, lengths, strict=True)
        ]

    def tree_blocks(self, screen: Screen) -> Iterator[Block]:
        places = self.places()
        rows = Tree(places[0], screen.rows, screen.limits, screen.relief)
        cols = Tree(places[1], screen.cols, None, screen.relief)
        step = BLOCK_CELLS // (rows.leaves.shape[0] * cols.leaves.shape[0])
        for row_leaves, col_leaves in open_leaves(self.metric, self.sign, screen, rows, cols):
            for start in range(0, len(row_leaves), step):
                a, b = row_leaves[start : start + step], col_leaves[start : start + step]
                block = self.at(rows.leaves.take(a, axis=1)[:, None], cols.leaves.take(b, axis=1))
                is_real = rows.is_real.take(a, axis=1)[:, None] & cols.is_real.take(b, axis=1)
                yield block._replace(costs=np.where(is_real, block.costs, math.inf))

    def product_blocks(self, screen: Screen) -> Iterator[Block]:
        """A matrix product gives squared distances quickly, to within a tiny part of the squared lengths."""
        metric, places = self.metric, self.places()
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
                down, across = np.divmod(np.flatnonzero(~is_clear), least.shape[1])
                found.append(np.array([top + down, start + across]))
                count += found[-1].shape[1]
                if count * len(a) > BLOCK_CELLS or cols.stop >= self.shape[1]:
                    yield self.at(*np.hstack(found))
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
        to_antipode = sum(np.square(x + y) for x, y in axes)
        return 2 * verify.EARTH_RADIUS * np.arctan2(np.sqrt(squared), np.sqrt(to_antipode))
    return np.sqrt(squared) if metric == "euclidean" else squared
