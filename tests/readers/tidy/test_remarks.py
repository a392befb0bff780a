import pytest

from tests.readers.saved import ORDERS, read

LINES = "from_zone,to_zone,capacity\nA,B,5\nB,A,0\n"
BLOCKS = "zone,period,side,price,quantity,bid\nA,1,buy,9,1,a\nA,1,buy,9,1,b\n"


def with_column(heading):
    return dict(orders=f"zone,period,side,price,quantity,{heading}\nA,1,buy,9,1,15\n")


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        (with_column("fixed_cost"), "It is read from the table bids."),
        (with_column("Period minutes"), "It is read from the table settings."),
        (with_column("least_ratio"), "If it is min_ratio, rename it."),
        (dict(lines="from_zone,to_zone,capacity,peroid\nA,B,5,2\nB,A,5,2\n"), "If it is period"),
        (dict(orders=BLOCKS, bids="bid,type,own group\na,block,g\nb,block,g\n"), "is group"),
        (dict(orders=BLOCKS, bids="bid,type,group\na,block,G1\nb,block,g 1\n"), "'G1' and 'g 1'"),
        (dict(bids="bid,type\na,block\n"), "These bids have no steps: a."),
        (dict(orders=ORDERS + "A,5,buy,9,1\n"), "There are no orders in periods 3-4."),
        (dict(orders=ORDERS + "Bb,1,buy,9,1\n", lines=LINES), "clears on its own: Bb."),
        (
            dict(
                constraints="constraint,margin\nc,5\nTotal,5\n", ptdfs="constraint,zone,ptdf\nc,A,1"
            ),
            "These constraints have no factors: Total.",
        ),
    ],
)
def test_a_likely_slip_gets_one_warning(tmp_path, tables, warning):
    [found] = read(tmp_path, {"orders": ORDERS, **tables}).origin.warnings
    assert warning in found


def test_listed_zones_and_periods_are_meant(tmp_path):
    market = read(
        tmp_path,
        orders=ORDERS + "C,5,buy,9,1\n",
        lines=LINES,
        zones="zone\nA\nB\nC\n",
        settings="setting,value\nperiods,5\n",
    )
    assert market.origin.warnings == market.origin.notes == ()


def test_an_unrelated_column_is_only_noted(tmp_path):
    origin = read(tmp_path, with_column("comment")).origin
    assert origin.warnings == ()
    assert origin.notes == ("orders.csv: these columns are ignored: comment.",)
