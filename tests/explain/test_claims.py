"""On seeded markets, what the text says is checked against the tables and a separate solver."""

import re
from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from dayahead.explain import explain
from dayahead.explain.verdicts import Verdict
from dayahead.market import NONE, Kind
from tests.explain.runs import FAMILIES, sections, seeded

SEEDS = 8
NUMBER = "(\N{MINUS SIGN}?[\\d,]+(?:\\.\\d+)?)"


def figures(text, pattern):
    """For each place where the pattern occurs, the numbers that stand for its #."""
    found = re.finditer(re.escape(pattern).replace("\\#", NUMBER).replace("\\*", "[^.]*?"), text)
    signed = str.maketrans("\N{MINUS SIGN}", "-", ",")
    return [[float(number.translate(signed)) for number in one.groups()] for one in found]


def total(text, pattern, place=0):
    return sum(numbers[place] for numbers in figures(text, pattern))


def written(value, parts=1):
    """Amounts of 100 or more lose their cents."""
    return pytest.approx(value, abs=parts * (0.501 if abs(value) > 99 else 0.0101))


class Facts:
    """One run, worked out step by step from the definitions."""

    def __init__(self, market, outcome):
        self.market, self.outcome, steps, bids = market, outcome, market.steps, market.bids
        self.on, self.ratio = outcome.bids.commitment > 0.5, outcome.dispatch.ratio
        self.bid, self.limit = steps.bid.copy(), steps.price.copy()
        self.fixed, is_true = bids.fixed_cost.copy(), outcome.summary["rule"] == "european_mic"
        for bid in np.flatnonzero(bids.kind == Kind.MIN_INCOME):
            if not (is_true and self.on[bid]):
                self.bid[(steps.bid == bid) & steps.stays] = NONE
            if is_true:
                self.fixed[bid] = 0
            else:
                own = self.bid == bid
                self.limit[own] = np.maximum(self.limit[own], bids.variable_cost[bid])
        self.price = outcome.prices.price[market.step_node]
        self.mwh = np.abs(steps.quantity) * market.hours
        self.margin = (self.limit - self.price) * steps.quantity * market.hours
        named = [set(steps.unit[self.bid == bid]) for bid in range(len(bids))]
        # A bid without a unit has that of its steps, if they agree.
        shared = [min(units) if len(units) == 1 else NONE for units in named]
        self.bid_unit = np.where(bids.unit == NONE, shared, bids.unit).astype(int)
        self.unit = np.where(self.bid == NONE, steps.unit, np.append(self.bid_unit, NONE)[self.bid])

    def share(self, bid):
        return self.ratio[self.bid == bid].max(initial=0)

    def best(self, bid, *, ramps=True, minimums=True):
        """Its best profit when switched on, before its fixed cost. None if it has no schedule."""
        rows, steps, bids = np.flatnonzero(self.bid == bid), self.market.steps, self.market.bids
        if bids.kind[bid] == Kind.BLOCK or not len(rows):
            return self.margin[rows].sum()
        output = np.zeros((self.market.periods, len(rows)))
        output[steps.period[rows], range(len(rows))] = -steps.quantity[rows]
        rise = np.diff(output, axis=0)
        limits = np.repeat([bids.ramp_up[bid], bids.ramp_down[bid]], len(rise))
        binding = np.isfinite(limits) & ramps
        bounds = [(least * minimums, 1) for least in steps.min_ratio[rows]]
        matrix = np.vstack([rise, -rise])[binding]
        solved = linprog(-self.margin[rows], matrix, limits[binding], bounds=bounds)
        return -solved.fun if solved.success else None


def check_accounts(text, facts, own, profit, make_whole, levy):
    quantity, payment = facts.market.steps.quantity, facts.outcome.dispatch.payment
    for verb, sign in (("sells", -1), ("buys", 1)):
        side = own & (quantity * sign > 0)
        volume, money = (facts.mwh * facts.ratio)[side].sum(), -sign * payment[side].sum()
        forms = "all the # MWh", "# of the", "# MWh in"
        assert sum(total(text, f"It {verb} {form}") for form in forms) == written(volume)
        paid = re.search(f"It {verb} (?!none).*? on average", text)
        assert bool(paid) == (volume > 1e-6)
        if paid:
            (said,) = figures(paid[0], "for # EUR, or # EUR/MWh")
            assert said == [written(money), pytest.approx(money / volume, abs=0.0051)]
    assert total(text, "Its surplus at these prices is # EUR") == written(profit)
    assert total(text, "receives a side payment of # EUR") == written(make_whole)
    assert total(text, "pays # EUR of the levy") == written(levy)
    for (left,) in figures(text, "leaves it with # EUR"):
        assert left == written(profit + make_whole - levy)
    for (true_profit,) in figures(text, "At the prices that it submitted, its surplus is # EUR"):
        steps = facts.market.steps
        if not facts.market.has_income_bids:
            hidden = np.nan_to_num(steps.submitted_price - steps.price) * steps.quantity
            assert true_profit == written(
                profit + (hidden * facts.ratio)[own].sum() * facts.market.hours
            )


def check_unit(section, facts, unit):
    text, dispatch, bids = " ".join(section.sentences), facts.outcome.dispatch, facts.outcome.bids
    own, own_bids = facts.unit == unit, facts.bid_unit == unit
    sums = (
        getattr(dispatch, name)[own].sum() + getattr(bids, name)[own_bids].sum()
        for name in ("profit", "make_whole", "levy")
    )
    check_accounts(text, facts, own, *sums)
    convex = own & (facts.bid == NONE)
    assert total(text, "# MWh of its convex steps") == written(facts.mwh[convex].sum(), 5)
    gain, loss, missed = (
        total(text, f"They {verb} # EUR/MWh on average, or # EUR", 1)
        for verb in ("gain", "lose", "would gain")
    )
    rounding = 1.01 if max(gain, loss, missed) > 99 else 0.02
    assert gain - loss == pytest.approx(dispatch.profit[convex].sum(), abs=rounding)
    assert loss + missed == pytest.approx(dispatch.lost_opportunity[convex].sum(), abs=rounding)
    if facts.outcome.summary["rule"] in ("ip", "european", "european_mic"):
        assert "and yet" not in text
    assert section.related == tuple(facts.market.bids.id[own_bids])
    assert all(f"Bid {name}: " in text for name in section.related)


def check_verdict(verdict, facts, bid):
    bids, results = facts.market.bids, facts.outcome.bids
    assert (verdict == "paradoxically accepted") == results.pab[bid]
    assert (verdict == "paradoxically rejected") == (results.prb[bid] and not results.pab[bid])
    if bids.is_storage[bid]:
        assert verdict != "idle" or results.volume[bid] < 1e-6
        return
    best, fixed, share = facts.best(bid), facts.fixed[bid], facts.share(bid)
    is_block = bids.kind[bid] == Kind.BLOCK
    match verdict:
        case "out of the money":
            assert facts.best(bid, ramps=False, minimums=False) <= 0.01
            assert results.volume[bid] < 1e-6
        case "in the money":
            assert best - fixed > 0.01
            assert share == pytest.approx(1) if is_block else results.volume[bid] > 0
        case "at the money":
            assert abs(best - fixed) <= 0.0101
        case "marginal":
            assert 0 < results.volume[bid] < facts.mwh[facts.bid == bid].sum()
            assert abs(best - fixed) <= 0.0101
        case "fixed cost not covered":
            assert -0.0101 <= best < fixed and not facts.on[bid]
        case "held by its ramp":
            assert best is None or best < facts.best(bid, ramps=False) - 0.0099
        case "held by its minimum":
            assert facts.best(bid, ramps=False) < facts.best(bid, ramps=False, minimums=False)
        case "held by its parent":
            least = facts.market.steps.min_ratio[facts.bid == bid].max()
            assert best > 0 and facts.share(bids.parent[bid]) < max(share + 1e-6, least)
        case "displaced in its group":
            rivals = set(np.flatnonzero(bids.group == bids.group[bid])) - {bid}
            assert best > 0 and share < 1 and sum(map(facts.share, rivals)) > 0
        case "passed over":
            assert best > 0 and results.best_volume[bid] <= results.volume[bid] + 0.01
        case "carried by its children":
            assert results.profit[bid] < 0 and results.make_whole[bid] <= 0.01
            assert bid in bids.parent
        case "minimum income met":
            needed = bids.fixed_cost[bid] + bids.variable_cost[bid] * results.volume[bid]
            assert results.payment[bid] >= needed - 0.01
        case "minimum income not met":
            assert best > 0 and not facts.on[bid]
        case "offers nothing":
            assert facts.mwh[facts.bid == bid].sum() == 0
        case _:
            assert verdict.startswith("paradoxically")


def check_reasons(text, facts, bid, outcomes):
    results, fixed = facts.outcome.bids, facts.fixed[bid]
    for (loss,) in figures(text, "At best it would therefore lose # EUR"):
        assert loss == written(fixed - facts.best(bid))
    for (free,) in figures(text, "of its steps are in the money, and would gain # EUR"):
        assert free == written(facts.best(bid, ramps=False, minimums=False))
    for (cost,) in figures(text, "would cost it # EUR") + figures(text, "would gain # EUR more."):
        assert cost == written(facts.best(bid, ramps=False) - facts.best(bid))
    for sign, word in ((1, "in"), (-1, "out of")):
        for gap, amount in figures(text, f"It is {word} the money by # EUR/MWh, or # EUR"):
            assert amount == written(sign * facts.best(bid))
            volume = facts.mwh[facts.bid == bid].sum()
            assert gap == pytest.approx(sign * facts.best(bid) / volume, abs=0.0051)
    for income, needed in figures(text, "for # EUR, short of the # EUR"):
        assert income <= needed
    for income, needed in figures(text, "# EUR, enough for the #") + figures(
        text, "# EUR meets its minimum, which comes to #"
    ):
        assert income >= needed - 0.01
    for (gain,) in figures(text, "At these prices it would gain # EUR"):
        assert gain == written(results.lost_opportunity[bid])
    for rival in re.findall(r"displaced by b(\d+)", text):
        group = facts.market.bids.group
        assert facts.share(int(rival)) > 0 and group[int(rival)] == group[bid] != ""
    if "cannot be switched on" in text:
        assert facts.best(bid) is None
    if "The welfare optimum accepts" in text:
        assert outcomes["ip"].bids.volume[bid] > results.volume[bid]
        assert outcomes["ip"].summary["make_whole"] > 0
    if re.search(r"Accepting (more of )?it would not raise welfare", text):
        assert facts.outcome.summary["status"] == "optimal"
        if facts.outcome.summary["rule"] != "european_mic":
            assert facts.outcome.summary["welfare"] > outcomes["ip"].summary["welfare"] - 0.01
    assert ("accepted rests on a tie" in text) == results.pab_tied[bid]
    assert ("rejected rests on a tie" in text) == results.prb_tied[bid]


def check_side_payments(market, outcome):
    text, summary = " ".join(explain(market, outcome).sections[0].sentences), outcome.summary
    owed = summary["make_whole"]
    assert total(text, "losses of # EUR") == written(owed)
    received = total(text, "# EUR go to") + total(text, "The network receives # EUR")
    assert received == written(owed, 13)
    funded = sum(total(text, f"{verb} # EUR") for verb in ("raises", "rent pays", "to fund"))
    assert funded == written(owed, 3)
    for whole, buyers, sellers in figures(text, "raises # EUR: # EUR from buyers and # EUR"):
        assert buyers + sellers == written(whole, 3)


def check_market(market, outcomes):
    verdicts = Counter()
    for rule, outcome in outcomes.items():
        facts, results = Facts(market, outcome), outcome.bids
        bids, units = sections(market, outcomes, rule)
        for bid, section in enumerate(bids):
            text = " ".join(section.sentences)
            amounts = results.profit[bid], results.make_whole[bid], results.levy[bid]
            check_accounts(text, facts, facts.bid == bid, *amounts)
            check_verdict(section.verdict, facts, bid)
            check_reasons(text, facts, bid, outcomes)
            has_reason = re.search("the money|store|switched on|no volume|scheduled stop", text)
            assert has_reason, section
        for unit, section in enumerate(units):
            check_unit(section, facts, unit)
        for section in bids + units:
            assert section.sentences and not re.search(
                r"[{}@]|nan|  | [.,]", " ".join(section.sentences)
            )
            verdicts[section.verdict] += 1
        check_side_payments(market, outcome)
    return verdicts


def test_what_is_said_is_true():
    # The last has a block that is passed over, which is rare.
    cases = (seeded(*key) for key in [*product(FAMILIES, range(SEEDS)), ("exchange", 12)])
    verdicts = sum((check_market(*case) for case in cases), Counter())
    assert set(verdicts) == set(Verdict)
