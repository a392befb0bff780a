"""Memory, run time and threads for a job. Each retry doubles what grows with the instance."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from dayahead.pricing.catalogue import RULES

# Snakemake itself runs up to three times inside a cluster job.
_BASE_MB = 800
_START_SECONDS = 60
# The search may overrun its limit by a tenth.
_OVERRUN = 1.1
_BLOCKS_WORTH_THREADS = 200
_MB_PER_STEP = {"highs": 0.006, "pyomo": 0.03}
_SECONDS_PER_STEP = {"highs": 0.0003, "pyomo": 0.003}


@dataclass(frozen=True)
class Size:
    steps: int = 0
    blocks: int = 0

    @classmethod
    def of(cls, conversion: str) -> Self:
        """From conversion.json. Snakemake asks before it exists, and again once it does."""
        try:
            facts = json.loads(Path(conversion).read_bytes())
        except (OSError, ValueError):
            return cls()
        return cls(facts.get("steps", 0), facts.get("blocks", 0))

    def memory_mb(self, engine: str, attempt: int) -> int:
        return _doubled(_BASE_MB + self.steps * _MB_PER_STEP[engine], attempt)

    def minutes(self, engine: str, time_limit: float, attempt: int) -> int:
        around = _doubled(self._seconds_around_search(engine), attempt)
        return math.ceil((time_limit * _OVERRUN + around) / 60)

    def time_limit_within(self, minutes: float, engine: str) -> float:
        """The longest search that leaves a job of this length the time to store its result."""
        seconds = minutes * 60
        return max(seconds - self._seconds_around_search(engine), seconds / 4) / _OVERRUN

    def threads(self, rule: str, engine: str, most: int) -> int:
        is_large = self.blocks >= _BLOCKS_WORTH_THREADS
        return most if RULES[rule].uses_threads and engine == "highs" and is_large else 1

    def _seconds_around_search(self, engine: str) -> float:
        return _START_SECONDS + self.steps * _SECONDS_PER_STEP[engine]


def conversion_mb(input_mb: float, attempt: int) -> int:
    return _doubled(_BASE_MB + 40 * input_mb, attempt)


def conversion_minutes(input_mb: float, attempt: int) -> int:
    return _doubled(2 + input_mb / 20, attempt)


def report_mb(runs: int, attempt: int) -> int:
    return _doubled(2 * _BASE_MB + 2 * runs, attempt)


def report_minutes(runs: int, attempt: int) -> int:
    return _doubled(5 + runs / 100, attempt)


def _doubled(amount: float, attempt: int) -> int:
    return math.ceil(amount) * 2 ** (attempt - 1)
