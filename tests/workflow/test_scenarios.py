"""Which runs a config's scenarios ask for, and when they are run again."""

import json
import shutil

import pytest

from dayahead.errors import InputError
from dayahead.readers.instance import Instance
from dayahead.verify import verify_folder
from dayahead.workflow import grid
from dayahead.workflow.config import Config
from tests.workflow.harness import TABLE, replace_in

INSTANCES = [Instance(name, name, "tidy", (), "") for name in ("omie-1", "omie-2", "own")]


def test_scenarios_multiply_the_grid():
    config = Config(
        rules=["chp", "ip"],
        scenarios={
            "free": {"ramps": False},
            "load": {"instances": "omie-*", "rules": "join", "demand_scale": [0.5, 1]},
        },
    )
    assert set(grid.scenario_runs(config, INSTANCES)) == {
        *(("free", one.id, rule) for one in INSTANCES for rule in ("chp", "ip")),
        *((name, day, "join") for name in ("load-0.5", "load-1") for day in ("omie-1", "omie-2")),
    }


def test_a_sweep_keeps_its_other_changes():
    config = Config(scenarios={"tight": {"capacity_scale": [0.5], "ramps": False}})
    assert grid.variants(config)["tight-0.5"].labels() == {
        "scenario": "tight-0.5",
        "sweep": "tight",
        "sweep_parameter": "capacity_scale",
        "sweep_value": 0.5,
        "settings": {"scenario": {"ramps": False, "capacity_scale": 0.5}},
    }


def test_two_scenarios_never_share_a_folder():
    config = Config(scenarios={"load": {"demand_scale": [1, 2]}, "load-2": {"ramps": False}})
    with pytest.raises(InputError, match="both give the name `load-2`"):
        grid.variants(config)


def test_a_mistyped_instance_is_named_with_the_nearest():
    config = Config(scenarios={"free": {"instances": ["omie-*", "onw", "far"], "ramps": False}})
    assert list(grid.unmatched_names(config, INSTANCES)) == [
        "scenario `free` names `onw`, and no market is called so (the nearest is `own`)",
        "scenario `free` names `far`, and no market is called so",
    ]


def test_a_summary_has_the_changes_as_plain_values():
    who = {"unit": ["A", 7], "zone": "ES"}
    config = Config(scenarios={"up": {"who": who, "markup": ["10%"], "add": "more/battery"}})
    labels = json.loads(json.dumps(grid.variants(config)["up-0.1"].labels()))
    assert (labels["sweep_parameter"], labels["sweep_value"]) == ("markup", 0.1)
    assert labels["settings"]["scenario"] == {
        "who": {"unit": ["A", "7"], "zone": "ES"},
        "markup": 0.1,
        "add": "more/battery",
    }


def test_a_faulty_scenario_fails_alone_and_an_edited_addition_reruns_alone(empty):
    empty.add("hour", "example-overbidding")
    wind = empty.folder / "más viento" / "orders.csv"
    wind.parent.mkdir()
    wind.write_text("zone,period,side,price,quantity\nmarket,1,sell,0,60\n")
    shutil.copytree(wind.parent, empty.folder / "bad")
    replace_in(empty.folder / "bad/orders.csv", "60", "lots")
    empty.configure(
        """\
rules: ip
scenarios:
  wind: {add: más viento}
  bad: {add: bad}
  late: {add: late}
  typo: {who: {unit: Cole}, markup: 0.1}
  up: {who: {unit: Coal}, markup: [0.1]}
"""
    )

    def outcomes():
        return {row["scenario"]: row["message"] or float(row["welfare"]) for row in empty.rows()}

    first = empty.run(TABLE)
    assert "más viento/orders.csv" in first.text + empty.run(TABLE, "--detailed-summary").text
    assert outcomes() == {
        "": 22_000 - 4200,
        "wind": 22_000 - 1000,
        "up-0.1": 22_000 - 4360,
        "bad": "bad/orders.csv, row 2: quantity is 'lots', which is not a number",
        "late": "late: there is no such folder or file to add",
        "typo": "who: no unit in this market matches 'Cole'; the nearest is 'Coal'",
    }
    assert "hour in typo (ip): invalid_input: who: no unit" in first.closing
    assert verify_folder(empty.folder / "results/scenarios/up-0.1/runs/hour/ip") == []

    replace_in(wind, "60", "70")
    shutil.copytree(wind.parent, empty.folder / "late")
    (empty.folder / "bad/orders.csv").touch()
    assert empty.run(TABLE).jobs == {"hour/ip/wind", "hour/ip/late", "tables"}
    assert outcomes()["wind"] == outcomes()["late"] == 22_000 - 800
