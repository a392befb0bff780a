"""The tidy format: a few tables with plain column names, as CSV, Parquet or one workbook."""

from dayahead.readers.tidy.reading import read_tidy
from dayahead.readers.tidy.tables import Tables
from dayahead.readers.tidy.writing import FORMATS, write_tidy

__all__ = ["FORMATS", "Tables", "read_tidy", "write_tidy"]
