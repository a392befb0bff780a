"""The views of a scenario and of a sweep. Each starts with all the scenarios of its markets."""

from collections.abc import Sequence

from dayahead.report.accounts import Accounts
from dayahead.report.answer import effect_headline, overbidding_headline
from dayahead.report.charts.effects import effect_charts
from dayahead.report.charts.rankings import ranking_chart
from dayahead.report.charts.sweeps import single_instances, sweep_charts
from dayahead.report.effects import Effect
from dayahead.report.rankings import rankings
from dayahead.report.sweeps import Sweep
from dayahead.report.views.view import View, render


def effect_view(effect: Effect, accounts: Accounts, scenarios: Sequence[str]) -> View:
    changes = effect.changes
    ranked = rankings(accounts, {rule: (c.before, c.after) for rule, c in changes.items()})
    added = effect.added_units(accounts)
    singled_out = {
        "The added units": added,
        "The units that mark up their bids": effect.marked_up_units(accounts),
    }
    charts = {each.way: ranking_chart(each, one_rule_at_a_time=True) for each in ranked}
    return render(
        "scenario",
        {**effect_charts(effect), **charts},
        effect=effect,
        group=effect.group,
        scenarios=scenarios,
        headlines={
            rule: effect_headline(change, accounts, added) for rule, change in changes.items()
        },
        zones={
            rule: (accounts.by_zone(change.before.runs), accounts.by_zone(change.after.runs))
            for rule, change in changes.items()
        },
        singled_out={
            title: {rule: change.of_units(accounts, units) for rule, change in changes.items()}
            for title, units in singled_out.items()
            if len(units)
        },
        rankings=ranked,
    )


def sweep_view(sweep: Sweep, accounts: Accounts, scenarios: Sequence[str]) -> View:
    charts = sweep_charts(sweep, accounts)
    rows = charts["overbidding"].rows(over="") if "overbidding" in charts else []
    return render(
        "sweep",
        charts,
        sweep=sweep,
        scenarios=scenarios,
        instances=single_instances(sweep),
        headline=overbidding_headline(rows),
    )
