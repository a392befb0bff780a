"""report.html: one page that holds its data, scripts and styles, and asks for nothing."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import vl_convert

from dayahead.report.accounts import Accounts
from dayahead.report.cases import Case, as_submitted, load_cases, rules_of, warnings_of
from dayahead.report.charts.chart import THEME
from dayahead.report.effects import Effect
from dayahead.report.explanations import Directory, pack_explanations
from dayahead.report.groups import UNREAD, Group, group_cases, kind_of
from dayahead.report.published import CREDIT
from dayahead.report.rules import EUROPEAN, IN_FORCE, traits
from dayahead.report.sheet import write_text
from dayahead.report.sources import Sources
from dayahead.report.sweeps import find_sweeps
from dayahead.report.views import markets
from dayahead.report.views.day import day_view, summary_view
from dayahead.report.views.scenarios import effect_view, sweep_view
from dayahead.report.views.view import TEMPLATES, View, packed

# Bytes for the views of single markets. Once they are used up, markets keep only their summary.
DETAIL_BYTES = 34_000_000
_MOST_BYTES_PER_MARKET = 2_000_000
# A market as submitted gets this many times the room of a scenario's.
_SUBMITTED_WEIGHT = 4
# The parts of a market's room for explanations and for curves, and the bytes of a curve's point.
_EXPLANATION_SHARE, _CURVE_SHARE, _POINT_BYTES = 0.65, 0.2, 8
_MOST_PROBLEMS = 200


class _Views:
    """By the name in their address, each with the choices that lead to it."""

    def __init__(self) -> None:
        self.choices: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.packed: dict[str, str] = {}

    def add(self, name: str, view: View, **choice: Any) -> int:
        """Returns the bytes that it takes."""
        key = f"{name}-{len(self.choices[name])}"
        self.choices[name].append(choice)
        self.packed[key] = view.packed()
        return len(self.packed[key])


def write_report(
    runs: Sequence[Path],
    path: Path,
    library: Path | None = None,
    baseline: str = EUROPEAN,
    sources: Path | None = None,
) -> None:
    """Write the page. `library` is a file from `write_chart_library`, which saves two seconds.

    `sources` is the table of the retrieved files.
    """
    cases = load_cases(runs)
    groups = group_cases(cases, baseline)
    views, accounts, directory = _Views(), Accounts(), Directory()
    _add_days(views, groups, accounts, directory)
    scenarios = _add_scenarios(views, groups, accounts)
    unread = [case for case in cases if kind_of(case) == UNREAD and not case.scenario]
    answers = [
        _add_markets(views, group, accounts, scenarios[group.kind], unread)
        for group in [group for group in groups if not group.scenario] or groups[:1]
    ]
    problems = [(case, run) for case in cases for run in case.runs.values() if not run.proved]
    rules = rules_of(cases)
    page = TEMPLATES.get_template("page.html").render(
        runs=sum(len(case.runs) for case in cases),
        instances=list(dict.fromkeys(case.instance for case in cases)),
        rules=rules,
        failed=sum(not run.solved for _, run in problems),
        unproved=sum(run.solved for _, run in problems),
        problems=sorted(problems, key=lambda problem: problem[1].solved)[:_MOST_PROBLEMS],
        warnings=warnings_of(cases),
        answer=answers[0].html if answers else None,
        index={
            "choices": views.choices,
            "titles": {rule: traits(rule).title for rule in (*rules, IN_FORCE)},
            "theme": THEME,
        },
        packed={**views.packed, "directory": packed(directory.packed())},
        credit=CREDIT,
        sources=Sources.of(cases, sources),
        library=library.read_text(encoding="utf-8") if library else _chart_library(),
    )
    write_text(path, page)


def write_chart_library(path: Path) -> None:
    """Write the script that draws the charts. It depends on no run, so it can be built once."""
    write_text(path, _chart_library())


def _chart_library() -> str:
    bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    # Either sequence would derail the HTML parser inside a script element.
    return re.sub(r"<(?=/script|!--)", r"\\x3c", bundle, flags=re.I)


def _add_days(
    views: _Views, groups: Sequence[Group], accounts: Accounts, directory: Directory
) -> None:
    """The one pass over the runs' large tables, which also fills `accounts` and `directory`."""

    def weight(case: Case) -> int:
        return 1 if case.scenario else _SUBMITTED_WEIGHT

    room, waiting = DETAIL_BYTES, sum(weight(case) for group in groups for case in group.cases)
    for group in groups:
        telling = markets.most_telling(group)
        for case in group.cases:
            share = min(room * weight(case) // waiting, _MOST_BYTES_PER_MARKET)
            view = None
            if case.results:
                market, outcomes = case.load()
                accounts.add(case, market, outcomes)
                if room > 0:
                    number, budget = len(views.choices["day"]), int(_EXPLANATION_SHARE * share)
                    why = pack_explanations(number, market, outcomes, directory, budget)
                    points = int(_CURVE_SHARE * share / _POINT_BYTES)
                    view = day_view(case, group.wanted, market, outcomes, why, points)
            room -= views.add(
                "day",
                view or summary_view(case, group.wanted),
                instance=case.instance,
                scenario=case.scenario,
                markets=group.kind,
                usual=case is telling,
            )
            waiting -= weight(case)


def _add_scenarios(
    views: _Views, groups: Sequence[Group], accounts: Accounts
) -> dict[str, list[str]]:
    """Returns the names for each kind of market. A sweep stands for its values."""
    submitted = as_submitted(case for group in groups for case in group.cases)
    sweeps = find_sweeps(groups, submitted)
    swept = {group for sweep in sweeps for group in sweep.groups}
    single = [group for group in groups if group.scenario and group not in swept]
    names = defaultdict(list)
    for kind, name in [(g.kind, g.scenario) for g in single] + [(s.kind, s.name) for s in sweeps]:
        names[kind].append(name)

    def add_effect(group: Group) -> None:
        view = effect_view(Effect(group, submitted), accounts, names[group.kind])
        views.add("scenarios", view, markets=group.kind, scenario=group.scenario)

    for group in single:
        add_effect(group)
    for sweep in sweeps:
        view = sweep_view(sweep, accounts, names[sweep.kind])
        views.add("scenarios", view, markets=sweep.kind, scenario=sweep.name)
        for group in sweep.groups:
            add_effect(group)
    return names


def _add_markets(
    views: _Views, group: Group, accounts: Accounts, scenarios: list[str], unread: list[Case]
) -> View:
    """Against each rule in turn. Returns the answer against the usual one."""
    answers = {}
    for rule in group.compared or [""]:
        against = group.against(rule)
        choice = {"markets": group.kind, "baseline": rule, "usual": rule == group.baseline.rule}
        answers[rule] = markets.answer_view(against, accounts, scenarios, unread)
        views.add("answer", answers[rule], **choice)
        views.add("time", markets.time_view(against), **choice)
        views.add("zones", markets.zones_view(against, accounts), **choice)
    views.add("checks", markets.checks_view(group), markets=group.kind)
    return answers[group.baseline.rule]
