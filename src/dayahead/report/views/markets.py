"""The views of all the markets of one kind: the answer, over time, by zone and unit, and checks."""

from collections import Counter
from collections.abc import Sequence

from dayahead.report import paper, published
from dayahead.report.accounts import Accounts
from dayahead.report.answer import findings, headline
from dayahead.report.cases import Case
from dayahead.report.charts import across, totals
from dayahead.report.charts.over_time import time_charts, zones_of
from dayahead.report.charts.rankings import ranking_chart
from dayahead.report.groups import Group
from dayahead.report.prices import GroupPrices
from dayahead.report.rankings import rankings
from dayahead.report.text import CENT
from dayahead.report.views.view import View, render


def answer_view(
    group: Group, accounts: Accounts, scenarios: Sequence[str], unread: Sequence[Case]
) -> View:
    """`unread` are the markets of no known kind, which may well belong with these."""
    runs = [run for each in group.totals for run in each.runs]
    return render(
        "answer",
        group=group,
        headline=headline(group, accounts),
        findings=findings(group) if group.totals else [],
        scenarios=scenarios,
        ways=accounts.known_ways(group.common),
        unread=unread,
        telling=most_telling(group),
        loose_prices=any(
            (r.prices["price_high"] - r.prices["price_low"]).max() >= CENT for r in runs
        ),
    )


def most_telling(group: Group) -> Case:
    """The market to open first: the one where the baseline rule has the most paradoxes."""

    def paradoxes(case: Case) -> tuple[bool, int]:
        run = case.result(group.baseline.rule)
        return bool(run), run["prb"] + run["pab"] if run else 0

    return max(group.cases, key=paradoxes)


def time_view(group: Group) -> View:
    prices = GroupPrices(group)
    charts = {}
    if len(group.common) > 1:
        charts = time_charts(group) | {
            "price_differences": across.price_differences(prices),
            "welfare_loss": across.welfare_loss(group),
            "trade_off": totals.trade_off(group),
        }
    return render("time", charts, group=group, prices=prices, zones=zones_of(group))


def zones_view(group: Group, accounts: Accounts) -> View:
    ranked = rankings(accounts, {each.rule: (group.baseline, each) for each in group.others})
    return render(
        "zones",
        {each.way: ranking_chart(each) for each in ranked},
        group=group,
        zones={each.rule: accounts.by_zone(each.runs) for each in group.totals},
        rankings=ranked,
        ways=accounts.known_ways(group.common),
    )


def checks_view(group: Group) -> View:
    comparison = published.published_table(group.cases)
    builders = (paper.welfare_table, paper.paradox_table, paper.run_time_table)
    charts = {
        "published_errors": across.published_errors(group) if len(group.cases) > 1 else None,
        "paradoxes": totals.paradoxes(group),
        "run_times": across.run_times(group),
    }
    return render(
        "checks",
        charts,
        group=group,
        sheets=[build(group.cases) for build in builders],
        comparison=comparison,
        verdicts=Counter(row["verdict"] for row in comparison.rows),
        published=published,
    )
