import copy

import numpy as np

from matchproof import ProofError
from matchproof._check import check_answer


def mangled(answer, random):
    """With one number or text of it changed, anywhere."""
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


def is_accepted(fields, answer):
    try:
        check_answer(fields, answer)
    except ProofError:
        return False
    return True
