"""Tables of values that are held in arrays. A pass over all pairs reads them in blocks that fit the cache."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import verify
from ..verify import Pair
from .tree import Floats, Indices, Screen

BLOCK_CELLS = 1 << 16


class Block(NamedTuple):
    """Some pairs. `rows` and `cols` broadcast to the shape of `costs`, which is infinite for no value."""

    rows: Indices
    cols: Indices
    costs: Floats

    def where(self, wanted: NDArray[np.bool_]) -> "Block":
        """The wanted pairs, as flat arrays."""
        at = np.unravel_index(np.flatnonzero(wanted), wanted.shape)
        rows, cols = (np.broadcast_to(ends, wanted.shape)[at] for ends in (self.rows, self.cols))
        return Block(rows, cols, self.costs[at].astype(np.float64, copy=False))

    def pairs(self) -> Iterator[Pair]:
        return zip(self.rows.tolist(), self.cols.tolist(), strict=True)


def is_whole(amounts: Any) -> bool:
    return bool((np.floor(amounts) == amounts).all())


def is_among(keys: NDArray[Any], in_order: NDArray[Any]) -> Any:
    if not len(in_order):
        return np.zeros(keys.shape, bool)
    return in_order.take(np.searchsorted(in_order, keys), mode="clip") == keys


def are_indices(given: Any, count: int) -> bool:
    is_list = isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iu"
    return is_list and (not len(given) or 0 <= given.min() <= given.max() < count)


def ends_of(pairs: Iterable[Pair]) -> Indices:
    """The rows and the columns, as the two lines of an array."""
    return np.fromiter(chain.from_iterable(pairs), np.int64).reshape(-1, 2).T


class ArrayTable(verify.Table):
    """`sign` turns a value into a cost. A pair with no value has the infinity on the bad side."""

    sign: int
    # In a pairing, only a pair with its lower index first has a value.
    is_pairing = False
    # These are the sorted keys of pairs that have been taken out of the table.
    banned: Indices = np.zeros(0, np.int64)

    def values_at(self, rows: Indices, cols: Indices) -> Any:
        raise NotImplementedError

    def blocks(self, screen: Screen | None = None, classes: Indices | None = None) -> Iterator[Block]:
        """Every pair once, or at least those that `screen` asks for and whose ends are of the same class.

        `classes` has a number for each row, and then one for each column.
        """
        raise NotImplementedError

    def is_surely_whole(self) -> bool:
        """Whether every value is known to be an integer, with no look at the pairs."""
        return False

    def keys(self, rows: Indices, cols: Indices) -> Indices:
        return rows * self.shape[1] + cols

    def checked_ends(self, rows: Any, cols: Any) -> tuple[Indices, Indices]:
        fit = all(map(are_indices, (rows, cols), self.shape)) and len(rows) == len(cols)
        verify.need(fit and not (self.is_pairing and (rows == cols).any()), "a pair has a false end")
        rows, cols = rows.astype(np.int64, copy=False), cols.astype(np.int64, copy=False)
        return (np.minimum(rows, cols), np.maximum(rows, cols)) if self.is_pairing else (rows, cols)

    def at(self, rows: Indices, cols: Indices) -> Block:
        values = self.values_at(rows, cols)
        is_cost = self.sign > 0 and not self.allowance
        return Block(rows, cols, values if is_cost else self.sign * values + self.allowance)

    def get(self, pair: Pair) -> float | None:
        [(_, value)] = self.get_all([pair])
        return value

    def get_all(self, pairs: Iterable[Pair]) -> Iterator[tuple[Pair, float | None]]:
        pairs = iter(pairs)
        while some := [*islice(pairs, BLOCK_CELLS)]:
            rows, cols = ends_of(some)
            values = self.values_at(rows, cols)
            is_absent = (values == self.sign * math.inf) | is_among(self.keys(rows, cols), self.banned)
            found = values.astype(object)
            found[is_absent | (self.is_pairing & (rows >= cols))] = None
            yield from zip(some, found.tolist(), strict=True)


class MatrixArray(ArrayTable):
    def __init__(self, cells: Any, sign: int, is_pairing: bool = False) -> None:
        if not isinstance(cells, np.ndarray):
            cells = np.array(cells, np.float64).reshape(len(cells), len(cells[0]) if cells else 0)
            cells[np.isnan(cells)] = sign * math.inf
        self.shape, self.sign, self.is_pairing = cells.shape, sign, is_pairing
        self.cells = cells.T if is_pairing and is_upper_half_filler(cells, sign) else cells

    def values_at(self, rows: Indices, cols: Indices) -> Any:
        return self.cells[rows, cols].astype(np.float64)

    def get(self, pair: Pair) -> float | None:
        """A table of demands is asked for one pair at a time."""
        value = float(self.cells.item(pair))
        return None if value == self.sign * math.inf else value

    def is_surely_whole(self) -> bool:
        return self.cells.dtype.kind in "iu"

    def blocks(self, screen: Screen | None = None, classes: Indices | None = None) -> Iterator[Block]:
        """Narrow integers stay narrow, as they are compared faster."""
        cells, rows, cols = self.cells, np.arange(self.shape[0]), np.arange(self.shape[1])
        is_by_column = abs(cells.strides[0]) < abs(cells.strides[1])
        lines = cells.T if is_by_column else cells
        is_narrow = cells.dtype.kind in "iu" and cells.itemsize <= 2
        dtype = np.dtype(f"i{2 * cells.itemsize}" if is_narrow else "f8")
        step = max(1, BLOCK_CELLS * 8 // dtype.itemsize // max(1, lines.shape[1]))
        for start in range(0, len(lines), step):
            part = slice(start, start + step)
            down, across = (rows, cols[part, None]) if is_by_column else (rows[part, None], cols)
            costs = lines[part].astype(dtype, copy=False)
            yield Block(down, across, costs if self.sign > 0 else -costs)


def is_upper_half_filler(cells: NDArray[Any], sign: int) -> bool:
    """A pairing's values are above the diagonal, unless that half only makes the matrix square."""
    for filler, (is_upper, lines) in product((sign * math.inf, 0), enumerate((cells, cells.T))):
        if all((line[:at] == filler).all() for at, line in enumerate(lines)):
            return bool(is_upper)
    return False


class EdgeArrays(ArrayTable):
    """The edges are sorted by their keys."""

    is_edge_list = True

    def __init__(
        self, ends: Any, values: Any, shape: tuple[int, int], sign: int, is_pairing: bool = False
    ) -> None:
        self.shape, self.sign, self.is_pairing = shape, sign, is_pairing
        (rows, cols), values = self.checked_ends(*ends), np.asarray(values, np.float64)
        verify.need(values.shape == rows.shape and np.isfinite(values).all(), "an edge has no finite value")
        keys = self.keys(rows, cols)
        if not (keys[1:] > keys[:-1]).all():
            keys, first, position = np.unique(keys, return_index=True, return_inverse=True)
            # A pair may be listed again, with the same value.
            for at in np.flatnonzero(values[first][position] != values):
                is_same = is_pairing and verify.are_alike(values[first[position[at]]], values[at])
                verify.need(is_same, "an edge has two values")
            rows, cols, values = rows[first], cols[first], values[first]
        self.edges, self.edge_keys = Block(rows, cols, sign * values), keys

    def values_at(self, rows: Indices, cols: Indices) -> Any:
        keys = self.keys(rows, cols)
        if not len(self.edge_keys):
            return np.full(keys.shape, self.sign * math.inf)
        found = np.searchsorted(self.edge_keys, keys).clip(max=len(self.edge_keys) - 1)
        return self.sign * np.where(self.edge_keys[found] == keys, self.edges.costs[found], math.inf)

    def pairs(self) -> Iterable[Pair]:
        return self.edges.pairs()

    def blocks(self, screen: Screen | None = None, classes: Indices | None = None) -> Iterator[Block]:
        for start in range(0, len(self.edge_keys), BLOCK_CELLS):
            yield Block._make(part[start : start + BLOCK_CELLS] for part in self.edges)


def in_arrays(table: verify.Table, problem: verify.Problem, sign: int) -> ArrayTable:
    """The same table in arrays, where verify.py has read it from lists."""
    if isinstance(table, verify.Edges):
        shape, is_pairing = (problem.rows.count, problem.cols.count), isinstance(problem, verify.Pairing)
        return EdgeArrays(ends_of(table.values), [*table.values.values()], shape, sign, is_pairing)
    if isinstance(table, verify.Matrix):
        return MatrixArray(table.lines, sign)
    assert isinstance(table, ArrayTable)
    return table
