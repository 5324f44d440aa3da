"""From a user's arguments to the fields and files of a request."""

import math
from collections.abc import Hashable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, ClassVar, Unpack

import numpy as np

from ._answer import Body, Solution, outcome_of
from ._arguments.files import file_of, files_in, is_file, lasting_form, with_ids
from ._arguments.graphs import graph_of
from ._arguments.labels import Labels
from ._arguments.matrix import BLOCK_CELLS, as_array, as_floats, is_sparse, sparse_edges, widened
from ._arguments.pairs import Ends, edges_of, ends_of
from ._arguments.points import aligned
from ._arguments.tables import as_frame, need_matrix
from ._arguments.values import is_pandas, plain, text_of
from ._errors import camel_case, merged, renamed_parts, snake_case
from ._fields import FORMS, MEMBERS, PARTS, FileOptions, Options, PairingOptions
from ._frame import listed, row_indices

# These hold for arrays too. Any other reading parameter says that the values are to be read as a file.
FOR_ANY_VALUES = {"nan", "aliases", "unknown", "parts"}
FOR_FILES = FileOptions.__optional_keys__ - FOR_ANY_VALUES
AMOUNT_FORMS = {"load", "closableLoad", "amountOrColumn", "amount", "amountOrSteps", "limits"}


def barred_by(fields: Mapping[str, Any]) -> float:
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
        if not isinstance(members, Mapping) or members.keys() & {member, "default", "byId"}:
            raise TypeError(f"{field} and {name} contradict each other. Give one of them.")
        given[field] = {**members, member: given.pop(name)}


def is_reordering(stated: Any, found: Any) -> bool:
    """Stated labels replace a frame's by position. Nobody means that by shuffling the frame's own labels."""
    is_own = is_pandas(found, "Index") and not is_pandas(found, "RangeIndex")
    return is_own and isinstance(stated, list) and set(stated) == set(found) and stated != list(found)


class Request:
    """What a `Problem` and a `Pairing` share. `_fields` and `_files` are a frame's `body` and `files`."""

    _OPTIONS: ClassVar[frozenset[str]]
    _SIDES: ClassVar[tuple[str, ...]]

    def __init__(self, values: Any, options: Mapping[str, Any]) -> None:
        for name in options.keys() - self._OPTIONS:
            near = get_close_matches(snake_case(name), self._OPTIONS, 1, 0.75)
            advice = f"Did you mean {near[0]}?" if near else f"Use: {', '.join(sorted(self._OPTIONS))}."
            raise TypeError(f"Unknown option {name!r}. {advice}")
        given = {name: lasting_form(value) for name, value in options.items() if value is not None}
        if (values is not None) + len(given.keys() & {"edges", "points", "row_points"}) != 1:
            raise TypeError("Give exactly one of a matrix, edges= and points=.")
        if given.get("nan", "forbid") not in ("forbid", "error"):
            raise ValueError('nan must be "forbid", "error" or None.')
        self._keywords, self._barred = [*given], barred_by(given)
        self._fields: dict[str, Any] = {}
        self._files: list[dict[str, Any]] = []
        self._axes: tuple[Hashable, Hashable] = (None, None)
        self._shape: tuple[int, ...] | None = None
        join_members(given)
        for key in given.keys() & self._SIDES:
            if isinstance(given[key], Iterable) and not isinstance(given[key], str):
                given[key] = list(given[key])
        self._take_values(values, given)
        for name, value in given.items():
            self._take(name, value)

    def _take_values(self, values: Any, given: dict[str, Any]) -> None:
        """Takes the matrix, file, edges or points, and with them the options that say how to read them."""
        frame, parameters = as_frame(values), given.keys() & FOR_FILES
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
        forbids_nan = given.pop("nan", None) == "forbid"
        if "edges" in given:
            self._take_edges(given.pop("edges"), given, forbids_nan)
        elif "points" in given:
            self._take_points(given.pop("points"), given)
        elif is_sparse(values):
            self._take_sparse(values, given, forbids_nan)
        else:
            self._take_matrix(values, given, forbids_nan)
            if is_table and not is_confirmed:
                need_matrix(frame, self._fields["matrix"])

    def _take_labels(self, given: dict[str, Any], found: Iterable[Any], closed: bool = True) -> None:
        sides = []
        for key, own in zip(self._SIDES, found, strict=False):
            stated = given.pop(key, own)
            if is_reordering(stated, own):
                raise ValueError(f"{key} has the frame's labels in another order. Reorder the frame instead.")
            sides.append(Labels(stated, closed))
            if sides[-1].field is not None and (closed or stated is not own):
                self._fields[key] = sides[-1].field
        self._sides = sides[0], sides[-1]

    def _take_matrix(self, values: Any, given: dict[str, Any], forbids_nan: bool) -> None:
        is_frame = is_pandas(values, "DataFrame")
        matrix = self._fields["matrix"] = as_array(values, self._barred, forbids_nan, 2)
        self._shape = matrix.shape
        self._take_labels(given, values.axes if is_frame else (None, None))
        if is_frame:
            self._axes = values.index.name, values.columns.name

    def _take_points(self, points: Mapping[str, Any], given: dict[str, Any]) -> None:
        if points.keys() != {*self._SIDES, "metric"}:
            raise ValueError(f"points must have {', '.join(self._SIDES)} and metric, and nothing else.")
        sides = aligned([points[key] for key in self._SIDES], points["metric"])
        has_labels = [is_pandas(side, "DataFrame") or is_pandas(side, "Series") for side in sides]
        self._take_labels(
            given, (side.index if has else None for side, has in zip(sides, has_labels, strict=True))
        )
        arrays = {
            key: as_floats(side, f"points[{key!r}]") for key, side in zip(self._SIDES, sides, strict=True)
        }
        self._fields["points"] = {**arrays, "metric": points["metric"]}
        self._shape = len(sides[0]), len(sides[-1])

    def _take_sparse(self, matrix: Any, given: dict[str, Any], forbids_nan: bool) -> None:
        edges, self._shape = sparse_edges(matrix), matrix.shape
        self._take_labels(given, matrix.shape)
        for key, count in zip((self._SIDES[0], self._SIDES[-1]), matrix.shape, strict=True):
            if (len(stated) if isinstance(stated := self._fields[key], list) else stated) != count:
                raise ValueError(f"{key} does not fit the matrix, which has {count}.")
        is_diagonal = len(self._SIDES) == 1 and row_indices(edges) == edges["col"]
        self._fields["edges"] = self._allowed(edges, forbids_nan, is_diagonal)

    def _take_edges(self, values: Any, given: dict[str, Any], forbids_nan: bool) -> None:
        (*ends, value), labels = edges_of(values, given, len(self._SIDES) == 2)
        given.pop("columns", None)
        if len(self._SIDES) == 1 and labels[0] is not None:
            labels = [list(dict.fromkeys([*labels[0], *(labels[1] or [])]))]
        # A side table may list vertices that have no edge, and then it is the table that numbers them.
        has_table = any(PARTS.get(name) == "vertices" for name in given)
        self._take_labels(given, labels, closed=not has_table or graph_of(values) is not None)
        pairs = self._pairs(Ends(ends), "edges")
        if isinstance(pairs, np.ndarray):
            edges = {"row": pairs[:, 0], "col": pairs[:, 1], "value": value}
            for key, used in zip(
                self._SIDES, pairs.T if len(self._SIDES) == 2 else [pairs.ravel()], strict=True
            ):
                # With a gap in the indices there is no count, and the engine says what is missing.
                if key not in self._fields and used.max(initial=0) < len(used) and np.bincount(used).all():
                    self._fields[key] = int(used.max()) + 1
            self._fields["edges"] = self._allowed(edges, forbids_nan)
        else:
            edges = self._allowed({"row": np.arange(len(pairs)), "value": value}, forbids_nan)
            kept = zip(edges["row"].tolist(), edges["value"].tolist(), strict=True)
            self._fields["edges"] = [(*pairs[at], plain(value)) for at, value in kept]

    def _allowed(self, edges: dict[str, Any], forbids_nan: bool, is_barred: Any = False) -> dict[str, Any]:
        """The edges with their values as floats, and without those that are not allowed."""
        value = widened(as_array(edges["value"], self._barred, forbids_nan, 1, "edges"), "edges")
        is_barred = (value == self._barred) | is_barred
        if not is_barred.any():
            return {**edges, "value": value}
        columns = {**edges, "row": row_indices(edges), "value": value}
        return {name: columns[name][~is_barred] for name in columns if name != "rowStart"}

    def _pairs(self, ends: Ends, place: str) -> Any:
        """An array of indices if each end is a known vertex. Else a list, for the engine to resolve."""
        columns, both = ends.columns, [*zip(self._sides, ends.columns, strict=True)]
        if ends.are_positions:
            if all(side.closed or side.labels is None for side in self._sides):
                return np.column_stack(columns)
            both = [(side, at if side.labels is None else [side.labels[x] for x in at]) for side, at in both]
        indices = [side.positions(column) for side, column in both]
        if all(found is not None for found in indices):
            return np.column_stack(indices)  # type: ignore[arg-type]
        texts = ([side.end(end, place) for end in listed(column)] for side, column in both)
        return [*map(list, zip(*texts, strict=True))]

    def _take_pairs(self, name: str, given: Any) -> Any:
        """The pairs for the field, or None where they are in files."""
        if files := files_in(given):
            self._files += [file_of(file, camel_case(name), name) for file in files]
            return None
        if name in self._fields:
            raise TypeError(f"The problem has {name} already. Give it in one place.")
        return self._pairs(ends_of(given, name, self._sides, self._shape, self._axes), name)

    def _take(self, name: str, value: Any) -> None:
        key, form, side = camel_case(name), FORMS.get(name), self._sides[name.startswith("col")]
        if form == "pairs":
            value = self._take_pairs(name, value)
        elif form == "chargedPairs":
            if value.keys() != {"pairs", "penalty"}:
                raise TypeError(
                    f"{name}= and {name}_penalty= go together: the pairs, and the price of a change."
                )
            pairs, value = self._take_pairs(name, value["pairs"]), plain(value["penalty"], name)
            key, value = (
                (f"{key}Penalty", value) if pairs is None else (key, {"pairs": pairs, "penalty": value})
            )
        elif name in PARTS:
            self._files.append(file_of(with_ids(as_frame(value), side.position_of, name), key, name))
            value = None
        elif form in AMOUNT_FORMS:
            value = side.amount(value, name)
        elif form == "attributes":
            value = {str(label): side.attribute(column, name) for label, column in as_frame(value).items()}
        elif form == "quotas":
            quotas = [value] if isinstance(value, Mapping) else value
            value = plain(
                [{**quota, "is": text_of(quota["is"])} if "is" in quota else quota for quota in quotas]
            )
        elif isinstance(value, Solution):
            value = {
                field: entry for field, entry in value._body.items() if field not in ("trace", "alternates")
            }
        elif name == "aliases":
            value = {str(text): None if label is None else str(label) for text, label in value.items()}
        elif name == "columns" and not isinstance(value, str):
            value = [*map(str, value)]
        else:
            value = plain(renamed_parts(value, camel_case) if name == "parts" else value)
        if value is not None:
            self._fields[key] = merged(self._fields.get(key), value)

    @property
    def _needs_reading(self) -> bool:
        """Whether only the engine can tell which problem this is."""
        return bool(self._files) or not self._fields.keys().isdisjoint(("aliases", "unknown", "ends"))

    def _typed(self) -> dict[str, Any]:
        """The keyword arguments as JSON, in which form they can be given again."""
        typed = {}
        for name in self._keywords:
            field, member = MEMBERS.get(name, (name, None))
            value = self._fields.get(camel_case(field)) if name not in ("edges", "points") else None
            typed[name] = listed(value[member] if member and value else value)
        return {**typed, "parts": renamed_parts(typed["parts"], snake_case)} if "parts" in typed else typed

    def _outcome(self, body: Body) -> Any:
        rows, cols = (body.get(key) or body.get("members") for key in ("rows", "cols"))
        return outcome_of(body, self._sides[0].names(rows), self._sides[1].names(cols))


class Problem(Request):
    """A problem, ready to be solved. It may keep a NumPy array without copying it: leave that unchanged.

    `values` is a 2-D array, a list of rows, a pandas frame, a SciPy sparse matrix, a file or a problem as
    parsed JSON, or None beside `edges` or `points`. A pair is not allowed where it is None, masked, not
    stored, or infinite on the bad side.
    """

    _OPTIONS, _SIDES = Options.__optional_keys__, ("rows", "cols")

    def __init__(self, values: Any = None, /, **options: Unpack[Options]) -> None:
        super().__init__(values, options)

    def _take_matrix(self, values: Any, given: dict[str, Any], forbids_nan: bool) -> None:
        super()._take_matrix(values, given, forbids_nan)
        mask, matrix = given.get("forbidden", ()), self._fields["matrix"]
        is_mask = type(mask) is np.ndarray and (mask.dtype, mask.shape) == (bool, matrix.shape)
        # Many bans are quicker to write into the matrix than to list. But a lock must still meet its ban.
        if is_mask and "locked" not in given and np.count_nonzero(mask) > max(BLOCK_CELLS, matrix.size // 16):
            self._fields["matrix"] = as_array(
                np.ma.array(matrix, mask=given.pop("forbidden")), self._barred, False, 2
            )


class Pairing(Request):
    """A problem of pairing within one group. `values` is as for a `Problem`, or a networkx graph."""

    _OPTIONS, _SIDES = PairingOptions.__optional_keys__, ("members",)

    def __init__(self, values: Any = None, /, **options: Unpack[PairingOptions]) -> None:
        if graph_of(values) is not None and "edges" not in options:
            values, options = None, {**options, "edges": values}
        super().__init__(values, options)
        self._fields.setdefault("type", "pairing")

    def _take_matrix(self, values: Any, given: dict[str, Any], forbids_nan: bool) -> None:
        super()._take_matrix(
            squared(values) if is_pandas(values, "DataFrame") else values, given, forbids_nan
        )
        matrix = self._fields["matrix"]
        if not np.isfinite(matrix.diagonal()).all():
            # The diagonal is ignored, but the engine would refuse a NaN before it saw where that stands.
            matrix = self._fields["matrix"] = matrix.copy()
            np.fill_diagonal(matrix, 0)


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
        kind: Any = Pairing if (options.get("type") or default_type) == "pairing" else Problem
        given = kind(given, **options)
    elif options:
        name = type(given).__name__
        raise TypeError(f"A {name} has its options already: give them to {name}().")
    request: Request = given
    return request
