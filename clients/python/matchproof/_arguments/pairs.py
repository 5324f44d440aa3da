"""Lists of pairs in the forms that Python users hold them: tuples, tables, mappings, masks and graphs.

Each is turned into columns, which stay arrays where they came as arrays.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from .._answer import Solution
from .graphs import graph_of, graph_triples, oriented, sided_triples, stated_rows
from .labels import Labels, factorize
from .matrix import is_sparse
from .tables import Table, as_frame, edge_columns, ends_among, has_own_index, need_objective
from .values import is_missing, is_pandas


class Edges(NamedTuple):
    """The columns of rows, of cols and of values. A frame, a mapping and a graph also give `labels`."""

    columns: Sequence[Any]
    labels: Sequence[list[Hashable] | None] = (None, None)


class Ends(NamedTuple):
    """The ends of some pairs. `are_positions` says that they are indices even on a side with labels."""

    columns: Sequence[Any]
    are_positions: bool = False


def table_of(given: Any) -> Table | None:
    """The named columns of a frame, of records or of a mapping, and None for anything else."""
    if is_pandas(given, "DataFrame"):
        return list(given.items())
    if isinstance(given, np.ndarray) and given.dtype.names:
        return [(name, given[name]) for name in given.dtype.names]
    if isinstance(given, Mapping) and 0 < len(given) <= 3 and all(isinstance(key, str) for key in given):
        return list(given.items()) if all(np.ndim(column) == 1 for column in given.values()) else None
    if isinstance(given, list | tuple) and given:
        if all(isinstance(entry, Mapping) for entry in given):
            return [(name, [entry[name] for entry in given]) for name in given[0]]
        if hasattr(given[0], "_fields") and len(set(map(type, given))) == 1:
            return list(zip(given[0]._fields, columns_of(given, len(given[0]), ""), strict=True))
    return None


def columns_of(given: Any, length: int, place: str, is_ordered: bool = True) -> list[Any]:
    """Splits a list of tuples into columns. It refuses text, mappings and sets, which unpack wrongly."""
    if isinstance(given, np.ndarray) and given.shape[1:] == (length,):
        return [given[:, at] if given.dtype.kind in "iuf" else given[:, at].tolist() for at in range(length)]
    entries = given.tolist() if isinstance(given, np.ndarray) else list(given)
    if not (set(map(type, entries)) <= {tuple, list} and set(map(len, entries)) <= {length}):
        unfit = (str, bytes, Mapping, AbstractSet) if is_ordered else (str, bytes, Mapping)
        for at, entry in enumerate(entries):
            entries[at] = tuple(entry) if isinstance(entry, Iterable) and not isinstance(entry, unfit) else ()
            if len(entries[at]) != length:
                form = "(row, col, value)" if length == 3 else "(row, col)"
                raise ValueError(
                    f"{place}[{at}] must be {form}, not {entry!r}. For separate lists of ends, use zip."
                )
    return [[*map(itemgetter(at), entries)] for at in range(length)]


def edges_of(given: Any, options: Mapping[str, Any], has_sides: bool) -> Edges:
    given = as_frame(given)
    if (graph := graph_of(given)) is not None:
        if not has_sides:
            return Edges(columns_of(graph_triples(given, graph), 3, "edges"), [list(graph), []])
        triples, sides = sided_triples(given, graph, options.get("rows"), options.get("cols"))
        return Edges(columns_of(triples, 3, "edges"), sides)
    if table := table_of(given):
        if is_pandas(given, "DataFrame") and len(table) < 3 and has_own_index(given):
            raise ValueError("If the index of edges holds an end, call reset_index() first.")
        names, columns = zip(*(table[at] for at in edge_columns(table, options.get("columns"))), strict=True)
        if len(names) == 3 and options.keys().isdisjoint(("objective", "type")):
            need_objective(names[2])
        if len(set(map(len, columns))) > 1:
            raise ValueError("The columns of edges differ in length.")
        columns = (*columns, np.ones(len(columns[0])))[:3]
        if not is_pandas(given, "DataFrame"):
            return Edges(columns)
    elif is_pandas(given, "Series") and given.index.nlevels == 2:
        columns = (*map(given.index.get_level_values, (0, 1)), given)
    elif is_pandas(given, "Series") or isinstance(given, Mapping):
        values = [value for _, value in given.items()]
        columns = (*columns_of(given.keys(), 2, "The keys of edges", has_sides), values)
    else:
        return Edges(columns_of(given, 3, "edges"))
    labels = [factorize(ends)[1] for ends in columns[:2]]
    if any(label is None or is_missing(label) for side in labels for label in side):
        raise ValueError("edges has a line with no row or no column.")
    return Edges(columns, labels)


def ends_of(
    given: Any, place: str, sides: Sequence[Labels], shape: tuple[int, ...] | None, axes: Sequence[Hashable]
) -> Ends:
    """Reads an argument that lists pairs. `axes` are the names of a frame's index and of its columns."""
    given, is_one_group = as_frame(given), sides[0] is sides[1]
    if isinstance(given, Solution):
        return Ends(given._ends(given._body["pairs"]))
    if (graph := graph_of(given)) is not None:
        edges = [(a, b, None) for a, b, *_ in (graph.edges if given is graph else given)]
        if not (graph.is_directed() or is_one_group):
            edges = oriented(edges, stated_rows(graph, *(side.labels for side in sides)))
        return Ends(columns_of(edges, 3, place)[:2])
    if (positions := positions_in(given, place, shape)) is not None:
        if is_pandas(given, "DataFrame"):
            return Ends([axis[at] for axis, at in zip(given.axes, positions, strict=True)])
        return Ends(positions, are_positions=True)
    table = table_of(given) or []
    names = [name for name, _ in table]
    if len(names) == 2 or names[:3] in (["row", "col", "value"], ["a", "b", "value"]):
        return Ends([table[at][1] for at in ends_among(names, axes)])
    if table or (isinstance(given, Mapping) and not all(isinstance(key, tuple) for key in given)):
        raise ValueError(
            f"{place} must be (row, col) pairs, a table of those two columns, or a mask of booleans."
        )
    if isinstance(given, Mapping) and not all(given.values()):
        raise ValueError(f"{place} maps some pairs to a false value. List only the pairs that you mean.")
    return Ends(columns_of(given, 2, place, not is_one_group))


def positions_in(given: Any, place: str, shape: tuple[int, ...] | None) -> Sequence[Any] | None:
    """The rows and the columns of a mask, or of what np.where gives, and None for anything else."""
    if isinstance(given, tuple | list) and len(given) == 2 and all(map(is_positions, given)):
        if len(given[0]) != 2:
            return given
        if isinstance(given, tuple):
            raise ValueError(
                f"{place} could be two pairs, or the rows and the columns that np.where gives. "
                "Pass the mask itself, or a list of (row, col) tuples."
            )
    if isinstance(given, tuple | list):
        if not (set(map(type, given)) <= {list, np.ndarray} and len(set(map(len, given))) == 1):
            return None
        given = np.array(given)
    elif not (isinstance(given, np.ndarray) or is_sparse(given) or is_pandas(given, "DataFrame")):
        return None
    is_frame = is_pandas(given, "DataFrame")
    if 0 not in given.shape and all(
        dtype.kind == "b" for dtype in (given.dtypes if is_frame else [given.dtype])
    ):
        if given.shape != shape and not is_frame:
            raise ValueError(
                f"{place} is a mask of the shape {given.shape}, which is not that of the problem."
            )
        return tuple((given.to_numpy(bool) if is_frame else given).nonzero())
    if is_sparse(given) or (given.shape == shape and may_be_mask(np.asarray(given))):
        raise ValueError(
            f"{place} looks like a mask of numbers. If it is one, pass it with astype(bool). "
            "If it lists pairs, pass a list of (row, col) tuples."
        )
    return None


def is_positions(given: Any) -> bool:
    return isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iu"


def may_be_mask(array: Any) -> bool:
    """Whether an array holds only 0 and 1, and means other pairs as a mask than as a list."""
    if not (array.size and array.dtype.kind in "iuf" and np.isin(array, (0, 1)).all()):
        return False
    return array.shape[1] != 2 or sorted(array.tolist()) != np.argwhere(array).tolist()
