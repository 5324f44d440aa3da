"""Assignment and bipartite matching through a matchproof service, with every proof checked here."""

from ._answer import Answer, Pair
from ._client import Client, solve, solve_batch
from ._drop_in import lapjv, linear_sum_assignment
from ._errors import InfeasibleError, MatchproofError, ProofError, ServiceError, UnreachableError
from ._jobs import Job
from ._problem import Options, Problem
from ._sessions import Certificate, Decision, Session

__all__ = [
    "Answer",
    "Certificate",
    "Client",
    "Decision",
    "InfeasibleError",
    "Job",
    "MatchproofError",
    "Options",
    "Pair",
    "Problem",
    "ProofError",
    "ServiceError",
    "Session",
    "UnreachableError",
    "lapjv",
    "linear_sum_assignment",
    "solve",
    "solve_batch",
]
