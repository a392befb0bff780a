"""Warnings of prices that rest on the price floor or cap, or lie beyond them."""

from dayahead.arrays import Bools
from dayahead.market import Market
from dayahead.market.outcome import PriceResults
from dayahead.phrases import count, named_periods
from dayahead.pricing.options import Options

# EUR/MWh. A price this close to a limit is on it.
_ON_LIMIT = 1e-6
# How many zones a warning names.
_MOST_NAMED = 6


def limit_warnings(market: Market, prices: PriceResults, options: Options) -> list[str]:
    floor = f"price_floor ({options.price_floor:,.10g})"
    cap = f"price_cap ({options.price_cap:,.10g})"
    no_other = "No prices within the limits fit this outcome under the rule."
    kinds = (
        (prices.price > options.price_cap + _ON_LIMIT, "lie", f"above {cap}", no_other),
        (prices.price < options.price_floor - _ON_LIMIT, "lie", f"below {floor}", no_other),
        (
            prices.rests_on_limit,
            "rest",
            f"on {floor} or {cap} and not on bids alone",
            "Other limits would give other prices there. A common cause is a zone with no buyer, "
            "no seller or no line. prices.parquet marks them as rests_on_limit.",
        ),
    )
    return [
        f"{count(int(nodes.sum()), 'price')} {verb}{'s' * int(nodes.sum() == 1)} {what}: "
        f"{_places(market, nodes)}. {meaning}"
        for nodes, verb, what, meaning in kinds
        if nodes.any()
    ]


def _places(market: Market, nodes: Bools) -> str:
    by_zone = zip(market.zones, nodes.reshape(-1, market.periods), strict=True)
    places = [f"zone {zone} in {named_periods(own)}" for zone, own in by_zone if own.any()]
    more = len(places) - _MOST_NAMED
    return "; ".join(places[:_MOST_NAMED] + [f"and {count(more, 'more zone')}"] * (more > 0))
