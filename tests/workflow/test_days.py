import shutil

from tests.workflow.harness import REPOSITORY, TABLE, replace_in

CASES = REPOSITORY / "tests" / "cases"
FIRST, SECOND, THIRD = (f"week-2026-03-0{day}" for day in (2, 3, 4))


def test_each_day_of_a_table_is_built_and_rebuilt_alone(empty):
    empty.configure("rules: [european]\nscenarios: {}")
    orders = shutil.copytree(CASES / "several-days", empty.instances / "week") / "orders.csv"
    empty.run(TABLE)
    figures = [(row["instance"], row["date"], row["welfare"]) for row in empty.rows()]
    assert figures == [(FIRST, "2026-03-02", "800.0"), (SECOND, "2026-03-03", "200.0")]

    # The new rows move the second day's down the file, and one of them has a fault.
    replace_in(orders, "sell,20,30\n", "sell,30,30\n2026-03-04,A,1,buy,x,1\n")
    run = empty.run(TABLE)
    assert run.jobs == {FIRST, f"{FIRST}/european", THIRD, f"{THIRD}/european", "tables"}
    assert empty.summary(FIRST, "european")["welfare"] == 700
    assert f"{THIRD} (european): invalid_input: orders.csv, row 4: price is 'x'" in run.closing
    [kept] = empty.folder.glob(".snakemake/dayahead/surveys-*")
    assert len(list(kept.iterdir())) == 4

    # A job does not rely on what planning kept.
    for day in filter(lambda path: path.is_dir(), list(kept.iterdir())):
        shutil.rmtree(day)
    assert SECOND in empty.run(TABLE, "--forcerun", "convert_instance").jobs
    assert empty.summary(SECOND, "european")["welfare"] == 200
    assert empty.planned(TABLE) == set()


def test_the_exchanges_rule_joins_european_on_books_with_income_bids(empty):
    empty.configure(
        "rules: [european]\nscenarios:\n"
        "  more: {instances: omie-*-16, demand_scale: 1.1}\n"
        "  hull: {instances: omie-*-16, rules: chp, demand_scale: 1.1}"
    )
    empty.add("new", "omie-example")
    empty.add("old", "omie-old-example")
    run = empty.run(TABLE)
    assert {job for job in run.jobs if "european_mic" in job} == {
        "omie-1990-01-16/european_mic",
        "omie-1990-01-16/european_mic/more",
    }
    rows = [row for row in empty.rows() if not row["scenario"]]
    assert [(row["rule"], row["exchange_rule"]) for row in rows] == [
        ("european", "european"),
        ("european", "european_mic"),
        ("european_mic", "european_mic"),
    ]
    assert "not the exchange's rule" in rows[1]["labels"]
    assert "The exchange's rule for this market is `european_mic`" in rows[1]["notes"]
    assert (
        "european_mic was run too on omie-1990-01-16, where it is the rule in force." in run.closing
    )
