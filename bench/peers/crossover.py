"""Our own Python client, as one who changes the import would call it. `url` names the service."""

import os
import sys
from pathlib import Path
from typing import Any

from protocol import Arrays, Prepared, serve

sys.path.insert(0, str(Path(__file__).parents[2] / "clients" / "python"))


def client_solver(arrays: Arrays, options: dict[str, Any]) -> Prepared:
    from matchproof import linear_sum_assignment

    os.environ["MATCHPROOF_URL"] = options["url"]
    (matrix,) = arrays["matrices"]
    return lambda: linear_sum_assignment(matrix), lambda pairs: matrix[pairs].sum()


serve({"matchproof": client_solver})
