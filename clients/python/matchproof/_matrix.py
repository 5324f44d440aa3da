"""Matrices as the service reads them, with `barred`, the infinity on the bad side, for "not allowed"."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._labels import is_pandas, plain


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def as_array(given: Any, barred: float, forbids_nan: bool, dimensions: int) -> NDArray[Any]:
    """Without a copy, if it holds ordinary floats or integers and nothing has to be replaced."""
    if is_pandas(given, "DataFrame") and not all(isinstance(dtype, np.dtype) for dtype in given.dtypes):
        given = given.to_numpy(dtype=np.float64, na_value=np.nan)
    array = np.asarray(given)
    if array.shape == (0,):
        array = array.reshape((0,) * dimensions)
    if array.ndim != dimensions:
        raise ValueError(f"Expected an array of {dimensions} dimensions, but this one has {array.ndim}.")
    if array.dtype.kind not in "biufO":
        raise TypeError(f"Expected real numbers, but the array holds {array.dtype}.")
    if array.dtype.kind == "O":
        array = np.where(np.equal(array, np.array(None)), barred, array)
    if array.dtype.kind in "bO" or (array.dtype.kind == "f" and array.itemsize not in (4, 8)):
        array = array.astype(np.float64)
    if np.ma.is_masked(given):
        array = np.where(np.ma.getmaskarray(given), barred, array)
    return np.where(np.isnan(array), barred, array) if forbids_nan else array


def as_rows(array: NDArray[Any], barred: float) -> Any:
    if np.isfinite(array).all():
        return array.tolist()
    return [[None if value == barred else plain(value) for value in row] for row in array.tolist()]


def sparse_triples(matrix: Any) -> Iterator[tuple[int, int, float]]:
    """Every stored entry, zeros too. Repeated entries add up, as everywhere in SciPy."""
    if matrix.ndim != 2:
        raise ValueError(f"Expected an array of 2 dimensions, but this one has {matrix.ndim}.")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    values = entries.data.astype(np.float64, casting="same_kind")
    return zip(entries.row.tolist(), entries.col.tolist(), values.tolist(), strict=True)
