import contextlib
import copy

import numpy as np
import pytest

from matchproof import ProofError
from matchproof._check import check_answer, points, tree
from matchproof._check.scan import ArrayScan


def mangled(answer, random):
    """A copy of the answer with one number or text changed, anywhere."""
    answer = copy.deepcopy({key: value for key, value in answer.items() if key != "stats"})
    holder = answer if random.random() < 0.6 else answer["certificate"]
    while True:
        key = random.choice(list(holder)) if isinstance(holder, dict) else random.integers(len(holder))
        if not (isinstance(holder[key], dict | list) and holder[key]):
            break
        holder = holder[key]
    is_number = isinstance(holder[key], int | float)
    shifts = [holder[key] + step for step in (1, -1, 1e-7, -1e-7, 1e-10, 2.0**53)] if is_number else []
    choices = [*shifts, None, True, "feasible", [0], np.nan]
    holder[key] = choices[random.integers(len(choices))]
    return answer


@contextlib.contextmanager
def only_sifted():
    """Within this, a check fails if it hands every pair to exact arithmetic."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ArrayScan, "others", lambda *_: pytest.fail("The check visited every pair in Python."))
        yield


def search_small_trees(monkeypatch):
    monkeypatch.setattr(points, "FEW_PAIRS", 0)
    monkeypatch.setattr(tree, "LEAF_POINTS", 2)


def is_accepted(fields, answer):
    try:
        check_answer(fields, answer)
    except ProofError:
        return False
    return True
