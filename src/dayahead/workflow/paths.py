"""Where the workflow keeps its files, as patterns with Snakemake's wildcards."""

from collections.abc import Mapping

from dayahead.storage.layout import (
    CONVERSION,
    HEADER,
    MARKET,
    MARKET_TABLES,
    RUN_TABLES,
    SUMMARY,
)

INSTANCE = "results/instances/{instance}"
RUN = "results/runs/{instance}/{rule}"
SCENARIO_RUN = "results/scenarios/{scenario}/runs/{instance}/{rule}"


def run_folder(wildcards: Mapping[str, str]) -> str:
    pattern = SCENARIO_RUN if wildcards.get("scenario") else RUN
    return pattern.format_map(wildcards)


def instance_files(folder: str) -> list[str]:
    """The conversion's status first: like a run's summary, it is written last."""
    names = (CONVERSION, HEADER, *(f"{table}.parquet" for table in MARKET_TABLES))
    return [f"{folder}/{name}" for name in names]


def run_files(folder: str) -> list[str]:
    names = (SUMMARY, *(f"{table}.parquet" for table in RUN_TABLES), MARKET)
    return [f"{folder}/{name}" for name in names]
