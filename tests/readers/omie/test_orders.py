import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dayahead.clearing.run import clear_verified
from dayahead.market import NONE, Kind
from tests.readers.omie.made_up import Offer, Step, bid_files, curves, edited, flat, read

_CURVE_STEPS = 5 * 24


def with_curves(folder, *offers, old=False):
    """The market, and the steps of `offers`. The first of them has bid number 105."""
    market = read(folder, bid_files([*curves(), *offers], old=old))
    return market, market.steps.take(range(_CURVE_STEPS, len(market.steps)))


@pytest.mark.parametrize("old", [False, True])
def test_curve_steps_keep_their_side_zone_unit_and_row(tmp_path, old):
    morocco = Offer("C", [Step(7, -0.01, 12345.6)], "ONEE", "MARRUECOS", zone=5)
    market, steps = with_curves(tmp_path, morocco, old=old)
    assert (market.name, market.zones, market.periods) == ("omie-2025-04-15", ("ES", "PT"), 24)
    assert len(market.bids) == 0
    first_hour = market.steps.take(market.steps.period == 0)
    assert first_hour.quantity.tolist() == [100, -150, -200, 40, -80]
    assert first_hour.zone.tolist() == [0, 0, 0, 1, 1]
    assert market.units.name[first_hour.unit[[0, 4]]].tolist() == ["COMPRA ESPAÑA", "PRODUÇÃO"]
    assert (steps.zone[0], steps.period[0], steps.price[0]) == (0, 6, -0.01)
    assert (steps.quantity[0], steps.id[0]) == (12345.6, _CURVE_STEPS + 1)
    assert market.units.code[steps.unit[0]] == "ONEE"


def test_blocks_and_groups_share_a_bid_with_curve_steps(tmp_path):
    rows = [
        Step(1, 10, 5),
        *(Step(t, 30, mw, block=1, group=1, min_ratio=1) for t, mw in ((1, 10), (4, 20))),
        Step(2, 35, 10, block=2, group=1, min_ratio=0.25),
        Step(2, 40, 10, block=3),
    ]
    market, steps = with_curves(tmp_path, Offer("V", rows), Offer("C", rows[3:4]))
    assert market.bids.id.tolist() == ["105/B1", "105/B2", "105/B3", "106/B2"]
    assert market.bids.group.tolist() == ["105/G1", "105/G1", "", "106/G1"]
    assert (market.bids.kind == Kind.BLOCK).all()
    assert steps.bid.tolist() == [NONE, 0, 0, 1, 2, 3]
    assert steps.min_ratio.tolist() == [0, 1, 1, 0.25, 0, 0.25]


def test_a_block_takes_the_greatest_of_its_minimum_ratios(tmp_path):
    rows = [Step(t, 30, 10, block=1, min_ratio=ratio) for t, ratio in ((1, 0.2), (2, 0.5))]
    market, steps = with_curves(tmp_path, Offer("V", rows))
    assert steps.min_ratio.tolist() == [0.5, 0.5]
    assert "blocks 105/B1 varies by period" in " ".join(market.origin.notes)


def test_a_fixed_term_or_a_minimum_volume_makes_a_scalable_order(tmp_path):
    spilling = [Step(1, 10, 40, min_volume=70), Step(1, 20, 60), Step(1, 30, 5), Step(2, 10, 40)]
    market, steps = with_curves(
        tmp_path, Offer("V", [Step(1, 10, 40)], fixed=1234.5), Offer("V", spilling)
    )
    assert market.bids.kind.tolist() == [Kind.COMPLEX] * 2
    assert market.bids.fixed_cost.tolist() == [1234.5, 0]
    assert steps.min_ratio.tolist() == [0, 1, 0.5, 0, 0]


def test_a_buyers_minimum_volume_falls_on_its_dearest_steps(tmp_path):
    _, steps = with_curves(tmp_path, Offer("C", [Step(1, 50, 10, min_volume=15), Step(1, 90, 10)]))
    assert steps.min_ratio.tolist() == [0.5, 1]


def test_a_minimum_volume_above_the_offer_is_noted(tmp_path):
    market, steps = with_curves(tmp_path, Offer("V", [Step(1, 50, 10, min_volume=15)]))
    assert steps.min_ratio.tolist() == [1]
    assert "Bids 105 have a minimum volume above" in " ".join(market.origin.notes)


def test_old_layout_has_income_conditions_stops_and_gradients(tmp_path):
    market, steps = with_curves(
        tmp_path,
        Offer("V", [Step(1, 5, 10, stop=True), Step(9, 5, 10)], fixed=900, variable=41.5, up=2),
        Offer("V", [Step(1, 5, 10)], variable=30),
        Offer("V", [Step(1, 5, 10, stop=True)], up=1, down=1.5),
        Offer("C", [Step(1, 5, 10)], up=1, down=1.5),
        old=True,
    )
    bids = market.bids
    assert bids.kind.tolist() == [Kind.MIN_INCOME] * 2 + [Kind.GRADIENT] * 2
    assert bids.fixed_cost.tolist() == [900, 0, 0, 0]
    assert bids.variable_cost.tolist() == [41.5, 30, 0, 0]
    assert bids.ramp_up.tolist() == [120, math.inf, 60, 90]
    assert bids.ramp_down.tolist() == [math.inf, math.inf, 90, 60]
    assert steps.stays.tolist() == [True, False, False, False, False]


def test_a_gradient_limits_the_rise_in_a_buyers_load(tmp_path):
    files = bid_files([*curves(), Offer("C", flat(300, 100)[1:], up=0.5)], old=True)
    accepted = clear_verified(read(tmp_path, files), "ip").dispatch.accepted[_CURVE_STEPS:]
    assert accepted[:5] == pytest.approx([30, 60, 90, 100, 100])


@pytest.mark.parametrize(
    ("offer", "old", "term"),
    [
        (Offer("C", [Step(1, 5, 10)], fixed=9), True, "an income condition on a purchase"),
        (Offer("V", [Step(1, 5, 10, block=1)], fixed=9), False, "a fixed term without curve steps"),
        (Offer("V", [Step(1, 5, 10, block=1, min_volume=3)]), False, "a minimum volume on a block"),
        (Offer("V", [Step(1, 5, 10, group=1)]), False, "an exclusive group on a curve step"),
    ],
)
def test_terms_without_a_meaning_get_a_warning(tmp_path, offer, old, term):
    market, _ = with_curves(tmp_path, offer, old=old)
    assert any(f"{term} in bids 105." in warning for warning in market.origin.warnings)


def test_an_indivisible_step_gets_a_warning(tmp_path):
    files = edited(bid_files(old=True), "DET", lambda text: text.replace("SS", "NS", 1))
    assert "Ignored an indivisible step in bids 101." in read(tmp_path, files).origin.warnings


_steps = st.builds(
    Step,
    period=st.integers(1, 24),
    price=st.integers(-500_000, 9_999_999).map(lambda n: n / 1000),
    quantity=st.integers(0, 999_999).map(lambda n: n / 10),
    block=st.integers(0, 2),
)
_names = st.text("AZñÓç09 .,;()", max_size=30).map(str.strip)
_offers = st.builds(
    Offer, st.sampled_from("CV"), st.lists(_steps, min_size=1, max_size=5), name=_names
)


@settings(max_examples=60)
@given(st.lists(_offers, min_size=1, max_size=4), st.booleans())
def test_every_written_step_reads_back(tmp_path_factory, offers, old):
    if old:
        offers = [Offer(o.side, [s for s in o.steps if not s.block], name=o.name) for o in offers]
    offers = [
        Offer(o.side, o.steps, f"U{k}", o.name, 1 + k % 2) for k, o in enumerate(offers) if o.steps
    ]
    market, steps = with_curves(tmp_path_factory.mktemp("day"), *offers, old=old)
    columns = (steps.zone, steps.period, steps.price, steps.quantity, steps.bid != NONE)
    assert list(zip(*columns, market.units.name[steps.unit], strict=True)) == [
        (o.zone - 1, s.period - 1, s.price, s.quantity * (o.side == "C" or -1), s.block > 0, o.name)
        for o in offers
        for s in o.steps
    ]
