"""What bids and units have in common: what they traded, and what they are left with."""

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.explain.offers import Holding
from dayahead.explain.run import DUST, VISIBLE, Run
from dayahead.explain.script import Script, Words, per
from dayahead.market.markups import marked_up, without_markups


def describe_trades(
    script: Script, run: Run, held: Holding, among: Bools, *, with_periods: bool
) -> None:
    sides = held.sides
    totals = np.array([sides.offer, *map(sides.sum_of, (run.volume, run.outcome.dispatch.payment))])
    where = dict(zones=sides.zones, **({"periods": sides.periods} if with_periods else {}))
    for buys, (side, sign) in enumerate((("sell", -1), ("buy", 1))):
        offered, volume, payment = totals[:, buys::2]
        money = -sign * payment
        columns = dict(offer=offered, volume=volume, eur=money, price=per(money, volume))
        places = {name: Words(both.index[buys::2], both.texts) for name, both in where.items()}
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
    share = (
        "pays {levy:eur} EUR of the levy that funds side payments ({levy_rate:rate} EUR/MWh, "
        "up to its surplus)"
    )
    left = ", which leaves it with {left:eur} EUR."
    script.say(trades | is_paid, surplus)
    script.say(is_paid & ~pays, f"It {payment}{left}")
    script.say(pays & ~is_paid, f"It {share}{left}")
    script.say(is_paid & pays, f"It {payment} and {share}{left}")


def describe_markup(script: Script, run: Run, held: Holding, profit: Floats) -> None:
    if not held.take(marked_up(run.given)).any():
        return
    submitted, whole = without_markups(run.given), np.ones(len(run.offered))
    now, before = (market.steps.mean_price(whole) for market in (run.given, submitted))
    own, ratio = held.only(held.take(now != before)), run.outcome.dispatch.ratio
    offered = own.offer
    marked, unmarked = (per(own.sum_of(price * run.offered), offered) for price in (now, before))
    hidden = run.settled(submitted).steps.mean_price(ratio) - run.market.steps.mean_price(ratio)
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
