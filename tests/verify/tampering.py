"""True results, and ways to falsify them."""

from dataclasses import replace

from dayahead.clearing.clear import clear_market
from dayahead.market import Constraints, Exchanges, Factors, NodePrices
from dayahead.verify import check
from tests.support.books import bid, block, book, buy, line, sell

# Under ip the price is 10 and the bid loses 1,100. Without it the price is 100.
LOSER = book(
    sell(30, 10), sell(50, 100), buy(60, 200), bid(sell(40, 35, min_ratio=1), fixed_cost=100)
)

# A row in every table, and make-whole payments to fund.
EVERYTHING = book(
    sell(30, 10),
    sell(50, 100),
    buy(70, 200, zone=1),
    sell(5, 0, zone=2),
    bid(sell(40, 35, min_ratio=1), fixed_cost=100),
    block(sell(500, 5)),
    lines=[line(2, 0, 3)],
    flow_based_zones=(0, 1),
    constraints=Constraints.of(id=["c"], period=0, margin=60),
    factors=Factors.of(constraint=[0], zone=0, factor=1),
    exchanges=Exchanges.of(zone=[2], period=0, quantity=1),
    published_prices=NodePrices.of(zone=[0, 1], period=0, price=[10, 150]),
)


def verified(market, rule="ip"):
    outcome = clear_market(market, rule)
    assert check(market, outcome) == []
    return outcome


def with_value(outcome, place, row, value):
    """A copy with `value` at `row` of the column `place`, which is written as table.column."""
    name, column = place.split(".")
    table = getattr(outcome, name)
    values = getattr(table, column).copy()
    values[row] = value
    return replace(outcome, **{name: replace(table, **{column: values})})


def with_summary(outcome, **changed):
    return replace(outcome, summary={**outcome.summary, **changed})


def assert_caught(market, outcome, words):
    failures = check(market, outcome)
    assert any(words in failure for failure in failures), failures
