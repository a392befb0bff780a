import json
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dayahead import load_result
from dayahead.clearing.run import run_rule
from dayahead.clearing.summary import SUMMARY_KEYS
from dayahead.errors import InputError, UnsupportedError
from dayahead.market import Origin, Units
from dayahead.market.columns import Table
from dayahead.storage.files import replacing
from dayahead.storage.layout import RUN_TABLES
from dayahead.storage.markets import load_market, save_market
from dayahead.storage.outcomes import load_run
from dayahead.verify import verify_folder
from tests.support.books import bid, book, buy, sell
from tests.support.random_markets import exchange_market, income_market, random_market

# Written by the first release of each format. Never regenerate them: they stand for what users
# have stored.
VERSION_1 = Path(__file__).parent / "version_1"
VERSION_2 = Path(__file__).parent / "version_2"
MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "outputs.md"


def assert_same(first, second):
    for spec in fields(first):
        one, other = getattr(first, spec.name), getattr(second, spec.name)
        if isinstance(one, Table):
            assert_same(one, other)
        elif isinstance(one, np.ndarray):
            np.testing.assert_array_equal(one, other, strict=True)
        else:
            assert one == other, spec.name


@pytest.mark.parametrize("make", [random_market, income_market, exchange_market])
def test_a_market_comes_back_whole_over_whatever_was_there(make, tmp_path):
    for seed in range(25):
        save_market(make(seed), tmp_path)
        assert_same(load_market(tmp_path), make(seed))


def test_names_survive_as_they_are(tmp_path):
    units = Units.of(code=["", "NA", "007"], name=["Añasco, 'B'", "=1+1", "\n"])
    market = book(bid(sell(1, 1), id="0.10"), zones=("Øst",), units=units)
    market = replace(market, origin=Origin("tidy", True, ("w",), ("n",), ("p",)))
    save_market(market, tmp_path)
    assert_same(load_market(tmp_path), market)


def test_the_digest_follows_content_and_not_the_name():
    market = book(buy(10, 50), sell(10, 20))
    assert replace(market, name="other").digest == market.digest
    assert replace(market, period_minutes=15).digest != market.digest
    assert book(buy(10, 50.01), sell(10, 20)).digest != market.digest


def test_a_run_stored_in_format_version_1_opens_and_verifies():
    market, outcome = load_run(VERSION_1)
    assert outcome.summary["format_version"] == 1
    assert market.digest == outcome.summary["input_digest"]
    assert len(outcome.constraints) and len(outcome.flows) and outcome.relaxation
    assert verify_folder(VERSION_1) == []
    assert outcome.prices.rests_on_limit.tolist() == [False] * market.nodes


def test_version_1_is_migrated_to_the_tables_of_today(tmp_path):
    market, stored = load_run(VERSION_1)
    assert np.isnan(market.steps.price_end).all() and (market.steps.duration == 1).all()
    run_rule(market, stored.summary["rule"], tmp_path)
    then, now = load_result(VERSION_1), load_result(tmp_path)
    assert (now.summary["format_version"], now.summary["input_digest"]) == (2, market.digest)
    for name in set(RUN_TABLES) - {"trace"}:
        old, new, file = getattr(then, name), getattr(now, name), tmp_path / f"{name}.parquet"
        pd.testing.assert_frame_equal(new, pd.read_parquet(file))
        assert (old.dtypes.to_dict(), len(old)) == (new.dtypes.to_dict(), len(new))
        if (file := VERSION_1 / file.name).exists():
            pd.testing.assert_frame_equal(old[(kept := pd.read_parquet(file)).columns], kept)


def test_a_run_stored_in_format_version_2_opens_and_verifies():
    market, outcome = load_run(VERSION_2)
    assert (outcome.summary["format_version"], verify_folder(VERSION_2)) == (2, [])
    assert market.steps.rise.any() and market.steps.elapsed.any() and outcome.storage.charge.any()
    assert (market.units.technology.tolist(), market.units.owner.tolist()) == (["Hydro"], ["Ours"])


def test_version_2_needs_what_version_1_may_lack(tmp_path):
    run = shutil.copytree(VERSION_2, tmp_path / "run")
    steps = pd.read_parquet(run / "market/steps.parquet")
    steps.drop(columns="price_end").to_parquet(run / "market/steps.parquet")
    assert "price_end does not match" in verify_folder(run)[0]
    shutil.copytree(VERSION_2, run, dirs_exist_ok=True)
    (run / "storage.parquet").unlink()
    assert "storage.parquet: the file is missing" in verify_folder(run)[0]


@pytest.mark.parametrize("version", [VERSION_1, VERSION_2], ids=lambda folder: folder.name)
def test_no_key_or_column_of_a_format_version_has_gone(version, tmp_path):
    market, stored = load_run(version)
    summary = run_rule(market, stored.summary["rule"], tmp_path)
    assert set(stored.summary) <= {*summary, "format_version"}
    for file in version.glob("*.parquet"):
        then, now = pd.read_parquet(file), pd.read_parquet(tmp_path / file.name)
        assert then.dtypes.to_dict().items() <= now.dtypes.to_dict().items()


def test_the_manual_names_every_key_and_column():
    columns = [c for name in RUN_TABLES for c in pd.read_parquet(VERSION_2 / f"{name}.parquet")]
    text = MANUAL.read_text(encoding="utf-8")
    assert [name for name in (*SUMMARY_KEYS, *columns) if f"`{name}`" not in text] == []


@pytest.mark.parametrize("header", ["summary.json", "market/market.json"])
def test_a_newer_format_is_refused(header, tmp_path):
    path = shutil.copytree(VERSION_1, tmp_path / "run") / header
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
    with pytest.raises(UnsupportedError, match=r"format version 99.*Upgrade"):
        load_run(tmp_path / "run")


@pytest.mark.parametrize("file", ["summary.json", "bids.parquet", "market/steps.parquet"])
def test_a_cut_or_missing_file_is_named(file, tmp_path):
    path = shutil.copytree(VERSION_1, tmp_path / "run") / file
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match=f"{path.name}.*damaged"):
        load_run(tmp_path / "run")
    path.unlink()
    with pytest.raises(InputError, match=f"{path.name}.*missing"):
        load_run(tmp_path / "run")


def test_a_failed_write_leaves_the_old_file_and_no_scraps(tmp_path):
    path = tmp_path / "file"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), replacing(path) as scratch:
        scratch.write_text("half")
        raise OSError("full")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
