"""The keys of summary.json, and the parts of it that describe a run rather than its result."""

import platform
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from dayahead.errors import DayaheadError
from dayahead.market import Market
from dayahead.market.outcome import PriceResults
from dayahead.pricing.catalogue import exchange_rule
from dayahead.pricing.options import Options

SUMMARY_KEYS = tuple(
    """
    instance rule engine status message stopped verified welfare bound make_whole lost_opportunity
    pab prb seconds pab_min pab_max prb_min prb_max local_lost_opportunity join_objective
    congestion_rent network_lost_opportunity exchange_payment volume levy network_levy unfunded
    buyers_surplus sellers_surplus network_surplus buyers_surplus_funded sellers_surplus_funded
    network_surplus_funded relaxation_welfare exact_hull published_prices published_matched
    published_in_interval published_mean_error zones periods non_convex_bids steps synthetic
    warnings notes from_published settings input_digest versions date exchange_rule
    """.split()  # noqa: SIM905
)

# Published prices are rounded to the cent.
_HALF_CENT = 0.005 + 1e-9


def blank_summary(instance: str, rule: str) -> dict[str, Any]:
    return dict.fromkeys(SUMMARY_KEYS) | {
        "instance": instance,
        "rule": rule,
        "message": "",
        "verified": False,
        "warnings": [],
        "notes": [],
        "from_published": [],
        "settings": {},
        "versions": versions(False),
    }


def describe_run(market: Market, rule: str, options: Options) -> dict[str, Any]:
    origin = market.origin
    return blank_summary(market.name, rule) | {
        "engine": options.engine,
        "zones": len(market.zones),
        "periods": int(market.periods),
        "non_convex_bids": int((~market.bids.is_storage).sum()),
        "steps": market.step_count,
        "date": market.date and str(market.date),
        "exchange_rule": exchange_rule(income_bids=market.has_income_bids),
        "synthetic": origin.synthetic,
        "warnings": list(origin.warnings),
        "notes": list(origin.notes),
        "from_published": list(origin.from_published),
        # JSON has no infinity, so "no time limit" is stored as null.
        "settings": {k: None if v == np.inf else v for k, v in asdict(options).items()},
        "input_digest": market.digest,
        "versions": versions(options.engine == "pyomo"),
    }


def naming_exchange_rule(summary: Mapping[str, Any], *, is_run_too: bool) -> dict[str, Any]:
    """Where the European rule is not the exchange's, say so: in a warning if it stands alone."""
    rule, exchanges = summary["rule"], summary["exchange_rule"]
    if rule != exchange_rule(income_bids=False) or rule == exchanges:
        return dict(summary)
    text = (
        f"The exchange's rule for this market is `{exchanges}`. `{rule}` turns its minimum income "
        "conditions into costs, so its prices can differ from the exchange's."
    )
    key = "notes" if is_run_too else "warnings"
    return {**summary, key: [*summary[key], text]}


def describe_failure(error: DayaheadError) -> dict[str, Any]:
    return {"status": error.status, "message": str(error)}


def with_extra(summary: Mapping[str, Any], extra: Mapping[str, Any] | None) -> dict[str, Any]:
    extra = extra or {}
    return {**summary, **extra, "settings": {**summary["settings"], **extra.get("settings", {})}}


def compare_with_published(market: Market, ours: PriceResults) -> dict[str, Any]:
    published = market.published_prices
    if not len(published):
        return {}
    ours = ours.take(market.node(published.zone, published.period))
    error = np.abs(ours.price - published.price)
    outside = np.maximum(ours.price_low - published.price, published.price - ours.price_high)
    return {
        "published_prices": len(published),
        "published_matched": int((error <= _HALF_CENT).sum()),
        "published_in_interval": int((outside <= _HALF_CENT).sum()),
        "published_mean_error": float(error.mean()),
    }


@cache
def versions(with_pyomo: bool) -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("dayahead", "highspy", "numpy", *["pyomo"] * with_pyomo):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "unknown"
    return found
