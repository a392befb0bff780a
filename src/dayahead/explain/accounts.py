"""What bids and units have in common: what they traded, and what they are left with."""

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.explain.merit import Holding
from dayahead.explain.run import DUST, VISIBLE, Run
from dayahead.explain.script import Script, per
from dayahead.market.markups import marked_up, without_markups


def describe_trades(script: Script, held: Holding, among: Bools, *, with_periods: bool) -> None:
    run = held.run
    quantity = run.market.steps.quantity[held.rows]
    for side, sign in (("sell", -1), ("buy", 1)):
        own = held.only(quantity * sign > 0)
        offered, volume = own.sum_of(run.offered), own.sum_of(run.volume)
        money = -sign * own.sum_of(run.outcome.dispatch.payment)
        columns = dict(offer=offered, volume=volume, eur=money, price=per(money, volume))
        places = dict(zones=own.zones(), **({"periods": own.periods()} if with_periods else {}))
        script.know(**{f"{side}_{name}": values for name, values in (columns | places).items()})
        offer = "the {@_offer:size} MWh that it " + ("offers" if sign < 0 else "bids for")
        offer += " in {@_zones}" + " in {@_periods}" * with_periods
        paid = ", for {@_eur:eur} EUR, or {@_price:price} EUR/MWh on average."
        some, rest = volume > DUST, offered - volume > DUST
        for applies, pattern in (
            (some & ~rest, f"It @s all {offer}{paid}"),
            (some & rest, f"It @s {{@_volume:size}} of {offer}{paid}"),
            (rest & ~some, f"It @s none of {offer}."),
        ):
            script.say(among & applies, pattern.replace("@", side))


def describe_settlement(
    script: Script, run: Run, trades: Bools, profit: Floats, make_whole: Floats, levy: Floats
) -> None:
    script.know(
        profit=profit,
        make_whole=make_whole,
        levy=levy,
        levy_rate=np.full(script.size, run.outcome.summary["levy"]),
        left=profit + make_whole - levy,
    )
    is_paid, pays = make_whole >= VISIBLE, levy >= VISIBLE
    surplus = "Its surplus at these prices is {profit:eur} EUR."
    payment = "receives a side payment of {make_whole:eur} EUR"
    share = "pays {levy:eur} EUR of the levy that funds side payments ({levy_rate:rate} EUR/MWh)"
    left = ", which leaves it with {left:eur} EUR."
    script.say(trades | is_paid, surplus)
    script.say(is_paid & ~pays, f"It {payment}{left}")
    script.say(pays & ~is_paid, f"It {share}{left}")
    script.say(is_paid & pays, f"It {payment} and {share}{left}")


def describe_markup(script: Script, held: Holding, profit: Floats) -> None:
    run = held.run
    own = held.only(marked_up(run.given)[held.rows])
    if not len(own.rows):
        return
    submitted, whole = without_markups(run.given), np.ones(len(run.offered))
    offered, ratio = own.sum_of(run.offered), run.outcome.dispatch.ratio
    marked, unmarked = (
        per(own.sum_of(market.steps.mean_price(whole) * run.offered), offered)
        for market in (run.given, submitted)
    )
    hidden = run.as_settled(submitted).steps.mean_price(ratio) - run.market.steps.mean_price(ratio)
    extra = held.sum_of(hidden * np.sign(run.market.steps.quantity) * run.volume)
    script.know(marked=offered, marked_price=marked, submitted=unmarked, true_profit=profit + extra)
    script.say(
        offered > DUST,
        "A scenario's markup moved the price of {marked:size} MWh to {marked_price:price} EUR/MWh "
        "on average, from {submitted:price} as submitted. The figures above use the moved prices.",
    )
    script.say(
        np.abs(extra) >= VISIBLE,
        "At the prices that it submitted, its surplus is {true_profit:eur} EUR before side "
        "payments and levy.",
    )
