"""The names of the stored files. Planning a workflow needs them, and nothing heavier."""

HEADER = "market.json"
MARKET_TABLES = (
    "steps",
    "bids",
    "lines",
    "constraints",
    "factors",
    "exchanges",
    "reference_prices",
    "published_prices",
    "units",
)
# What the workflow writes beside a stored market.
CONVERSION = "conversion.json"

SUMMARY = "summary.json"
# A run has a result if its summary has one of these statuses.
RESULT_STATUSES = ("optimal", "feasible")
MARKET = "market"
RUN_TABLES = ("prices", "dispatch", "bids", "flows", "constraints", "trace", "storage")
# Where a study keeps its runs, below its results/.
RUN_FOLDER = "runs/{instance}/{rule}"
SCENARIO_RUN_FOLDER = "scenarios/{scenario}/" + RUN_FOLDER
