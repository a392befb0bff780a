"""HiGHS's MIP solver on an exported model, as the baseline of benchmarks.hard_books.

Usage: python -m benchmarks.plain_mip MODEL SECONDS OUT
"""

import json
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import highspy


def solve(model: Path, limit: float) -> dict[str, Any]:
    """The status, welfare and seconds, under the names that a run's summary gives them."""
    highs = highspy.Highs()
    highs.silent()
    if highs.readModel(str(model)) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {model}.")
    # The default relative gap would pass thousands of euros as optimal.
    for option, value in {"mip_abs_gap": 0.001, "mip_rel_gap": 0.0, "time_limit": limit}.items():
        highs.setOptionValue(option, value)
    start = perf_counter()
    highs.run()
    seconds = perf_counter() - start
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return {"status": "no_solution", "welfare": None, "seconds": seconds}
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    status = "optimal" if proved else "feasible"
    return {"status": status, "welfare": highs.getObjectiveValue(), "seconds": seconds}


if __name__ == "__main__":
    model, limit, out = sys.argv[1:]
    Path(out).write_text(json.dumps(solve(Path(model), float(limit))), encoding="utf-8")
