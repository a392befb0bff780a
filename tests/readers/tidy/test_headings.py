import tomllib
from collections import Counter
from pathlib import Path

import pytest

from dayahead.clearing.run import clear_verified
from dayahead.pricing.options import Options
from dayahead.readers import read_market, synonyms
from dayahead.readers.spelling import word_key
from dayahead.readers.tables.headings import Rank
from dayahead.readers.tidy.schema import LAYOUTS
from tests.readers.saved import faults, read

CASES = Path(__file__).parents[2] / "cases"
HEADER = "zone,period,side,price,quantity"
ROWS = "A,1,buy,300,10\nA,1,sell,20,15\n"
QUARTERS = "setting,value\nperiod_minutes,15\n"


def orders(old="", new="", rows=ROWS):
    return f"{HEADER.replace(old, new)}\n{rows}"


@pytest.mark.parametrize(
    "header",
    [
        "Area,Hour,Direction,Price (EUR/MWh),Volume (MW)",
        "bidding_zone,MTU,Buy/Sell,price_eur_per_mwh,quantity_mw",
        "BiddingZone,DeliveryHour,side (B/S),LimitPrice [€/MWh],Volume in MWh",
        "Zona,Hora,Tipo,Precio (€/MWh),Energía (MWh)",
        "Área,Período,Direção,Preço,Quantidade",
        "Zona,Ora,Verso,Prezzo €/MWh,Quantità",
        "Zone,Heure,Sens,Prix en €/MWh,Quantité",
        "Gebotszone,Stunde,Richtung,Preis in Euro pro MWh,Menge [MW]",
        "country,t,type,EUR/MWh,MW",
    ],
)
def test_the_usual_headings_give_the_same_market(tmp_path, header):
    market = read(tmp_path / "theirs", orders=orders(HEADER, header))
    assert market.digest == read(tmp_path / "ours", orders=orders()).digest
    assert market.origin.warnings == ()
    assert f"{header.split(',')[-1]!r} as quantity" in market.origin.notes[0]


def test_no_name_means_two_columns_of_one_table():
    data = tomllib.loads(Path(synonyms.__file__).with_suffix(".toml").read_text("utf-8"))
    for layout in LAYOUTS:
        for column in layout.namings:
            for language, names in data["columns"].get(column, {}).items():
                for name in names.split(",") if language != "loose" else ():
                    found = layout.matches(name)
                    assert [c for c in found if found[c].rank < Rank.LOOSE] == [column], name
    words = [{word_key(w) for w in ",".join(v.values()).split(",")} for v in data["words"].values()]
    assert max(Counter(word for keys in words for word in keys).values()) == 1


def test_the_other_tables_take_usual_headings_too(tmp_path):
    market = read(
        tmp_path,
        orders="area,hour,side,price,volume,block_id\nA,1,buy,9,1,b\nB,1,buy,9,1,g\n",
        bids="ID,Tipo,MAR (%),Start-up cost (k€),Ramp up (MW/min)\nb,bloque,50,,\ng,complex,,2,3\n",
        lines="From,To,Hour,ATC (GW)\nA,B,1,1.5\nB,A,1,2\n",
    )
    assert (market.steps.bid.tolist(), market.steps.min_ratio.tolist()) == ([0, 1], [0.5, 0])
    assert (market.bids.fixed_cost[1], market.bids.ramp_down[1]) == (2000, 180)
    assert market.lines.capacity.tolist() == [1500, 2000]
    assert market.origin.warnings == ()


@pytest.mark.parametrize(
    ("old", "new", "settings", "price", "quantity"),
    [
        ("quantity", "Volume (kW)", None, 300, 0.01),
        ("quantity", "volume_gwh", None, 300, 10_000),
        ("quantity", "Quantity (MWh)", QUARTERS, 300, 40),
        ("quantity", "Energy [kWh]", QUARTERS, 300, 0.04),
        ("quantity", "Volume (MWh/h)", QUARTERS, 300, 10),
        ("quantity", "volume (megawatt hours)", QUARTERS, 300, 40),
        ("quantity", "Energía", QUARTERS, 300, 40),
        ("price", "Price (ct/kWh)", None, 3000, 10),
        ("price", "Precio (c€/kWh)", None, 3000, 10),
        ("price", "price (euro cents per MWh)", None, 3, 10),
        ("price", "price_eur_kwh", None, 300_000, 10),
        ("price", "Price (EUR/MW)", None, 300, 10),
    ],
)
def test_other_units_are_converted(tmp_path, old, new, settings, price, quantity):
    steps = read(tmp_path, orders=orders(old, new), settings=settings).steps
    assert (steps.price[0], steps.quantity[0]) == (price, quantity)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("price", "Price (GBP/MWh)", "cannot be converted to EUR/MWh"),
        ("price", "Price ($/MWh)", "cannot be converted"),
        ("price", "Price (cents)", "cannot be converted"),
        ("price", "Price (EUR/MW)", "two readings on periods of 15 minutes"),
        ("quantity", "Volume (cumulative MW)", "cannot be converted to MW"),
        ("quantity", "Volume (lots)", "cannot be converted to MW"),
        ("price", "price_usd", "price is missing (is it 'price_usd'?); the headers are 'zone'"),
        ("quantity", "volume,qty", "quantity is there twice, as 'volume' and 'qty'"),
    ],
)
def test_a_heading_without_one_meaning_is_refused(tmp_path, old, new, cause):
    rows = ROWS.replace("\n", ",1\n") if "," in new else ROWS
    [fault] = faults(tmp_path, orders=orders(old, new, rows), settings=QUARTERS)
    assert fault.startswith("orders.csv, row 1: ")
    assert cause in fault


def test_percentages_that_may_be_shares_are_refused(tmp_path):
    [fault] = faults(tmp_path, orders=orders(), bids="bid,type,MAR (%)\nb,block,0.8\n")
    assert "may mean 0.8% or 80%" in fault


def test_our_own_name_wins_and_the_other_is_warned_of(tmp_path):
    market = read(tmp_path, orders=f"volume,{HEADER}\n7,A,1,buy,300,10\n8,A,1,sell,20,15\n")
    assert market.steps.quantity.tolist() == [10, -15]
    assert "'volume'" in market.origin.warnings[0]


def test_a_label_for_each_order_is_no_bid(tmp_path):
    market = read(tmp_path, orders=f"bid_id,{HEADER}\n7,A,1,buy,300,10\n8,A,1,sell,20,15\n")
    assert (len(market.bids), market.origin.warnings) == (0, ())


@pytest.mark.parametrize(
    "sides",
    [
        "B/S",
        "demand/supply",
        "Bid/Ask",
        "BID/OFF",
        "b/a",
        "C/V",
        "A/V",
        "N/A",
        "Compra/Venta",
        "procura/venda",
        "Acquisto/Vendita",
        "achat/vente",
        "Kauf/Verkauf",
        "Nachfrage/Angebot",
    ],
)
def test_sides_in_other_words(tmp_path, sides):
    buy, sell = sides.split("/")
    market = read(tmp_path, orders=orders(rows=f"A,1,{buy},300,10\nA,1,{sell},20,15\n"))
    assert market.steps.quantity.tolist() == [10, -15]
    assert f"{buy!r} as buy" in market.origin.notes[0]


@pytest.mark.parametrize("sides", [("A", "A"), ("1", "-1"), ("+", "-"), ("import", "export")])
def test_sides_with_two_readings_are_refused(tmp_path, sides):
    found = faults(tmp_path, orders=orders(rows="A,1,{},300,10\nA,1,{},20,15\n".format(*sides)))
    assert len(found) == 2
    assert all("must be one of buy, sell" in fault for fault in found)


def test_signed_quantities_without_a_side_are_told_what_to_write(tmp_path):
    found = faults(tmp_path, orders="zone,period,price,quantity\nA,1,300,10\nA,1,20,-15\n")
    assert "add a column side with buy or sell" in found[-1]


@pytest.mark.parametrize(
    "hours", ["1,2,3", "H1,H2,H3", "00:00,01:00,02:00", "00-01,01-02,02-03", "Hour 1,Hour 2,Hour 3"]
)
def test_a_wide_table_is_named(tmp_path, hours):
    found = faults(tmp_path, orders=f"zone,side,price,{hours}\nA,buy,9,1,2,3\n")
    assert all("wide table" in fault for fault in found)
    assert len(found) == 2


def test_a_header_of_unknown_names_is_listed(tmp_path):
    [fault] = faults(tmp_path, orders="strefa;godzina;cena\nA;1;2\n")
    assert "'strefa', 'godzina', 'cena'" in fault


@pytest.mark.parametrize(
    ("heading", "values", "warned"),
    [
        ("status", ("accepted", "withdrawn", "accepted"), True),
        ("scenario_id", (1, 2, 2), True),
        ("block_id", ("", "b", "b"), True),
        ("last_price", (1, 2, 3), True),
        ("pmin", (5, 5, 5), True),
        ("currency", ("GBP",) * 3, True),
        ("resolution", ("PT15M",) * 3, True),
        ("minutes", (15,) * 3, True),
        ("plant_capacity", (1, 2, 2), True),
        ("link_id", (1, 2, 2), True),
        ("price_unit", ("EUR/MWh",) * 3, False),
        ("Unnamed: 0", (1, 2, 3), False),
        ("", (1, 2, 2), True),
        ("currency", ("EUR",) * 3, False),
        ("scenario", ("base",) * 3, False),
        ("export_date", ("2026-03-02",) * 3, False),
        ("version", (2, 2, 2), False),
        ("empty", ("", "NA", ""), False),
        ("Comment", ("a", "", "b"), False),
        ("plant_name", ("a", "a", "b"), False),
        ("order_id", (1, 2, 3), False),
        ("Tecnología", ("gas", "gas", "wind"), False),
        ("who", ("Gas plant", "Wind farm", "City"), False),
    ],
)
def test_an_ignored_column_is_warned_of_if_it_could_matter(tmp_path, heading, values, warned):
    rows = "".join(f"A,1,buy,9,1,{value}\n" for value in values)
    warnings = read(tmp_path, orders=f"{HEADER},{heading}\n{rows}").origin.warnings
    assert len(warnings) == warned
    assert all(heading in warning for warning in warnings)


def test_a_column_unit_that_holds_a_measure_is_warned_of(tmp_path):
    [warning] = read(tmp_path, orders=f"{HEADER},unit\nA,1,buy,9,1,kW\n").origin.warnings
    assert "is read as who bids" in warning


@pytest.mark.parametrize("case", ["startup-cost", "paper-column-names"])
def test_a_start_up_cost_keeps_the_plant_off(case):
    outcome = clear_verified(read_market(CASES / case), "ip", Options())
    assert (outcome.prices.price.tolist(), outcome.summary["welfare"]) == ([50], 500)


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        ("96-periods", "set period_minutes to 15"),
        ("reverse-capacity", "'capacity_reverse'"),
        ("reverse-capacity", "flow runs only the other way: B to A"),
        ("paper-column-names", "'pmin'"),
        ("end-period", "'end_period'"),
        ("end-period", "in a column `duration`"),
        ("cumulative", "name the table `curves`"),
        ("line-in-one-period", "A to B (period 2)"),
        ("zone-typo", "'North.' and 'North'"),
    ],
)
def test_what_changes_the_answer_is_a_warning_of_the_run(case, warning):
    summary = clear_verified(read_market(CASES / case), "european", Options()).summary
    assert any(warning in text for text in summary["warnings"])


def test_96_quarter_hours(tmp_path):
    market = read(tmp_path, orders=(CASES / "96-periods/orders.csv").read_text(), settings=QUARTERS)
    summary = clear_verified(market, "european", Options()).summary
    assert (summary["welfare"], summary["warnings"]) == (19_200, [])


def test_omies_curves_under_the_name_orders_are_told_apart(tmp_path):
    header = "Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;Ofertada"
    [fault] = faults(tmp_path, orders=f"{header}\n1;18/03/2025;MI;;C;1,0;2,0;O\n")
    assert "Fetch the day's CAB and DET files" in fault


def test_a_french_workbook_leads_to_its_day():
    [workbook] = (CASES / "french-workbook").glob("*.xlsx")
    assert read_market(workbook).name == "omie-2025-11-13"
