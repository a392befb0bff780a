import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dayahead.readers import limits, validate
from tests.readers.saved import ORDERS, faults, read, save

ROWS = st.lists(
    st.fixed_dictionaries(
        {
            "zone": st.sampled_from(["España", "Zürich", "Nord, Süd", "A;B", 'The "East"', "NA"]),
            "period": st.integers(1, 24),
            "side": st.sampled_from(["buy", "sell"]),
            "price": st.integers(-60_000, 400_000).map(lambda cents: cents / 100),
            "quantity": st.integers(0, 10**8).map(lambda tenths: tenths / 10),
        }
    ),
    min_size=1,
    max_size=6,
)


@st.composite
def habits(draw):
    """A function that saves rows the way one person's program might."""

    def one(*options):
        return draw(st.sampled_from(options))

    separator, end = one(",", ";", "\t", "|"), one("\n", "\r\n", "\r")
    mark, group = one((".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0"))
    encoding, case = one("utf-8", "utf-8-sig", "utf-16", "cp1252"), one(str, str.upper, str.title)
    columns = draw(st.permutations(["zone", "period", "side", "price", "quantity", "remark"]))
    title = one([], ["Bids of 19 March", ""], [f"sep={separator}"], [f"Rows{separator}6"])
    gap = one([], [""], ["  "], [separator * 5])
    quote_all, pad, tail, last = one(False, True), one("", " "), one("", separator), one("", end)

    def cell(value):
        if isinstance(value, float):
            value = f"{value:,.2f}".translate({ord(","): group, ord("."): mark})
        text = str(value)
        if quote_all or separator in text or '"' in text:
            text = '"' + text.replace('"', '""') + '"'
        return pad + text + pad

    def saved(rows):
        """The bytes, and the number of the last data row."""
        table = [map(case, columns), *([row.get(c, "ok") for c in columns] for row in rows)]
        header, *body = [separator.join(map(cell, row)) + tail for row in table]
        lines = [*title, header, *body[:-1], *gap, body[-1]]
        return (end.join(lines + gap) + last).encode(encoding), len(lines)

    return saved


@settings(max_examples=150)
@given(ROWS, habits())
def test_a_table_reads_the_same_however_it_is_saved(rows, saved):
    with tempfile.TemporaryDirectory() as folder:
        market = read(Path(folder), orders=saved(rows)[0])
    steps = market.steps
    assert [market.zones[zone] for zone in steps.zone] == [row["zone"] for row in rows]
    assert steps.period.tolist() == [row["period"] - 1 for row in rows]
    assert steps.price.tolist() == [row["price"] for row in rows]
    assert steps.quantity.tolist() == [r["quantity"] * (-1) ** (r["side"] == "sell") for r in rows]
    assert steps.id.tolist() == list(range(1, len(rows) + 1))


@settings(max_examples=60)
@given(ROWS, habits())
def test_a_fault_names_the_row_that_an_editor_shows(rows, saved):
    data, last = saved([*rows[:-1], {**rows[-1], "price": "free"}])
    with tempfile.TemporaryDirectory() as folder:
        found = faults(Path(folder), orders=data)
    assert found == [f"orders.csv, row {last}: price is 'free', which is not a number"]


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        (ORDERS.replace("A,", '"A,'), 'row 2: a quote (") is not closed'),
        (ORDERS.replace("300", '"30"0'), 'row 2: a quote (") is not closed'),
        (ORDERS.replace("side", "Price,side"), "row 1: the column price is there twice"),
        (ORDERS.partition("\n")[2], "the header is missing"),
        ("\n" * 100 + ORDERS, "no row of the first 100 names the columns"),
        ("A,1,buy,5,5\n" + ORDERS, "row 1: there is data above the header (row 2)"),
        (ORDERS.replace("price", "prize"), "price is missing (is it 'prize'?)"),
        (ORDERS.replace("A,", "#REF!,"), "row 2: zone is '#REF!', which is a formula's error"),
        # The decimal comma pushes the quantity into the empty last column.
        (
            "zone,period,side,price,quantity,unit\nA,1,buy,9,5,10,\nA,1,buy,9,10,\n",
            "row 2: the row has 7 cells",
        ),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(tmp_path, orders, message):
    [found] = faults(tmp_path, orders=orders)
    assert message in found


@pytest.mark.parametrize(
    "orders",
    [
        ORDERS.replace("\n", "\u2028"),
        ORDERS.replace("\n", "\r\r\n"),
        ORDERS.replace("B,", "\ufeffB\u200b,"),
        '"Bids of\n19 March"\n' + ORDERS,
        'Bids of "19 March\n' + ORDERS.replace("zone", '"zone"'),
        # As a spreadsheet saves what it opened into a single column.
        '"zone,""period"",side,price,quantity"\n"A,1,buy,300,10"\nB,2,sell,20,15\n',
    ],
)
def test_rarer_habits_give_the_same_market(tmp_path, orders):
    assert read(tmp_path, orders=orders) == read(tmp_path, orders=ORDERS)


def test_a_heading_may_have_a_line_break(tmp_path):
    orders = 'zone,period,"my\nnote",side,price,quantity\nA,1,,buy,x,1\n'
    assert faults(tmp_path, orders=orders) == [
        "orders.csv, row 3: price is 'x', which is not a number"
    ]


def test_a_misspelled_optional_column_is_warned_about(tmp_path):
    market = read(
        tmp_path, orders=ORDERS, lines="from_zone,to_zone,capacity,reactence\nA,B,1,2\nB,A,1,2\n"
    )
    assert market.origin.warnings == (
        "lines.csv: the column 'reactence' is ignored. If it is reactance, rename it.",
    )
    assert market.origin.notes == ("lines.csv: these columns are ignored: reactence.",)


def test_a_guessed_code_page_is_noted_and_names_match_across_encodings(tmp_path):
    orders = ORDERS.replace("A,", "España,").encode("cp1252")
    market = read(tmp_path, orders=orders, zones="zone\nB\nEspan\u0303a\n")
    assert market.zones == ("B", "España")
    assert "orders.csv is not UTF-8 and was read as cp1252" in market.origin.notes[0]


def test_a_fault_in_every_row_is_listed_up_to_a_count(tmp_path):
    found = faults(tmp_path, orders=ORDERS + "A,1,buy,x,1\n" * 1500)
    assert len(found) == 1000
    assert "500 later rows" in found[-1]


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (save(tmp_path, orders=ORDERS) / "orders.csv").open("ab") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    [fault] = validate(tmp_path)
    assert fault.cause == "it has 268,435,457 bytes, and the limit is 268,435,456"


def test_too_many_rows_are_refused(tmp_path):
    [found] = faults(tmp_path, orders=ORDERS + "\n" * limits.MAX_ROWS)
    assert found == "orders.csv: it has 5,000,003 rows, and the limit is 5,000,000"
