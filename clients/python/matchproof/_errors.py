"""The package's errors and warnings, and the engine's faults reworded in Python's keywords."""

import re
import sys
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NotRequired, TypedDict

from ._fields import MEMBERS

QUESTIONS_IN_MESSAGE = 10


class Choice(TypedDict):
    """`set` holds the keyword arguments to add. `ask` is the keyword that takes a number of your own."""

    label: str
    set: NotRequired[dict[str, Any]]
    ask: NotRequired[str]


class Fault(TypedDict):
    text: str
    place: NotRequired[dict[str, Any]]
    choices: NotRequired[list[Choice]]


class Question(TypedDict):
    """Something that only you can decide. The likeliest choice stands first."""

    about: str
    text: str
    place: dict[str, Any]
    choices: list[Choice]


class MatchproofError(Exception):
    """The base of this package's errors. Each keeps its arguments in `args`, so that it can be pickled."""


class ServiceError(MatchproofError):
    """The engine or the service refused a request. `code` is stable, and the message names the place."""

    def __init__(self, body: Mapping[str, Any]) -> None:
        super().__init__(body)
        self.code: str = body["code"]
        self.fault: Fault | None = body.get("fault")
        self.detail: str = worded(self.fault) if self.fault else body["detail"]
        self.status: int | None = body.get("status")
        self.request_id: str | None = body.get("requestId")

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"


class QuestionError(ServiceError, ValueError):
    """The input can be read in more than one way. Call again with one choice's `set` for each question."""

    def __init__(self, body: Mapping[str, Any]) -> None:
        self.questions: list[Question] = body["questions"]
        said = [*map(worded, self.questions[:QUESTIONS_IN_MESSAGE])]
        if len(said) < len(self.questions):
            said.append(f"The error's `questions` has all {len(self.questions)}.")
        super().__init__({**body, "detail": "\n".join(said)})


class UnreachableError(MatchproofError, ConnectionError):
    """No service answered, even after retries. Or the engine could not start, or it died."""


class ProofError(MatchproofError):
    """The service sent something that its certificate does not prove."""


class InfeasibleError(MatchproofError, ValueError):
    """There is no solution. `rows` and `cols` are those in conflict, and `json` is the whole answer."""

    def __init__(
        self, message: str, rows: Sequence[Hashable], cols: Sequence[Hashable], json: dict[str, Any]
    ) -> None:
        super().__init__(message, rows, cols, json)
        self.rows, self.cols, self.json = rows, cols, json

    def __str__(self) -> str:
        return str(self.args[0])


class MatchproofWarning(UserWarning):
    """The answer is proven, but there is something that you should know about it. `code` is stable."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def warn(warning: Warning) -> None:
    """Warns at the caller's own line, however deep in this package the warning arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("matchproof."):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


class Number:
    """It stands in a message where the user is to fill in a number."""

    def __repr__(self) -> str:
        return "NUMBER"


def nested(path: str, value: Any) -> dict[str, Any]:
    """A path such as `values.yes` as {"values": {"yes": value}}. A key of the user's may have dots in it."""
    name, _, rest = path.partition(".")
    if not rest:
        return {name: value}
    return {name: {rest: value} if name in ("values", "aliases", "byId") else nested(rest, value)}


def worded(fault: Fault | Question) -> str:
    parameter = fault.get("place", {}).get("parameter")
    lines = [f"{parameter}: {fault['text']}" if parameter else fault["text"]]
    for choice in fault.get("choices", []):
        asked = nested(choice["ask"], Number()) if "ask" in choice else {}
        keywords = [f"{name}={value!r}" for name, value in merged(choice.get("set", {}), asked).items()]
        lines.append(f"  - {choice['label']}" + (f": add {', '.join(keywords)}" if keywords else ""))
    return "\n".join(lines)


def question(about: str, text: str, *choices: tuple[str, dict[str, Any] | None]) -> QuestionError:
    """Asks about Python's own objects, which the engine never sees. A choice is a label and its keywords."""
    listed = [{"label": label, **({"set": keywords} if keywords else {})} for label, keywords in choices]
    asked = {"about": about, "text": text, "place": {}, "choices": listed}
    return QuestionError({"code": "ambiguous_input", "status": 400, "questions": [asked]})


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)


def snake_case(name: str) -> str:
    return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)


def merged(earlier: Any, later: Any) -> Any:
    """Mappings merge member by member. Anything else replaces what was there."""
    if not (isinstance(earlier, Mapping) and isinstance(later, Mapping)):
        return later
    return {**earlier, **{name: merged(earlier.get(name), value) for name, value in later.items()}}


def keyword_of(parameter: str, typed: Mapping[str, Any]) -> str:
    """A parameter such as `colLoad.max[2]` as the user would type it: `col_max[2]`."""
    field, member, rest = re.split(r"(\.\w+|(?=\[)|$)", parameter, maxsplit=1)
    field = snake_case(field)
    if field == "parts":
        return ".".join(snake_case(name) if at < 3 else name for at, name in enumerate(parameter.split(".")))
    own = next((name for name, path in MEMBERS.items() if path == (field, member[1:])), None)
    return own + rest if own and (own in typed or field not in typed) else field + member + rest


def keywords_of(fields: Mapping[str, Any], typed: Mapping[str, Any]) -> dict[str, Any]:
    """A choice's `set` as keyword arguments. Each includes the user's earlier value, which it replaces."""
    keywords = {snake_case(name): value for name, value in fields.items()}
    if "parts" in keywords:
        keywords["parts"] = renamed_parts(keywords["parts"], snake_case)
    for name, (field, member) in MEMBERS.items():
        if name in typed and isinstance(members := keywords.get(field), dict) and member in members:
            keywords[name], keywords[field] = members[member], {k: members[k] for k in members if k != member}
    return {name: merged(typed.get(name), value) for name, value in keywords.items() if value != {}}


def renamed_parts(parts: Mapping[str, Mapping[str, Any]], rename: Any) -> dict[str, Any]:
    return {rename(part): {rename(name): how[name] for name in how} for part, how in parts.items()}


def error_of(body: Mapping[str, Any], typed: Mapping[str, Any] | None = None) -> ServiceError:
    """The error of a reply, in Python's terms. `typed` has the keyword arguments of the call, as JSON."""
    given = typed or {}

    def in_keywords(fault: Mapping[str, Any]) -> dict[str, Any]:
        place, choices = dict(fault.get("place", {})), [dict(choice) for choice in fault.get("choices", [])]
        for holder, key in [(place, "part"), (place, "parameter"), *((choice, "ask") for choice in choices)]:
            if key in holder:
                holder[key] = keyword_of(holder[key], given)
        for choice in choices:
            keyword, is_member, _ = choice.get("ask", "").partition(".")
            earlier = {keyword: given[keyword]} if is_member and keyword in given else {}
            if earlier or "set" in choice:
                choice["set"] = {**earlier, **keywords_of(choice.get("set", {}), given)}
        return {**fault, "place": place, "choices": choices}

    if body.get("questions"):
        return QuestionError({**body, "questions": [*map(in_keywords, body["questions"])]})
    return ServiceError({**body, "fault": in_keywords(body["fault"])} if "fault" in body else body)
