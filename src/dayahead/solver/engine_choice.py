"""Engines by name. Each is imported when it is asked for, so a job pays only for its own."""

from collections.abc import Callable
from functools import partial

from dayahead.solver.clock import Clock
from dayahead.solver.engine import Engine
from dayahead.solver.formulation import Formulation


def load_engine(name: str, solver: str, threads: int) -> Callable[[Formulation, Clock], Engine]:
    if name == "pyomo":
        from dayahead.solver.pyomo.engine import PyomoEngine

        return partial(PyomoEngine, solver=solver)
    from dayahead.solver.highs.engine import HighsEngine

    return partial(HighsEngine, threads=threads)
