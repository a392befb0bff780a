"""What the rules change from day to day, and by time of day."""

from collections.abc import Callable, Iterator

import numpy as np

from dayahead.report.cases import Run
from dayahead.report.charts.chart import (
    USUAL_PRICE,
    Chart,
    by_column,
    shows_nothing,
    spread,
    tooltip,
)
from dayahead.report.charts.instances import Row, by_instance, mark
from dayahead.report.charts.prices import over_the_day
from dayahead.report.charts.profiles import Profile, in_zone
from dayahead.report.groups import Group
from dayahead.report.rules import traits
from dayahead.report.stored import rests_on_limit

# Each zone adds its own rows to the charts.
_MOST_ZONES = 40


def zones_of(group: Group) -> list[str]:
    """Those that can be chosen, after the empty name that stands for all."""
    names = dict.fromkeys(zone for run in group.baseline.runs for zone in run.prices["zone"])
    return ["", *names][: _MOST_ZONES + 1] if len(names) > 1 else [""]


def time_charts(group: Group) -> dict[str, Chart | None]:
    zones, against = zones_of(group), traits(group.baseline.rule).phrase

    def gain(run: Run, base: Run) -> float:
        return run.surplus["buyers"] - base.surplus["buyers"]

    def welfare(run: Run, base: Run) -> float:
        return run.surplus["welfare"] - base.surplus["welfare"]

    paid = [
        {**mark(case, totals.rule, run), "y": run["make_whole"]}
        for totals in group.totals
        if not shows_nothing([totals.make_whole])
        for case, run in zip(totals.cases, totals.runs, strict=True)
    ]
    return {
        "buyers": by_instance(
            group,
            f"What buyers gain against {against}",
            "After side payments and the levy. Below zero, they lose.",
            "EUR",
            list(_differences(group, gain)),
        ),
        "welfare": by_instance(
            group,
            f"Change in welfare against {against}",
            "The gains and losses of all parties together.",
            "EUR",
            list(_differences(group, welfare)),
        ),
        "side_payments": by_instance(
            group, "Side payments", "Rules that need none are left out.", "EUR", paid
        ),
        "level": by_instance(
            group,
            f"Prices under {against}",
            "The mean, and a bar from the lowest to the highest.",
            "EUR/MWh",
            [row for zone in zones for row in _levels(group, zone)],
            least=USUAL_PRICE,
            zero=False,
        ),
        "time_of_day": _by_time_of_day(group, zones),
    }


def _differences(group: Group, figure: Callable[[Run, Run], float]) -> Iterator[Row]:
    for totals in group.others:
        for case, run, base in zip(group.common, totals.runs, group.baseline.runs, strict=True):
            yield {**mark(case, totals.rule, run, base), "y": figure(run, base)}


def _levels(group: Group, zone: str) -> Iterator[Row]:
    for case, run in zip(group.common, group.baseline.runs, strict=True):
        if (chosen := in_zone(run, zone)).any():
            prices, on_limit = run.prices["price"][chosen], rests_on_limit(run.prices)[chosen].any()
            figures = {"y": prices.mean(), "low": prices.min(), "high": prices.max()}
            yield {
                **mark(case, group.baseline.rule, run, on_limit=on_limit),
                "zone": zone,
                **figures,
            }


def _by_time_of_day(group: Group, zones: list[str]) -> Chart | None:
    profile = Profile(group.baseline.runs)
    if not profile.periods or profile.periods.count == 1:
        return None
    rows = []
    for zone in zones:
        base = profile.mean(group.baseline.runs, zone)
        for totals in group.others:
            difference = profile.mean(totals.runs, zone) - base
            rows += [
                {"Rule": totals.title, "zone": zone, "period": slot + 1, "y": difference[slot]}
                for slot in np.flatnonzero(~np.isnan(difference)).tolist()
            ]
    if shows_nothing(values := [row["y"] for row in rows]):
        return None
    y, scale_note = spread("y", "EUR/MWh", values, zero=True)
    details = tooltip("Rule", profile.periods.fields[-1], y="Difference")
    spec = over_the_day([totals.rule for totals in group.others], profile.periods, y, details)
    caption = f"The mean over {group.noun}s. Above zero, buyers pay more.{scale_note}"
    return Chart("Price difference by time of day", caption, spec, by_column(rows), ["zone"])
