"""Finds the pairs of points that may cost less than their duals, without visiting the others.

Both sides go into k-d trees, and a pair of boxes is dropped once a bound clears all of its pairs. Every
metric but `iou` is a convex function of the difference of two points, so it lies above its tangent at the
difference of the boxes' centres. The duals in a box lie below a plane. The tangent less both planes is
linear, so it is least at a corner. Each bound is lowered by far more than its rounding, and one that
overflows clears nothing.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..verify import EARTH_RADIUS

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Each bound is lowered by this share of itself. Rounding comes to about 1e-16 for each dimension.
SAFETY = 1e-12
# It is also lowered by these amounts, since squares underflow and unit vectors are not quite of length 1.
LEEWAY = {"haversine": 1e-5, "cosine": 1e-11}
LEAST_LEEWAY = 1e-150
LEAF_POINTS = 8
BOX_PAIRS = 1 << 13


class Relief(Protocol):
    """What a pairing's sets add to a reduced cost. `within` gives the least for a range of positions."""

    positions: Indices

    def within(self, first: Indices, last: Indices) -> Floats: ...


class Screen(NamedTuple):
    """It asks for the pairs that cost at most their row's limit, and times `scale`, less than their duals."""

    rows: Floats
    cols: Floats
    limits: Floats
    scale: int = 1
    relief: Relief | None = None


def value_at(metric: str, length: Any) -> Any:
    """The value of two points that are this far apart. Cosine and haversine use the unit sphere."""
    if metric == "haversine":
        return 2 * EARTH_RADIUS * np.arcsin(np.minimum(length / 2, 1 - 1e-7))
    return length if metric == "euclidean" else length * length / (2 if metric == "cosine" else 1)


def slope_at(metric: str, length: Floats) -> Any:
    if metric == "haversine":
        return EARTH_RADIUS / np.sqrt(1 - length * length / 4)
    return {"euclidean": 1, "cosine": length, "sqeuclidean": 2 * length}[metric]


def norm(vectors: Floats) -> Any:
    return np.sqrt(np.square(vectors).sum(axis=0))


class Boxes(NamedTuple):
    """Boxes, along the last axis of each array.

    For every point in a box, dual <= top, and dual <= height + slope . (point - centre). `limit` is its rows'
    highest limit, and `first` and `last` span its points' positions among a pairing's sets.
    """

    centre: Floats
    half: Floats
    slope: Floats
    height: Floats
    top: Floats
    limit: Floats
    first: Any
    last: Any

    def take(self, at: Indices) -> "Boxes":
        parts: list[Any] = [None if part is None else part.take(at, axis=-1) for part in self]
        return Boxes(*parts)


class Tree:
    """All boxes of a level have equally many points. `is_real` is false for those repeated to fill one."""

    def __init__(self, points: Floats, duals: Floats, limits: Floats | None, relief: Relief | None) -> None:
        count = points.shape[1]
        self.depth = max(0, (count - 1) // LEAF_POINTS).bit_length()
        slots = np.arange(-(-count >> self.depth) << self.depth)
        self.levels: list[Boxes] = []
        for level in range(self.depth + 1):
            slots = slots.reshape(1 << level, -1)
            order = slots % count
            held = points.take(order, axis=1)
            boxes = boxes_of(held, duals[order])
            if limits is not None:
                boxes = boxes._replace(limit=limits[order].max(axis=1))
            if relief:
                positions = relief.positions[order]
                boxes = boxes._replace(first=positions.min(axis=1), last=positions.max(axis=1))
            self.levels.append(boxes)
            if level < self.depth:
                along = held[boxes.half.argmax(axis=0), np.arange(len(slots))]
                slots = np.take_along_axis(slots, along.argpartition(slots.shape[1] // 2), axis=1)
        self.leaves, self.is_real = order.T.copy(), (slots < count).T.copy()
        self.widths = [float(np.median(boxes.half.max(axis=0))) for boxes in self.levels]


def boxes_of(points: Floats, duals: Floats) -> Boxes:
    centre = points.min(axis=2) / 2 + points.max(axis=2) / 2
    offsets = points - centre[..., None]
    half, top = np.abs(offsets).max(axis=2), duals.max(axis=1)
    # Any slope is sound. Least squares give a good one, damped across the directions in which a box is flat.
    scale = half.max(axis=0) + LEAST_LEEWAY
    spread = ((offsets - offsets.mean(axis=2, keepdims=True)) / scale[:, None]).transpose(1, 0, 2)
    moments = spread @ spread.transpose(0, 2, 1) + 1e-4 * points.shape[2] * np.eye(len(points))
    fitted = np.linalg.solve(np.nan_to_num(moments), spread @ (duals - top[:, None])[..., None])
    slope = np.ascontiguousarray(fitted[..., 0].T) / scale
    height = (duals - (slope[..., None] * offsets).sum(axis=0)).max(axis=1)
    height += SAFETY * (np.abs(height) + (np.abs(slope) * half).sum(axis=0))
    return Boxes(centre, half * (1 + SAFETY), slope, height, top, None, None, None)  # type: ignore[arg-type]


def least_costs(metric: str, sign: int, a: Boxes, b: Boxes) -> Any:
    apart, reach = np.abs(a.centre - b.centre), a.half + b.half
    if metric == "iou":  # The points are [x1, y1, x2, y2], and boxes that do not meet have the value 1.
        gaps = [
            x.centre[:2] - y.centre[2:] - (x.half[:2] + y.half[2:]) * (1 + SAFETY)
            for x, y in ((a, b), (b, a))
        ]
        return (np.maximum(*gaps).max(axis=0) > 0) * 1.0 if sign > 0 else np.full(len(a.top), -1.0)
    ends = np.maximum(0, apart * (1 - sign * SAFETY) - sign * reach)
    value = ends.sum(axis=0) if metric == "manhattan" else value_at(metric, norm(ends))
    if metric == "haversine" and sign < 0:  # Near the antipode, a chord says little about its arc.
        value = np.where(norm(ends) > 1.99, 4 * EARTH_RADIUS, value)
    return sign * value - SAFETY * value - LEEWAY.get(metric, LEAST_LEEWAY)


def least_above_planes(metric: str, a: Boxes, b: Boxes) -> Any:
    apart = a.centre - b.centre
    if metric == "manhattan":
        value, tangent = np.abs(apart).sum(axis=0), np.sign(apart)
    else:
        length = norm(apart)
        touch = np.minimum(length, 1.99) if metric == "haversine" else length
        steepness = slope_at(metric, touch)
        value = value_at(metric, touch) + steepness * (length - touch)
        tangent = apart * (steepness / (length + LEAST_LEEWAY))
    swing = (np.abs(tangent - a.slope) * a.half + np.abs(tangent + b.slope) * b.half).sum(axis=0)
    safety = SAFETY * (value + swing + (np.abs(tangent) * (a.half + b.half)).sum(axis=0))
    return value - swing - safety - LEEWAY.get(metric, LEAST_LEEWAY) - a.height - b.height


def are_clear(metric: str, sign: int, screen: Screen, a: Boxes, b: Boxes) -> Any:
    least, relief = least_costs(metric, sign, a, b), np.float64(0)
    if screen.relief:
        relief = screen.relief.within(np.minimum(a.first, b.first), np.maximum(a.last, b.last))  # type: ignore[assignment]
    is_clear = least > a.limit
    if not screen.scale:  # A ray has small integers, which add exactly.
        return is_clear | (a.top + b.top <= relief)
    is_clear |= least - (a.top + b.top) * (1 + SAFETY * np.sign(a.top + b.top)) + relief * (1 - SAFETY) > 0
    if sign > 0 and metric != "iou":
        is_clear |= least_above_planes(metric, a, b) + relief * (1 - SAFETY) > 0
    return is_clear


def open_leaves(
    metric: str, sign: int, screen: Screen, rows: Tree, cols: Tree
) -> Iterator[tuple[Indices, Indices]]:
    """The pairs of leaves that no bound clears. It goes depth first, so that few are held at a time."""
    pending = [(0, 0, np.zeros(1, np.int64), np.zeros(1, np.int64))]
    while pending:
        row_level, col_level, a, b = pending.pop()
        if len(a) > BOX_PAIRS:
            halves = zip(np.array_split(a, 2), np.array_split(b, 2), strict=True)
            pending += [(row_level, col_level, *half) for half in halves]
            continue
        is_open = ~are_clear(
            metric, sign, screen, rows.levels[row_level].take(a), cols.levels[col_level].take(b)
        )
        a, b = a[is_open], b[is_open]
        if not len(a):
            continue
        if row_level < rows.depth and (
            col_level == cols.depth or rows.widths[row_level] >= cols.widths[col_level]
        ):
            pending.append((row_level + 1, col_level, np.add.outer(2 * a, (0, 1)).ravel(), b.repeat(2)))
        elif col_level < cols.depth:
            pending.append((row_level, col_level + 1, a.repeat(2), np.add.outer(2 * b, (0, 1)).ravel()))
        else:
            yield a, b
