from pathlib import Path

import highspy
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.readers import read_market
from tests.readers import saved
from tests.readers.omie import made_up

SMALL = ("--zones", 2, "--periods", 4, "--bids", 6, "--steps", 80)


def test_validate_lists_every_fault_of_every_instance(dayahead):
    saved.save(Path("all/good"), orders=saved.ORDERS)
    saved.save(Path("all/bad"), orders=saved.ORDERS + "A,1,lend,1,1\nA,1,buy,x,1\n" * 2)
    made_up.save(Path("all"), {"CAB_20250415.1": "?", "notes.doc": "?"})
    ended = dayahead("validate", "all")
    assert ended.code == 1 and ended.err.endswith("Error: all has 5 faults.\n")
    assert "WARNING: not recognised, and ignored: notes.doc" in ended.err
    assert [f"orders.csv, row {row}" in ended.out for row in range(4, 8)] == [True] * 4
    assert "DET_20250415.1 is missing" in ended.out
    assert "good: valid; 2 zones, 2 periods of 60 minutes, 2 steps, 0 non-convex bids" in ended.out


def test_validate_counts_a_long_step_once_and_a_store_as_no_bid(dayahead):
    orders = "zone,period,side,price,quantity,price_end,duration\nA,1,buy,9,1,5,3\nA,1,sell,2,1,,\n"
    saved.save(Path("book"), orders=orders, storage="bid,zone,power,energy\nS,A,1,2\n")
    said = "2 steps (1 interpolated, 1 of several periods), 0 non-convex bids, 1 store"
    assert said in dayahead("validate", "book").out


def test_convert_warns_of_a_stray_file_and_does_not_copy_that(dayahead):
    (saved.save(Path("book"), orders=saved.ORDERS) / "notes.doc").write_text("?")
    assert "ignored: notes.doc" in dayahead("convert", "book", "tidy").err
    assert read_market("tidy").origin.warnings == ()


def test_every_shipped_instance_is_valid(dayahead, instances):
    ended = dayahead("validate", instances)
    assert ended.code == 0 and "omie-1990-01-15: valid" in ended.out


@pytest.mark.parametrize(
    ("args", "file"),
    [
        (["tidy"], "tidy/orders.csv"),
        (["--out", "tidy", "--format", "parquet"], "tidy/orders.parquet"),
        (["tidy.xlsx"], "tidy.xlsx"),
    ],
)
@pytest.mark.parametrize("day", ["omie-example", "omie-old-example"])
def test_a_converted_day_clears_as_its_source(dayahead, instances, day, args, file):
    assert dayahead("convert", instances / day, *args).code == 0
    ours, source = (clear_verified(read_market(f), "european") for f in (file, instances / day))
    assert ours.prices.price.tolist() == source.prices.price.tolist()
    for key in ("welfare", "synthetic", "from_published"):
        assert ours.summary[key] == source.summary[key]


def test_convert_refuses_to_overwrite_and_unknown_formats(dayahead, example):
    mine = saved.save(Path("mine"), orders=saved.ORDERS)
    assert dayahead("convert", example, mine).refused("mine")
    assert (mine / "orders.csv").read_text() == saved.ORDERS
    assert dayahead("convert", example, "new", "--format", "xls").refused("Did you mean 'xlsx'?")


@pytest.mark.parametrize(
    "kind", [("--kind", "paper"), ("--kind", "blocks", "--network", "dc", "--linked", 0.3)]
)
def test_one_seed_generates_one_synthetic_book(dayahead, kind):
    for folder, seed in (("a/book", 5), ("b/book", 5), ("c/book", 6)):
        assert dayahead("generate", folder, "--seed", seed, *kind, *SMALL).code == 0
    first, again, other = (read_market(f"{folder}/book") for folder in "abc")
    assert first.origin.synthetic and (len(first.zones), first.periods) == (2, 4)
    assert first.digest == again.digest != other.digest


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--kind block", "Did you mean 'blocks'?"),
        ("--zones 0", "zones must be"),
        ("--seed -1", "seed"),
    ],
)
def test_generate_refuses_bad_options(dayahead, options, cause):
    assert dayahead("generate", "book", *options.split()).refused(cause)
    assert not Path("book").exists()


@pytest.mark.parametrize("file", ["model.lp", "new/model.mps"])
def test_an_exported_model_solves_to_the_welfare(dayahead, example, file):
    assert dayahead("export", example, file).code == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(file)
    solver.run()
    assert abs(solver.getObjectiveValue()) == pytest.approx(11_000)


def test_export_refuses_an_unknown_suffix(dayahead, example):
    assert dayahead("export", example, "model.txt").refused(".lp, .mps, .gms")
