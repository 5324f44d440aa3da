"""Written by `npm run generate` from src/model/fields.ts. Do not edit."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import IO, Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Amount: TypeAlias = ArrayLike | Mapping[str, Any]
File: TypeAlias = str | PathLike[str] | bytes | IO[Any]
# An earlier answer, a file, or any list or array of pairs.
Pairs: TypeAlias = Any

# The form of each field's value.
FORMS = {
    "type": "type",
    "objective": "objective",
    "rows": "vertices",
    "cols": "vertices",
    "two_sides": "boolean",
    "ends": "ends",
    "col_load": "closableLoad",
    "col_attributes": "attributes",
    "forbidden": "pairs",
    "quotas": "quotas",
    "draw": "text",
    "why_not": "pairs",
    "col_values": "pairValues",
    "priority": "amountOrColumn",
    "col_objective": "objective",
    "favour": "favour",
    "time_limit_ms": "milliseconds",
    "matrix": "matrix",
    "edges": "edges",
    "size": "size",
    "members": "vertices",
    "penalty": "amount",
    "member_attributes": "attributes",
    "same": "texts",
    "different": "texts",
    "within": "differences",
    "limit": "limits",
    "locked": "pairs",
    "points": "points",
    "row_load": "load",
    "row_penalty": "amountOrSteps",
    "col_penalty": "amountOrSteps",
    "row_demand": "amountOrColumn",
    "pair_demand": "pairDemand",
    "col_open_cost": "amount",
    "cols_open": "range",
    "row_attributes": "attributes",
    "keep": "chargedPairs",
    "pair_load": "pairLoad",
    "goals": "goals",
    "alternates": "alternates",
    "algorithm": "algorithm",
    "trace": "boolean",
    "on_time_limit": "onTimeLimit",
    "warm_start": "answer",
}

# The keywords that give one member of a field.
MEMBERS = {
    "row_min": ("row_load", "min"),
    "row_max": ("row_load", "max"),
    "col_min": ("col_load", "min"),
    "col_max": ("col_load", "max"),
    "col_or_none": ("col_load", "orNone"),
    "cols_open_min": ("cols_open", "min"),
    "cols_open_max": ("cols_open", "max"),
    "keep_penalty": ("keep", "penalty"),
}

# The files that may come beside the main one, and what each lists.
PARTS = {
    "row_table": "vertices",
    "col_table": "vertices",
    "group_table": "groups",
    "locked": "pairs",
    "forbidden": "pairs",
    "keep": "pairs",
    "add": "values",
    "pair_demand": "values",
    "col_choices": "choices",
    "row_points": "points",
    "col_points": "points",
}


class FileOptions(TypedDict, total=False):
    """How a file or a frame is read."""

    format: Literal["json", "csv", "xlsx", "ods", "npy", "npz", "mtx", "dimacs", "orlib", "preflib", "tsplib"] | None
    layout: Literal["matrix", "edges", "choices"] | None
    header: bool | None
    index: bool | None
    columns: str | Sequence[Any] | None
    ids: Literal["exact"] | None
    totals: Literal["drop", "keep"] | None
    transpose: bool | None
    skip_rows: int | None
    blank: float | None
    nan: Literal["error", "forbid"] | None
    decimal: Literal["point", "comma"] | None
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None
    encoding: str | None
    sheet: str | None
    hidden: Literal["skip", "read"] | None
    range: str | None
    id: str | int | Sequence[Any] | None
    ignore: str | Sequence[Any] | None
    ignore_rows: str | Sequence[Any] | None
    choices: str | Sequence[Any] | None
    veto: str | Sequence[Any] | None
    scores: str | Sequence[Any] | None
    unlisted: float | None
    values: str | Mapping[str, Any] | None
    repeats: Literal["load", "first", "last"] | None
    row_max_from: str | int | None
    col_max_from: str | int | None
    key: str | int | None
    weights: str | float | Sequence[Any] | None
    missing: float | Literal["forbid"] | None
    mutual: Literal["sum", "worst"] | None
    together: str | None
    metric: Literal["euclidean", "sqeuclidean", "manhattan", "cosine", "iou", "haversine"] | None
    aliases: Mapping[str, Any] | None
    unknown: Literal["skip"] | None
    parts: Mapping[str, Any] | None


class Options(FileOptions, total=False):
    """The fields of a problem with two sides. None is the same as leaving one out."""

    type: Literal["assignment", "max-weight", "pairing", "stable"] | None
    objective: Literal["min", "max"] | None
    size: Literal["full", "maximum", "any"] | int | None
    rows: int | Iterable[Hashable] | None
    cols: int | Iterable[Hashable] | None
    two_sides: bool | None
    ends: Literal["indices", "ids"] | None
    row_load: Amount | None
    col_load: Amount | None
    row_penalty: Amount | None
    col_penalty: Amount | None
    row_demand: Amount | str | None
    pair_demand: Any
    col_open_cost: Amount | None
    cols_open: Mapping[str, Any] | None
    row_attributes: Any
    col_attributes: Any
    same: str | Sequence[Hashable] | None
    different: str | Sequence[Hashable] | None
    within: Mapping[str, Any] | None
    limit: Amount | Literal["tightest"] | None
    locked: Pairs | None
    forbidden: Pairs | None
    keep: Mapping[str, Any] | Pairs | None
    pair_load: int | Literal["unlimited"] | None
    quotas: Iterable[Mapping[str, Any]] | None
    goals: str | Sequence[str] | None
    draw: str | None
    why_not: Pairs | None
    alternates: int | None
    algorithm: Literal["auto", "hungarian", "naive"] | None
    trace: bool | None
    time_limit_ms: float | None
    on_time_limit: Literal["error", "best"] | None
    warm_start: Any
    edges: Any
    points: Any
    row_min: Amount | None
    row_max: Amount | None
    col_min: Amount | None
    col_max: Amount | None
    col_or_none: Amount | None
    cols_open_min: int | None
    cols_open_max: int | None
    keep_penalty: float | None
    row_table: Any
    col_table: Any
    group_table: Any
    add: Any
    col_choices: Any
    row_points: Any
    col_points: Any


class PairingOptions(FileOptions, total=False):
    """The fields of a pairing. None is the same as leaving one out."""

    type: Literal["assignment", "max-weight", "pairing", "stable"] | None
    objective: Literal["min", "max"] | None
    size: Literal["full", "maximum", "any"] | int | None
    members: int | Iterable[Hashable] | None
    ends: Literal["indices", "ids"] | None
    penalty: Amount | None
    member_attributes: Any
    same: str | Sequence[Hashable] | None
    different: str | Sequence[Hashable] | None
    within: Mapping[str, Any] | None
    limit: float | None
    locked: Pairs | None
    forbidden: Pairs | None
    time_limit_ms: float | None
    edges: Any
    points: Mapping[str, Any] | None
    row_table: Any
    add: Any
    row_points: Any


class StableOptions(FileOptions, total=False):
    """The fields of a stable matching. None is the same as leaving one out."""

    type: Literal["assignment", "max-weight", "pairing", "stable"] | None
    objective: Literal["min", "max"] | None
    rows: int | Iterable[Hashable] | None
    cols: int | Iterable[Hashable] | None
    two_sides: bool | None
    ends: Literal["indices", "ids"] | None
    col_load: Amount | None
    col_attributes: Any
    forbidden: Pairs | None
    quotas: Iterable[Mapping[str, Any]] | None
    draw: str | None
    why_not: Pairs | None
    col_values: Any
    priority: Amount | str | None
    col_objective: Literal["min", "max"] | None
    favour: Literal["rows", "cols"] | None
    time_limit_ms: float | None
    edges: Any
    col_min: Amount | None
    col_max: Amount | None
    col_or_none: Amount | None
    row_table: Any
    col_table: Any
    group_table: Any
    add: Any
    pair_demand: Any
    col_choices: Any
    row_points: Any
    col_points: Any
