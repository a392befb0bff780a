"""Config files as people save them, and what is said about wrong ones."""

import re
from pathlib import Path

import pytest

from dayahead.errors import InputError
from dayahead.scenarios.keys import Who
from dayahead.workflow.config import Config, Scenario
from dayahead.workflow.config_layers import load_config
from dayahead.workflow.plan import Plan
from tests.workflow.harness import REPOSITORY

CLEAN = """\
instance_folder: datos de España
rules: [chp, european]
time_limit: 12.5
price_floor: -500
strict: true
rule_options:
  european:
    time_limit: 60
scenarios:
  año seco:
    instances: [2025-03-19, 010]
    ramps: false
    demand_scale: [0.9, 1.1]
"""
MEANT = Config(
    instance_folder="datos de España",
    rules=("chp", "european"),
    time_limit=12.5,
    price_floor=-500,
    strict=True,
    rule_options={"european": {"time_limit": 60}},
    scenarios={
        "año seco": {"instances": ("2025-03-19", "010"), "ramps": False, "demand_scale": (0.9, 1.1)}
    },
)
SAVED = {
    "clean": CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n").encode(),
    "old mac lines": CLEAN.replace("\n", "\r").encode(),
    "empty rows": CLEAN.replace("\n", "  \n\n").encode(),
    "title": f"Settings for our study\n\n{CLEAN}".encode(),
    "tabs": CLEAN.replace("  ", "\t").replace(": ", ":\t").encode(),
    "hard spaces": CLEAN.replace(": ", ":\xa0").encode(),
    "decimal comma": CLEAN.replace("12.5", "12,5").encode(),
    "typeset minus": CLEAN.replace("-500", "\N{MINUS SIGN}500").encode(),
    "capitals": CLEAN.replace("time_limit", "Time Limit").replace("chp", "CHP").encode(),
    "words": CLEAN.replace("true", "Yes").replace("false", "off").encode(),
    "no brackets": CLEAN.replace("[chp, european]", "chp; european").encode(),
    "empty value": f"{CLEAN}price_cap:\n".encode(),
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(content, overrides=None):
        file = Path("config.yaml")
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_config([file], overrides)

    return load


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(load, form):
    assert load(SAVED[form]) == MEANT


def test_the_shipped_file_has_every_option_at_its_default():
    shipped = load_config([REPOSITORY / "config.yaml"])
    offered = re.findall(r"(?m)^# (\w+): ", (REPOSITORY / "config.yaml").read_text())
    assert shipped.model_fields_set.union(offered) == set(Config.model_fields)
    assert shipped.model_copy(update={"scenarios": {}}) == Config()


def test_the_docs_name_every_key():
    def documented(page):
        return set(re.findall(r"`(\w+)`", (REPOSITORY / "docs" / "reference" / page).read_text()))

    assert set(Config.model_fields) <= documented("workflow.md")
    assert {*Scenario.model_fields, *Who.model_fields} <= documented("scenarios.md")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strict: no\ntime_limt: 5", "row 2: time_limt: unknown key; did you mean `time_limit`?"),
        ("rules: [chp, europe]", "row 1: rules: `europe` is no rule; did you mean `european`?"),
        (
            "omie:\n  from: 01/06/2025\n  to: 2025-06-30",
            "row 2: omie.from: expected a day with the",
        ),
        ("omie: {from: 2025-06-01, to: 2025-06-31}", "omie.to: there is no day 2025-06-31"),
        ("omie: {from: 2025-06-02, to: 2025-06-01}", "`to` (2025-06-01) is before `from`"),
        ("omie: {from: 2025-06-01, to: 2052-06-01}", "omie: these are 9,863 days"),
        ("omie: {from: 2025-06-01}", "row 1: omie: `to` is missing"),
        ("omie: {form: 2025-06-01, to: 2025-06-01}", "omie.form: unknown key; the keys are `from`"),
        ("omie: 2025-06-01", "omie: expected a section"),
        ("omie:\nfrom: 2025-06-01", "row 2: from: unknown key; it belongs under `omie`"),
        ("omie: {from: 2025-06-01, to: 2025-06-01, rules: ip}", "it belongs at the top level"),
        ("omie_source: www.omie.es", "omie_source: expected the address of a site"),
        ("engine: pyomp", "`pyomp` is no engine; did you mean `pyomo`?"),
        (
            "rule_options:\n  ipp: {}",
            "row 2: rule_options.ipp: `ipp` is no rule; did you mean `ip`",
        ),
        ("rule_options: {ip: {solvr: cbc}}", "ip.solvr: unknown key; did you mean `solver`?"),
        ("scenarios:\n  a:\n    ramp: off", "row 3: scenarios.a.ramp: unknown key; did you mean"),
        ("demand_scale: 2", "it belongs in a named section under `scenarios`"),
        ("scenarios: {a: {ramps: off, time_limit: 5}}", "it belongs at the top level"),
        ("scenarios: {a: {rules: ip}}", "scenarios.a: changes nothing"),
        ("scenarios: {a: {min_ratio: [0, 1], demand_scale: [1, 2]}}", "a sweep has only one"),
        ("scenarios: {a: {min_ratio: 1.5}}", "less than or equal to 1, not `1.5`"),
        ("scenarios: {a: {demand_scale: [1, lots]}}", "expected a number, not `lots`"),
        ("scenarios: {a: {demand_scale: [1, 1.0]}}", "1.0 is listed twice"),
        ("scenarios: {a: {demand_scale: [0,9, 1,1]}}", "0,9 could be one number or two"),
        ("rules: [chp, european]\nbaseline: ip", "baseline is ip, which is not among the rules"),
        ("baseline: europe", "`europe` is no rule; did you mean `european`?"),
        ("scenarios: {a: {who: {unit: A}}}", "`who` picks bids, and nothing changes them"),
        ("scenarios: {a: {who: {unit: A}, add: b}}", "`who` picks bids, and nothing changes them"),
        ("scenarios: {a: {who: A, markup: 1}}", "a.who: it needs one of the keys unit, bid"),
        ("scenarios: {a: {unit: A, markup: 1}}", "a.unit: unknown key; it belongs under `who`"),
        ("scenarios: {a: {who: {unit: A, markup: 1}}}", "it belongs beside `who`"),
        (
            "scenarios:\n  a:\n    markup: 1\n    who:\n      tech: A",
            "row 5: scenarios.a.who.tech: unknown key; did you mean `technology`?",
        ),
        ("scenarios: {a: {who: {unit: , zone: A}, markup: 1}}", "who.unit: a name is empty"),
        ("scenarios: {a: {who: {unit: []}, markup: 1}}", "who.unit: the list is empty"),
        ("scenarios: {a: {markup: [0, 1], quantity_scale: [1, 2]}}", "a sweep has only one"),
        ("scenarios: {a: {quantity_scale: -1}}", "greater than or equal to 0, not `-1`"),
        ("scenarios: {a: {add: {storage: b}}}", "a.add: expected the path of a folder"),
        ("scenarios: {a: {add: [b, b]}}", "b is listed twice"),
        ("scenarios: [a]", "expected a section"),
        ("price_cap: 1.500", "1.500 is ambiguous; write 1500 or 1.5000"),
        ("price_cap: -700", "price_floor (-600) must be below price_cap (-700)"),
        ("time_limit: 0", "greater than 0, not `0`"),
        ("time_limit: 1:30", "expected a number, not `1:30`"),
        ("time_limit: nan", "time_limit: expected"),
        ("rules: []", "the list is empty"),
        ("rules: ip\nRules: chp", "row 2: `Rules` is also set on row 1"),
        ("time_limit 60\nrules: ip", "not valid YAML"),
        ("rules:\n  - ip\n\t- chp", "row 3: a tab among indents of spaces"),
        ("- chp", "expected lines of the form `key: value`"),
        ("rules: &all [*all]", "too deeply nested"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(load, text, message):
    with pytest.raises(InputError) as refusal:
        load(text)
    assert str(refusal.value).startswith("config.yaml")
    assert message in str(refusal.value)


def test_numbers_on_neighbouring_rows_are_not_one_with_a_comma(load):
    config = load("scenarios:\n  1: {min_ratio: 1}\n  2: {min_ratio: [0,0.5,1]}\nthreads: 1\n")
    assert [scenario.min_ratio for scenario in config.scenarios.values()] == [1, (0, 0.5, 1)]
    assert load("time_limit: 20,5\nthreads: 1").time_limit == 20.5


def test_overrides_win_key_by_key_and_an_empty_one_restores_the_default(load):
    config = load(CLEAN, {"rule_options": {"european": {"price_cap": 900}}, "scenarios": None})
    assert config.scenarios == {}
    assert config.options("european") == dict(
        engine="highs", time_limit=60, price_floor=-500, price_cap=900
    )
    assert config.options("chp")["time_limit"] == 12.5


def test_the_rule_in_force_need_not_be_run(load):
    assert load("rules: [chp, ip]").baseline == "european"
    assert load("rules: [chp, ip]\nbaseline: IP").baseline == "ip"


def test_the_commented_scenarios_of_the_shipped_file_are_valid(load):
    text = re.sub(r"(?m)^  # ", "  ", (REPOSITORY / "config.yaml").read_text())
    assert list(load(text).scenarios) == ["load", "overbidding", "no-nuclear", "battery", "stress"]


def test_results_may_not_lie_among_the_instances(load):
    with pytest.raises(InputError, match="instance_folder: it holds results/"):
        Plan(load("instance_folder: ."))


@pytest.mark.parametrize(
    "text",
    [
        "omie: {from: 2025-06-01, to: 2025-06-03}",
        "OMIE:\n  From: 2025/6/1\n  To: '2025.06.03'",
        "omie: {from: 20250601, to: 2025-06-03 00:00:00}",
    ],
)
def test_two_dates_are_the_days_from_one_to_the_other(load, text):
    assert [str(day) for day in load(text).omie.days] == ["2025-06-01", "2025-06-02", "2025-06-03"]
