"""That an outcome is complete, belongs to its market, and claims no more than it shows."""

import math
import re
from dataclasses import fields

import numpy as np

from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.verify.findings import EUR, EUR_PER_MWH, Findings
from dayahead.verify.rules import CONDITIONS


def check_form(found: Findings, market: Market, outcome: Outcome) -> None:
    summary = outcome.summary
    rule, status = summary.get("rule"), summary.get("status")
    conditions = CONDITIONS.get(rule) if isinstance(rule, str) else None
    found.require(conditions, f"the rule {rule!r} is not known to the check")
    found.require(status in ("optimal", "feasible"), f"the status {status!r} is not a result")
    numbers = {k: summary.get(k) for k in ("welfare", "bound", "levy", "network_levy", "unfunded")}
    settings = summary.get("settings")
    for key in conditions.settings if conditions else ():
        numbers[key] = settings.get(key) if isinstance(settings, dict) else None
    for key, value in numbers.items():
        is_number = isinstance(value, int | float) and math.isfinite(value)
        found.require(is_number, f"{key} is {value!r} in the summary, not a finite number")
    same = summary.get("input_digest") == market.digest
    found.require(same, "input_digest does not match the market")

    sizes = {
        "node": market.nodes,
        "step": len(market.steps),
        "bid": len(market.bids),
        "line": len(market.lines),
        "constraint": len(market.constraints),
        "store": int(market.bids.is_storage.sum()) * market.periods,
    }
    tables = outcome.prices, outcome.dispatch, outcome.bids, outcome.flows, outcome.constraints
    columns = [
        (name, values, kind)
        for kind, table in zip(sizes, (*tables, outcome.storage), strict=True)
        for name, values in table.columns().items()
    ]
    if relaxed := outcome.relaxation:
        for spec, kind in zip(fields(relaxed), ("bid", "step", "line", "node"), strict=True):
            columns.append((f"relaxed_{spec.name}", getattr(relaxed, spec.name), kind))
    for name, values, kind in columns:
        if len(values) != sizes[kind]:
            found.require(False, f"{name} has {len(values)} rows for {sizes[kind]} {kind}s")
        elif name != "commitment_price":
            found.everywhere(np.isfinite(values), f"{name} is not a finite number", kind)


def check_claims(found: Findings, market: Market, outcome: Outcome) -> None:
    summary, prices = outcome.summary, outcome.prices
    gap = summary["bound"] - summary["welfare"]
    found.require(gap >= -EUR, f"the bound is {-gap:.6g} EUR below welfare")
    if summary["status"] == "optimal":
        found.require(gap <= EUR, f"the status is optimal, but the bound is {gap:.6g} EUR away")
        found.require(not summary.get("stopped"), "the status is optimal, but the search stopped")
    outside = np.maximum(prices.price_low - prices.price, prices.price - prices.price_high)
    found.at_most(outside, EUR_PER_MWH, "a price lies outside its interval", "node")

    facts = {
        "zones": len(market.zones),
        "periods": market.periods,
        "steps": market.step_count,
        "non_convex_bids": len(market.bids) - market.bids.is_storage.sum(),
        "synthetic": market.origin.synthetic,
    }
    for key, fact in facts.items():
        found.figure(summary, key, fact, 0)
    for key in ("warnings", "notes", "from_published"):
        texts = summary.get(key)
        kept = isinstance(texts, list) and all(t in texts for t in getattr(market.origin, key))
        found.require(kept, f"{key} in the summary is not a list with all of the market's")
    marks = f"{prices.rests_on_limit.sum():,}"
    warned = re.findall(r"([\d,]+) prices? rests? on price_floor", str(summary.get("warnings")))
    found.require(marks in (warned or ["0"]), f"no warning counts {marks} prices as rests_on_limit")
    _check_published(found, market, outcome)


def _check_published(found: Findings, market: Market, outcome: Outcome) -> None:
    summary, published = outcome.summary, market.published_prices
    if not len(published):
        keys = ("prices", "matched", "in_interval", "mean_error")
        silent = not any(summary.get(f"published_{key}") for key in keys)
        found.require(silent, "the summary compares with published prices, and there are none")
        return
    ours = outcome.prices.take(market.node(published.zone, published.period))
    error = np.abs(ours.price - published.price)
    outside = np.maximum(ours.price_low - published.price, published.price - ours.price_high)
    found.figure(summary, "published_prices", len(published), 0)
    found.figure(summary, "published_mean_error", error.mean(), EUR_PER_MWH)
    for key, distance in (("published_matched", error), ("published_in_interval", outside)):
        # Exactly half a cent away may be rounded either way.
        fewest, most = (int(np.sum(distance <= 0.005 + side * 2 * EUR_PER_MWH)) for side in (-1, 1))
        found.figure(summary, key, (fewest + most) / 2, (most - fewest) / 2)
