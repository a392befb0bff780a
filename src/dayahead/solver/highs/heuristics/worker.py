"""Reinsertion in a process of its own, which trades incumbents with the search."""

import time

from dayahead.arrays import Floats
from dayahead.solver.clock import Clock
from dayahead.solver.highs.heuristics.reinsertion import Reinsertion
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.highs.processes import Channel, Child, to_parent
from dayahead.solver.program import Program

_IDLE_SECONDS = 0.05


class _Trade:
    """Keeps an incumbent level with the one at the other end."""

    def __init__(self, channel: Channel, incumbent: Incumbent) -> None:
        self._channel, self._incumbent, self._shared = channel, incumbent, incumbent.value

    def exchange(self) -> bool:
        """False once the other end is gone."""
        incumbent = self._incumbent
        while message := self._channel.receive():
            incumbent.offer(*message)
            self._shared = max(self._shared, message[0])
        if incumbent.value > self._shared:
            self._shared = incumbent.value
            self._channel.send((incumbent.value, incumbent.selection))
        return self._channel.is_open


class Worker(_Trade):
    def __init__(
        self, program: Program, periods: int, prices: Floats, incumbent: Incumbent, seed: int
    ) -> None:
        self.child = Child(__name__)
        self.child.send((program, periods, prices, incumbent, seed))
        super().__init__(self.child, incumbent)

    def close(self) -> None:
        self.child.close()


def _serve(parent: Channel) -> None:
    program, periods, prices, incumbent, seed = parent.receive(None)
    trade, reinsertion = (
        _Trade(parent, incumbent),
        Reinsertion(program, periods, prices, incumbent, seed),
    )
    while trade.exchange():
        if not reinsertion.attempt(Clock()):
            time.sleep(_IDLE_SECONDS)


if __name__ == "__main__":
    _serve(to_parent())
