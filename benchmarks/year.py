"""The tables and the page for a year of days of real size, under the paper's three rules.

Each day is one of the real 24-hour days in today's layout, with the list of units. It has about
60,000 steps and 2,400 units, its demand scaled by up to 3%, and bid names of its own. The page
explains every bid and unit of every day. Its views are opened by their addresses in Chromium.
"""

import os
import shutil
import sys
import time
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.measure import Usage, add_data_argument, print_machine, print_table, run_process
from dayahead.clearing.run import run_rule
from dayahead.market import Market, NodePrices
from dayahead.pricing.catalogue import PAPER_RULES
from dayahead.readers import read_instance
from dayahead.readers.discovery import discover
from dayahead.scenarios import vary
from dayahead.workflow import ROOT

_FIRST_DAY = date(2025, 1, 1)
_VIEWS = ("answer", "time", "zones", "day?part=why", "checks")
_VISITS = 3


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--keep", type=Path, help="a folder in which the runs are kept and reused")
    args = parser.parse_args()

    print_machine("pyarrow")
    with TemporaryDirectory() as scratch:
        project = (args.keep or Path(scratch)).resolve()
        runs = clear_days(real_days(args.data, Path(scratch, "raw")), args.days, project / "runs")
        print(f"{args.days} days x {len(PAPER_RULES)} rules, each step as a process of its own.\n")
        print_table(["Step", "Seconds", "Peak MB"], aggregate(project, runs))
        page = project / "report.html"
        print(f"The page has {page.stat().st_size / 1e6:.1f} MB.\n")
        print_table(["Opened at", "Seconds until it is drawn"], opening_times(page))


def real_days(data: Path, folder: Path) -> list[Market]:
    """Those of 24 hours in today's layout, with the list of units."""
    folder.mkdir()
    for file in (*(data / "omie").iterdir(), *(data / "omie-more").iterdir()):
        shutil.copyfile(file, folder / file.name)
    markets = (read_instance(one) for one in discover(folder).instances if not one.income_bids)
    return [market for market in markets if market.periods == 24]


def clear_days(markets: list[Market], days: int, folder: Path) -> list[Path]:
    jobs = [(markets[day % len(markets)], day, folder) for day in range(days)]
    with ProcessPoolExecutor() as pool:
        return [run for runs in pool.map(clear_day, *zip(*jobs, strict=True)) for run in runs]


def clear_day(real: Market, number: int, folder: Path) -> list[Path]:
    """A real day with a demand and bid names of its own, so that no two days are alike."""
    day = _FIRST_DAY + timedelta(days=number)
    runs = [folder / str(day) / rule for rule in PAPER_RULES]
    if all((run / "summary.json").exists() for run in runs):
        return runs
    market = replace(
        vary(real, demand_scale=np.random.default_rng(number).uniform(0.97, 1.03)),
        name=f"day-{day}",
        date=day,
        origin=real.origin,
        published_prices=NodePrices.of(),
    )
    names = [f"{number}{name}" for name in market.bids.id]
    market = replace(market, bids=market.bids.having(id=np.array(names, object)))
    for run in runs:
        if not (summary := run_rule(market, run.name, run))["verified"]:
            sys.exit(f"{run}: {summary['message']}")
    return runs


def aggregate(project: Path, runs: list[Path]) -> list[list[object]]:
    steps = {
        "Tables": ["write_tables.py", "--summary", "summary.csv", "--out", "tables"],
        "Page": ["write_report.py", "--out", "report.html"],
        "Figures": ["write_figures.py", "--out", "figures"],
    }

    def run(step: str) -> Usage:
        script, *options = steps[step]
        command = [sys.executable, os.path.join(ROOT, "scripts", script), *options, *map(str, runs)]
        return run_process(command, cwd=project)

    usages = {step: run(step) for step in steps}
    rows: list[list[object]] = [[step, u.seconds, round(u.peak_mb)] for step, u in usages.items()]
    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        memory = sum(usage.peak_mb for usage in pool.map(run, steps))
    return [*rows, ["All three, two at a time", time.perf_counter() - start, round(memory)]]


def opening_times(page: Path) -> list[list[object]]:
    """The median over new tabs, from the request until the view's last chart is drawn."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        sys.exit("Install chromium to measure how fast the page opens.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)

        def seconds(view: str) -> float:
            tab = browser.new_page(offline=True)
            start = time.perf_counter()
            tab.goto(f"{page.as_uri()}#{view}")
            tab.wait_for_selector("body[aria-busy=false]")
            elapsed = time.perf_counter() - start
            tab.close()
            return elapsed

        return [[f"`#{view}`", median(seconds(view) for _ in range(_VISITS))] for view in _VIEWS]


if __name__ == "__main__":
    main()
