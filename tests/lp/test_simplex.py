from dataclasses import replace

import pytest

from dayahead.clearing.run import clear_verified
from dayahead.generate import generate_market


def test_a_book_a_thousand_times_as_large_has_the_same_prices():
    # The dual simplex method gives up on the large one, both warm and cold.
    market = generate_market(
        "blocks", 392, zones=5, periods=4, bids=50, steps=800, network="flow_based", flexible=0.15
    )
    large = replace(
        market,
        steps=market.steps.having(quantity=1000 * market.steps.quantity),
        constraints=market.constraints.having(margin=1000 * market.constraints.margin),
    )
    expected, found = (clear_verified(book, "min_make_whole") for book in (market, large))
    assert found.prices.price == pytest.approx(expected.prices.price, abs=1e-6)
