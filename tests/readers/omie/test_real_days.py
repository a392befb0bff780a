"""Real days against OMIE's published prices, and against figures from another implementation."""

from datetime import date
from functools import cache

import pytest

from dayahead.clearing.run import clear_verified
from dayahead.pricing.catalogue import RULES
from dayahead.readers import read_market
from dayahead.readers.discovery import discover
from tests.readers.omie.made_up import faults, read

CURRENT, OLD = ("0319", "0327", "0330", "0621"), ("0310", "0318")


@pytest.fixture(scope="module")
def cleared(data_dir):
    market = cache(lambda day: read_market(data_dir / "omie" / f"CAB_2025{day}.1"))
    return cache(lambda day, rule: clear_verified(market(day), rule))


def files_of(data_dir, day):
    found = (data_dir / "omie").iterdir()
    return {f.name: f.read_bytes() for f in found if day in f.name or f.suffix == ".csv"}


def published(data_dir, day):
    text = (data_dir / "omie" / f"marginalpdbc_2025{day}.1").read_text()
    rows = [line.split(";") for line in text.splitlines() if line.startswith("2025")]
    return [float(row[place]) for place in (5, 4) for row in rows]


@pytest.mark.parametrize("day", CURRENT)
def test_european_gives_every_published_price(cleared, data_dir, day):
    outcome = cleared(day, "european")
    assert outcome.prices.price == pytest.approx(published(data_dir, day), abs=0.005)
    assert outcome.summary["published_matched"] == (46 if day == "0330" else 48)
    assert (outcome.summary["status"], outcome.summary["warnings"]) == ("optimal", [])


@pytest.mark.parametrize(
    ("day", "ip", "european", "lost_opportunity"),
    [
        ("0319", 312_974_014.43, 312_971_634.25, 306.39),
        ("0327", 229_061_701.16, 229_061_701.16, 5_430.85),
        ("0330", 178_471_211.97, 178_471_211.97, 0),
    ],
)
def test_welfare_and_lost_opportunity(cleared, day, ip, european, lost_opportunity):
    assert cleared(day, "ip").summary["welfare"] == pytest.approx(ip, abs=0.01)
    assert cleared(day, "european").summary["welfare"] == pytest.approx(european, abs=0.01)
    lost = cleared(day, "chp").summary["lost_opportunity"]
    assert lost == pytest.approx(lost_opportunity, abs=0.01)


def test_the_old_days_are_known_to_have_income_bids_before_they_are_read(data_dir):
    found = discover(data_dir / "omie")
    with_income = [day.name for day in found.instances if day.income_bids]
    assert (with_income, found.warnings) == (["omie-2025-03-10", "omie-2025-03-18"], ())


@pytest.mark.parametrize("day", OLD)
def test_the_income_rule_replays_an_old_day(cleared, data_dir, day):
    outcome = cleared(day, "european_mic")
    assert (abs(outcome.prices.price - published(data_dir, day)) <= 0.005).sum() >= 46
    assert outcome.summary["status"] == "feasible"
    assert any("converted" in note for note in cleared(day, "european").summary["notes"])
    assert not any("converted" in note for note in outcome.summary["notes"])


@pytest.mark.parametrize("day", CURRENT + OLD)
def test_every_rule_is_verified_and_best_at_its_own_aim(cleared, day):
    summaries = {rule: cleared(day, rule).summary for rule in RULES if rule != "european_mic"}
    assert all(s["verified"] and s["status"] == "optimal" for s in summaries.values())
    del summaries["european"]
    aims = {"chp": "lost_opportunity", "min_make_whole": "make_whole", "join": "join_objective"}
    for rule, aim in aims.items():
        assert summaries[rule][aim] <= min(s[aim] for s in summaries.values()) + 0.01


def test_a_fixed_exchange_gives_the_prices_of_a_trading_france(tmp_path, data_dir):
    files = files_of(data_dir, "0621")
    del files["entsoe_prices_FR.csv"]
    summary = clear_verified(read(tmp_path, files), "european").summary
    assert summary["from_published"] == ["exchange with France", "border capacities"]
    assert summary["published_in_interval"] == 48


@pytest.mark.parametrize("day", ["0319", "0318"])
@pytest.mark.parametrize("share", [0.5, 0.999])
def test_a_det_cut_at_a_line_end_is_refused(tmp_path, data_dir, day, share):
    files, name = files_of(data_dir, day), f"DET_2025{day}.1"
    files[name] = files[name][: files[name].index(b"\n", int(share * len(files[name]))) + 1]
    (fault,) = faults(tmp_path, files)
    assert fault.startswith(name) and "truncated" in fault


def test_a_day_split_into_quarters_gives_the_same_prices_and_welfare(tmp_path, data_dir, cleared):
    day = date(2026, 6, 21)
    source = {
        name[:3]: data.decode("latin-1").replace("\r", "").replace("/2025", "/2026")
        for name, data in files_of(data_dir, "0621").items()
    }
    steps = [
        f"{line[:15]}{4 * int(line[15:18]) - k:3}{line[18:]}"
        for line in source["DET"].splitlines()
        for k in (3, 2, 1, 0)
    ]
    rows = source["cap"].splitlines()
    capacities = rows[:3] + [
        f"H{row.replace(';', f'Q{k};', 1)}" for row in rows[3:-1] for k in (1, 2, 3, 4)
    ]
    files = {
        f"CAB_{day:%Y%m%d}.1": source["CAB"],
        f"DET_{day:%Y%m%d}.1": "\n".join([*steps, ""]),
        f"capacidad_inter_pbc_{day:%Y%m%d}.1": "\n".join([*capacities, ""]),
        "france.csv": source["ent"],
    }
    quarters, hours = clear_verified(read(tmp_path, files), "european"), cleared("0621", "european")
    assert quarters.summary["periods"] == 96
    assert quarters.prices.price == pytest.approx(hours.prices.price.repeat(4), abs=1e-6)
    assert quarters.summary["welfare"] == pytest.approx(hours.summary["welfare"], abs=0.01)
