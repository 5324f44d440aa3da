"""From a user's arguments to the fields and files of a request."""

import math
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, ClassVar, Unpack

import numpy as np

from ._answer import Body, Solution, outcome_of
from ._arguments.files import file_of, files_in, is_file, reusable, with_ids
from ._arguments.graphs import graph_of
from ._arguments.labels import Labels, vertices_in
from ._arguments.matrix import SPARSE_FROM_CELLS, as_array, as_floats, is_sparse, sparse_edges
from ._arguments.pairs import edges_of
from ._arguments.points import aligned
from ._arguments.sides import NotAllowed, Sides
from ._arguments.tables import as_frame, need_matrix
from ._arguments.values import is_pandas, plain, text_of
from ._errors import camel_case, merged, renamed_parts, snake_case
from ._fields import FORMS, MEMBERS, PARTS, FileOptions, Options, PairingOptions, StableOptions
from ._frame import listed, row_indices

# These reading parameters apply to arrays too. With any other, the values are read as a file.
FOR_ANY_VALUES = {"nan", "aliases", "unknown", "parts", "weights", "missing", "mutual"}
FOR_FILES = FileOptions.__optional_keys__ - FOR_ANY_VALUES


def barred_by(fields: Mapping[str, Any]) -> float:
    """The infinity that stands for "not allowed" under this problem's objective."""
    default = "max" if fields.get("type") == "max-weight" else "min"
    return -math.inf if (fields.get("objective") or default) == "max" else math.inf


def join_members(given: dict[str, Any]) -> None:
    """Puts keywords such as `row_max` into the field that they are a member of."""
    for name in [name for name in given if FORMS.get(name) == "chargedPairs"]:
        if not (isinstance(given[name], Mapping) and "pairs" in given[name]):
            given[name] = {"pairs": given[name]}
    for name in sorted(given.keys() & MEMBERS):
        field, member = MEMBERS[name]
        members = given.get(field, {})
        others = {other for own, other in MEMBERS.values() if own == field and other != member}
        if not (isinstance(members, Mapping) and members.keys() <= {*others, "pairs"}):
            raise TypeError(f"{field} and {name} contradict each other. Give one of them.")
        given[field] = {**members, member: given.pop(name)}


def count_of(side: Any) -> Any:
    return len(side) if isinstance(side, list) else side


def quota_of(given: Mapping[str, Any]) -> Any:
    """A quota as JSON, with its groups named by text. A Series gives a bound for each group."""
    quota = {**given, **({"is": text_of(given["is"])} if "is" in given else {})}
    for end in quota.keys() & {"min", "max"}:
        bound = {"byId": quota[end].dropna().to_dict()} if is_pandas(quota[end], "Series") else quota[end]
        if isinstance(bound, Mapping) and "byId" in bound:
            quota[end] = {**bound, "byId": {text_of(group): most for group, most in bound["byId"].items()}}
    return plain(quota)


def is_reordering(stated: Any, found: Any) -> bool:
    """Stated labels rename a frame's by position. If they are its own in another order, that is a mistake."""
    is_own = is_pandas(found, "Index") and not is_pandas(found, "RangeIndex")
    return is_own and isinstance(stated, list) and set(stated) == set(found) and stated != list(found)


class Request:
    """The base of the kinds of problem. `_fields` and `_files` are a frame's `body` and `files`."""

    _OPTIONS: ClassVar[frozenset[str]]
    _SIDES: ClassVar[tuple[str, ...]]

    def __init__(self, values: Any, options: Mapping[str, Any]) -> None:
        for name in options.keys() - self._OPTIONS:
            near = get_close_matches(snake_case(name), self._OPTIONS, 1, 0.75)
            advice = f"Did you mean {near[0]}?" if near else f"Use: {', '.join(sorted(self._OPTIONS))}."
            raise TypeError(f"Unknown option {name!r}. {advice}")
        given = {name: reusable(value) for name, value in options.items() if value is not None}
        if graph_of(values) is not None and "edges" not in given:
            values, given["edges"] = None, values
        if (values is not None) + len(given.keys() & {"edges", "points", "row_points"}) != 1:
            raise TypeError("Give exactly one of a matrix, edges= and points=.")
        if given.get("nan", "forbid") not in ("forbid", "error"):
            raise ValueError('nan must be "forbid", "error" or None.')
        self._keywords = [*given]
        self._not_allowed = NotAllowed(barred_by(given), given.get("nan") == "forbid")
        self._fields: dict[str, Any] = {}
        self._files: list[dict[str, Any]] = []
        join_members(given)
        for key in given.keys() & self._SIDES:
            if isinstance(given[key], Iterable) and not isinstance(given[key], str):
                given[key] = list(given[key])
        self._take_values(values, given)
        for name, value in given.items():
            if (field := self._field(name, value, given)) is not None:
                self._fields[camel_case(name)] = merged(self._fields.get(camel_case(name)), field)

    def _take_values(self, values: Any, given: dict[str, Any]) -> None:
        """Takes the matrix, file, edges or points, and with them the options that say how to read them."""
        frame, parameters = as_frame(values), given.keys() & FOR_FILES
        if "row_table" not in given:
            # An amount that is text then names a column of the frame, which the engine must read as a file.
            parameters |= {
                name for name in given if FORMS.get(name) == "amountOrColumn" and isinstance(given[name], str)
            }
        is_table, is_confirmed = is_pandas(frame, "DataFrame"), given.get("layout") == "matrix"
        if isinstance(values, Mapping):
            self._fields.update(values)
        elif is_file(values) or (is_table and parameters - ({"layout"} if is_confirmed else set())):
            self._files.append(file_of(frame, "data", "The problem"))
        if isinstance(values, Mapping) or self._files or "row_points" in given:
            return self._take_labels(given, (None, None), closed=False)
        if unused := parameters - ({"layout", "columns"} if "edges" in given else {"layout"}):
            raise TypeError(f"{min(unused)} says how to read a file or a frame, and this is neither.")
        if given.pop("layout", "matrix") != "matrix":
            raise TypeError("layout says how to read a file or a frame. For a list of pairs, use edges=.")
        given.pop("nan", None)
        if "edges" in given:
            self._take_edges(given.pop("edges"), given)
        elif "points" in given:
            self._take_points(given.pop("points"), given)
        elif is_sparse(values):
            self._take_sparse(values, given)
        else:
            self._take_matrix(values, given)
            if is_table and not is_confirmed:
                need_matrix(frame, self._fields["matrix"])

    def _take_labels(
        self, given: dict[str, Any], found: Iterable[Any], shape: Any = None, closed: bool = True
    ) -> None:
        sides = []
        for key, own in zip(self._SIDES, found, strict=False):
            stated = given.pop(key, own)
            if is_reordering(stated, own):
                raise ValueError(f"{key} has the frame's labels in another order. Reorder the frame instead.")
            sides.append(Labels(stated, closed))
            if given.get("ends") == "ids" and sides[-1].labels is None:
                # Only the engine can tell which vertex such a number names.
                sides[-1].closed = False
            if sides[-1].field is not None:
                self._fields[key] = sides[-1].field
        self._sides = Sides(sides[0], sides[-1], shape)

    def _counts(self) -> tuple[Any, Any]:
        rows, cols = (count_of(self._fields.get(key)) for key in (self._SIDES[0], self._SIDES[-1]))
        return rows, cols

    def _take_matrix(self, values: Any, given: dict[str, Any]) -> None:
        matrix = self._fields["matrix"] = as_array(values, *self._not_allowed, 2)
        is_frame = is_pandas(values, "DataFrame")
        self._take_labels(given, values.axes if is_frame else (None, None), matrix.shape)
        if is_frame:
            self._sides = self._sides._replace(axes=(values.index.name, values.columns.name))

    def _take_points(self, points: Mapping[str, Any], given: dict[str, Any]) -> None:
        if points.keys() != {*self._SIDES, "metric"}:
            raise ValueError(f"points must have {', '.join(self._SIDES)} and metric, and nothing else.")
        sides = aligned([points[key] for key in self._SIDES], points["metric"])
        labels = [
            side.index if is_pandas(side, "DataFrame") or is_pandas(side, "Series") else None
            for side in sides
        ]
        self._take_labels(given, labels, (len(sides[0]), len(sides[-1])))
        self._fields["points"] = {"metric": points["metric"]}
        for key, side in zip(self._SIDES, sides, strict=True):
            self._fields["points"][key] = as_floats(side, f"points[{key!r}]")

    def _take_sparse(self, matrix: Any, given: dict[str, Any]) -> None:
        edges = sparse_edges(matrix)
        self._take_labels(given, matrix.shape, matrix.shape)
        for key, stated, count in zip(
            (self._SIDES[0], self._SIDES[-1]), self._counts(), matrix.shape, strict=True
        ):
            if stated != count:
                raise ValueError(f"{key} does not fit the matrix, which has {count}.")
        is_diagonal = len(self._SIDES) == 1 and row_indices(edges) == edges["col"]
        self._fields["edges"] = self._not_allowed.removed_from(edges, "The matrix", is_diagonal)

    def _take_edges(self, values: Any, given: dict[str, Any]) -> None:
        columns, labels = edges_of(values, given, len(self._SIDES) == 2)
        given.pop("columns", None)
        if len(self._SIDES) == 1 and labels[0] is not None:
            labels = [list(dict.fromkeys([*labels[0], *(labels[1] or [])]))]
        self._take_labels(given, labels)
        # The engine never sees an edge that is not allowed, so the vertices are stated beside the edges.
        sides, ends, counts = [*self._sides[:2]], [*columns[:2]], [*self._counts()]
        for key, own in zip(self._SIDES, [[0], [1]] if len(self._SIDES) == 2 else [[0, 1]], strict=True):
            if key in self._fields:
                continue
            for at in own if given.get("ends") == "ids" else ():
                ends[at] = [*map(text_of, listed(ends[at]))]
            if (vertices := vertices_in([ends[at] for at in own])) is not None:
                side = Labels(vertices)
                self._fields[key] = side.field
                for at in own:
                    sides[at], counts[at] = side, vertices if isinstance(vertices, int) else None
        self._fields["edges"] = Sides(sides[0], sides[1]).edges(
            [*ends, columns[2]], self._not_allowed, "edges"
        )
        self._sides = self._sides._replace(shape=None if None in counts else tuple(counts))

    def _pairs(self, name: str, given: Any) -> Any:
        """The pairs for a field. It is None where they go as files."""
        if name in PARTS and (files := files_in(given)):
            return self._take_files(name, files)
        if camel_case(name) in self._fields:
            raise TypeError(f"The problem has {name} already. Give it in one place.")
        return self._sides.pairs(given, name)

    def _take_files(self, name: str, files: list[Any]) -> None:
        self._files += [file_of(as_frame(file), camel_case(name), name) for file in files]

    def _charged_pairs(self, name: str, given: Mapping[str, Any]) -> Any:
        if "pairs" not in given:
            raise TypeError(f"{name}_penalty is the price of a change, so it needs {name}=.")
        price = plain({member: given[member] for member in given if member != "pairs"}, name)
        if (pairs := self._pairs(name, given["pairs"])) is not None:
            return {"pairs": pairs, **price}
        self._fields |= {camel_case(f"{name}_{member}"): value for member, value in price.items()}
        return None

    def _field(self, name: str, value: Any, given: Mapping[str, Any]) -> Any:
        """Converts an option by the form of its field. The result is None where it goes as a file."""
        side = self._sides.cols if name.startswith("col") else self._sides.rows
        match FORMS.get(name) or PARTS.get(name) or name:
            case "pairs":
                return self._pairs(name, value)
            case "chargedPairs":
                return self._charged_pairs(name, value)
            case "pairDemand" if isinstance(value, str) and value == "values":
                return value
            case "pairDemand" if is_file(value):
                return self._take_files(name, [value])
            case "pairDemand" | "pairValues":
                barred = barred_by({"objective": given.get("col_objective")})
                return self._sides.pair_values(value, self._not_allowed._replace(barred=barred), name)
            case "load" | "closableLoad" | "amount" | "amountOrSteps" | "amountOrColumn" | "limits":
                return side.amount(value, name)
            case "attributes":
                return {str(label): side.attribute(column, name) for label, column in as_frame(value).items()}
            case "quotas":
                return [*map(quota_of, [value] if isinstance(value, Mapping) else value)]
            case "texts" | "goals":
                return [value] if isinstance(value, str) else [*map(str, value)]
            case "answer" if isinstance(value, Solution):
                return value._hint()
            case _ if name in PARTS:
                tables = value if isinstance(value, list) else [value]
                if PARTS[name] == "vertices":
                    tables = [with_ids(as_frame(table), side.position_of, name) for table in tables]
                elif PARTS[name] == "values":
                    tables = [self._sides.with_index(as_frame(table)) for table in tables]
                return self._take_files(name, tables)
            case "aliases":
                return {str(text): None if label is None else str(label) for text, label in value.items()}
            case "columns" if not isinstance(value, str):
                return [*map(str, value)]
            case "parts":
                return plain(renamed_parts(value, camel_case))
        return plain(value)

    @property
    def _needs_reading(self) -> bool:
        """Whether only the engine can tell which problem this is."""
        return bool(self._files) or not self._fields.keys().isdisjoint(
            ("aliases", "unknown", "ends", "mutual")
        )

    def _typed(self) -> dict[str, Any]:
        """The call's keyword arguments as JSON, so that a question's choices can include them."""
        typed = {}
        for name in self._keywords:
            field, member = MEMBERS.get(name, (name, None))
            value = self._fields.get(camel_case(field)) if name not in ("edges", "points") else None
            typed[name] = listed(value[member] if member and value else value)
        return {**typed, "parts": renamed_parts(typed["parts"], snake_case)} if "parts" in typed else typed

    def _outcome(self, body: Body) -> Any:
        rows, cols = (body.get(key) or body.get("members") for key in ("rows", "cols"))
        return outcome_of(body, self._sides.rows.names(rows), self._sides.cols.names(cols))


class Problem(Request):
    """A problem, ready to be solved. It may keep a NumPy array without copying it: leave that unchanged.

    `values` is a 2-D array, a list of rows, a pandas frame, a SciPy sparse matrix, a networkx graph, a file
    or a problem as parsed JSON, or None beside `edges` or `points`. A pair is not allowed where it is None,
    masked, not stored, or infinite on the bad side.
    """

    _OPTIONS, _SIDES = Options.__optional_keys__, ("rows", "cols")

    def __init__(self, values: Any = None, /, **options: Unpack[Options]) -> None:
        super().__init__(values, options)

    def _take_matrix(self, values: Any, given: dict[str, Any]) -> None:
        super()._take_matrix(values, given)
        mask, matrix = given.get("forbidden", ()), self._fields["matrix"]
        is_mask = type(mask) is np.ndarray and (mask.dtype, mask.shape) == (bool, matrix.shape)
        # Many bans are quicker to write into the matrix than to list. With locks they stay a list, so that
        # the engine can report a pair that is both locked and forbidden.
        has_many = is_mask and np.count_nonzero(mask) > max(SPARSE_FROM_CELLS, matrix.size // 16)
        if has_many and "locked" not in given:
            masked = np.ma.array(matrix, mask=given.pop("forbidden"))
            self._fields["matrix"] = as_array(masked, self._not_allowed.barred, False, 2)


class Pairing(Request):
    """A problem of pairing within one group. `values` is as for a `Problem`."""

    _OPTIONS, _SIDES = PairingOptions.__optional_keys__, ("members",)

    def __init__(self, values: Any = None, /, **options: Unpack[PairingOptions]) -> None:
        super().__init__(values, options)
        self._fields.setdefault("type", "pairing")

    def _take_matrix(self, values: Any, given: dict[str, Any]) -> None:
        super()._take_matrix(squared(values) if is_pandas(values, "DataFrame") else values, given)
        matrix = self._fields["matrix"]
        if not np.isfinite(matrix.diagonal()).all():
            # The diagonal is ignored, but the engine refuses a NaN wherever it stands.
            matrix = self._fields["matrix"] = matrix.copy()
            np.fill_diagonal(matrix, 0)


class StableProblem(Request):
    """A problem of stable matching. `values` says how each row values the columns, as for a `Problem`."""

    _OPTIONS, _SIDES = StableOptions.__optional_keys__, ("rows", "cols")

    def __init__(self, values: Any = None, /, **options: Unpack[StableOptions]) -> None:
        super().__init__(values, options)
        self._fields.setdefault("type", "stable")


def squared(frame: Any) -> Any:
    """The frame with its columns in the order of its rows. Labels count as text, as read_csv mixes types."""
    rows, cols = ([str(label) for label in axis] for axis in frame.axes)
    positions = [str(at) for at in range(len(rows))]
    if len(rows) != len(cols) or rows == cols:
        return frame
    if set(rows) == set(cols):
        return frame.set_axis(cols, axis=1)[rows]
    if positions not in (rows, cols):
        raise ValueError("A pairing's frame must have the same labels on its rows and its columns.")
    return frame.set_axis(frame.columns) if rows == positions else frame


def request_of(given: Any, options: Mapping[str, Any], default_type: str = "assignment") -> Request:
    if not isinstance(given, Request):
        kinds: dict[str, Callable[..., Request]] = {"pairing": Pairing, "stable": StableProblem}
        return kinds.get(options.get("type") or default_type, Problem)(given, **options)
    if options:
        name = type(given).__name__
        raise TypeError(f"A {name} has its options already: give them to {name}().")
    return given
