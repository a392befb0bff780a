"""Where the workflow keeps its files, as patterns with Snakemake's wildcards."""

from collections.abc import Mapping

from dayahead.storage.layout import (
    CONVERSION,
    HEADER,
    MARKET,
    MARKET_TABLES,
    RUN_FOLDER,
    RUN_TABLES,
    SCENARIO_RUN_FOLDER,
    SUMMARY,
)

INSTANCE = "results/instances/{instance}"
RUN = f"results/{RUN_FOLDER}"
SCENARIO_RUN = f"results/{SCENARIO_RUN_FOLDER}"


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
