"""The network's rents and shadow prices.

Shadow prices need not be unique, so they are not recomputed. They are tested as a certificate:
charged for each MW of capacity used, they leave no profitable flow, and they value the capacities
at the network's best surplus.
"""

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.verify.accounts import Accounts
from dayahead.verify.findings import EUR, EUR_PER_MWH, MW, Findings
from dayahead.verify.grid import (
    add_voltage_law,
    constraint_flow,
    factor_nodes,
    flow_based_nodes,
    spread,
)
from dayahead.verify.program import Program

# EUR/MWh. Times the cap on net positions, which is millions of MW, this would add up to cents.
_ROUNDING = 1e-10


def check_network_figures(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    market, price = accounts.book.market, accounts.price
    lines, limits = outcome.flows, outcome.constraints
    found.column("congestion_rent", lines.congestion_rent, accounts.line_rent, "line")
    flow = constraint_flow(market, outcome.prices.net_position)
    found.column("flow", limits.flow, flow, "constraint", MW)
    rent = flow * market.hours * limits.shadow_price
    found.column("congestion_rent", limits.congestion_rent, rent, "constraint")

    directed = np.isnan(market.lines.reactance)
    gap = np.maximum(spread(market, price) / market.hours, 0)
    error = np.where(directed, np.abs(lines.shadow_price - gap), 0)
    found.at_most(error, EUR_PER_MWH, "shadow_price differs from the price spread", "line")
    for table, shadow in (("line", lines.shadow_price), ("constraint", limits.shadow_price)):
        found.at_most(-shadow, EUR_PER_MWH, "shadow_price is negative", table)

    charge = market.hours * np.where(directed, gap, lines.shadow_price)
    left = _dc_profit_left(market, price, charge)
    found.require(left <= EUR, f"the DC lines' shadow prices leave {left:.6g} EUR to be earned")
    value = (
        charge @ market.lines.capacity
        + market.hours * limits.shadow_price @ market.constraints.margin
        + _position_profit_left(market, price, limits.shadow_price)
    )
    excess = value - accounts.rent - accounts.network_lost
    found.require(
        abs(excess) <= EUR, f"shadow prices miss the network's best surplus by {excess:.6g} EUR"
    )


def _dc_profit_left(market: Market, price: Floats, charge: Floats) -> float:
    """The most that DC flows earn net of `charge`. Even a line without capacity may carry some."""
    lines = np.flatnonzero(~np.isnan(market.lines.reactance))
    earned, room = spread(market, price)[lines], market.lines.capacity[lines] + 1
    program = Program()
    ways = [program.columns(sign * earned - charge[lines], 0.0, room) for sign in (1, -1)]
    add_voltage_law(program, market, lines, *ways)
    return program.maximise()[0]


def _position_profit_left(market: Market, price: Floats, shadow: Floats) -> float:
    """The most that net positions earn, paying for the margins instead of keeping within them."""
    if not market.flow_based_zones:
        return 0.0
    factors = market.factors
    toll = total_by(factor_nodes(market), factors.factor * shadow[factors.constraint], market.nodes)
    cost = (price + toll)[flow_based_nodes(market)].reshape(-1, market.periods)
    # The cheaper half of the zones exports all it may, and the dearer half imports.
    apart = np.abs(cost - np.median(cost, axis=0))
    apart[apart < _ROUNDING] = 0
    return float(market.hours * apart.sum(axis=0) @ market.position_limit)
