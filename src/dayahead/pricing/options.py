"""Settings of one pricing run."""

from dataclasses import dataclass

ENGINES = ("highs", "pyomo")


@dataclass(frozen=True)
class Options:
    engine: str = "highs"
    # The solver that the pyomo engine drives.
    solver: str = "highs"
    # Seconds; the best outcome found by then is returned as `feasible`.
    time_limit: float = 300.0
    # EUR/MWh; prices keep within them where the bids allow it.
    price_floor: float = -600.0
    price_cap: float = 4000.0
    threads: int = 1
    # MW above its dispatch that `aic` leaves to each step of a losing bid.
    aic_margin: float = 1e-4
