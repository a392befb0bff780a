import json
import os
import re
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dayahead.clearing.run import run_rule
from dayahead.errors import InputError
from dayahead.readers import read_instance, read_market, validate
from dayahead.readers.discovery import Instance, discover
from dayahead.readers.instance import safe_id
from tests.readers.saved import ORDERS, PAPER, save, save_workbook

SHEET = [["zone", "period", "side", "price", "quantity"], ["A", 1, "buy", 9, 1]]


def fingerprints(folder):
    return {instance.id: instance.fingerprint for instance in discover(folder).instances}


def test_folders_and_workbooks_at_any_depth(tmp_path):
    save(tmp_path / "paper" / "daminst-1", PAPER)
    save(tmp_path / "Día [1] 'b'", Orders=ORDERS)
    save_workbook(tmp_path / "book.XLSX", orders=SHEET)
    found = discover(tmp_path)
    assert [(one.name, one.format) for one in found.instances] == [
        ("Día [1] 'b'", "tidy"),
        ("book", "tidy"),
        ("daminst-1", "paper"),
    ]
    assert re.fullmatch(r"Dia-1-b-[0-9a-f]{8}", found.instances[0].id)
    assert found.warnings == ()
    for instance in found.instances:
        sent = Instance.from_dict(json.loads(json.dumps(instance.to_dict())))
        assert sent == instance
        assert read_instance(sent).name == instance.name


def test_omie_days_loose_or_in_folders(tmp_path, data_dir):
    for folder, day in ((".", "0319"), ("march", "0319"), ("march", "0327")):
        for kind in ("CAB", "DET"):
            shutil.copy(data_dir / "omie" / f"{kind}_2025{day}.1", save(tmp_path / folder))
    found = discover(tmp_path).instances
    names = ["march/omie-2025-03-19", "omie-2025-03-19", "omie-2025-03-27"]
    assert [instance.name for instance in found] == names
    assert read_instance(found[0]).name == names[0]
    assert read_market(tmp_path / "march" / "DET_20250327.1").name == names[2]


def test_instances_of_one_name_get_ids_of_their_own(tmp_path):
    save(tmp_path / "a", orders=ORDERS)
    save(tmp_path / "old" / "a", orders=ORDERS)
    save_workbook(tmp_path / "old" / "a.xlsx", orders=SHEET)
    found = discover(tmp_path).instances
    assert sorted(one.name for one in found) == ["a", "old/a", "old/a.xlsx"]
    assert len({one.id for one in found}) == 3


@given(st.text(min_size=1), st.text(min_size=1))
def test_ids_are_safe_and_keep_names_apart(name, other):
    assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,79}", safe_id(name))
    assert (safe_id(name) == safe_id(other)) == (name == other)


def test_a_folder_name_that_is_not_utf8_can_be_stored(tmp_path):
    save(tmp_path / os.fsdecode(b"Espa\xf1a"), orders=ORDERS)
    [instance] = discover(tmp_path).instances
    assert read_instance(instance).name == "Espa\ufffda"


def test_only_unrecognised_files_are_warned_about(tmp_path):
    folder = save(tmp_path / "a", orders=ORDERS, line="x")
    quiet = [".DS_Store", "._bids.csv", "~$b.xlsx", ".~lock.orders.csv#", "Thumbs.db", "README.md"]
    for name in [*quiet, "LICENSE", "old.tar.gz", "plot.png"]:
        (folder / name).write_text("x")
    save(tmp_path / ".trash", orders=ORDERS)
    save_workbook(tmp_path / "budget.xlsx", costs=[[1]])
    strays = (
        "not recognised, and ignored: line.csv (is it lines.csv?), old.tar.gz (unpack it), plot.png"
    )
    found = discover(tmp_path)
    assert [one.id for one in found.instances] == ["a"]
    assert found.warnings == (
        "not recognised, and ignored: budget.xlsx (it has no sheet named orders or curves)",
        f"a: {strays}",
    )
    assert read_market(folder).origin.warnings == (strays,)


def test_a_fingerprint_follows_content_alone(tmp_path):
    save(tmp_path / "a", orders=ORDERS)
    save(tmp_path / "b", orders=ORDERS)
    before = fingerprints(tmp_path)
    save(tmp_path / "a", orders=ORDERS, README="rewritten, unchanged")
    save(tmp_path / "b", orders=ORDERS.replace("300", "301"))
    after = fingerprints(tmp_path)
    assert (after["a"] == before["a"], after["b"] == before["b"]) == (True, False)


@pytest.mark.parametrize("tables", [PAPER, {"orders": ORDERS}])
def test_a_label_marks_a_book_as_synthetic(tmp_path, tables):
    before = fingerprints(save(tmp_path, tables))
    (tmp_path / "SYNTHETIC.txt").write_text("Made up,\nseed 4.\n")
    origin = read_market(tmp_path).origin
    assert (origin.synthetic, origin.notes[0], origin.warnings) == (True, "Made up, seed 4.", ())
    assert fingerprints(tmp_path) != before


def test_bad_instances_are_found_and_fail_only_when_read(tmp_path):
    save(tmp_path / "both", PAPER, orders=ORDERS)
    save(tmp_path / "good", orders=ORDERS)
    (save(tmp_path / "link") / "orders.csv").symlink_to("nowhere")
    (save(tmp_path / "twice", orders=ORDERS) / "orders.tsv").write_text(ORDERS)
    (tmp_path / "loop").symlink_to(tmp_path)
    assert list(fingerprints(tmp_path)) == ["both", "good", "link", "twice"]
    both, link, twice = map(str, validate(tmp_path))
    assert "give each its own folder" in both
    assert link.startswith("link: orders.csv: it cannot be read")
    assert twice == "twice: orders.csv: orders.tsv holds the same table; keep only one"


def test_a_path_must_mean_one_instance(tmp_path):
    with pytest.raises(InputError, match="no such file or folder"):
        read_market(tmp_path / "absent")
    with pytest.raises(InputError, match="no market found"):
        read_market(tmp_path)
    save(tmp_path / "a", orders=ORDERS)
    save_workbook(tmp_path / "b.xlsx", orders=SHEET)
    with pytest.raises(InputError, match="holds 2 markets; choose one of a, b"):
        read_market(tmp_path)
    assert read_market(tmp_path, "a").name == read_market(tmp_path / "a/orders.csv").name == "a"


def test_a_stray_file_is_refused_without_its_neighbours(tmp_path):
    for name in ("a.tar.gz", "b.tar.gz"):
        (tmp_path / name).touch()
    with pytest.raises(InputError, match=r"ignored: b.tar.gz \(unpack it\)$"):
        read_market(tmp_path / "b.tar.gz")


def test_a_run_folder_reads_as_its_market_but_is_no_instance(tmp_path):
    market = read_market(save(tmp_path / "a", orders=ORDERS))
    run_rule(market, "ip", tmp_path / "run")
    assert read_market(tmp_path / "run") == read_market(tmp_path / "run/market") == market
    assert list(fingerprints(tmp_path)) == ["a"]
