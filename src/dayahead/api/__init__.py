"""From files or DataFrames to DataFrames. The package exports these names."""

from dayahead.api.markets import read_market, validate, vary
from dayahead.api.result import Result
from dayahead.api.runs import clear, compare, load_result, verify_folder
from dayahead.api.study import Study, load_study

__all__ = [
    "Result",
    "Study",
    "clear",
    "compare",
    "load_result",
    "load_study",
    "read_market",
    "validate",
    "vary",
    "verify_folder",
]
