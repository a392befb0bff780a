"""From a kind, a seed and sizes to a market."""

from math import fsum

import numpy as np

from dayahead.errors import UnsupportedError
from dayahead.generate import networks
from dayahead.generate.blocks import block_landscape, block_orders, with_minimum_ratios
from dayahead.generate.families import with_large_families
from dayahead.generate.patterns import with_pattern_plants
from dayahead.generate.plants import plant_landscape, plant_orders
from dayahead.generate.shapes import with_durations, with_slopes
from dayahead.generate.stores import draw_stores
from dayahead.market import Market, Origin
from dayahead.market.stores import with_stores

# Zones, non-convex orders, and steps of each convex curve.
_DEFAULTS = {"paper": (2, 90, 48), "blocks": (4, 300, 100)}
_NETWORKS = {
    "lines": networks.with_lines,
    "flow_based": networks.with_flow_based_limits,
    "dc": networks.with_dc_lines,
}
KINDS = tuple(_DEFAULTS)
NETWORKS = tuple(_NETWORKS)

_RANGES = {
    "seed": (0, 2**32 - 1),
    "zones": (1, 100),
    "periods": (1, 100),
    "bids": (0, 20_000),
    "steps": (1, 3_000_000),
    "linked": (0, 1),
    "flexible": (0, 1),
    "large": (0, 1),
    "curtailable": (0, 1),
    "thin": (0, 1),
    "interpolated": (0, 1),
    "long": (0, 1),
    "storage": (0, 1000),
    "patterns": (0, 1000),
}
_ORDER_SHARES = ("linked", "flexible", "large")
_BLOCKS_ONLY = (*_ORDER_SHARES, "curtailable", "thin")


def generate_market(
    kind: str,
    seed: int,
    *,
    zones: int | None = None,
    periods: int | None = None,
    bids: int | None = None,
    steps: int | None = None,
    network: str = "lines",
    linked: float = 0.0,
    flexible: float = 0.0,
    large: float = 0.0,
    curtailable: float = 0.0,
    thin: float = 0.0,
    interpolated: float = 0.0,
    long: float = 0.0,
    storage: int = 0,
    patterns: int = 0,
) -> Market:
    """A synthetic market; the same arguments give the same one. See docs/reference/generate.md.

    `bids` counts non-convex orders and `steps` convex steps. `linked`, `flexible` and `large` are
    shares of the orders, `curtailable` of the blocks, and `interpolated` and `long` of the
    price-sensitive steps. `thin` is the share of those steps' volume that is taken away. `storage`
    and `patterns` count further participants. The market's one note holds the options of
    `dayahead generate` that remake it.
    """
    sizes = {"seed": seed, "zones": zones, "periods": periods, "bids": bids, "steps": steps}
    given: dict[str, float] = {name: value for name, value in sizes.items() if value is not None}
    orders = {"linked": linked, "flexible": flexible, "large": large, "curtailable": curtailable}
    curves = {"thin": thin, "interpolated": interpolated, "long": long}
    extras = {**orders, **curves, "storage": storage, "patterns": patterns}
    given |= {name: value for name, value in extras.items() if value}
    _check(kind, network, given)

    usual_zones, usual_bids, depth = _DEFAULTS[kind]
    zones, periods = zones or usual_zones, periods or 24
    bids = usual_bids if bids is None else bids
    if steps is not None:
        depth = max(2, round(steps / (2 * zones * periods)))

    # Unlike numpy's newer generators, this one promises the same numbers in every release.
    random = np.random.RandomState(seed)
    if kind == "paper":
        land = plant_landscape(random, zones, periods)
        step_table, bid_table = plant_orders(random, land, depth, bids)
    else:
        land = block_landscape(random, zones, periods)
        step_table, bid_table = block_orders(random, land, depth, bids, linked, flexible, thin)

    # Each option has its own random numbers, so that it leaves the rest of the market as it is.
    streams = (np.random.RandomState([seed, part]) for part in range(6))
    slopes, durations, plants, stores, families, minimums = streams
    step_table = with_slopes(slopes, step_table, interpolated)
    step_table = step_table.having(id=np.arange(len(step_table)) + 1)
    step_table = with_durations(durations, land, step_table, long)
    if large:
        # Only the orders that are neither children nor flexible can head a family.
        chance = large / max(1 - linked - flexible, large)
        step_table, bid_table = with_large_families(families, land, step_table, bid_table, chance)
    step_table = with_minimum_ratios(minimums, step_table, bid_table, curtailable)
    tables = with_pattern_plants(plants, land, step_table, bid_table, patterns)
    step_table, bid_table = with_stores(*tables, draw_stores(stores, land, storage), periods)

    options = {"kind": kind, **given, **({"network": network} if network != "lines" else {})}
    recipe = " ".join(f"--{name} {value}" for name, value in options.items())
    market = Market(
        name=f"{kind}-{seed}",
        zones=tuple(str(zone + 1) for zone in range(zones)),
        periods=periods,
        period_minutes=land.period_minutes,
        steps=step_table,
        bids=bid_table,
        origin=Origin(format="generated", synthetic=True, notes=(recipe,)),
    )
    return _NETWORKS[network](market, networks.draw_grid(random, land))


def _check(kind: str, network: str, numbers: dict[str, float]) -> None:
    for name, value, choices in (("kind", kind, KINDS), ("network", network, NETWORKS)):
        if value not in choices:
            raise UnsupportedError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    for name, number in numbers.items():
        least, most = _RANGES[name]
        if not least <= number <= most:
            raise UnsupportedError(f"{name} must be between {least} and {most:,}, not {number}")
        if name in _BLOCKS_ONLY and kind != "blocks":
            raise UnsupportedError(f"{name} is for markets of blocks: use the kind 'blocks'")
    if fsum(numbers.get(name, 0) for name in _ORDER_SHARES) > 1:
        raise UnsupportedError(
            "linked, flexible and large are shares of the orders: together at most 1"
        )
