"""summary.csv, the paper's tables, and the comparison with its figures."""

import csv
import json
import re

import pytest
from markdown_it import MarkdownIt

from dayahead.clearing.summary import SUMMARY_KEYS
from dayahead.errors import InputError
from dayahead.report import TABLE_FILES
from dayahead.report.tables import write_summary, write_tables
from tests.report.grids import HOSTILE_NAMES, copied, fail, timed_out
from tests.report.reading import Markup


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def summary(runs, out):
    write_summary(runs, out / "summary.csv")
    return read_csv(out / "summary.csv")


def table(runs, out, name):
    write_tables(runs, out)
    return read_csv(out / f"{name}.csv")


def rendered(path):
    return Markup(MarkdownIt("js-default", {"html": True}).render(path.read_text(encoding="utf-8")))


def numbers(row, *keys):
    return [round(float(row[key]), 6) if row[key] else None for key in keys]


def test_the_summary_has_every_key_of_every_run(example_2, tmp_path, out):
    runs = [*fail("broken", tmp_path / "broken"), *example_2]
    rows = summary(runs, out)
    assert len(rows) == 6 and set(SUMMARY_KEYS) <= set(rows[0])
    for run, row in zip(runs, rows, strict=True):
        stored = json.loads((run / "summary.json").read_text())
        for key in ("instance", "rule", "status", "message", "verified", "welfare", "seconds"):
            assert row[key] == ("" if stored[key] is None else str(stored[key]))
        assert json.loads(row["settings"]) == stored["settings"]
    assert [numbers(row, "welfare_loss") for row in rows] == [[None]] * 3 + [[0], [0], [6000]]


def test_the_papers_examples_in_all_three_formats(example_1, example_2, out):
    keys = "non_convex_bids", "steps", "welfare", "welfare_loss", "uplifts_chp", "uplifts_ip"
    assert [numbers(row, *keys) for row in table([*example_2, *example_1], out, "welfare")] == [
        [1, 4, 2570, 570, 30, 330],
        [2, 5, 11000, 6000, 800, 5000],
    ]
    cells = ["example-2", "2", "5", "11,000.00", "6,000.00", "800.00", "5,000.00"]
    assert rendered(out / "welfare.md").rows()[-1] == cells
    assert " & ".join(cells) + r" \\" in (out / "welfare.tex").read_text().splitlines()
    counts = read_csv(out / "paradoxes.csv")[0]
    assert numbers(counts, "pab_european", "prb_european", "pab_ip", "prb_ip") == [0, 1, 1, 0]


def test_run_times_stand_under_their_rules(example_2, tmp_path, out):
    runs = copied(example_2, tmp_path / "a", only="ip", seconds=12.3456)
    assert table(runs, out, "run_times")[0]["seconds_ip"] == "12.3456"
    headings, cells = rendered(out / "run_times.md").rows()
    assert cells[headings.index("IP")] == "12.346"


def test_a_count_that_rests_on_a_tie_shows_its_range(example_2, tmp_path, out):
    runs = copied(example_2, tmp_path / "a", only="chp", prb=1, prb_min=1, prb_max=3)
    assert numbers(table(runs, out, "paradoxes")[0], "prb_chp_min", "prb_chp_max") == [1, 3]
    headings, cells = rendered(out / "paradoxes.md").rows()
    assert cells[headings.index("PRB Convex hull")] == "1 (1 to 3)"
    assert cells[headings.index("PRB European")] == "1"


@pytest.mark.parametrize(
    ("bounds", "low", "high"),
    [
        ({"european": 7000}, 4000, 6000),
        ({"european": 11500}, 0, 6000),
        ({"ip": 11800, "chp": 11800}, 6000, 6800),
        ({"ip": 11800, "chp": 11800, "european": 7000}, 4000, 6800),
    ],
)
def test_an_unproved_loss_is_a_range(example_2, tmp_path, out, bounds, low, high):
    runs = example_2
    for rule, bound in bounds.items():
        runs = timed_out(runs, tmp_path / rule, rule, bound)
    (row,) = table(runs, out, "welfare")
    assert numbers(row, "welfare_loss", "welfare_loss_min", "welfare_loss_max") == [None, low, high]
    assert row["labels"].startswith("unproved: ")
    assert f"{low:,.2f} to {high:,.2f}" in rendered(out / "welfare.md").rows()[1]


def test_one_proof_of_the_optimum_is_enough(example_2, tmp_path, out):
    (row,) = table(timed_out(example_2, tmp_path / "a", "chp", 11800), out, "welfare")
    assert numbers(row, "welfare_loss") == [6000]
    assert row["labels"] == "unproved: chp"


def test_without_the_optimum_there_is_no_loss(example_2, out):
    (row,) = table(example_2[2:], out, "welfare")
    assert numbers(row, "welfare", "welfare_loss", "welfare_loss_min") == [None] * 3


@pytest.mark.parametrize(
    ("changes", "label"),
    [
        (dict(synthetic=True), "synthetic"),
        (dict(status="feasible"), "unproved"),
        (dict(exact_hull=False), "approximate hull prices"),
        (dict(status="infeasible"), "failed (infeasible)"),
        (dict(verified=False), "failed (not verified)"),
    ],
)
def test_labels_reach_every_table(example_2, tmp_path, out, changes, label):
    runs = copied(example_2, tmp_path / "a", only="chp", **changes)
    assert summary(runs, out)[0]["labels"] == label
    (row,) = table(runs, out, "welfare")
    assert (row["uplifts_chp"] == "") == label.startswith("failed")
    for name in TABLE_FILES:
        assert name.startswith("published") or label in (out / name).read_text()


def test_scenarios_get_rows_and_sweeps_stay_in_the_summary(example_2, sweep, tmp_path, out):
    runs = [*sweep, *copied(example_2, tmp_path / "a", scenario="stress"), *example_2]
    assert [row["scenario"] for row in table(runs, out, "welfare")] == ["", "stress"]
    swept = [row["sweep_value"] for row in summary(runs, out) if row["sweep"]]
    assert swept == ["5", "5", "10", "10", "30", "30"]


def test_rows_are_in_natural_order_and_a_long_table_breaks_across_pages(example_2, tmp_path, out):
    days = [f"day-{day}" for day in range(1, 51)]
    runs = [run for day in days[::-1] for run in copied(example_2, tmp_path / day, instance=day)]
    assert [row["instance"] for row in table(runs, out, "welfare")] == days
    assert r"\begin{longtable}" in (out / "welfare.tex").read_text()


def test_an_empty_grid_gives_headings_alone(out):
    assert summary([], out) == table([], out, "welfare") == []
    assert {path.name for path in out.iterdir()} == {"summary.csv", *TABLE_FILES}
    assert (out / "summary.csv").read_text().startswith("instance,rule,")


def test_two_runs_of_the_same_thing_are_refused(example_2, tmp_path, out):
    with pytest.raises(InputError, match="same instance, scenario and rule"):
        write_tables([*example_2, *copied(example_2, tmp_path / "a")], out)


def test_a_damaged_summary_is_named(tmp_path, out):
    (tmp_path / "summary.json").write_text("{")
    with pytest.raises(InputError, match=r"summary\.json: the file is damaged"):
        write_summary([tmp_path], out / "summary.csv")
    assert not out.exists()


def test_names_are_no_formulas_in_a_spreadsheet(example_2, tmp_path, out):
    names = ["=1+1", "+1", "-1", "@x", " \t=1", "a;=1", "a\t=1", "a\r=1", 'a;"=1', "\uff1d1"]
    runs = [
        run
        for i, name in enumerate(names)
        for run in copied(example_2, tmp_path / str(i), instance=name, message=name, notes=[name])
    ]
    rows = summary(runs, out)
    assert len({row["instance"] for row in rows}) == len(names)
    write_tables(runs, out)
    for path in out.glob("*.csv"):
        for separator in ",;\t":
            lines = path.read_text(encoding="utf-8").splitlines()
            cells = [cell.strip() for line in lines for cell in line.split(separator)]
            assert not [
                cell for cell in cells if re.fullmatch(r'"*[-=+@\uff1d][1x]\D.*', cell + " ")
            ]
    # A negative number must stay a number.
    assert min(float(row["sellers_surplus"]) for row in rows) == pytest.approx(-4750)


def test_names_stay_text_in_markdown(hostile, out):
    write_tables(hostile, out)
    markup = rendered(out / "welfare.md")
    assert sorted(row[0] for row in markup.rows()[1:]) == sorted(HOSTILE_NAMES)
    assert markup.tags == {"p", "strong", "table", "thead", "tbody", "tr", "th", "td"}


def test_names_stay_text_in_latex(example_2, tmp_path, out):
    name = "[x] \\input{y} 5% $a_b^c$ & #1 ~ <|> a--b\n\nz"
    write_tables(copied(example_2, tmp_path / "a", instance=name), out)
    assert (
        r"{[}x{]} \textbackslash{}input\{y\} 5\% \$a\_b\textasciicircum{}c\$ \& \#1 "
        r"\textasciitilde{} \textless{}\textbar{}\textgreater{} a-{}-b z & 2 & 5 & "
    ) in (out / "welfare.tex").read_text()


def verdicts(runs, out):
    return {row["figure"]: row["verdict"] for row in table(runs, out, "published")}


def test_the_papers_first_instance_matches(paper_instance, example_2, out):
    found = verdicts([*paper_instance, *example_2], out)
    assert {found.pop(f"seconds_{rule}") for rule in ("chp", "ip", "european")} == {"not compared"}
    assert {found.pop("pab_chp"), found.pop("prb_chp")} <= {"matches", "differs by a tie"}
    assert list(found.values()) == ["matches"] * 10
    row = ["daminst-1", "Welfare loss", "11,084.85", "11,084.8536", "matches"]
    assert row in rendered(out / "published.md").rows()


# The paper prints welfare 115426705.6, upliftsIP 7393.944, upliftsCHP 288.7258 and prbCHP 1.
@pytest.mark.parametrize(
    ("changes", "figure", "verdict"),
    [
        (dict(welfare=115426705.64), "welfare", "matches"),
        (dict(welfare=115426705.66), "welfare", "differs"),
        (dict(make_whole=7393.953), "uplifts_ip", "matches"),
        (dict(make_whole=7393.955), "uplifts_ip", "differs"),
        (dict(lost_opportunity=288.7258, status="feasible"), "uplifts_chp", "unproved"),
        (dict(status="no_solution"), "uplifts_chp", "no result"),
        (dict(prb=1, prb_min=0, prb_max=2), "prb_chp", "matches"),
        (dict(prb=0, prb_min=0, prb_max=1), "prb_chp", "differs by a tie"),
        (dict(prb=2, prb_min=2, prb_max=3), "prb_chp", "differs"),
    ],
)
def test_verdicts(example_2, tmp_path, out, changes, figure, verdict):
    runs = copied(example_2, tmp_path / "a", instance="daminst-1", **changes)
    assert verdicts(runs, out)[figure] == verdict


def test_a_scenario_is_not_compared_with_the_paper(example_2, tmp_path, out):
    runs = copied(example_2, tmp_path / "a", instance="daminst-1", scenario="stress")
    assert verdicts(runs, out) == {}
