"""Our figures beside those that the paper printed."""

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from dayahead.report.cases import Case
from dayahead.report.paper import (
    LABELS,
    count_text,
    loss_text,
    paradox_row,
    run_time_row,
    welfare_row,
)
from dayahead.report.sheet import Column, Row, Sheet
from dayahead.report.text import CENT, number
from dayahead.storage.files import reading

CREDIT = "Madani, Ruiz, Siddiqui and Van Vyve, arXiv 1804.00048"
MATCHES, TIE, DIFFERS = "matches", "differs by a tie", "differs"
UNPROVED, NO_RESULT, NOT_COMPARED = "unproved", "no result", "not compared"
# The paper's name for each figure, and the rule whose run it comes from.
FIGURES = {
    "non_convex_bids": ("Non-convex bids", None),
    "steps": ("Steps", None),
    "welfare": ("Welfare", None),
    "welfare_loss": ("Welfare loss", "european"),
    "uplifts_chp": ("upliftsCHP", "chp"),
    "uplifts_ip": ("upliftsIP", "ip"),
    "pab_european": ("pabEU", "european"),
    "prb_european": ("prbEU", "european"),
    "pab_ip": ("pabIP", "ip"),
    "prb_ip": ("prbIP", "ip"),
    "pab_chp": ("pabCHP", "chp"),
    "prb_chp": ("prbCHP", "chp"),
    "seconds_european": ("runEU", "european"),
    "seconds_ip": ("runIP", "ip"),
    "seconds_chp": ("runCHP", "chp"),
}
_MONEY = ("welfare", "welfare_loss", "uplifts_chp", "uplifts_ip")


@cache
def printed_figures() -> dict[str, dict[str, str]]:
    """By instance and figure, as text: the number of digits matters."""
    here = Path(__file__).resolve()
    # The wheel carries a copy of the checkout's resources/published.
    folder = here.with_name("paper_tables")
    if not folder.is_dir():
        folder = here.parents[3] / "resources" / "published"
    figures: dict[str, dict[str, str]] = {}
    for name in ("welfare", "paradoxes", "run_times"):
        path = folder / f"{name}.csv"
        with reading(path):
            for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
                figures.setdefault(row.pop("instance"), {}).update(row)
    return figures


def published_table(cases: Sequence[Case]) -> Sheet:
    in_paper = [c for c in cases if not c.scenario and c.instance in printed_figures()]
    note = (
        f"Published figures are from {CREDIT}. An amount matches if it agrees to the printed "
        "digits or to 0.01 EUR. A count differs by a tie if the published one lies in our range "
        "over equally good choices. Run times come from different machines and are not compared."
    )
    columns = [
        Column("Market", lambda row: row["instance"], numeric=False),
        Column("Figure", lambda row: FIGURES[row["figure"]][0], numeric=False),
        Column("Ours", lambda row: row["ours_text"]),
        Column("Published", lambda row: row["published_text"]),
        Column("Verdict", lambda row: row["verdict"], numeric=False),
        LABELS,
    ]
    keys = ["instance", "figure", "ours", "ours_min", "ours_max", "published", "verdict", "labels"]
    rows = [row for case in in_paper for row in _compare(case)]
    return Sheet("Our figures beside the published ones", note, keys, columns, rows)


def _compare(case: Case) -> list[Row]:
    ours = {**welfare_row(case), **paradox_row(case), **run_time_row(case)}
    rows: list[Row] = []
    for figure, (_, rule) in FIGURES.items():
        printed = printed_figures()[case.instance][figure]
        digits = len(printed.partition(".")[2])
        value, low, high = (ours.get(figure + end) for end in ("", "_min", "_max"))
        rules = [rule] if rule else []
        if figure.startswith("welfare"):
            rules += [case.optimum.rule] if case.optimum else ["ip", "chp"]
        proved = all(run.proved for name, run in case.results.items() if name in rules)
        if figure == "welfare_loss":
            text = loss_text(ours["loss"], number)
        elif figure in _MONEY or figure.startswith("seconds"):
            text = number(value)
        else:
            text = count_text(value, low, high)
        rows.append(
            {
                "instance": case.instance,
                "figure": figure,
                "ours": value,
                "ours_min": low,
                "ours_max": high,
                "ours_text": text,
                "published": float(printed) if digits else int(printed),
                "published_text": number(float(printed), digits),
                "verdict": _verdict(figure, printed, (value, low, high), proved),
                "labels": case.labels(rules),
            }
        )
    return rows


def _verdict(figure: str, printed: str, ours: tuple[float | None, ...], proved: bool) -> str:
    value, low, high = ours
    if value is None and low is None:
        return NO_RESULT
    if figure.startswith("seconds"):
        return NOT_COMPARED
    if value is None or not proved:
        return UNPROVED
    theirs = float(printed)
    if figure in _MONEY:
        rounding = 0.5 * 10.0 ** -len(printed.partition(".")[2])
        return MATCHES if abs(value - theirs) <= max(CENT, rounding) else DIFFERS
    if value == theirs:
        return MATCHES
    return TIE if low is not None and high is not None and low <= theirs <= high else DIFFERS
