"""Helpers in processes of their own, which can be ended at any moment.

Threads would share one interpreter lock, a fork is unsafe beside HiGHS's and Arrow's threads, and
multiprocessing would import the user's script again.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any


class Channel:
    """Messages over a pair of pipes. Its threads do the waiting, so that neither end blocks."""

    def __init__(
        self, source: IO[bytes], sink: IO[bytes], at_end: Callable[[], None] = lambda: None
    ) -> None:
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._receiver = Thread(target=self._receive, args=(source, at_end), daemon=True)
        self._receiver.start()
        Thread(target=self._send, args=(sink,), daemon=True).start()

    @property
    def is_open(self) -> bool:
        return self._receiver.is_alive() or not self._inbox.empty()

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def receive(self, seconds: float | None = 0) -> Any:
        """The next message, or None if there is none within so many seconds."""
        with suppress(Empty):
            return self._inbox.get(timeout=seconds)
        return None

    def _receive(self, source: IO[bytes], at_end: Callable[[], None]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), source:
            while True:
                self._inbox.put(pickle.load(source))
        at_end()

    def _send(self, sink: IO[bytes]) -> None:
        with suppress(OSError), sink:
            while (message := self._outbox.get()) is not None:
                sink.write(message)
                sink.flush()


class Child(Channel):
    def __init__(self, module: str) -> None:
        self.process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Ctrl-C is for the search alone. A child ends when its pipe closes.
            start_new_session=True,
        )
        assert process.stdin and process.stdout
        super().__init__(process.stdout, process.stdin)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._outbox.put(None)


def to_parent() -> Channel:
    """A child's end. The child exits, whatever it is doing, once its parent is gone."""
    # Unbuffered streams would cut large messages short; sys.stdin's lock would outlive its thread.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # HiGHS may print, whatever its options say.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return Channel(source, sink, at_end=lambda: os._exit(0))
