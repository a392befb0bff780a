"""The page's view by zone and unit."""

from dayahead.report import rankings
from tests.report.grids import OWNED, solve


def test_what_each_zone_pays_and_receives(report, two_zones):
    markup = report(two_zones[2:]).view("zones").markup
    # South buys 80 MWh at 50 and 80 at 10, and sells 50 at 50.
    assert markup.rows("buyers")[1:] == [
        *(["Zone North"], ["European", "400", "", "10.00"]),
        *(["Zone South"], ["European", "4,800", "", "30.00"]),
    ]
    assert markup.rows("sellers")[-1] == ["European", "2,500", "", "50.00"]


def test_a_bill_includes_side_payments_and_the_levy(report, example_2):
    markup = report(example_2).view("zones").markup
    # 250 MWh at 35. Seller A can give only its surplus of 250, so the buyers bear the other 4,750.
    assert markup.row("buyers", "IP") == ["13,500", "+11,750", "54.00"]
    assert markup.row("sellers", "IP") == ["13,500", "+11,750", "54.00"]
    assert markup.row("funding", "IP") == ["5,000", "19.00", "-4,750", "+4,750", "0"]


def test_gains_by_technology_owner_and_unit(report, tmp_path):
    view = report(solve(OWNED, tmp_path)).view("zones")
    # At 40 the city pays 600 less than at 100, and a levy of 30. The plant earns nothing.
    assert view.markup.rows("technology")[1:] == [["Retail", "+570", "+570", "10"]]
    assert view.markup.row("unit", "CITY The city") == ["+570", "+570", "10"]
    assert view.data("owner", "Name", "gain", Rule="IP") == [("North", 570)]
    assert "explain=CITY" in view.html


def test_the_rest_is_summed_and_bids_stand_in_for_units(report, example_2, monkeypatch):
    monkeypatch.setattr(rankings, "_MOST_ROWS", 1)
    markup = report(example_2).view("zones").markup
    rows = markup.rows("unit")[1:]
    assert [row[0] for row in rows] == ["(bid E) example-2", "2 more"]
    assert sum(float(row[2].replace(",", "")) for row in rows) == 6000
    assert markup.rows("technology") == [] and "OMIE's list of units" in markup.text
