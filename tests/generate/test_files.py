import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.errors import UnsupportedError
from dayahead.generate import files, generate_market, write_generated
from dayahead.market import NONE
from dayahead.readers import read_market

INSTANCES = Path(__file__).parents[2] / "resources" / "instances"
SMALL = dict(zones=3, periods=4, bids=12, steps=240)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_shipped_books_are_what_the_generator_gives(seed, tmp_path):
    shipped = INSTANCES / f"synthetic-{seed}"
    write_generated(generate_market("paper", seed), tmp_path / shipped.name)
    ours, theirs = contents(tmp_path / shipped.name), contents(shipped)
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []

    market = read_market(shipped)
    assert market.origin.synthetic
    assert (market.steps.quantity[market.steps.bid != NONE] > 0).any()


@pytest.mark.parametrize(
    "kind, options, table",
    [
        ("paper", {}, "mp_hourly.csv"),
        ("blocks", {}, "mp_hourly.csv"),
        ("blocks", dict(zones=1, bids=0), "mp_hourly.csv"),
        ("paper", dict(periods=48), "orders.csv"),
        ("paper", dict(network="dc"), "orders.csv"),
        ("blocks", dict(network="flow_based"), "orders.csv"),
        ("blocks", dict(linked=0.4), "orders.csv"),
        ("blocks", dict(flexible=0.4), "orders.csv"),
        ("blocks", dict(large=0.4), "orders.csv"),
        ("blocks", dict(curtailable=0.5), "orders.csv"),
        ("blocks", dict(thin=0.9), "mp_hourly.csv"),
        ("paper", dict(interpolated=0.5), "orders.csv"),
        ("paper", dict(long=0.5), "orders.csv"),
        ("paper", dict(storage=2), "storage.csv"),
        ("paper", dict(patterns=2), "orders.csv"),
        ("blocks", dict(interpolated=1, long=0.5, storage=1, patterns=1), "storage.csv"),
    ],
)
def test_the_files_clear_like_the_market(kind, options, table, tmp_path):
    market = generate_market(kind, 5, **SMALL | options)
    write_generated(market, tmp_path)
    read = read_market(tmp_path)
    assert (tmp_path / table).exists()
    assert read.origin.synthetic and not read.origin.warnings
    assert sum("--seed 5" in note for note in read.origin.notes) == 1
    ours, theirs = clear_verified(market, "chp"), clear_verified(read, "chp")
    assert theirs.summary["welfare"] == approx(ours.summary["welfare"], abs=1e-3)
    assert theirs.prices.price == approx(ours.prices.price)


def test_the_label_holds_the_command_that_makes_the_book_again(tmp_path):
    folder = tmp_path / "first" / "my book"
    kinds = dict(linked=0.25, interpolated=0.5, long=0.1, storage=2, patterns=1)
    kinds |= dict(large=0.3, curtailable=0.4, thin=0.5)
    write_generated(generate_market("blocks", 7, network="dc", **kinds, **SMALL), folder)
    command = shlex.split((folder / "SYNTHETIC.txt").read_text().splitlines()[-1])
    subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, check=True)
    assert contents(tmp_path / "my book") == contents(folder)


@pytest.mark.parametrize("target", [".", "mine.csv"])
def test_nothing_is_overwritten(target, tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    with pytest.raises(UnsupportedError, match="is in the way"):
        write_generated(generate_market("paper", 1, **SMALL), tmp_path / target)
    assert contents(tmp_path) == {"mine.csv": b"mine"}


def test_a_failed_write_leaves_no_part_of_a_book(tmp_path, monkeypatch):
    def fill_the_disk(market, folder):
        folder.mkdir()
        (folder / "areas.csv").write_text("V1\n")
        raise OSError("No space left on device")

    monkeypatch.setattr(files, "_write_six_csv", fill_the_disk)
    with pytest.raises(OSError):
        write_generated(generate_market("paper", 1, **SMALL), tmp_path)
    assert contents(tmp_path) == {}
