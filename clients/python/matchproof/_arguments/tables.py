"""What a table's names and structure say about it: which columns are the ends, and whether it is a matrix."""

import contextlib
import re
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import question

Table = list[tuple[Hashable, Any]]

ROW_WORDS = {"row", "rows", "source", "src", "from", "origin", "left"}
COL_WORDS = {"col", "cols", "column", "target", "dst", "dest", "destination", "to", "right"}
VALUE_WORDS = {"value", "cost", "weight", "score", "distance", "dist", "similarity", "affinity", "profit"}
GAIN_WORDS = {"score", "scores", "similarity", "affinity", "profit", "rating", "utility", "benefit", "gain"}
# A column with such a name may hold the value, but also an end: "time" could be a time slot.
MEASURE_WORDS = {
    *VALUE_WORDS,
    *GAIN_WORDS,
    *("val", "costs", "price", "time", "duration", "seconds", "minutes", "hours", "km", "miles", "metres"),
    *("meters", "rank", "preference", "bid", "amount", "length"),
}
# A row or a column with such a label holds sums, loads or ids, and is seldom meant to be matched.
NO_VERTEX = {
    *("all", "total", "totals", "grand total", "sum", "mean", "average", "capacity", "supply", "demand"),
    *("id", "index", "unnamed: 0"),
}


def as_frame(given: Any) -> Any:
    """Converts another library's table to pandas, since NumPy would drop its columns' names."""
    if hasattr(type(given), "to_pandas") and hasattr(given, "columns"):
        with contextlib.suppress(ImportError):
            return given.to_pandas()
    return given


def has_own_index(frame: Any) -> bool:
    return frame.index.names != [None] or frame.index.dtype.kind not in "iu"


def words_of(name: Hashable) -> set[str]:
    return {word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))}


def find_name(names: Sequence[Hashable], words: set[str], own: Hashable = None) -> int | None:
    """The position of the only name that equals `own`, or else is one of `words`, or else contains one."""
    for found in (
        [at for at, name in enumerate(names) if own is not None and name == own],
        [at for at, name in enumerate(names) if str(name).casefold() in words],
        [at for at, name in enumerate(names) if words is not VALUE_WORDS and words_of(name) & words],
    ):
        if len(found) == 1:
            return found[0]
    return None


def is_numeric(column: Any) -> bool:
    if hasattr(column, "dtype") and column.dtype.kind != "O":
        return column.dtype.kind in "biuf"
    kinds = set(map(type, column))
    return not any(issubclass(kind, str) for kind in kinds) and any(issubclass(kind, Real) for kind in kinds)


def has_fractions(column: Any) -> bool:
    numbers = np.asarray(column)
    return numbers.dtype.kind == "f" and bool((np.floor(numbers) < numbers).any())


def ends_among(names: Sequence[Hashable], axes: Sequence[Hashable], value: int | None = None) -> list[int]:
    """The positions of the row and the column. One that no name shows is the first that is left."""
    others = [None if at == value else name for at, name in enumerate(names)]
    row, col = find_name(others, ROW_WORDS, axes[0]), find_name(others, COL_WORDS, axes[1])
    if row == col:
        row = col = None
    rest = (at for at in range(len(names)) if at not in (row, col, value))
    return [next(rest) if at is None else at for at in (row, col)]


def columns_question(table: Table, doubt: str) -> Exception:
    names = [name for name, _ in table]
    numeric = [at for at in range(len(names)) if is_numeric(table[at][1])]
    numeric.sort(key=lambda at: not (words_of(names[at]) & MEASURE_WORDS or has_fractions(table[at][1])))
    orders = [
        [names[at] for at in (*ends_among(names, (None, None), value), value)]
        for value in (numeric if len(names) == 3 else [])
    ]
    return question(
        "columns",
        f"The edges have the columns {names}, which do not show {doubt}.",
        *((f"The value is {order[2]!r}", {"columns": order}) for order in orders),
        ("Name them yourself, as in columns=[row, col, value]", None),
    )


def edge_columns(table: Table, wanted: Any) -> list[int]:
    """The positions of row, column and value, if there is one. `wanted` is the argument `columns`."""
    names = [name for name, _ in table]
    if wanted is not None:
        wanted = wanted.split(",") if isinstance(wanted, str) else list(wanted)
        if not (len(set(wanted)) == len(wanted) in (2, 3) and set(wanted) <= set(names)):
            raise ValueError(f"columns must name the row, the column and the value among {names}.")
        return [names.index(name) for name in wanted]
    value, named_ends = (
        find_name(names, VALUE_WORDS),
        (find_name(names, ROW_WORDS), find_name(names, COL_WORDS)),
    )
    if value is not None and not is_numeric(table[value][1]):
        value = None
    if len(names) < 2 + (value is not None) or (len(names) > 3 and None in (*named_ends, value)):
        raise columns_question(table, "the row, the column and the value")
    ends = ends_among(names, (None, None), value)
    if value is not None:
        return [*ends, value]
    rest = [at for at in range(len(names)) if at not in ends]
    last = words_of(names[rest[0]]) if rest else set()
    is_told = set(named_ends) == set(ends) or last & MEASURE_WORDS
    for name, column in () if is_told else (table[at] for at in ends):
        is_measure = words_of(name) & MEASURE_WORDS or has_fractions(column) or "id" in last
        if is_numeric(column) and (is_measure or (rest and not is_numeric(table[rest[0]][1]))):
            raise columns_question(table, f"whether {name!r} is an end or the value")
    return ends + rest


def need_objective(value_name: Hashable) -> None:
    """Asks for the objective if the values have a name such as "score", which suggests a maximum."""
    if words_of(value_name) & GAIN_WORDS:
        raise question(
            "objective",
            f"The values are called {value_name!r}. Which is better?",
            ("Higher is better", {"objective": "max"}),
            ("Lower is better", {"objective": "min"}),
        )


def looks_like_edges(array: NDArray[Any]) -> bool:
    """Whether two columns of whole numbers each repeat, though no two lines have the same pair of them."""
    count = len(array)
    if not (count > 3 and array.shape[1] == 3):
        return False
    for ends in (array[:, :2], array[:, 1:]):
        if np.isfinite(ends).all() and (ends == np.floor(ends)).all():
            most = max(len(np.unique(column)) for column in ends.T)
            is_in_order = (ends[1:] >= ends[:-1]).all(axis=0).any()
            # At five lines for each end, a matrix of small integers would all but surely repeat a pair.
            repeats_ends = count >= 5 * most or (is_in_order and count >= 1.5 * most)
            if repeats_ends and len(np.unique(ends, axis=0)) == count:
                return True
    return False


def need_matrix(frame: Any, array: NDArray[Any]) -> None:
    """Asks about a frame whose labels or structure say that it is not a plain matrix."""
    is_matrix = "It is a matrix, and every row and column is to be matched", {"layout": "matrix"}
    if not has_own_index(frame):
        names = list(frame.columns) if frame.columns.dtype.kind == "O" else []
        row, col, value = (find_name(names, words) for words in (ROW_WORDS, COL_WORDS, VALUE_WORDS))
        ids = sum("id" in words_of(name) for name in names)
        has_ends = None not in (row, col) and row != col and (len(names) == 3 or value is not None)
        if has_ends or (len(names) == 3 and (value is not None or ids == 2)) or looks_like_edges(array):
            raise question(
                "edges_as_matrix",
                f"The frame with the columns {list(frame.columns)} looks like a list of pairs. Is it one?",
                ("It lists pairs, as edges= would take them", {"layout": "edges"}),
                is_matrix,
            )
    for side, labels in (("row", frame.index), ("column", frame.columns)):
        for label in [*labels[:1], *labels[-2:]]:
            if isinstance(label, str) and label.strip().casefold() in NO_VERTEX:
                text = f"The {side} {label!r} looks like sums, loads or ids. Is it to be matched?"
                raise question(
                    "totals", text, ("No: drop it from the frame, or index by it", None), is_matrix
                )
