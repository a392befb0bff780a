"""Find the best valid selection, or the best that the time allows, and a bound on all others.

Each independent part of the market is a race of its own. EUR per hour become EUR on the way out.
"""

import numpy as np

from dayahead.errors import InfeasibleError, NoSolutionError
from dayahead.solver.clock import Clock
from dayahead.solver.engine import Solution
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.parts import independent_parts
from dayahead.solver.highs.race import Race
from dayahead.solver.highs.root import Root

# Each part first gets this long, so that the easy ones leave their time to the others.
_FIRST_TURN_SECONDS = 0.25


def search(root: Root, clock: Clock, threads: int, *, european: bool) -> Solution:
    formulation, lp = root.formulation, root.lp
    hours, bids = formulation.market.hours, formulation.program.bids
    relaxation_seconds = clock.elapsed()
    parts = [(Root.of(Formulation(m)), own) for m, own in independent_parts(formulation.market)]
    parts = parts or [(root, np.arange(bids))]
    races = [Race(part, clock, threads, european=european) for part, _ in parts]
    # Choosing prices, settling, storing and checking take about as long as the relaxation did.
    clock.reserve(relaxation_seconds)

    def record() -> None:
        welfare = sum(race.judge.incumbent.value for race in races) * hours
        bound = sum(race.bound for race in races) * hours
        clock.record(welfare if welfare > -np.inf else np.nan, bound)

    record()
    for race in races if len(races) > 1 else ():
        race.run(_FIRST_TURN_SECONDS, record)
    while (left := [race for race in races if not race.done]) and not clock.expired():
        for turn, race in enumerate(left):
            race.run(max(clock.remaining() / (len(left) - turn), _FIRST_TURN_SECONDS), record)

    selection = np.zeros(bids, bool)
    if any(race.proved and race.judge.incumbent.selection is None for race in races):
        raise InfeasibleError("No selection of bids serves the fixed exchanges under this rule.")
    for race, (_, own) in zip(races, parts, strict=True):
        if race.judge.incumbent.selection is None:
            raise NoSolutionError("The search stopped before it found a valid outcome.")
        selection[own] = race.judge.incumbent.selection
    value, bound = lp.solve_precisely(selection, selection), sum(race.bound for race in races)
    x = lp.point()
    x[:bids] = selection
    clock.record(value * hours, bound * hours, final=True)
    return Solution(formulation.allocation(x), bound * hours, all(race.proved for race in races))
