"""The axis of a day: clock times where the date is known, and otherwise period numbers."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from dayahead.market import Market
from dayahead.report.charts.chart import Spec, category, quantity, ticks
from dayahead.report.stored import Columns

# Where a bar starts and ends on the axis.
BAR_EDGES = [
    {"calculate": "datum.period - 0.42", "as": "start"},
    {"calculate": "datum.period + 0.42", "as": "end"},
]


@dataclass(frozen=True)
class Periods:
    """For charts whose rows have a `period`, counted from 1."""

    count: int
    # When each starts, as HH:MM.
    clock: Sequence[str] = ()

    @classmethod
    def of_market(cls, market: Market) -> Self:
        return cls(market.periods, [f"{start:%H:%M}" for start in market.starts])

    @classmethod
    def of_prices(cls, prices: Columns) -> Self:
        count = int(prices["period"].max())
        return cls(count, [start[11:16] for start in prices.get("start", ())[:count]])

    @property
    def axis(self) -> Spec:
        """With half a period of room at each end."""
        count = self.count
        strides = (1, 3, 6, 12) if self.clock else (1, 2, 4, 8, 12)
        stride = next((s for s in strides if count <= (9 if self.clock else 13) * s), count // 8)
        marks = range(1 if self.clock else stride, count + 1, stride)
        return quantity(
            "period",
            self._title,
            scale={"domain": [0.5, count + 0.5], "nice": False, "zero": False},
            axis=ticks(marks, format="d", grid=False, **self._labels),
        )

    @property
    def side_by_side(self) -> Spec:
        """For a few periods, in each of which several marks stand."""
        return category("period", title=self._title, axis={"labelAngle": 0, **self._labels})

    @property
    def transform(self) -> list[Spec]:
        """Gives each row the field that `fields` names."""
        return [{"calculate": self._time("datum.period"), "as": "Time"}] * bool(self.clock)

    @property
    def fields(self) -> list[str]:
        """For a tooltip."""
        return ["period", *["Time"] * bool(self.clock)]

    @property
    def _title(self) -> str:
        return "Local time" if self.clock else "Period"

    @property
    def _labels(self) -> Spec:
        return {"labelExpr": self._time("datum.value")} if self.clock else {}

    def _time(self, period: str) -> str:
        return f"{json.dumps(list(self.clock), separators=(',', ':'))}[{period} - 1]"
