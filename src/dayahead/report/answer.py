"""The answer to "which rule costs what, and who pays?", in sentences."""

from dayahead.report.groups import PARTIES, Group, Totals
from dayahead.report.paper import loss_text
from dayahead.report.prices import GroupPrices
from dayahead.report.rules import traits
from dayahead.report.text import CENT, amount, listing, number, rate

_PAYS = {"buyers": "buyers pay", "sellers": "sellers pay", "network": "the network pays"}


def answer(prices: GroupPrices) -> list[tuple[str, str]]:
    """Headed paragraphs, as many as the group's rules allow."""
    group = prices.group
    if not group.totals:
        return []
    parts = [
        ("Welfare", _welfare(group)),
        ("Side payments", _side_payments(group)),
        ("Who pays", f"{_funding(group)} {_largest_shift(prices)}".strip()),
    ]
    return [(heading, text) for heading, text in parts if text]


def _welfare(group: Group) -> str:
    optimal = [totals for totals in group.totals if traits(totals.rule).keeps_best_welfare]
    if not optimal:
        return "To see what welfare is given up, also run ip or chp, which find the optimum."
    best = optimal[0].sum("welfare")
    sentences = []
    for totals in group.totals:
        if totals in optimal or (loss := totals.loss) is None:
            continue
        start = f"{_name(totals, first=True)} gives up"
        if not loss.exact:
            sentences.append(f"{start} {loss_text(loss, amount)} EUR; the exact loss is unproved.")
        elif loss.low < CENT:
            sentences.append(f"{start} no welfare here.")
        else:
            share = f", {rate(100 * loss.low / best)}% of the optimum" if best > 0 else ""
            sentences.append(f"{start} {amount(loss.low)} EUR{share}.")
    who = _name(optimal[0], first=True)
    if len(optimal) > 1:
        silent = [_name(t) for t in group.totals if t not in optimal and t.loss is None]
        who = "Every other rule" if sentences else "Every rule"
        who += f" but {listing(silent)}" if silent else ""
    if all(totals.proved for totals in optimal):
        return " ".join([*sentences, f"{who} reaches the optimum."])
    return " ".join([*sentences, f"{who} aims at the optimum, but not all runs are proved."])


def _side_payments(group: Group) -> str:
    paying = sorted(
        (totals for totals in group.totals if totals.make_whole >= CENT),
        key=lambda totals: totals.make_whole,
    )
    if not paying:
        return "Nobody loses money at the prices, so none are needed."
    costs = [f"{amount(t.make_whole)} EUR under {_name(t)}" for t in paying]
    spread = listing(costs) if len(costs) < 3 else f"from {costs[0]} to {costs[-1]}"
    free = [_name(t, first=not i) for i, t in enumerate(t for t in group.totals if t not in paying)]
    rest = f" {listing(free)} need{'s' * (len(free) == 1)} none." if free else ""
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


def _largest_shift(prices: GroupPrices) -> str:
    group = prices.group
    baseline = group.baseline
    shifts = {
        totals: {party: group.shift(totals, party) or 0.0 for party in ("buyers", "sellers")}
        for totals in group.totals
        if totals.rule != baseline.rule and totals.comparable
    }
    if not shifts:
        return ""
    totals = max(shifts, key=lambda totals: sum(map(abs, shifts[totals].values())))
    changes = [
        f"{party} {'gain' if change > 0 else 'lose'} {amount(abs(change))} EUR"
        for party, change in shifts[totals].items()
        if abs(change) >= CENT
    ]
    if not changes:
        which = "each rule" if len(shifts) + 1 == len(group.totals) else "each comparable rule"
        return f"Buyers and sellers end with the same surplus under {which}."
    rise = prices.overall(totals.rule).mean - prices.overall(baseline.rule).mean
    if abs(rise) >= CENT:
        move = f"{'rises' if rise > 0 else 'falls'} by {number(abs(rise))} EUR/MWh"
        changes.insert(0, f"the mean price {move}")
    doubt = "" if totals.proved and baseline.proved else " This rests on unproved outcomes."
    if prices.overall(totals.rule).difference_on_limit:
        doubt += " Some of these prices rest on the floor or cap."
    return f"If {_name(totals)} replaces {_name(baseline)}, {listing(changes)}.{doubt}"


def _name(totals: Totals, *, first: bool = False) -> str:
    name = traits(totals.rule).phrase
    return name[0].upper() + name[1:] if first else name
