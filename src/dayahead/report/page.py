"""report.html: one page that holds its data, scripts and styles, and asks for nothing."""

import re
from collections.abc import Sequence
from pathlib import Path

import vl_convert

from dayahead.report.cases import Case, load_cases, rules_of, warnings_of
from dayahead.report.charts.chart import THEME
from dayahead.report.charts.sweeps import find_sweeps
from dayahead.report.groups import group_cases
from dayahead.report.published import CREDIT
from dayahead.report.sheet import write_text
from dayahead.report.views import TEMPLATES, group_view, instance_view, sweep_view

# Bytes. Once instances' views fill this, the remaining ones keep only their summary.
DETAIL_BYTES = 60_000_000
# Points on supply and demand curves: in the whole page, and for one instance.
_CURVE_POINTS, _INSTANCE_CURVE_POINTS = 2_400_000, 150_000
_MOST_PROBLEMS = 200


def write_report(runs: Sequence[Path], path: Path, library: Path | None = None) -> None:
    """Write the page. `library` is a file from `write_chart_library`, which saves two seconds."""
    cases = load_cases(runs)
    groups, sweeps = group_cases(cases), find_sweeps(cases)
    # The first instances to be shown are also the first to get their detail.
    cases = [case for group in groups for case in group.cases]
    group_views = [group_view(group) for group in groups]
    problems = [(case, run) for case in cases for run in case.runs.values() if not run.proved]
    script = library.read_text(encoding="utf-8") if library else _chart_library()
    page = TEMPLATES.get_template("page.html").render(
        runs=sum(len(case.runs) for case in cases),
        instances=len({case.instance for case in cases}),
        rules=rules_of(cases),
        failed=sum(not run.solved for _, run in problems),
        unproved=sum(run.solved for _, run in problems),
        problems=sorted(problems, key=lambda problem: problem[1].solved)[:_MOST_PROBLEMS],
        warnings=warnings_of(cases),
        first=group_views[0].html if groups else None,
        choices={
            "group": [(group.kind, group.scenario) for group in groups],
            "instance": [(case.instance, case.scenario) for case in cases],
            "sweep": [(sweep.instance, sweep.name) for sweep in sweeps],
        },
        views={
            "group": [view.packed() for view in group_views],
            "instance": _instance_views(cases),
            "sweep": [sweep_view(sweep).packed() for sweep in sweeps],
        },
        theme=THEME,
        credit=CREDIT,
        library=script,
    )
    write_text(path, page)


def write_chart_library(path: Path) -> None:
    """Write the script that draws the charts. It depends on no run, so it can be built once."""
    write_text(path, _chart_library())


def _chart_library() -> str:
    bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    # Either sequence would derail the HTML parser inside a script element.
    return re.sub(r"<(?=/script|!--)", r"\\x3c", bundle, flags=re.I)


def _instance_views(cases: Sequence[Case]) -> list[str]:
    points = max(1, min(_CURVE_POINTS // max(len(cases), 1), _INSTANCE_CURVE_POINTS))
    packed, room = [], DETAIL_BYTES
    for case in cases:
        packed.append(instance_view(case, points if room > 0 else 0).packed())
        room -= len(packed[-1])
    return packed
