"""The units that a heading may name, and their worth in ours: EUR, MW and MWh."""

import re
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

_FILLERS = {"in", "en", "em", "per", "pro", "por", "par"}
_SPELLED_OUT = {
    r"(k)ilo(?=w)|(m)ega(?=w)|(g)iga(?=w)": r"\1\2\3",
    r"watts?/?hours?": "wh",
    r"watts?": "w",
    r"euros?": "eur",
    r"\b(hours?|hrs?|horas|ore|heures|stunden|std)\b": "h",
    r"\b(minutes?|mins|minutos|minuti|minuten)\b": "min",
    r"\b(periods|periodos|periodi|periodes|perioden|mtus?)\b": "period",
    r"\b(eur/?)?(c|cts?|cents?|centimes|centimos|centesimi)(/?eur)?\b": "cent",
    r"\b(k|m)/eur": r"\1eur",
}
_WATTS = {"w": Fraction(1, 10**6), "kw": Fraction(1, 1000), "mw": Fraction(1), "gw": Fraction(1000)}
_MONEY: dict[str, Fraction | int] = {
    "eur": 1,
    "keur": 1000,
    "meur": 10**6,
    "cent": Fraction(1, 100),
}


@dataclass(frozen=True)
class Unit:
    """A value in this unit, times `factor` and the period's hours to a `power`, is in ours."""

    factor: Fraction | int = 1
    power: int = 0
    # People write it for two things, which agree only if a period is an hour.
    hourly_only: bool = False
    # A spreadsheet shows 0.8 as 80%, so values of 1 or less may not be in this unit.
    percent: bool = False

    def scale(self, minutes: int) -> Fraction:
        return self.factor * Fraction(minutes, 60) ** self.power


def _per_watt(suffixes: dict[str, Unit]) -> dict[str, Unit]:
    return {
        watts + suffix: Unit(size * unit.factor, unit.power, unit.hourly_only)
        for watts, size in _WATTS.items()
        for suffix, unit in suffixes.items()
    }


_SAME, _HOURLY = Unit(), Unit(hourly_only=True)
_ENERGY = _per_watt({"h": _SAME, "/h": _SAME, "": _HOURLY})
_PRICES = {
    f"{money}/{energy}": Unit(worth / Fraction(unit.factor), hourly_only=unit.hourly_only)
    for money, worth in _MONEY.items()
    for energy, unit in _ENERGY.items()
}


class Measure(Enum):
    """What a column holds: our unit for it, and all that we can convert."""

    PRICE = "EUR/MWh", _PRICES | {"eur": _SAME, "eurmwh": _SAME}
    POWER = "MW", _per_watt({"": _SAME, "h": Unit(power=-1), "h/h": _SAME, "/h": _HOURLY})
    # A store's power and energy differ only by their units, so neither is turned into the other.
    RATING = "MW", _per_watt({"": _SAME})
    ENERGY = "MWh", _per_watt({"h": _SAME})
    DURATION = "periods", {"period": _SAME, "h": Unit(1, -1), "min": Unit(Fraction(1, 60), -1)}
    MONEY = "EUR", {money: Unit(worth) for money, worth in _MONEY.items()}
    RAMP = (
        "MW per period",
        _per_watt(
            {"": _SAME, "/period": _SAME, "h": _HOURLY, "/h": Unit(1, 1), "/min": Unit(60, 1)}
        ),
    )
    SHARE = (
        "a share of 1",
        {"percent": Unit(Fraction(1, 100), percent=True), "pu": _SAME, "0/1": _SAME},
    )

    @property
    def ours(self) -> str:
        return self.value[0]

    def unit(self, words: list[str]) -> Unit | None:
        """The unit that a heading's last words name, if it is one of this measure."""
        text = "/".join(word for word in words if word not in _FILLERS)
        for pattern, short in _SPELLED_OUT.items():
            text = re.sub(pattern, short, text)
        return self.value[1].get(text)
