"""The answers of the page in sentences: what another rule, or a scenario, would change."""

from collections.abc import Mapping, Sequence
from typing import Any

from dayahead.arrays import Ints
from dayahead.phrases import count
from dayahead.report.accounts import Accounts
from dayahead.report.effects import Change
from dayahead.report.groups import PARTIES, Group, Totals
from dayahead.report.paper import loss_text
from dayahead.report.rules import EUROPEAN, IN_FORCE, in_order, traits
from dayahead.report.text import CENT, amount, listing, price, rate, rough

_PAYS = {"buyers": "buyers pay", "sellers": "sellers pay", "network": "the network pays"}
# More rules are summed up by the best and the worst.
_MOST_NAMED = 3


def headline(group: Group, accounts: Accounts) -> tuple[str, str, str]:
    """What buyers would gain, what qualifies that, and how to weigh it. Empty with one rule."""
    rules, baseline = _alternatives(group), group.baseline
    if not rules:
        return "", "", ""
    gains = {totals: group.shift(totals, "buyers") for totals in rules}
    doubts = _doubts(baseline, *rules)
    if all(abs(gain) < CENT / 2 for gain in gains.values()):
        return f"Buyers would fare as under {_name(baseline)} with every other rule.", "", doubts
    named = rules
    if len(rules) > _MOST_NAMED:
        named = [max(gains, key=gains.__getitem__), min(gains, key=gains.__getitem__)]
    parts = [f"{_gain(gains[totals])} under {_name(totals)}" for totals in named]
    spread = listing(parts) if named is rules else f"at best {parts[0]}, and at worst {parts[1]}"
    largest = max(gains, key=lambda totals: abs(gains[totals]))
    weight = []
    if (bill := accounts.bill(baseline.runs)) >= CENT:
        share = f"{'at most ' * (len(rules) > 1)}{rate(100 * abs(gains[largest]) / bill)}%"
        weight.append(f"The change is {share} of the {rough(bill)} EUR that they pay.")
    weight.append(_both_ways(group, named))
    lead = f"Against {_name(baseline)}, buyers would {spread}."
    return lead, _income_part(group, named), " ".join(filter(None, [*weight, doubts]))


def findings(group: Group) -> list[tuple[str, str]]:
    """Headed paragraphs, as many as the group's rules allow."""
    parts = [
        ("Welfare", _welfare(group)),
        ("Side payments", _side_payments(group)),
        ("Who funds them", _funding(group)),
    ]
    return [(heading, text) for heading, text in parts if text]


def effect_headline(change: Change, accounts: Accounts, added: Ints) -> tuple[str, str]:
    """What a scenario does under one rule. `added` are the units that it adds."""
    before, after = change.before, change.after
    rise = after.mean_price - before.mean_price
    move = f"stays at {price(after.mean_price)}"
    if price(after.mean_price) != price(before.mean_price):
        ends = f"from {price(before.mean_price)} to {price(after.mean_price)}"
        move = f"{'rises' if rise > 0 else 'falls'} {ends}"
    more = accounts.bill(after.runs) - accounts.bill(before.runs)
    bill = f"{rough(abs(more))} EUR {'more' if more > 0 else 'less'}"
    lead = (
        f"Under {_name(after)}, the mean price {move} EUR/MWh, and buyers pay "
        f"{bill if abs(more) >= CENT / 2 else 'the same'}."
    )
    welfare = change.gain("welfare")
    outcome = f"{'rises' if welfare > 0 else 'falls'} by {rough(abs(welfare))} EUR"
    rest = (
        f"Sellers {_gain(change.gain('sellers'))}, and welfare "
        f"{outcome if abs(welfare) >= CENT / 2 else 'stays as it is'}. {_doubts(before, after)}"
    )
    if len(added):
        earned = rough(change.of_units(accounts, added)[1])
        rest = f"{rest.strip()} These figures include the added units, which earn {earned} EUR."
    return lead, rest.strip()


def overbidding_headline(rows: Sequence[Mapping[str, Any]]) -> tuple[str, str]:
    """The best that the swept values do under each rule, from the rows of the sweep's chart."""
    tried = [row for row in rows if row["overbidding"] is not None and not row["submitted"]]
    parts = []
    for rule in in_order(row["rule"] for row in tried):
        best = max((row for row in tried if row["rule"] == rule), key=lambda r: r["overbidding"])
        size, where = rough(abs(gain := best["overbidding"])), f"under {traits(rule).phrase}"
        if abs(gain) < CENT / 2:
            parts.append(f"gains nothing {where}")
        elif gain < 0:
            parts.append(f"loses at least {size} EUR {where}")
        else:
            parts.append(f"gains up to {size} EUR {where} (at {best['x']:g})")
    doubt = "This rests on unproved or approximate outcomes." * any(row["Labels"] for row in rows)
    return (f"At these values, overbidding {listing(parts)}.", doubt) if parts else ("", "")


def _alternatives(group: Group) -> list[Totals]:
    """The European rule and the rule in force are one rule to a reader, on most days."""
    same = {EUROPEAN, IN_FORCE} if group.baseline.rule in (EUROPEAN, IN_FORCE) else set()
    same |= {EUROPEAN} if IN_FORCE in group.compared else set()
    return [totals for totals in group.others if totals.rule not in same] or group.others


def _gain(change: float) -> str:
    if abs(change) < CENT / 2:
        return "neither gain nor lose"
    return f"{'gain' if change > 0 else 'lose'} {rough(abs(change))} EUR"


def _both_ways(group: Group, rules: list[Totals]) -> str:
    """A sum can be the small difference of large gains and losses."""
    for totals in rules:
        pairs = zip(totals.runs, group.baseline.runs, strict=True)
        gains = [own.surplus["buyers"] - base.surplus["buyers"] for own, base in pairs]
        up, down = (sum(sign * gain >= 1 for gain in gains) for sign in (1, -1))
        if up and down:
            days = count(up, group.noun)
            return f"Under {_name(totals)} they gain on {days} and lose on {down:,}."
    return ""


def _income_part(group: Group, rules: list[Totals]) -> str:
    """Splits each gain into what is due to the form of the bids, and what to the pricing rule."""
    if not (own := group.as_conditions) or own.rule not in {
        t.rule for t in (group.baseline, *rules)
    }:
        return ""
    cause = f"turning minimum income conditions into costs, which {_name(own)} does not do"
    european = next((totals for totals in group.totals if totals.rule == EUROPEAN), None)
    priced = [totals for totals in rules if totals.comparable and totals is not european]
    if not (european and priced) or group.baseline.comparable:
        return f"Part of the difference comes from {cause}."
    if abs(part := group.shift(european, "buyers")) < CENT / 2:
        return ""
    rest = listing([_gain(group.shift(totals, "buyers") - part) for totals in priced])
    rest += " respectively" * (len(priced) > 1)
    size = f"{'a gain' if part > 0 else 'a loss'} of {rough(abs(part))} EUR"
    return f"But {size} comes from {cause}. From pricing alone, they {rest}."


def _doubts(*totals: Totals) -> str:
    doubts = ["This rests on unproved outcomes."] * (not all(each.proved for each in totals))
    on_limit = any(each.on_limit for each in totals)
    return " ".join(doubts + ["Some of the prices rest on the floor or cap."] * on_limit)


def _welfare(group: Group) -> str:
    optimal = [totals for totals in group.totals if traits(totals.rule).keeps_best_welfare]
    if not optimal:
        return "To see what welfare is given up, also run ip or chp, which find the optimum."
    best = optimal[0].sum("welfare")
    sentences = []
    for totals in group.totals:
        if totals in optimal:
            continue
        start = f"{_name(totals, first=True)} gives up"
        if (loss := totals.loss) is None:
            sentences.append(f"{_name(totals, first=True)} counts welfare differently.")
            continue
        if not loss.exact:
            sentences.append(f"{start} {loss_text(loss, amount)} EUR; the exact loss is unproved.")
        elif loss.low < CENT:
            sentences.append(f"{start} no welfare here.")
        else:
            share = f", {rate(100 * loss.low / best)}% of the optimum" if best > 0 else ""
            sentences.append(f"{start} {amount(loss.low)} EUR{share}.")
    who, one = _names(optimal), len(optimal) == 1
    if all(totals.proved for totals in optimal):
        return " ".join([*sentences, f"{who} reach{'es' * one} the optimum."])
    aim = f"{who} aim{'s' * one} at the optimum, but not all runs are proved."
    return " ".join([*sentences, aim])


def _side_payments(group: Group) -> str:
    paying = sorted(
        (totals for totals in group.totals if totals.make_whole >= CENT),
        key=lambda totals: totals.make_whole,
    )
    if not paying:
        return "Nobody loses money at the prices, so none are needed."
    costs = [f"{amount(t.make_whole)} EUR under {_name(t)}" for t in paying]
    spread = listing(costs) if len(costs) < 3 else f"from {costs[0]} to {costs[-1]}"
    free = [totals for totals in group.totals if totals not in paying]
    rest = f" {_names(free)} need{'s' * (len(free) == 1)} none." if free else ""
    return f"Covering losses takes {spread}.{rest}"


def _funding(group: Group) -> str:
    dearest = max(group.totals, key=lambda totals: totals.make_whole)
    if dearest.make_whole < CENT:
        return ""
    transfers = {party: dearest.net_transfer(party) for party in PARTIES}
    payers = [
        f"{_PAYS[p]} a net {amount(-net)} EUR" for p, net in transfers.items() if net <= -CENT
    ]
    burden = listing(payers) or "each side funds its own side payments"
    size = f"{'averaging' if len(group.common) > 1 else 'of'} {rate(dearest.levy)} EUR/MWh"
    unfunded = dearest.sum("unfunded")
    rest = f" {amount(unfunded)} EUR stays unfunded." if unfunded >= CENT else ""
    return f"Under {_name(dearest)}, {burden} through a levy {size}.{rest}"


def _names(rules: list[Totals]) -> str:
    """To start a sentence."""
    return listing([_name(totals, first=not n) for n, totals in enumerate(rules)])


def _name(totals: Totals, *, first: bool = False) -> str:
    name = traits(totals.rule).phrase
    return name[0].upper() + name[1:] if first else name
