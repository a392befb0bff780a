"""Reinsertion in a process of its own, which trades incumbents with the tree over a pipe.

Threads would share one interpreter lock, a fork is unsafe beside HiGHS's and Arrow's threads, and
multiprocessing would import the user's script again.
"""

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

from dayahead.arrays import Floats
from dayahead.solver.clock import Clock
from dayahead.solver.highs.heuristics.reinsertion import Reinsertion
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.program import Program

_IDLE_SECONDS = 0.05


class _Link:
    """Keeps two incumbents level. Its threads do the waiting, so that neither search blocks."""

    def __init__(self, source: IO[bytes], sink: IO[bytes], incumbent: Incumbent) -> None:
        self._incumbent, self._shared = incumbent, incumbent.value
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self.outbox: SimpleQueue[Any] = SimpleQueue()
        self.receiver = Thread(target=self._receive, args=(source,), daemon=True)
        self.receiver.start()
        Thread(target=self._send, args=(sink,), daemon=True).start()

    def exchange(self) -> None:
        incumbent = self._incumbent
        while not self._inbox.empty():
            value, selection = self._inbox.get()
            incumbent.offer(value, selection)
            self._shared = max(self._shared, value)
        if incumbent.value > self._shared:
            self._shared = incumbent.value
            self.outbox.put((incumbent.value, incumbent.selection))

    def _receive(self, source: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), source:
            while True:
                self._inbox.put(pickle.load(source))

    def _send(self, sink: IO[bytes]) -> None:
        with suppress(OSError), sink:
            while (message := self.outbox.get()) is not None:
                pickle.dump(message, sink)
                sink.flush()


class Worker:
    def __init__(
        self, program: Program, periods: int, prices: Floats, incumbent: Incumbent, seed: int
    ) -> None:
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Ctrl-C is for the tree alone. The worker ends when its pipe closes.
            start_new_session=True,
        )
        assert process.stdin and process.stdout
        self._link = _Link(process.stdout, process.stdin, incumbent)
        self._link.outbox.put((program, periods, prices, incumbent, seed))

    def exchange(self) -> bool:
        """False once the process has ended."""
        self._link.exchange()
        return self._link.receiver.is_alive()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._link.outbox.put(None)


def _serve() -> None:
    # Unbuffered streams would cut large messages short; sys.stdin's lock would outlive its thread.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with suppress(EOFError, pickle.UnpicklingError):
        program, periods, prices, incumbent, seed = pickle.load(source)
        link = _Link(source, sink, incumbent)
        reinsertion = Reinsertion(program, periods, prices, incumbent, seed)
        while link.receiver.is_alive():
            if not reinsertion.attempt(Clock()):
                time.sleep(_IDLE_SECONDS)
            link.exchange()


if __name__ == "__main__":
    _serve()
