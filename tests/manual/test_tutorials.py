"""Each tutorial's commands and code, as a reader would type them, give what it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import dayahead
from tests.report.reading import Report
from tests.support.mirror import LICENCE

ROOT = Path(__file__).parents[2]


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys, mirror):
    """A block of YAML is config.yaml, which here also names the loopback server."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)

    def run_shell(commands):
        script = f"set -e\n{{\n{commands}}} 2>&1\npwd >&2"
        done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout
        os.chdir(done.stderr.strip())
        return done.stdout

    def follow(page):
        """Yields what each block of commands has printed."""
        text = (ROOT / "docs" / "tutorials" / page).read_text(encoding="utf-8")
        names, printed = {}, ""
        for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", text):
            if language == "yaml":
                Path("config.yaml").write_text(block + mirror.config)
            elif language == "sh":
                yield (printed := run_shell(block))
            elif language == "python":
                exec(block, names)
                printed = capsys.readouterr().out
            else:
                lines = (line.split() for line in printed.splitlines())
                for shown in filter(str.strip, block.splitlines()):
                    assert shown.split() in lines, f"{shown!r} is not in:\n{printed}"

    return follow


def test_example_2(follow):
    assert len(list(follow("example-2.md"))) == 2


def test_real_days(follow, mirror, data_dir):
    mirror.publish_real_days(data_dir)
    steps = follow("real-days.md")
    next(steps), next(steps)
    page = Report(Path("results/report.html")).markup.text
    assert "buyers would gain 62,302 EUR under convex hull pricing" in page
    assert "French prices are from Energy-Charts" in page and LICENCE in page
    sources = pd.read_csv("results/sources.csv")
    assert len(sources) == 6 and all(checksum in page for checksum in sources.sha256)

    # The server has no other day of that week.
    (printed,) = steps
    assert "omie-2025-06-21" not in printed and "18 runs failed" in printed
    page = Report(Path("results/report.html")).markup.text
    assert "In no figure, because their files are missing or faulty: omie-2025-06-15" in page


def test_own_market(follow):
    assert list(follow("own-market.md")) == []
    assert Path("evening.png").read_bytes().startswith(b"\x89PNG")


def test_the_readmes_example():
    rows = [("buy", 90, 100, None), ("sell", 20, 60, None), ("sell", 50, 50, "gas")]
    orders = pd.DataFrame(rows, columns=["side", "price", "quantity", "bid"])
    bids = pd.DataFrame([dict(bid="gas", type="block")])
    market = {"orders": orders.assign(zone="town", period=1), "bids": bids}
    ip, chp, european = (dayahead.clear(market, rule) for rule in ("ip", "chp", "european"))
    loss = ip.summary["welfare"] - european.summary["welfare"]
    costs = ip.summary["make_whole"], chp.summary["lost_opportunity"], loss
    table = re.findall(r"\| (\d+) \| \D*([\d,]+) EUR", (ROOT / "README.md").read_text())
    assert table == [
        (f"{run.prices.price[0]:.0f}", f"{cost:,.0f}")
        for run, cost in zip((ip, chp, european), costs, strict=True)
    ]
