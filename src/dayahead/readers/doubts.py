"""What is valid in a market, but may not be what its author meant, whatever its format."""

import numpy as np

from dayahead.clocks import LONGEST_DAY
from dayahead.market import Market
from dayahead.phrases import listed, named_periods

_QUARTER_HOUR_DAYS = (92, 96, 100)


def doubts(market: Market, *, length_is_known: bool) -> list[str]:
    return [*([] if length_is_known else length_doubts(market)), *network_doubts(market)]


def length_doubts(market: Market) -> list[str]:
    if market.periods not in _QUARTER_HOUR_DAYS and not (
        market.date and market.periods > LONGEST_DAY
    ):
        return []
    return [
        f"The {market.periods} periods are read as hours, because no length is given. If they are "
        "shorter, energy and money are too large: set period_minutes to 15 or 30 in a tidy table "
        "`settings`. If they are hours, set it to 60."
    ]


def network_doubts(market: Market) -> list[str]:
    """A missing row closes a line in silence. A capacity of 0 says that this is meant."""
    lines, zones = market.lines, market.zones
    is_dc = ~np.isnan(lines.reactance)
    source, sink = np.r_[lines.source, lines.sink[is_dc]], np.r_[lines.sink, lines.source[is_dc]]
    period = np.r_[lines.period, lines.period[is_dc]]
    pairs, pair = np.unique(source * len(zones) + sink, return_inverse=True)
    present = np.zeros((len(pairs), market.periods), bool)
    present[pair, period] = True
    traded = np.r_[market.steps.period, market.exchanges.period]
    present[:, np.bincount(traded, minlength=market.periods) == 0] = True
    ends = [divmod(code, len(zones)) for code in pairs.tolist()]
    known = set(ends)
    partial = [
        f"{zones[a]} to {zones[b]} ({named_periods(~has, 3)})"
        for (a, b), has in zip(ends, present, strict=True)
        if not has.all()
    ]
    one_way = [f"{zones[b]} to {zones[a]}" for a, b in ends if (b, a) not in known]
    found = {
        "These lines have no row in some periods, so nothing flows then": partial,
        "These directions have no line, so flow runs only the other way": one_way,
    }
    return [
        f"{doubt}: {listed(names, 5)}. If that is meant, give them a capacity of 0."
        for doubt, names in found.items()
        if names
    ]
