"""The paper's ten instances against its tables, which resources/published holds as printed."""

import csv
from functools import cache
from pathlib import Path

import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.readers import read_market

PUBLISHED = Path(__file__).parents[2] / "resources" / "published"


@pytest.fixture(scope="module", params=[f"daminst-{number}" for number in range(1, 11)])
def instance(request):
    return request.param


@pytest.fixture(scope="module")
def summary(instance, data_dir):
    """The summary of a rule's verified and proved run."""
    market = read_market(data_dir / "paper" / instance)

    @cache
    def of(rule):
        summary = clear_verified(market, rule).summary
        assert (summary["status"], summary["verified"]) == ("optimal", True)
        return summary

    return of


def printed(table, instance):
    rows = csv.DictReader((PUBLISHED / f"{table}.csv").read_text().splitlines())
    return next(row for row in rows if row["instance"] == instance)


def to_printed_digits_or_a_cent(text):
    return approx(float(text), abs=max(0.01, 0.5 * 10 ** -len(text.partition(".")[2])))


def test_welfare_and_uplifts(instance, summary):
    row, ip = printed("welfare", instance), summary("ip")
    assert ip["non_convex_bids"] == int(row["non_convex_bids"])
    assert ip["steps"] == int(row["steps"])
    ours = {
        "welfare": ip["welfare"],
        "welfare_loss": ip["welfare"] - summary("european")["welfare"],
        "uplifts_chp": summary("chp")["lost_opportunity"],
        "uplifts_ip": ip["make_whole"],
    }
    assert ours == {figure: to_printed_digits_or_a_cent(row[figure]) for figure in ours}


@pytest.mark.parametrize("count", ["pab", "prb"])
def test_paradox_counts(instance, summary, count):
    row, chp = printed("paradoxes", instance), summary("chp")
    for rule in ("european", "ip"):
        assert summary(rule)[count] == int(row[f"{count}_{rule}"]), rule
    assert chp[f"{count}_min"] <= int(row[f"{count}_chp"]) <= chp[f"{count}_max"]


def test_each_rule_is_best_by_its_own_measure(summary):
    runs = {rule: summary(rule) for rule in ("chp", "ip", "min_make_whole", "join", "aic")}
    best = {"lost_opportunity": "chp", "make_whole": "min_make_whole", "join_objective": "join"}
    for rule, run in runs.items():
        assert run["welfare"] == approx(runs["ip"]["welfare"], abs=1e-3), rule
        for measure, winner in best.items():
            assert runs[winner][measure] <= run[measure] + 0.01, (rule, measure)
    assert runs["ip"]["local_lost_opportunity"] < 0.01
