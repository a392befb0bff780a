"""A whole `european` run that is interrupted at its first valid outcome, for benchmarks.blocks.

Usage: python -m benchmarks.first_outcome MARKET OUT
"""

import math
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from dayahead.clearing.run import run_rule
from dayahead.readers import read_market


def interrupt_at(target: float) -> Callable[[float, float, float], None]:
    """A progress callback that presses Ctrl-C once, when welfare reaches the target."""
    pressed = False

    def progress(seconds: float, welfare: float, bound: float) -> None:
        nonlocal pressed
        if welfare >= target and not pressed:
            pressed = True
            signal.raise_signal(signal.SIGINT)

    return progress


if __name__ == "__main__":
    book, out = map(Path, sys.argv[1:])
    summary = run_rule(read_market(book), "european", out, progress=interrupt_at(-math.inf))
    sys.exit(0 if summary["verified"] else summary["message"])
