"""Tables, the offline page and figures, each built from a list of run folders."""

STUDY_FILES = {
    "zones": "zones.csv",
    "units": "units.parquet",
    "owners": "owners.parquet",
    "prices": "prices.parquet",
}

TABLE_NAMES = ("welfare", "run_times", "paradoxes", "published")
TABLE_FILES = tuple(f"{name}.{suffix}" for name in TABLE_NAMES for suffix in ("csv", "md", "tex"))

FIGURE_NAMES = (
    "costs",
    "welfare_loss",
    "trade_off",
    "gains",
    "funding",
    "paradoxes",
    "price_differences",
    "volatility",
    "run_times",
    "prices",
    "sweeps",
)
FIGURE_FILES = tuple(f"{name}.{suffix}" for name in FIGURE_NAMES for suffix in ("svg", "pdf"))
