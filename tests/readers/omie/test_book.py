"""CAB and DET: as people save them, and damaged."""

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dayahead.errors import InputError
from tests.readers.omie.made_up import (
    Offer,
    Step,
    bid_files,
    curves,
    edited,
    faults,
    flat,
    read,
)

CAB, DET = "CAB_20250415.1", "DET_20250415.1"
SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "carriage returns": lambda text: text.replace("\n", "\r").encode("latin-1"),
    "no last line end": lambda text: text.rstrip("\n"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n  \n"),
    "trailing blanks": lambda text: text.replace("\n", "  \t\n"),
    "no-break spaces": lambda text: text.replace("  ", " \xa0"),
    "ctrl-z": lambda text: text + "\x1a",
}


def content(market):
    return market.steps.having(id=0), market.bids, market.units


def overwrite(row, start, field):
    def change(text):
        lines = text.split("\n")
        line = lines[row - 1]
        lines[row - 1] = line[:start] + field + line[start + len(field) :]
        return "\n".join(lines)

    return change


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize("form", SAVED_AS)
def test_saving_again_changes_nothing(tmp_path, form, old):
    files = bid_files(old=old)
    saved = {name: SAVED_AS[form](text) for name, text in files.items()}
    assert content(read(tmp_path / "saved", saved)) == content(read(tmp_path / "clean", files))


@pytest.mark.parametrize("old", [False, True])
def test_blank_fields_at_the_end_may_be_trimmed(tmp_path, old):
    files = bid_files(old=old)
    trimmed = {
        name: text.replace("19900101120000\n", "\n").replace("SS\n", "\n")
        for name, text in files.items()
    }
    clean = read(tmp_path / "clean", files)
    assert read(tmp_path / "trimmed", trimmed).digest == clean.digest


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        (CAB, overwrite(2, 52, "X"), "row 2: the side is 'X', not C (buys) or V (sells)"),
        (CAB, overwrite(3, 78, " 9"), "row 3: the zone is 9"),
        (CAB, overwrite(1, 54, "-"), "row 1: the fixed term (characters 55-71) is"),
        (CAB, lambda text: text + text.split("\n")[1] + "\n", "row 5: bid 102 is also on row 2"),
        (CAB, lambda text: "a;b;c\n", "5 characters wide; those of a CAB file are 94 or 169"),
        (CAB, lambda text: "\n", "the file is empty"),
        (DET, overwrite(7, 34, "300,000"), "row 7: the price (characters 25-41) is '300,000'"),
        (DET, overwrite(7, 41, "    nan"), "row 7: the quantity (characters 42-48) is 'nan'"),
        (DET, overwrite(7, 41, " -100.0"), "is '-100.0', not zero or more"),
        (DET, overwrite(7, 15, "  0"), "row 7: there is no period 0"),
        (DET, overwrite(7, 15, "  6"), "row 7: this step is also on row 6"),
        (DET, overwrite(7, 55, "1.500"), "row 7: the minimum ratio 1.5 is above 1"),
        (DET, overwrite(7, 14, "1"), f"row 7: bid 101, version 1, is not in {CAB}"),
        (DET, lambda text: text.replace(" 300.000", "300.000", 1), "row 1: the line is 59"),
        (DET, lambda text: bid_files(old=True)[DET], f"57 characters wide, but {CAB} has the"),
        (DET, lambda text: "", "the file is empty"),
    ],
)
def test_a_fault_names_its_file_row_and_cause(tmp_path, file, change, message):
    (fault,) = faults(tmp_path, edited(bid_files(), file, change))
    assert fault.startswith(file) and message in fault


def test_the_faults_of_both_files_are_listed_at_once(tmp_path):
    files = edited(bid_files(), CAB, overwrite(2, 52, "X"))
    files = edited(files, DET, lambda text: text.replace("80.0", "8o.0"))
    found = faults(tmp_path, files)
    assert [fault.split(",")[0] for fault in found] == [CAB] + [DET] * 24


def test_a_block_in_two_groups_is_a_fault(tmp_path):
    block = Offer("V", [Step(t, 10, 5, block=1, group=t) for t in (1, 2)])
    (fault,) = faults(tmp_path, bid_files([block, *curves()]))
    assert "row 2: block 1 of bid 101 is in exclusive group 2 here and in group 1" in fault


@settings(max_examples=80)
@given(st.sampled_from([CAB, DET]), st.booleans(), st.data())
def test_a_truncated_file_is_refused(tmp_path_factory, file, old, data):
    files = bid_files([*curves(), Offer("V", [Step(1, 5, 5)])], old=old)
    text = files[file].rstrip()
    ends = [k + 1 for k, char in enumerate(text) if char == "\n"]
    cut = data.draw(st.integers(ends[0], len(text) - 1) | st.sampled_from(ends))
    found = faults(tmp_path_factory.mktemp("day"), files | {file: text[:cut]})
    assert any("truncated" in fault and file in fault for fault in found)


def test_one_bid_without_steps_among_many_is_a_warning(tmp_path):
    offers = [Offer("V", [])] + [Offer("C", flat(9, 1, 1))] * 150 + curves()
    warning = read(tmp_path, bid_files(offers)).origin.warnings[0]
    assert warning == f"{DET} may be incomplete: it has no steps for bids 101 of {CAB}."


@settings(max_examples=100)
@given(st.integers(24, 47), st.sampled_from(" 07.-+,eX\t"))
def test_a_damaged_number_is_read_as_written_or_refused(tmp_path_factory, place, char):
    files = bid_files([Offer("V", [Step(1, -12.5, 340.5)]), *curves()])
    files[DET] = overwrite(1, place, char)(files[DET])
    try:
        steps = read(tmp_path_factory.mktemp("day"), files).steps
    except InputError as error:
        assert (error.faults[0].file, error.faults[0].row) == (DET, 1)
    else:
        assert steps.price[0] == float(files[DET][24:41])
        assert -steps.quantity[0] == float(files[DET][41:48])
