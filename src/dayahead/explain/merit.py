"""How steps stand against the prices: in, at or out of the money, and accepted or not."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.explain.offers import Holding
from dayahead.explain.run import DUST, Run
from dayahead.explain.script import Script, per

# EUR/MWh, and a share of the price: the solver's accuracy.
_AT, _AT_SHARE = 1e-6, 1e-9


@dataclass(frozen=True, eq=False)
class Portion:
    """Per subject, MWh and the EUR by which they are in or out of the money."""

    volume: Floats
    amount: Floats
    # Its steps, without those that are plainly in or out.
    steps: Holding

    @property
    def exists(self) -> Bools:
        return self.volume > DUST


def _without_plain_steps(
    run: Run, held: Holding, counted: Bools | bool
) -> tuple[Floats, Floats, Holding]:
    """The MWh and EUR of steps that are whole and well in the money, or rejected and well out.

    They are nearly all of a real market, so only the rest, which comes third, needs a closer look.
    """
    gap, ratio = held.take(run.gap), held.take(run.outcome.dispatch.ratio)
    clear = _AT + _AT_SHARE * np.abs(run.outcome.prices.price).max(initial=0)
    is_flat = (held.take(run.market.steps.rise) == 0) & counted
    is_in, is_out = (gap > clear) & (ratio == 1) & is_flat, (gap < -clear) & (ratio == 0) & is_flat
    key, offered = 3 * held.subject + (is_in + 2 * is_out.view(np.int8)), held.take(run.offered)
    totals = np.abs([total_by(key, values, 3 * held.size) for values in (offered, offered * gap)])
    return totals[:, 1::3], totals[:, 2::3], held.only(~is_in & ~is_out & counted)


class Merit:
    """Splits the `counted` steps into five portions.

    An interpolated step is cut where it meets the price.
    """

    def __init__(self, run: Run, held: Holding, counted: Bools | bool = True) -> None:
        plain_in, plain_out, held = _without_plain_steps(run, held, counted)
        rows = held.rows
        self._held, self._gap, self._rise = held, run.gap[rows], run.market.steps.rise[rows]
        self._offered, ratio = run.offered[rows], run.outcome.dispatch.ratio[rows]
        near = _AT + _AT_SHARE * np.abs(run.price[rows])
        # The share of each step that is in the money.
        inside = (self._gap > 0).astype(float)
        is_at = np.abs(self._gap) <= near
        sloped = np.flatnonzero(self._rise > near)
        meets = (self._gap[sloped] / self._rise[sloped]).clip(0, 1)
        content = np.abs(meets - ratio[sloped]) * self._rise[sloped] <= near[sloped]
        inside[sloped], is_at[sloped] = np.where(content, ratio[sloped], meets), False
        is_cut = np.zeros(len(rows), bool)
        is_cut[sloped] = content & (ratio[sloped] > DUST) & (ratio[sloped] < 1 - DUST)

        self.cut = held.only(is_cut)
        self.at = held.only(is_at & (self._offered > 0))
        self.at_offered, self.at_accepted = self.at.offer, self.at.sum_of(run.volume)
        self._offered = self._offered * ~is_at
        low, high = np.minimum(ratio, inside), np.maximum(ratio, inside)
        self.gaining = self._between(np.zeros(len(rows)), low, plain_in)
        self.missed = self._between(low, inside)
        self.losing = self._between(inside, high)
        self.outside = self._between(high, np.ones(len(rows)), plain_out)

    def _between(self, start: Floats, end: Floats, plain: Floats | float = 0) -> Portion:
        volume = self._offered * (end - start)
        kept = volume > DUST / 1000
        gap, volume, held = self._gap[kept], volume[kept], self._held
        if self._rise.any():
            gap = gap - self._rise[kept] * (start[kept] + end[kept]) / 2
        steps = held.only(kept)
        totals = np.array([steps.total(volume), steps.total(volume * np.abs(gap))]) + plain
        return Portion(totals[0], totals[1], steps)

    def describe(self, script: Script, among: Bools, whose: str) -> None:
        """A sentence on each portion. `whose` names the steps."""
        for name in ("gaining", "missed", "losing", "outside"):
            portion = getattr(self, name)
            figures = portion.volume, portion.amount, per(portion.amount, portion.volume)
            script.know(**dict(zip((name, f"{name}_eur", f"{name}_gap"), figures, strict=True)))
        script.know(
            at_offered=self.at_offered,
            at_accepted=self.at_accepted,
            at_periods=self.at.periods,
            cut_periods=self.cut.periods,
            missed_periods=self.missed.steps.periods,
            losing_periods=self.losing.steps.periods,
        )
        script.say(
            among & self.gaining.exists,
            f"{{gaining:size}} MWh of {whose} are in the money and accepted. They gain "
            "{gaining_gap:gap} EUR/MWh on average, or {gaining_eur:eur} EUR.",
        )
        at = f"{{at_offered:size}} MWh of {whose} are at the money, in {{at_periods}}"
        some, rest = self.at_accepted > DUST, self.at_offered - self.at_accepted > DUST
        script.say(among & some & ~rest, at + ", and accepted. They neither gain nor lose.")
        script.say(among & rest & ~some, at + ", and rejected. They would neither gain nor lose.")
        script.say(
            among & some & rest,
            at + ". They are marginal: {at_accepted:size} MWh are accepted, and neither gain nor "
            "lose.",
        )
        script.say(
            among & (self.cut.exists),
            "It is marginal in {cut_periods}, where an interpolated step is accepted up to the "
            "point at which its own price meets the market's.",
        )
        script.say(
            among & self.outside.exists,
            f"{{outside:size}} MWh of {whose} are out of the money and rejected. They would lose "
            "{outside_gap:gap} EUR/MWh on average, or {outside_eur:eur} EUR.",
        )
        script.say(
            among & self.losing.exists,
            f"{{losing:size}} MWh of {whose} are out of the money and yet accepted, in "
            "{losing_periods}. They lose {losing_gap:gap} EUR/MWh on average, or "
            "{losing_eur:eur} EUR.",
        )
        script.say(
            among & self.missed.exists,
            f"{{missed:size}} MWh of {whose} are in the money and yet rejected, in "
            "{missed_periods}. They would gain {missed_gap:gap} EUR/MWh on average, or "
            "{missed_eur:eur} EUR.",
        )
