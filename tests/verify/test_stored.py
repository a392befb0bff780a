"""The check of a run's folder, after its files were edited with other tools."""

import json
import subprocess
import sys

import pandas as pd
import pytest

from dayahead.clearing.run import run_rule
from dayahead.pricing.catalogue import RULES
from dayahead.verify import verify_folder
from tests.verify.tampering import EVERYTHING


@pytest.fixture
def folder(tmp_path):
    assert run_rule(EVERYTHING, "chp", tmp_path)["verified"]
    return tmp_path


def assert_caught(folder, words):
    failures = verify_folder(folder)
    assert any(words in failure for failure in failures), failures


@pytest.mark.parametrize("rule", RULES)
def test_an_untouched_run_passes(tmp_path, rule):
    run_rule(EVERYTHING, rule, tmp_path)
    assert verify_folder(tmp_path) == []


def test_saving_the_same_values_again_is_no_tampering(folder):
    for path in folder.rglob("*.parquet"):
        pd.read_parquet(path).to_parquet(path)
    assert verify_folder(str(folder)) == []


@pytest.mark.parametrize(
    ("file", "column", "value", "words"),
    [
        ("prices", "price", 12.0, "payment"),
        ("prices", "price", None, "not a finite number"),
        ("prices", "zone", "elsewhere", "does not match the stored market"),
        ("dispatch", "ratio", 0.123, "out of balance"),
        ("dispatch", "limit_price", 11.0, "does not match the stored market"),
        ("dispatch", "relaxed_ratio", 0.123, "in the relaxation"),
        ("bids", "make_whole", 77.0, "make_whole"),
        ("flows", "flow", 4.0, "capacity"),
        ("constraints", "shadow_price", 1.0, "shadow prices"),
        ("market/bids", "fixed_cost", 0.0, "input_digest"),
        ("market/steps", "min_ratio", 0.1, "input_digest"),
        ("market/steps", "bid", 99, "stored market"),
        ("market/factors", "zone", 99, "input_digest"),
    ],
)
def test_an_edited_cell_is_found(folder, file, column, value, words):
    path = folder / f"{file}.parquet"
    table = pd.read_parquet(path)
    table.loc[0, column] = value
    table.to_parquet(path)
    assert_caught(folder, words)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("welfare", 1.0, "welfare is 1.0"),
        ("welfare", "much", "not a finite number"),
        ("pab", 7, "pab is 7"),
        ("steps", 1, "steps is 1"),
        ("synthetic", True, "synthetic"),
        ("input_digest", "0" * 64, "input_digest"),
        ("status", "no_solution", "has no result"),
    ],
)
def test_an_edited_summary_is_found(folder, key, value, words):
    path = folder / "summary.json"
    path.write_text(json.dumps({**json.loads(path.read_text()), key: value}))
    assert_caught(folder, words)


@pytest.mark.parametrize("file", ["summary.json", "bids.parquet", "market/steps.parquet"])
def test_a_truncated_or_missing_file_is_named(folder, file):
    path = folder / file
    path.write_bytes(path.read_bytes()[:100])
    assert_caught(folder, f"{path}: the file is damaged")
    path.unlink()
    assert_caught(folder, f"{path}: the file is missing")


def test_the_check_imports_nothing_that_it_judges_and_nothing_heavy():
    script = "import sys, dayahead.verify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    judged = [f"dayahead.{name}" for name in ("solver", "pricing", "settlement", "income")]
    assert not {*judged, "pandas", "scipy", "pyomo"} & set(loaded)
