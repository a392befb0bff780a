"""The explanation of one name, or of a run's side payments and paradoxes."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import TextWrapper

import numpy as np

from dayahead.errors import DayaheadError
from dayahead.explain.bids import bid_script
from dayahead.explain.names import bid_label, find, unit_label
from dayahead.explain.run import Run
from dayahead.explain.script import Script
from dayahead.explain.side_payments import side_payments
from dayahead.explain.units import unit_script
from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.phrases import count, plain

_WRAPPER = TextWrapper(100, "  ", "    ", break_long_words=False, break_on_hyphens=False)
_MOST_PARADOXES = 20


@dataclass(frozen=True)
class Section:
    """What is said of one subject. `kind` is `bid`, `unit` or `run`."""

    name: str
    kind: str
    label: str
    verdict: str
    sentences: tuple[str, ...]
    # The names of the bids and units that it mentions or belongs with.
    related: tuple[str, ...]

    @property
    def heading(self) -> str:
        label = f", {self.label}" * (self.label not in ("", "unit"))
        kind = {"bid": "Bid ", "unit": "Unit "}.get(self.kind, "")
        return f"{kind}{self.name}{label}" + f": {self.verdict}" * bool(self.verdict)

    def lines(self) -> list[str]:
        wrapped = (line for text in self.sentences for line in _WRAPPER.wrap(plain(text)))
        return [plain(self.heading), *wrapped]


@dataclass(frozen=True, repr=False)
class Explanation:
    """Prints as plain text. There are several sections where several subjects share a name."""

    title: str
    sections: tuple[Section, ...]
    # Why the run's figures may mislead.
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        head = [plain(self.title), *(f"WARNING: {plain(text)}" for text in self.warnings)]
        return "\n\n".join(map("\n".join, [head, *(part.lines() for part in self.sections)]))


def explain(
    market: Market,
    outcome: Outcome,
    name: str | None = None,
    others: Mapping[str, Outcome] | None = None,
) -> Explanation:
    """Explain a bid or a unit; without a name, the run's side payments and paradoxical bids.

    `others` has other rules' outcomes on the same market. With a proved welfare optimum among
    them, more can be said of why a bid is rejected.
    """
    summary = outcome.summary
    # OMIE's bid ids are numbers.
    if name is not None and (
        isinstance(name, bool) or not isinstance(name, str | int | np.integer)
    ):
        raise DayaheadError(f"The name of a bid or a unit is text, not {type(name).__name__}.")
    for rule, other in (others := others or {}).items():
        if other.summary["input_digest"] != summary["input_digest"]:
            raise DayaheadError(f"The outcome under {rule} is of another market.")
    run = Run(market, outcome, others)
    sections = _overview(run) if name is None else _named(run, str(name))
    scenario = f" in the scenario {summary.get('scenario')}" * bool(summary.get("scenario"))
    subject = summary["instance"] + " (synthetic)" * bool(summary["synthetic"]) + scenario
    unproved = [f"The outcome is not proved to be the best. {summary['message']}".strip()]
    warnings = (*unproved * (not run.proved), *summary["warnings"])
    return Explanation(f"{subject} under {run.rule.phrase}", tuple(sections), warnings)


def _named(run: Run, name: str) -> list[Section]:
    bid_rows, unit_rows = find(run.market, name)
    # Of a flexible bid's many starts, the accepted one comes first.
    bid_rows.sort(key=lambda row: -run.outcome.bids.commitment[row])
    bids, units = bid_script(run), unit_script(run) if unit_rows else Script(0)
    return [
        *(bid_section(run, bids, row) for row in bid_rows),
        *(unit_section(run, units, bids, row) for row in unit_rows),
    ]


def _overview(run: Run) -> list[Section]:
    sentences, related = side_payments(run)
    results, bids = run.outcome.bids, bid_script(run)
    rows = np.flatnonzero(results.pab | results.prb)
    rows = rows[np.argsort(-bids.columns["stake"][rows], kind="stable")] if len(rows) else rows
    accepted, rejected = (count(int(flags.sum()), "bid") for flags in (results.pab, results.prb))
    counts = [f"Paradoxically accepted: {accepted}. Paradoxically rejected: {rejected}."]
    counts = counts if len(rows) else ["No bid is paradoxically accepted or rejected."]
    if len(rows) > _MOST_PARADOXES:
        counts.append(f"The {_MOST_PARADOXES} with the largest amounts follow.")
    return [
        Section("Side payments", "run", "", "", tuple(sentences), tuple(related)),
        Section("Paradoxes", "run", "", "", tuple(counts), tuple(run.market.bids.id[rows])),
        *(bid_section(run, bids, row) for row in rows[:_MOST_PARADOXES]),
    ]


def bid_section(run: Run, bids: Script, row: int) -> Section:
    return Section(
        run.market.bids.id[row],
        "bid",
        bid_label(run.given, row),
        bids.read(row, "verdict")[0],
        tuple(bids.read(row, "sentence")),
        tuple(dict.fromkeys(bids.read(row, "related"))),
    )


def unit_section(run: Run, units: Script, bids: Script, row: int) -> Section:
    listed, names = run.market.units, run.market.bids.id
    own = np.flatnonzero(run.market.bids.unit == row).tolist()
    briefs = (
        f"Bid {names[bid]}: {bids.read(bid, 'verdict')[0]}. {' '.join(bids.read(bid, 'brief'))}"
        for bid in own
    )
    return Section(
        listed.code[row],
        "unit",
        unit_label(listed.name[row], listed.technology[row], listed.owner[row]),
        units.read(row, "verdict")[0],
        (*units.read(row, "sentence"), *briefs),
        tuple(names[own]),
    )
