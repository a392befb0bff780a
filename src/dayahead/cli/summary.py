"""A run's summary in words and numbers."""

from collections.abc import Mapping
from typing import Any

from dayahead.cli.messages import show, show_notes

Summary = Mapping[str, Any]


def amount(value: float) -> str:
    # Adding 0 turns -0.0 into 0.0.
    return f"{round(value, 2) + 0.0:,.2f}"


def figures(summary: Summary) -> dict[str, str]:
    """The main figures of a result by label, without those that do not apply."""
    rows = {"Welfare (EUR)": amount(summary["welfare"])}
    if summary["status"] != "optimal":
        rows["Bound (EUR)"] = amount(summary["bound"])
    rows |= {
        "Make-whole (EUR)": amount(summary["make_whole"]),
        "Lost opportunity (EUR)": amount(summary["lost_opportunity"]),
        "Congestion rent (EUR)": amount(summary["congestion_rent"]),
        "Levy (EUR/MWh)": f"{summary['levy']:,.4f}",
        "Paradoxically accepted": _paradoxes(summary, "pab"),
        "Paradoxically rejected": _paradoxes(summary, "prb"),
    }
    if total := summary["published_prices"]:
        rows |= {
            "Published prices matched": f"{summary['published_matched']} of {total}",
            "Published in our interval": f"{summary['published_in_interval']} of {total}",
            "Mean error (EUR/MWh)": amount(summary["published_mean_error"]),
        }
    return rows | {"Seconds": f"{summary['seconds']:.2f}"}


def title(summary: Summary) -> str:
    return summary["instance"] + " (synthetic)" * bool(summary["synthetic"])


def remarks(summary: Summary) -> list[str]:
    taken = "; ".join(summary["from_published"])
    return [*summary["notes"], *[f"Taken from the published outcome: {taken}."] * bool(taken)]


def show_summary(summary: Summary) -> None:
    show(f"{title(summary)} under {summary['rule']}: {summary['status']}, verified", bold=True)
    if summary["message"]:
        show(summary["message"])
    rows = figures(summary)
    left, right = (max(map(len, column)) for column in (rows, rows.values()))
    for label, value in rows.items():
        show(f"  {label:<{left}}  {value:>{right}}")
    show_notes(remarks(summary))


def _paradoxes(summary: Summary, key: str) -> str:
    least, most = summary[f"{key}_min"], summary[f"{key}_max"]
    return f"{summary[key]}" + f" (tie: {least}-{most})" * (least != most)
