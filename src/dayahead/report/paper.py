"""The paper's three tables, for any markets and rules."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from dayahead.report.cases import Case, Loss, rules_of
from dayahead.report.rules import traits
from dayahead.report.sheet import Column, Row, Sheet
from dayahead.report.text import ABSENT, number

LOSS_KEYS = ("welfare_loss", "welfare_loss_min", "welfare_loss_max")
_LEADING = ("instance", "scenario", "non_convex_bids", "steps")
_PAPER_ORDER = ("european", "ip", "chp")
LABELS = Column("Labels", lambda row: "; ".join(row["labels"]), numeric=False, optional=True)


def welfare_table(cases: Sequence[Case]) -> Sheet:
    note = (
        "Welfare is the optimum, which IP and convex hull pricing reach. Welfare loss is what the "
        "European rule gives up, as a range unless both runs are proved. upliftsCHP is lost "
        "opportunity under convex hull pricing; upliftsIP is make-whole under IP pricing."
    )
    columns = [
        _figure("Welfare", "welfare"),
        Column("Welfare loss", lambda row: loss_text(row["loss"], number)),
        _figure("upliftsCHP", "uplifts_chp"),
        _figure("upliftsIP", "uplifts_ip"),
    ]
    keys = ["welfare", *LOSS_KEYS, "uplifts_chp", "uplifts_ip"]
    return _sheet("Welfare and uplifts (EUR)", note, keys, columns, map(welfare_row, cases))


def run_time_table(cases: Sequence[Case]) -> Sheet:
    rules = _rules(cases)
    note = "From a market in memory to quantities and prices, model building included."
    columns = [_figure(traits(rule).title, f"seconds_{rule}", 3) for rule in rules]
    keys = [f"seconds_{rule}" for rule in rules]
    return _sheet("Run times (seconds)", note, keys, columns, map(run_time_row, cases))


def paradox_table(cases: Sequence[Case]) -> Sheet:
    counts = [(flag, rule) for rule in _rules(cases) for flag in ("pab", "prb")]
    note = "A range in brackets shows how far a count depends on the breaking of ties."
    columns = [_count(f"{f.upper()} {traits(rule).title}", f"{f}_{rule}") for f, rule in counts]
    keys = [f"{flag}_{rule}{end}" for flag, rule in counts for end in ("", "_min", "_max")]
    title = "Paradoxically accepted (PAB) and rejected (PRB) bids"
    return _sheet(title, note, keys, columns, map(paradox_row, cases))


def european_loss(case: Case) -> Loss | None:
    """The paper's column "Welfare loss"."""
    return case.loss("european")


def welfare_row(case: Case) -> Row:
    loss, best = european_loss(case), case.optimum
    return {
        **_start(case, dict.fromkeys([*_PAPER_ORDER, *([best.rule] if best else [])])),
        **loss_values(loss),
        "loss": loss,
        "welfare": best["welfare"] if best else None,
        "uplifts_chp": case.figure("chp", "lost_opportunity"),
        "uplifts_ip": case.figure("ip", "make_whole"),
    }


def run_time_row(case: Case) -> Row:
    return _start(case) | {f"seconds_{rule}": run["seconds"] for rule, run in case.results.items()}


def paradox_row(case: Case) -> Row:
    return _start(case) | {
        f"{flag}_{rule}{end}": run[flag + end]
        for rule, run in case.results.items()
        for flag in ("pab", "prb")
        for end in ("", "_min", "_max")
    }


def loss_values(loss: Loss | None) -> dict[str, float | None]:
    values = (loss.value, loss.low, loss.high) if loss else (None, None, None)
    return dict(zip(LOSS_KEYS, values, strict=True))


def loss_text(loss: Loss | None, show: Callable[[float], str]) -> str:
    if loss is None:
        return ABSENT
    if loss.exact:
        return show(loss.low)
    if loss.high is None:
        return f"at least {show(loss.low)}"
    return f"{show(loss.low)} to {show(loss.high)}"


def count_text(value: int | None, low: int | None, high: int | None) -> str:
    return number(value, 0) + ("" if low == high else f" ({low} to {high})")


def _rules(cases: Sequence[Case]) -> list[str]:
    present = rules_of(cases)
    return list(dict.fromkeys([*(rule for rule in _PAPER_ORDER if rule in present), *present]))


def _start(case: Case, rules: Iterable[str] | None = None) -> dict[str, Any]:
    return {
        "instance": case.instance,
        "scenario": case.scenario,
        "non_convex_bids": case.fact("non_convex_bids"),
        "steps": case.fact("steps"),
        "labels": case.labels(rules),
    }


def _figure(heading: str, key: str, digits: int = 2) -> Column:
    return Column(heading, lambda row: number(row.get(key), digits))


def _count(heading: str, key: str) -> Column:
    return Column(
        heading, lambda row: count_text(*(row.get(key + e) for e in ("", "_min", "_max")))
    )


def _sheet(
    title: str, note: str, keys: list[str], columns: list[Column], rows: Iterable[Row]
) -> Sheet:
    leading = [
        Column("Market", lambda row: row["instance"], numeric=False),
        Column("Scenario", lambda row: row["scenario"], numeric=False, optional=True),
        _figure("Non-convex bids", "non_convex_bids", 0),
        _figure("Steps", "steps", 0),
    ]
    return Sheet(title, note, [*_LEADING, *keys, "labels"], [*leading, *columns, LABELS], [*rows])
