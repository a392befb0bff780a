"""What a run of the workflow ends by listing: warnings, and the runs that failed or stopped."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from dayahead.phrases import count, listed, plain
from dayahead.pricing.catalogue import exchange_rule
from dayahead.storage.files import read_json

_MOST_LINES = 40
_MOST_NAMES = 5

Summary = dict[str, Any]


def has_faults(summaries: Iterable[Path]) -> bool:
    return any(_is_fault(read_json(file)) for file in summaries)


def closing_words(summaries: Iterable[Path], warnings: Iterable[str], stale: list[str]) -> str:
    """Empty if all is well. `warnings` belong to no run, and `stale` files were not rebuilt."""
    rows = [read_json(file) for file in summaries]
    lines = [*_exchange_rule_lines(rows), *(f"Warning: {warning}" for warning in warnings)]
    lines += [*_warning_lines(rows), *_fault_lines(rows)]
    if stale:
        lines.append(
            f"Error: out of date, and not rebuilt by this run: {listed(stale, _MOST_NAMES)}. "
            "Run again without the flag or the fault that kept their jobs from running."
        )
    return "\n".join(map(plain, lines))


def _exchange_rule_lines(rows: Sequence[Summary]) -> list[str]:
    usual, own = exchange_rule(income_bids=False), exchange_rule(income_bids=True)
    names = {r["instance"] for r in rows if (r["rule"], r.get("exchange_rule")) == (usual, own)}
    markets = listed(sorted(names), _MOST_NAMES)
    return (
        [f"Note: {own} was run too on {markets}, where it is the rule in force."] if names else []
    )


def _warning_lines(rows: Sequence[Summary]) -> list[str]:
    """A line for each warning, with the instances that have it, and scenarios that alone do."""
    instances, scenarios = defaultdict(set), defaultdict(set)
    for row in rows:
        for warning in row["warnings"]:
            instances[warning].add(row["instance"])
            scenarios[warning].add(row.get("scenario") or "")
    lines = []
    for warning, names in instances.items():
        place = listed(sorted(names), _MOST_NAMES)
        if "" not in scenarios[warning]:
            place += f" in {listed(sorted(scenarios[warning]), _MOST_NAMES)}"
        lines.append(f"Warning: {place}: {warning}")
    return _shortened(lines)


def _fault_lines(rows: Sequence[Summary]) -> list[str]:
    """A line for each cause, with the markets and the rules that it struck."""
    faults = list(filter(_is_fault, rows))
    if not faults:
        return []
    rules = defaultdict(list)
    for row in faults:
        place = row["instance"] + (f" in {row['scenario']}" if row.get("scenario") else "")
        rules[place, row["status"], row["message"]].append(row["rule"])
    places = defaultdict(list)
    for (place, status, message), names in rules.items():
        places[f"({', '.join(sorted(names))}): {status}: {message}"].append(place)
    lines = _shortened(
        f"  {listed(sorted(names), _MOST_NAMES)} {fault}" for fault, names in places.items()
    )
    return [f"{count(len(faults), 'run')} failed or stopped early:", *lines]


def _is_fault(row: Summary) -> bool:
    """A heuristic that ran to its end is `feasible` too, and no fault."""
    return row["status"] != "optimal" and (row["status"] != "feasible" or bool(row["stopped"]))


def _shortened(lines: Iterable[str]) -> list[str]:
    kept = sorted(lines)
    if len(kept) > _MOST_LINES:
        kept[_MOST_LINES:] = [f"  and {len(kept) - _MOST_LINES} more: see summary.csv"]
    return kept
