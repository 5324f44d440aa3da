"""Matrices as arrays. `barred` is the infinity on the bad side, which stands for "not allowed"."""

import contextlib
import math
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .values import exact, is_missing, is_pandas

BLOCK_CELLS = 1 << 18
MOST_THREADS = 4
# Below this, a pass to narrow the type costs more than the bytes that it saves.
NARROW_FROM_CELLS = 1 << 14
NARROW_TYPES = [np.dtype(code) for code in ("u1", "i1", "u2", "i2", "i4", "f4")]
# A large matrix goes as edges if a sample shows that at most this share of its pairs is allowed.
SPARSE_SHARE = 0.2
SPARSE_FROM_CELLS = 1 << 16
SAMPLE_CELLS = 512
FRAME_ADVICE = " If that column holds ids, use set_index. If the frame lists pairs, pass it as edges=."

Result = TypeVar("Result")


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def has_masks(given: Any) -> bool:
    if not isinstance(given, list | tuple):
        return isinstance(given, np.ma.MaskedArray)
    kinds = set(map(type, given))
    return not kinds <= {int, float, type(None)} and any(map(has_masks, given))


def unmasked(given: Any) -> Any:
    """Puts None for what is masked, as NumPy drops the masks of arrays in a list."""
    if isinstance(given, np.ma.MaskedArray):
        return given.tolist()
    return [unmasked(entry) for entry in given] if isinstance(given, list | tuple) else given


def floats_of(cells: NDArray[Any], barred: float, place: str, advice: str) -> NDArray[Any]:
    """Converts an array of objects."""
    floats = np.empty(cells.size)
    for at, cell in enumerate(cells.flat):
        try:
            floats[at] = barred if cell is None or cell is np.ma.masked else cell
        except (TypeError, ValueError, OverflowError):
            if not is_missing(cell):
                where = [int(index) for index in np.unravel_index(at, cells.shape)]
                fault = f"{place} has {cell!r} at {where}, which is not a float64 number."
                raise ValueError(fault + advice) from None
            floats[at] = math.nan
    return floats.reshape(cells.shape)


def need_exact(given: Any, floats: NDArray[Any], place: str) -> None:
    """Refuses an integer of `given` that was rounded on its way into `floats`."""
    kinds = given.dtypes if is_pandas(given, "DataFrame") else [getattr(given, "dtype", np.dtype(object))]
    if all(dtype.kind == "f" and dtype.itemsize <= 8 for dtype in kinds):
        return
    large = (np.abs(floats) >= 2**53) & np.isfinite(floats)
    if large.any():
        cells = given.astype(object).to_numpy() if is_pandas(given, "DataFrame") else np.array(given, object)
        for cell in cells[large]:
            exact(cell, place)


def as_array(
    given: Any, barred: float, forbids_nan: bool, dimensions: int | None, place: str = "The matrix"
) -> NDArray[Any]:
    """Any matrix or list as an array of numbers. An ordinary array is copied only if a cell must change."""
    if type(given) is np.ndarray and given.dtype.char in "fdbhilqBHILQ" and not forbids_nan:
        if given.ndim == dimensions:
            return given
    elif isinstance(given, list | tuple) and not set(map(type, given)) <= {int, float}:
        if len({tuple(row.index) for row in given if is_pandas(row, "Series")}) > 1:
            raise ValueError(f"{place} has rows with different labels. Align them in a DataFrame.")
        given = unmasked(given) if has_masks(given) else given
    if is_pandas(given, "DataFrame") and all(dtype.kind in "biuf" for dtype in given.dtypes):
        is_uniform = len(set(given.dtypes)) == 1 and isinstance(given.dtypes.iloc[0], np.dtype)
        array: NDArray[Any] = np.asarray(given) if is_uniform else given.to_numpy(np.float64, na_value=np.nan)
    else:
        array = np.asarray(given)
    if array.shape == (0,) and dimensions:
        array = array.reshape((0,) * dimensions)
    if dimensions and array.ndim != dimensions:
        raise ValueError(f"Expected an array of {dimensions} dimensions, but this one has {array.ndim}.")
    if array.dtype.kind not in "biufO":
        raise TypeError(f"Expected real numbers, but the array holds {array.dtype}.")
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        array = np.where(given.mask, barred, array.astype(np.result_type(array, np.float64)))
    if array.dtype.kind == "O":
        array = floats_of(array, barred, place, FRAME_ADVICE if is_pandas(given, "DataFrame") else "")
    elif array.dtype.kind == "b":
        array = array.astype(np.uint8)
    elif array.dtype.kind == "f" and array.itemsize not in (4, 8):
        array = array.astype(np.float64)
    if array.dtype.kind != "f":
        return array
    need_exact(given, array, place)
    return np.where(np.isnan(array), barred, array) if forbids_nan else array


def widened(array: NDArray[Any], place: str) -> NDArray[np.float64]:
    floats = array.astype(np.float64, copy=False)
    need_exact(array, floats, place)
    return floats


def as_floats(given: Any, place: str) -> NDArray[np.float64]:
    """Converts points or weights, in which no number may be left out."""
    floats = widened(as_array(given, math.nan, False, None, place), place)
    if has_masks(given) and np.isnan(floats).any():
        where = np.argwhere(np.isnan(floats))[0].tolist()
        raise ValueError(f"{place} is masked at {where}. Leave that entry out, or fill it.")
    return floats


def for_blocks(work: Callable[[slice], Result], count: int, step: int) -> list[Result]:
    """Runs `work` on each block of a range. Threads share many blocks, as NumPy releases the GIL."""
    blocks = [slice(start, start + step) for start in range(0, count, step)]
    threads = min(os.cpu_count() or 1, MOST_THREADS, len(blocks) // 4)
    if threads > 1:
        # No pool can start once the main thread has ended.
        with contextlib.suppress(RuntimeError), ThreadPoolExecutor(threads) as pool:
            return [*pool.map(work, blocks)]
    return [*map(work, blocks)]


def sample_of(array: NDArray[Any]) -> NDArray[Any]:
    """Cells from all over the array. Steps of the golden ratio avoid hitting the same column each time."""
    return array.flat[(np.arange(SAMPLE_CELLS) * 0.6180339887498949 % 1 * array.size).astype(np.intp)]


def narrowest(array: NDArray[Any]) -> NDArray[Any]:
    """The same numbers in the fewest bytes. Only the types that hold a sample are tried on the whole."""
    if array.size < NARROW_FROM_CELLS:
        return array
    order: Any = "F" if array.flags.f_contiguous else "C"
    cells, sample = array.ravel(order), sample_of(array)

    def first_loss(source: NDArray[Any], target: NDArray[Any], part: slice = slice(None)) -> NDArray[Any]:
        """Copies a part, and gives the first number that did not fit, if there is one."""
        with np.errstate(all="ignore"):
            target[part] = source[part]
        is_kept = target[part] == source[part]
        return source[:0] if is_kept.all() else source[part][[is_kept.argmin()]]

    for dtype in NARROW_TYPES:
        # An integer and a float are compared as floats, which could hide a loss.
        is_smaller = dtype.itemsize < array.itemsize and (dtype.kind != "f" or array.dtype.kind == "f")
        if is_smaller and not len(first_loss(sample, np.empty(len(sample), dtype))):
            narrow = np.empty(cells.size, dtype)
            lost = for_blocks(partial(first_loss, cells, narrow), cells.size, BLOCK_CELLS)
            if not any(map(len, lost)):
                return narrow.reshape(array.shape, order=order)
            sample = np.concatenate((sample, *lost))
    return array


def allowed_edges(matrix: NDArray[Any], barred: float, limit: float | None) -> dict[str, Any] | None:
    """The allowed cells as edges, or None if they are not few. A cell past `limit` is not allowed."""
    if matrix.size < SPARSE_FROM_CELLS or (limit is None and matrix.dtype.kind != "f"):
        return None
    is_barred: Any = np.equal if limit is None else np.greater if barred > 0 else np.less
    bound = np.float64(barred if limit is None else limit)
    if is_barred(sample_of(matrix), bound).mean() < 1 - SPARSE_SHARE:
        return None
    lines = matrix.T if matrix.flags.fnc else matrix
    count, width = lines.shape

    def allowed_in(part: slice) -> tuple[NDArray[Any], ...]:
        """How many pairs each of these lines has, where they stand in it, and their values."""
        cells = lines[part].ravel()
        at = np.flatnonzero(~is_barred(cells, bound))
        starts = np.arange(0, len(cells) + 1, width)
        lengths = np.diff(np.searchsorted(at, starts))
        return lengths, (at - starts[:-1].repeat(lengths)).astype(np.int32), cells[at]

    blocks = for_blocks(allowed_in, count, max(1, BLOCK_CELLS // width))
    lengths, within, value = map(np.concatenate, zip(*blocks, strict=True))
    if len(value) and not -(2**53) < value.min() <= value.max() < 2**53:
        return None  # The engine judges NaN, infinities and huge integers, and names their cells.
    if lines is matrix:
        return {"rowStart": np.append(0, lengths.cumsum()), "col": within, "value": value}
    return {"row": within, "col": np.arange(count, dtype=np.int32).repeat(lengths), "value": value}


def sparse_edges(matrix: Any) -> dict[str, Any]:
    """Every stored entry of a SciPy matrix, zeros too. Repeated entries add up, as everywhere in SciPy."""
    if matrix.ndim != 2:
        raise ValueError(f"Expected an array of 2 dimensions, but this one has {matrix.ndim}.")
    rows = matrix.tocsr()
    if matrix.format in ("bsr", "dia") and np.count_nonzero(rows.data) < matrix.nnz:
        raise ValueError(
            f"This {matrix.format.upper()} matrix stores zeros, which may be pairs or only fill its blocks "
            "or diagonals. To leave them out, take m = matrix.tocsr() and call m.eliminate_zeros(). "
            "To keep some, build a CSR or COO matrix from the pairs."
        )
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return {"rowStart": rows.indptr, "col": rows.indices[: rows.nnz], "value": rows.data[: rows.nnz]}
