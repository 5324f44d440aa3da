"""Prints a verdict for each case on standard input, from a lone copy of verify.py or from the package."""

import json
import sys
from dataclasses import asdict

sys.path.insert(0, sys.argv[2])


def by_fractions(case):
    from verify import verify, verify_run

    if "log" in case:
        return asdict(verify_run(case["log"], case["certificate"]))
    return asdict(verify(case["problem"], case["answer"]))


def by_numpy(case):
    import numpy as np
    from matchproof import ProofError
    from matchproof._check import check_answer

    fields = case["problem"]
    if "matrix" in fields:
        default = "max" if fields.get("type") == "max-weight" else "min"
        barred = np.inf if fields.get("objective", default) == "min" else -np.inf
        matrix = np.array(fields.pop("matrix"), dtype=float, order=case.get("order"))
        matrix[np.isnan(matrix)] = barred
        fields["matrix"] = matrix
    try:
        check_answer(fields, case["answer"])
    except ProofError as error:
        return {"valid": False, "reason": str(error)}
    return {"valid": True}


judge = {"fractions": by_fractions, "numpy": by_numpy}[sys.argv[1]]
for line in sys.stdin.buffer:
    print(json.dumps(judge(json.loads(line))))
