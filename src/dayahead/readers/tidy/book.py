"""All that is bid: orders, curves and storage, as one table of steps and one of bids."""

from collections.abc import Mapping

from dayahead.market import Bids, Steps, Units
from dayahead.market.stores import with_stores
from dayahead.readers.tables.sheet import Sheet
from dayahead.readers.tidy.curves import read_curves, warn_if_cumulative
from dayahead.readers.tidy.nodes import Nodes, require_few_rows
from dayahead.readers.tidy.orders import read_orders
from dayahead.readers.tidy.stores import read_stores
from dayahead.readers.tidy.units import read_units


def read_book(
    sheets: Mapping[str, Sheet], nodes: Nodes, curve_shape: str | None
) -> tuple[Steps, Bids, Units]:
    orders, curves, terms, storage = (sheets[t] for t in ("orders", "curves", "bids", "storage"))
    units, unit_of = read_units(sheets)
    steps, bids = read_orders(orders, terms, storage, unit_of, nodes)
    if not curves.absent:
        steps = Steps.concat(steps, read_curves(curves, nodes, curve_shape, steps))
        require_few_rows(len(steps), curves)
    elif curve_shape:
        orders.findings.warnings.append(
            f"{sheets['settings'].file}: the setting curves has no effect, because there is no "
            "table curves. A row of orders is a step of its own, which price_end interpolates."
        )
    if curves.absent and not orders.findings.faults:
        warn_if_cumulative(orders, steps)
    if not storage.absent:
        stores = read_stores(storage, nodes, unit_of["storage"], terms, bids)
        steps, bids = with_stores(steps, bids, stores, nodes.periods)
    return steps, bids, units
