"""Matrices as arrays. `barred` is the infinity on the bad side, which stands for "not allowed"."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .values import exact, is_missing, is_pandas

BLOCK_CELLS = 1 << 16
# Below this, a pass to narrow the type costs more than the bytes that it saves.
NARROW_FROM_CELLS = 1 << 14
NARROW_TYPES = [np.dtype(code) for code in ("u1", "i1", "u2", "i2", "i4", "f4")]
# A large matrix goes as edges if a sample shows that at most this share of its pairs is allowed.
SPARSE_SHARE = 0.1
SAMPLE_CELLS = 1021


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


def floats_of(cells: NDArray[Any], barred: float, place: str) -> NDArray[Any]:
    """Converts an array of objects."""
    floats = np.empty(cells.size)
    for at, cell in enumerate(cells.flat):
        try:
            floats[at] = barred if cell is None or cell is np.ma.masked else cell
        except (TypeError, ValueError, OverflowError):
            if not is_missing(cell):
                where = [int(index) for index in np.unravel_index(at, cells.shape)]
                raise ValueError(f"{place} has {cell!r} at {where}, which is not a float64 number.") from None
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
    """An array of ordinary floats or integers is not copied, unless something in it has to be replaced."""
    if type(given) is np.ndarray and given.dtype.char in "fdbhilqBHILQ" and not forbids_nan:
        if given.ndim == dimensions:
            return given
    elif isinstance(given, list | tuple):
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
        array = floats_of(array, barred, place)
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


def narrowest(array: NDArray[Any]) -> NDArray[Any]:
    """The same numbers in the fewest bytes. A type is given up at the first block that it does not hold."""
    if array.size < NARROW_FROM_CELLS or array.itemsize == 1:
        return array
    order: Any = "F" if array.flags.f_contiguous else "C"
    cells = array.ravel(order)
    sample = cells[:: cells.size // 509]
    with np.errstate(all="ignore"):
        for dtype in NARROW_TYPES:
            # An integer and a float are compared as floats, which could hide a loss.
            is_smaller = dtype.itemsize < array.itemsize and (dtype.kind != "f" or array.dtype.kind == "f")
            if not (is_smaller and (sample.astype(dtype) == sample).all()):
                continue
            narrow = np.empty(cells.size, dtype)
            for start in range(0, cells.size, BLOCK_CELLS):
                part = slice(start, start + BLOCK_CELLS)
                narrow[part] = cells[part]
                if not (narrow[part] == cells[part]).all():
                    sample = np.concatenate((sample, cells[part]))
                    break
            else:
                return narrow.reshape(array.shape, order=order)
    return array


def allowed_edges(matrix: NDArray[Any], barred: float, limit: float | None) -> dict[str, Any] | None:
    """The allowed cells as edges, or None if they are not few. A cell past `limit` is not allowed."""
    if matrix.size < BLOCK_CELLS or (limit is None and matrix.dtype.kind != "f"):
        return None
    if limit is None:
        is_barred, bound = np.equal, np.float64(barred)
    else:
        is_barred, bound = np.greater if barred > 0 else np.less, np.float64(limit)  # type: ignore[assignment]
    sample = matrix.flat[np.random.default_rng(0).integers(matrix.size, size=SAMPLE_CELLS)]
    if is_barred(sample, bound).mean() < 1 - SPARSE_SHARE:
        return None
    lines = matrix.T if matrix.flags.fnc else matrix
    step, positions, values = max(1, 4 * BLOCK_CELLS // lines.shape[1]), [], []
    for start in range(0, len(lines), step):
        cells = lines[start : start + step].ravel()
        at = np.flatnonzero(~is_barred(cells, bound))
        values.append(cells[at])
        positions.append(at + start * lines.shape[1])
    value, position = np.concatenate(values), np.concatenate(positions)
    if len(value) and not -(2**53) < value.min() <= value.max() < 2**53:
        return None  # The engine judges NaN, infinities and huge integers, and names their cells.
    starts = np.searchsorted(position, np.arange(len(lines) + 1) * lines.shape[1])
    line = np.repeat(np.arange(len(lines), dtype=np.int32), np.diff(starts))
    within = (position - line * np.int64(lines.shape[1])).astype(np.int32)
    if lines is matrix:
        return {"rowStart": starts, "col": within, "value": value}
    return {"row": within, "col": line, "value": value}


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
