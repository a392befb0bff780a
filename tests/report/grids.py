"""Markets whose figures can be worked on paper, and ways to turn them into run folders."""

import json
from dataclasses import replace
from datetime import date

from dayahead.clearing.run import record_failure, run_rule
from dayahead.errors import Fault, InputError
from dayahead.market import Kind, NodePrices, Origin, Units
from dayahead.scenarios import vary
from tests.support.books import bid, block, book, buy, line, sell, store

PAPER_RULES = ("chp", "ip", "european")


def named(name, market, **origin):
    return replace(market, name=name, origin=Origin(**origin))


# The paper's Example 1.1. Prices are 40 (chp), 10 (ip) and 100 (european).
EXAMPLE_1 = named(
    "example-1",
    book(buy(10, 300), buy(14, 10), sell(13, 100), bid(sell(12, 40, min_ratio=11 / 12), id="C")),
)
# The paper's Example 2. Prices are 60 (chp), and 35 within [30, 40] (ip and european).
EXAMPLE_2 = named(
    "example-2",
    book(
        *(sell(50, 30), buy(50, 130), sell(40, 40)),
        *(block(sell(200, 60), id="D"), block(buy(200, 90), id="E")),
    ),
)
# The line is full in period 1, so that South pays 50. All other prices are 10.
TWO_ZONES = named(
    "two-zones",
    book(
        *(sell(200, 10, period=t) for t in (1, 2)),
        *(buy(20, 100, period=t) for t in (1, 2)),
        *(sell(100, 50, zone=1, period=t) for t in (1, 2)),
        *(buy(80, 100, zone=1, period=t) for t in (1, 2)),
        lines=[line(0, 1, 30), line(0, 1, 90, period=2), line(1, 0, 15)],
        zones=("North", "South"),
        published_prices=NodePrices.of(
            zone=[0, 0, 1, 1], period=[0, 1, 0, 1], price=[10, 10, 52, 10]
        ),
    ),
    from_published=("the border's capacity",),
)
# Nobody sells in period 2, so its price of 2,050 is midway between the bid and the cap.
LONE_BUYER = named("lone-buyer", book(sell(200, 10), buy(20, 100), buy(20, 100, period=2)))
# The store buys 10 MWh at 10, and sells the 8 that arrive at 50.
ARBITRAGE = named(
    "arbitrage",
    book(
        *(sell(50, 10), buy(20, 90), sell(50, 50, period=2), buy(20, 90, period=2)),
        stores=[store(10, 30, efficiency=0.8, cost=1, initial=5)],
    ),
)
# Example 1.1 with units. Two owners share the plant, and nobody knows who runs the peaker.
OWNED = named(
    "owned",
    book(
        *(buy(10, 300, unit=0), buy(14, 10), sell(13, 100, unit=2)),
        bid(sell(12, 40, min_ratio=11 / 12), id="C", unit=1),
        units=Units.of(
            code=["CITY", "PLANT", "PEAK"],
            name=["The city", "The plant", ""],
            technology=["Retail", "Coal", ""],
            owner=["North", "North (25%) + South (75%)", ""],
        ),
    ),
)
# At 10 the plant's income falls short, so `european_mic` withdraws it and the price is 50. With
# its terms as costs it sells 10 MWh at 20 under `ip`, and loses its fixed cost of 100.
MINIMUM_INCOME = named(
    "old",
    book(
        *(buy(10, 100), sell(20, 50)),
        bid(sell(12, 10), kind=Kind.MIN_INCOME, fixed_cost=100, variable_cost=20),
    ),
)
ALL_FOUR = (*PAPER_RULES, "european_mic")

HOSTILE_NAMES = [
    "</script><script>window.injected=1</script><!--",
    "<img src=x onerror=window.injected=1>",
    "\"'><svg onload=window.injected=1>",
    "=1+1",
    "a;@SUM(A1)",
    r"\input{x} 100% $a_b^c$ & #1 ~ --",
    "a|b *c* _d_ [e](f) `g` ~~h~~ &amp; https://example.invalid",
    "{{ 7 * 7 }} datum.x['y'] día 日",
    "__proto__",
]


def hostile_market(name):
    """Example 2 with a second zone, and `name` wherever a user's text can stand."""
    market = book(
        *(sell(50, 30), buy(50, 130), sell(40, 40), buy(1, 500, zone=1), sell(5, 400, zone=1)),
        *(block(sell(200, 60), id="D", unit=0), block(buy(200, 90), id=name, unit=0)),
        lines=[line(0, 1, 0.5)],
        zones=(name, "other"),
        units=Units.of(code=[name], name=[name], technology=[name], owner=[name]),
    )
    return named(name, market, warnings=(name,), notes=(name,), from_published=(name,))


def enlarged(market):
    """With enough steps that never trade to count as a real market."""
    idle = book(*[sell(1, 3000)] * 100).steps.columns()
    steps = {key: [*values, *idle[key]] for key, values in market.steps.columns().items()}
    return replace(market, steps=type(market.steps).of(**steps))


def solve(market, folder, rules=PAPER_RULES, **extra):
    """Each rule's run folder."""
    for rule in rules:
        summary = run_rule(market, rule, folder / rule, extra=extra)
        assert summary["verified"], summary["message"]
    return [folder / rule for rule in rules]


def fail(name, folder, rules=PAPER_RULES, **extra):
    error = InputError([Fault("orders.csv", 7, "the price is not a number")])
    for rule in rules:
        record_failure(name, rule, error, folder / rule, extra)
    return [folder / rule for rule in rules]


def copied(runs, folder, only=None, **changes):
    """The same runs, with changes to the summary of all of them or `only` of one rule's."""
    for run in runs:
        (folder / run.name).mkdir(parents=True)
        for part in run.iterdir():
            if part.name != "summary.json":
                (folder / run.name / part.name).symlink_to(part)
        summary = json.loads((run / "summary.json").read_text(encoding="utf-8"))
        summary |= changes if only in (None, run.name) else {}
        (folder / run.name / "summary.json").write_text(json.dumps(summary))
    return [folder / run.name for run in runs]


def timed_out(runs, folder, rule, bound):
    message = "Stopped by the time limit."
    changes = dict(status="feasible", stopped="time_limit", message=message, bound=bound)
    return copied(runs, folder, only=rule, **changes)


def along_sweep(value, parameter="demand_scale", **others):
    return dict(
        scenario=f"load-{value}",
        sweep="load",
        sweep_parameter=parameter,
        sweep_value=value,
        settings={"scenario": {parameter: value, **others}},
    )


def in_scenario(market, folder, name, rules=PAPER_RULES, **changes):
    return solve(
        vary(market, **changes), folder, rules, scenario=name, settings={"scenario": changes}
    )


def on_day(market, day, time_zone="Europe/Madrid"):
    return replace(market, name=f"day-{day}", date=date.fromisoformat(day), time_zone=time_zone)


def load_sweep(folder):
    """A plant of 20 MW at 10 with a start-up cost of 100, and power at 50, meet a growing load.

    The IP price is 10 until the plant is full and then 50; the convex hull price 15 and then 50.
    """
    runs = []
    for load in (5, 10, 30):
        orders = buy(load, 1000), sell(50, 50), bid(sell(20, 10), fixed_cost=100)
        market = named("plant", book(*orders))
        runs += solve(market, folder / str(load), ("chp", "ip"), **along_sweep(load))
    return runs
