import pytest

from dayahead.errors import InputError
from dayahead.readers import read_market
from tests.readers.saved import ORDERS, faults, read, save

STORE = "bid,zone,power,energy,{}\nS,A,1,2,0.9\n".format


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        (dict(curves="period,side,price,volume\n1,buy,1,1\n"), "with its name in every row"),
        (dict(curves="zone,hour,price,Sell volume,Buy volume\nA,1,1,1,1\n"), "reshape the table"),
        (dict(orders=ORDERS.replace("quantity", "cumulative volume")), "name the table curves"),
        (dict(orders=ORDERS.replace("B,2", "B,3A")), "number that day's hours from 1 to 25"),
        (dict(orders=ORDERS, storage="unit,zone,power,energy\nS,A,1,2\n"), "each store's name"),
        (dict(orders=ORDERS, storage=STORE("efficiency (%)")), "0.9 may mean 0.9% or 90%"),
    ],
)
def test_a_fault_says_what_to_do(tmp_path, tables, advice):
    found = faults(tmp_path, tables)
    assert found and all(advice in fault for fault in found)


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        (dict(storage=STORE("charge_efficiency")), "Multiply the efficiencies"),
        (dict(storage=STORE("initial_soc")), "must be multiplied by energy"),
        (dict(storage="name,zone,capacity\nx,A,5\n"), "storage.csv is ignored"),
        (dict(bids="bid,type,duration\n"), "It is read from the table orders"),
    ],
)
def test_a_warning_says_what_to_do(tmp_path, tables, advice):
    [warning] = read(tmp_path, tables, orders=ORDERS).origin.warnings
    assert advice in warning


@pytest.mark.parametrize("heading", ["storage", "name", "Battery"])
def test_a_store_is_named_under_its_usual_headings(tmp_path, heading):
    market = read(tmp_path, orders=ORDERS, storage=f"{heading},zone,power,energy\nS,A,1,2\n")
    assert market.bids.id.tolist() == ["S"]


@pytest.mark.parametrize("instance", ["2026-03-02", "m-2026-03-02"])
def test_a_day_that_is_asked_for_shows_the_fault_of_its_table(tmp_path, instance):
    rows = "".join(f"{day},A,1,buy,9,1\n" for day in ("2026-03-02", "2026-03-03", ""))
    folder = save(tmp_path / "m", curves=f"date,zone,period,side,price,volume\n{rows}")
    with pytest.raises(InputError, match="row 4: date is empty, and the other rows"):
        read_market(folder, instance)
