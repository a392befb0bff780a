"""The page's explanations, unpacked in Chromium, are those of the terminal."""

import base64
import gzip
import json
import shutil
from dataclasses import asdict, replace
from importlib.resources import files

import pytest
from playwright.sync_api import sync_playwright

from dayahead.clearing.clear import clear_market
from dayahead.explain import explain
from dayahead.market import Units
from dayahead.readers import read_market
from dayahead.report.explanations import Directory, pack_explanations
from tests.explain.runs import FAMILIES, sections, seeded
from tests.support.books import block, book, buy, sell

AMPLE = 10**6


@pytest.fixture(scope="module")
def page():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not program:
        pytest.skip("install chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        script = files("dayahead.report").joinpath("templates/explain.js").read_text()
        page.add_script_tag(content=f'"use strict";{script}')
        yield page


@pytest.fixture
def load(page):
    """Packs cases. Returns them, and a way to run JavaScript on `directory` and `packs`."""

    def pack(cases, budget=AMPLE):
        directory = Directory()
        packs = [pack_explanations(n, *case, directory, budget) for n, case in enumerate(cases)]
        text = json.dumps([directory.packed(), packs], allow_nan=False)
        page.evaluate("text => { [window.directory, window.packs] = JSON.parse(text); }", text)

        def ask(call, *values):
            script = f"text => JSON.stringify((([a, b, c]) => {call})(JSON.parse(text)))"
            return json.loads(page.evaluate(script, json.dumps(values)))

        return packs, ask

    return pack


def stored_size(pack):
    return len(base64.b64encode(gzip.compress(json.dumps(pack, separators=(",", ":")).encode())))


def cleared(market, *rules, **summary):
    outcomes = {rule: clear_market(market, rule) for rule in rules}
    return market, {r: replace(o, summary={**o.summary, **summary}) for r, o in outcomes.items()}


def assert_same(ask, number, market, outcomes, rule):
    bids, units = sections(market, outcomes, rule)
    expected = [part for part in bids + units if part.verdict != "offers nothing" or part.related]
    names = [part.name for part in expected]
    found = ask("c.map(name => explanationOf(directory, packs[a], b, name))", number, rule, names)
    for part, (first, *_) in zip(expected, found, strict=True):
        assert first == json.loads(json.dumps(asdict(part)))
    told = explain(market, outcomes[rule]).sections[0]
    assert ask("sidePayments(directory, packs[a], b)", number, rule) == dict(
        sentences=list(told.sentences), related=list(told.related)
    )
    return len(expected)


def test_every_sentence_is_the_terminals(load):
    cases = [seeded(family, seed) for family in FAMILIES for seed in (0, 1, 3)]
    _, ask = load(cases)
    compared = (
        assert_same(ask, number, market, outcomes, rule)
        for number, (market, outcomes) in enumerate(cases)
        for rule in outcomes
    )
    assert sum(compared) > 300


def test_a_real_day_is_whole_and_small(load, data_dir):
    case = cleared(read_market(data_dir / "omie" / "CAB_20250319.1"), "chp", "ip", "european")
    (pack,), ask = load([case], 60_000)
    assert pack["leftOut"] == 0 and stored_size(pack) < 60_000
    assert assert_same(ask, 0, *case, "european") > 2400
    assert ask("searchNames(directory, 'cofrentes', 1)")[0]["name"] == "COF1"


def crowd():
    """Two blocks that are too large, 300 others, and 100 units that each sell one step."""
    steps = [sell(1 + n / 7, 20 + n / 9) for n in range(100)]
    blocks = [block(sell(1 + n / 3, 900 + n / 7)) for n in range(300)]
    large = block(sell(5000, 24), id="large"), block(sell(6000, 24), id="larger")
    market = book(*steps, buy(700, 300), *blocks, block(sell(1, 1), id="cheap"), *large)
    unit = [n if n < 100 else -1 for n in range(len(market.steps))]
    units = Units.of(code=[f"U{n}" for n in range(100)])
    return cleared(replace(market, units=units, steps=market.steps.having(unit=unit)), "ip")


def test_over_budget_the_paradoxes_stay_then_bids_then_large_units(load):
    case = crowd()
    whole = stored_size(load([case])[0][0])
    kept = "a.map(name => explanationOf(directory, packs[0], 'ip', name) !== null)"
    names = ["large", "b0", "U99", "U0"]
    for share, expected in ((0.9, [True, True, True, False]), (0.3, [True, False, False, False])):
        (pack,), ask = load([case], int(share * whole))
        assert ask(kept, names) == expected
        assert stored_size(pack) < 1.1 * share * whole
        everyone = [*case[0].bids.id, *case[0].units.code]
        assert pack["leftOut"] == ask(kept, everyone).count(False)
    (pack,), ask = load([case], 0)
    assert pack["leftOut"] == 403 and ask("bidList(directory, packs[0], 'ip')") == []
    assert ask("sidePayments(directory, packs[0], 'ip').sentences")


def test_bids_are_listed_paradoxes_first_and_accepted_last(load):
    case = crowd()
    _, ask = load([case])
    listed = ask("bidList(directory, packs[0], 'ip')")
    assert [bid["name"] for bid in listed] == ["larger", "large", *case[0].bids.id[:300], "cheap"]
    assert listed[0] == {
        **dict(name="larger", label="block", zone="Z0", verdict="paradoxically rejected"),
        **dict(paradoxical=True, amount=round(case[1]["ip"].bids.lost_opportunity[-1])),
    }
    assert (listed[2]["paradoxical"], listed[2]["amount"]) == (False, 0)
    assert ask(
        "[bidList(directory, packs[0], 'x'), explanationOf(directory, packs[0], 'x', 'U1')]"
    ) == [[], None]


def named(size, name="B"):
    market = book(buy(10, 300), sell(20, 50), sell(1, 60), block(sell(size, 40), id=name))
    units = Units.of(
        code=["ABO1", "RIO", "IDLE"],
        name=["C.T. Aboño", "Río Abo", "Idle"],
        owner=["Norte", "Sur Energía", ""],
    )
    return replace(market, units=units, steps=market.steps.having(unit=[-1, 0, 1, -1]))


def test_the_search_finds_codes_names_and_owners(load):
    cases = [cleared(named(30), "ip", scenario="more"), *(cleared(named(n), "ip") for n in (5, 30))]
    _, ask = load(cases)

    def found(query, most=9):
        return [one["name"] for one in ask("searchNames(directory, a, b)", query, most)]

    assert found("abo") == ["ABO1", "RIO"] and found("abo", 1) == ["ABO1"]
    assert found("ABOÑO") == found("abono") == ["ABO1"]
    assert found("energia sur") == ["RIO"]
    assert found("") == found("idle") == found("nobody") == []
    # The case as submitted in which it is paradoxical.
    assert ask("searchNames(directory, 'b', 1)") == [
        dict(name="B", kind="bid", label="block", case=2)
    ]
    assert ask("explanationOf(directory, packs[0], 'ip', 'rio abo')")[0]["name"] == "RIO"
    assert ask("explanationOf(directory, packs[0], 'ip', 'IDLE')") is None


@pytest.mark.parametrize(
    "name", ["__proto__", "constructor", "{profit:eur}", "$&", "</script>", "ABO1"]
)
def test_odd_names_stay_names(load, name):
    market = named(30, name)
    market = replace(market, zones=(name,), bids=market.bids.having(unit=1))
    case = cleared(market, "ip")
    _, ask = load([case])
    found = ask("explanationOf(directory, packs[0], 'ip', a)", name)
    expected = explain(market, case[1]["ip"], name).sections
    assert found == json.loads(json.dumps([asdict(part) for part in expected]))
    assert f"in zone {name} in period 1" in found[0]["sentences"][0]
    assert name in [one["name"] for one in ask("searchNames(directory, a, 2)", name)]


def test_a_market_without_orders_and_a_case_without_outcomes(load):
    packs, ask = load([cleared(book(), "ip", "chp"), (named(5), {})])
    assert [pack["leftOut"] for pack in packs] == [0, 0]
    assert ask("packs.map(pack => bidList(directory, pack, 'ip'))") == [[], []]
    assert ask("packs.map(pack => explanationOf(directory, pack, 'ip', 'B'))") == [None, None]
