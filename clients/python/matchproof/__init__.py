"""Assignment and matching with a proof for every answer, on this machine or through a service."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._answer import Alternate, Answer, Changes, CountedPair, MemberPair, Move, Pair, PairingAnswer, WhyNot
from ._errors import (
    Choice,
    InfeasibleError,
    MatchproofError,
    MatchproofWarning,
    ProofError,
    Question,
    QuestionError,
    ServiceError,
    UnreachableError,
)
from ._fields import Options, PairingOptions, StableOptions
from ._functions import bundle, pair, read, solve, solve_batch, stable, workbook
from ._problem import Pairing, Problem, StableProblem
from ._stand_ins.assignment import lapjv, lapmod, linear_sum_assignment, min_weight_full_bipartite_matching
from ._stand_ins.emd import emd, emd2
from ._stand_ins.networkx import max_weight_matching, min_weight_matching
from ._study import Study, match_study

if TYPE_CHECKING:
    from ._service.async_client import AsyncClient
    from ._service.client import Client
    from ._service.jobs import Job
    from ._service.private import local
    from ._service.sessions import Certificate, Decision, Match, Session
else:

    def __getattr__(name: str) -> Any:
        """Loads the clients on first use, so that a program with no service does not wait for httpx."""
        for module in ("client", "sessions", "private", "async_client") if name in __all__ else ():
            if found := getattr(import_module(f"{__name__}._service.{module}"), name, None):
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Alternate",
    "Answer",
    "AsyncClient",
    "Certificate",
    "Changes",
    "Choice",
    "Client",
    "CountedPair",
    "Decision",
    "InfeasibleError",
    "Job",
    "Match",
    "MatchproofError",
    "MatchproofWarning",
    "MemberPair",
    "Move",
    "Options",
    "Pair",
    "Pairing",
    "PairingAnswer",
    "PairingOptions",
    "Problem",
    "ProofError",
    "Question",
    "QuestionError",
    "ServiceError",
    "Session",
    "StableOptions",
    "StableProblem",
    "Study",
    "UnreachableError",
    "WhyNot",
    "bundle",
    "emd",
    "emd2",
    "lapjv",
    "lapmod",
    "linear_sum_assignment",
    "local",
    "match_study",
    "max_weight_matching",
    "min_weight_full_bipartite_matching",
    "min_weight_matching",
    "pair",
    "read",
    "solve",
    "solve_batch",
    "stable",
    "workbook",
]
