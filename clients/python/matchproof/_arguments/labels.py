"""A side's labels, and the arguments that refer to them. The engine knows a label by its text."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .matrix import as_floats
from .values import is_pandas, plain, text_of

NUMBERS = (int, float, np.integer, np.floating)
AMOUNT_KEYS = {"min", "max", "orNone", "default", "byId", "steps"}


def factorize(ends: Any) -> tuple[NDArray[Any], list[Any]]:
    """A column's distinct entries in the order of first appearance, and each entry's position among them."""
    if is_pandas(ends, "Series") or is_pandas(ends, "Index"):
        codes, distinct = ends.factorize(use_na_sentinel=False)
        return codes, distinct.tolist()
    ends = ends.tolist() if isinstance(ends, np.ndarray) else ends
    code_of = {end: code for code, end in enumerate(dict.fromkeys(ends))}
    return np.fromiter(map(code_of.__getitem__, ends), np.intp, len(ends)), list(code_of)


def attribute_of(value: Any) -> str | float | None:
    """A number stays one, for `within`, unless float64 would round it. Anything else goes as text."""
    is_number = isinstance(value, NUMBERS) and not isinstance(value, bool) and abs(float(value)) < 2**53
    return float(value) if is_number else text_of(value)


def numbers_in(given: Any) -> NDArray[Any] | None:
    """A column of ordinary numbers as an array, and None for anything else."""
    if isinstance(given, list | tuple):
        if not all(issubclass(kind, NUMBERS) and kind is not bool for kind in set(map(type, given))):
            return None
    elif not (type(given) is np.ndarray or is_pandas(given, "Series") or is_pandas(given, "Index")):
        return None
    array = np.asarray(given)
    return array if array.ndim == 1 and array.dtype.kind in "iuf" else None


class Labels:
    """One side, given as a count, as labels or as None.

    A side is `closed` if all its vertices are known here, which they are not when a file lists them. Only
    the ends on a closed side can be turned into indices.
    """

    def __init__(self, given: int | Iterable[Hashable] | None, closed: bool = True) -> None:
        self.closed = closed
        self.labels = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else None
        self.field = plain(given) if self.labels is None else [*map(str, self.labels)]

    @cached_property
    def position_of(self) -> dict[Any, int]:
        return {label: at for at, label in enumerate(self.labels or [])}

    def end(self, given: Any, place: str) -> Any:
        """An end as JSON. On a side with labels even a number is a label, never a position."""
        at = self.position_of.get(given)
        if isinstance(given, bool | np.bool_) and (at is None or self.field[at] != str(given)):
            raise ValueError(f"{place} names {given}. A mask must have the shape of the matrix.")
        if self.labels is None:
            return plain(given)
        # An unknown label is sent as it is, so that the engine can ask who is meant.
        return str(given) if at is None else self.field[at]

    def positions(self, ends: Any) -> NDArray[Any] | None:
        """A column of ends as indices, or None if the engine has to resolve or refuse some of them."""
        if not self.closed or (isinstance(ends, list) and not {bool, np.bool_}.isdisjoint(map(type, ends))):
            return None
        if self.labels is None:
            array = numbers_in(ends)
            if array is None or not ((array >= 0) & (array < 2**31)).all():
                return None
            indices = array.astype(np.int32)
            return indices if array.dtype.kind != "f" or (indices == array).all() else None
        codes, distinct = factorize(ends)
        found = [*map(self.position_of.get, distinct)]
        return None if None in found else np.array(found, dtype=np.int32)[codes]

    def entries(self, given: Any, place: str) -> Any:
        """A Series in the order of the side if it has an entry for each vertex, and else as a mapping."""
        if not is_pandas(given, "Series"):
            return given
        if not given.index.is_unique:
            raise ValueError(f"{place} has a label twice.")
        if self.labels is None:
            return given if np.array_equal(given.index, np.arange(len(given))) else given.to_dict()
        at = self.positions(given.index) if len(given) == len(self.labels) else None
        return given.to_dict() if at is None else given.iloc[np.argsort(at)]

    def by_id(self, entries: Mapping[Any, Any], place: str) -> dict[str, Any]:
        return {str(self.end(label, place)): entry for label, entry in entries.items()}

    def amount(self, given: Any, place: str) -> Any:
        """A Series, and a mapping with none of the keys that an amount has, give a number for each label."""
        is_by_label = isinstance(given, Mapping) and given and AMOUNT_KEYS.isdisjoint(given)
        if is_pandas(given, "Series"):
            is_by_label = isinstance(given := self.entries(given, place), Mapping)
        if is_by_label:
            given = {"byId": given}
        if isinstance(given, Mapping):
            return {
                str(key): plain(self.by_id(entry, place), place)
                if key == "byId"
                else self.amount(entry, place)
                for key, entry in given.items()
            }
        numbers = numbers_in(given)
        if numbers is None or not np.isfinite(numbers).all():
            return plain(given, place)
        return as_floats(given, place).copy()

    def attribute(self, given: Any, place: str) -> Any:
        given = self.entries(given, place)
        if isinstance(given, Mapping):
            return {id_: attribute_of(value) for id_, value in self.by_id(given, place).items()}
        if isinstance(given, str):
            raise TypeError(f"{place} must have a value for each vertex, not one text.")
        numbers = numbers_in(given)
        if numbers is not None and (np.abs(numbers) < 2**53).all():
            return numbers.astype(np.float64)
        codes, distinct = factorize(given if is_pandas(given, "Series") else list(given))
        return [*map([*map(attribute_of, distinct)].__getitem__, codes.tolist())]

    def names(self, ids: list[str] | None) -> list[Any] | None:
        """The labels for an answer's ids. An id that only a file or a side table has stays as text."""
        if ids is None or self.labels is None:
            return self.labels or ids
        if ids == self.field:
            return self.labels
        labels = dict(zip(self.field, self.labels, strict=True))
        return [labels.get(id_, id_) for id_ in ids]


def vertices_in(columns: list[Any]) -> list[str] | int | None:
    """The ids in these columns of ends, in the order of first appearance, or the count of their indices.

    It is None where they are neither, or where the indices have a gap. The engine then says what is wrong.
    """
    if isinstance(next(iter(columns[0]), None), str):
        _, ids = factorize(columns[0] if len(columns) == 1 else [*chain(*zip(*columns, strict=True))])
        return ids if all(isinstance(id_, str) for id_ in ids) else None
    found: list[Any] = [Labels(None).positions(column) for column in columns]
    if any(indices is None for indices in found):
        return None
    used = np.concatenate(found)
    return int(used.max()) + 1 if used.max(initial=0) < len(used) and np.bincount(used).all() else None
