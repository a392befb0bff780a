"""An `ip` run whose time limit starts once the market is read, for benchmarks.hard_books.

The limit of `dayahead clear` includes start-up and reading, which the baseline's time leaves out.

Usage: python -m benchmarks.limited_ip MARKET SECONDS THREADS OUT
"""

import sys
from pathlib import Path

from dayahead.clearing.run import run_rule
from dayahead.pricing.options import Options
from dayahead.readers import read_market
from dayahead.solver.engine_choice import load_engine

if __name__ == "__main__":
    book, limit, threads, out = sys.argv[1:]
    options = Options(time_limit=float(limit), threads=int(threads))
    # Otherwise its imports would count against the limit.
    load_engine(options.engine, options.solver, options.threads)
    run_rule(read_market(Path(book)), "ip", Path(out), options)
