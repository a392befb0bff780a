"""What an analyst easily gets wrong is said, and never read silently."""

import pandas as pd
import pytest

import dayahead
from dayahead.workflow.config_layers import load_config

STORE = pd.DataFrame({"bid": ["cell"], "zone": "Z", "power": 5, "energy": 5})


def orders(*rows):
    columns = ["side", "quantity", "price", "unit", "bid"]
    return pd.DataFrame(rows, columns=columns).assign(zone="Z", period=1)


PLAIN = orders(("buy", 10, 90, "ACC1", None), ("sell", 20, 30, "B1", None))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (dict(add=STORE, quantity_scale=2), "leaves the added ones as they are"),
        (dict(markup=10), "A markup of 10 is 1,000%. For 10%, write 0.1."),
    ],
)
def test_a_likely_slip_in_a_scenario_gets_a_warning(keys, words):
    with pytest.warns(UserWarning) as caught:
        dayahead.clear(dayahead.vary(PLAIN, **keys), "ip")
    assert any(words in str(warning.message) for warning in caught)


def test_hours_that_could_count_from_zero_get_a_warning():
    day = pd.concat([PLAIN.assign(period=period) for period in range(1, 25)], ignore_index=True)
    sun = pd.DataFrame({"zone": "Z", "hour": [12, 13], "side": "sell", "price": 0, "quantity": 4})
    assert "12 starts at 11:00" in " ".join(dayahead.vary(day, add=sun).origin.warnings)


def test_a_lone_table_that_could_be_curves_is_refused():
    points = pd.DataFrame(
        {"zone": "Z", "period": 1, "side": "sell", "price": [1, 2], "volume": [5, 9]}
    )
    with pytest.raises(dayahead.InputError, match="orders or cumulative curves"):
        dayahead.vary(PLAIN, add=points)


def test_a_blank_who_does_not_pick_everyone():
    with pytest.raises(dayahead.InputError, match="it is empty"):
        load_config(overrides={"scenarios": {"a": {"who": None, "quantity_scale": 0}}})


def test_a_pattern_for_codes_leaves_names_alone():
    units = pd.DataFrame({"unit": ["ACC1", "B1"], "name": ["Town", "ACCIONA"]})
    for pattern, left in (("ACC*", "B1"), ("ACCI*", "ACC1")):
        changed = dayahead.vary(
            {"orders": PLAIN, "units": units}, who={"unit": pattern}, quantity_scale=0
        )
        assert changed.tables()["orders"]["unit"].tolist() == [left]


def test_a_bid_without_a_unit_belongs_to_that_of_its_steps():
    book = orders(("buy", 10, 90, "Town", None), ("sell", 10, 30, "C", "coal"))
    bids = pd.DataFrame({"bid": ["coal"], "type": "block", "unit": [None]})
    result = dayahead.clear({"orders": book, "bids": bids}, "chp")
    assert result.units.set_index("unit")["sold"].to_dict() == {"Town": 0, "C": 10}
    assert "offers nothing" not in str(result.explain("C"))


def test_a_parent_that_a_rival_keeps_out_is_not_said_to_gain_nothing():
    blocks = [
        ("sell", size, price, None, name)
        for name, size, price in [("p", 10, 70), ("c", 50, 10), ("rival", 60, 10)]
    ]
    book = orders(("buy", 300, 200, None, None), ("sell", 500, 60, None, None), *blocks)
    bids = pd.DataFrame(
        {
            "bid": ["p", "c", "rival"],
            "type": "block",
            "group": ["G", None, "G"],
            "parent": [None, "p", None],
        }
    )
    text = " ".join(str(dayahead.clear({"orders": book, "bids": bids}, "ip").explain("p")).split())
    assert "displaced by rival" in text and "gains nothing" not in text


def test_a_stored_run_is_explained_with_the_runs_beside_it(tmp_path):
    for rule in ("ip", "european"):
        dayahead.clear("resources/instances/example-overbidding", rule, out=tmp_path / rule)
    text = " ".join(str(dayahead.load_result(tmp_path / "european").explain("gas-block")).split())
    assert "The welfare optimum accepts it" in text


def test_what_ran_in_earlier_releases_still_does():
    with pytest.warns(UserWarning, match="instance='x' is ignored"):
        result = dayahead.clear(dayahead.read_market(PLAIN), "ip", instance="x", progress=False)
    assert result.summary["welfare"] == 600
    assert dayahead.validate("x" * 300)
