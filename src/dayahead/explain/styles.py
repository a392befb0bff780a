"""How figures are rounded and written. report/templates/explain.js does the same."""

from typing import NamedTuple

import numpy as np

from dayahead.arrays import Floats


class Style(NamedTuple):
    """`fine` decimals below `limit`, and `coarse` from there on.

    A figure's *code* is its rank among the numbers that the style can write. The terminal and the
    page both write from codes, so they cannot round differently.
    """

    fine: int
    limit: float
    coarse: int
    # The fewest decimals of a whole number, and of any other.
    least: tuple[int, int]

    @property
    def _ranks(self) -> tuple[int, int]:
        """The limit, counted in fine steps and in coarse ones."""
        return round(self.limit * 10**self.fine), round(self.limit * 10**self.coarse)

    def codes(self, values: Floats | float) -> Floats:
        size, (fine, coarse) = np.abs(values), self._ranks
        small, large = (np.floor(size * 10**digits + 0.5) for digits in (self.fine, self.coarse))
        return np.copysign(np.minimum(small, large + (fine - coarse)), values)

    def values(self, codes: Floats) -> Floats:
        size, (fine, coarse) = np.abs(codes), self._ranks
        large = (size - (fine - coarse)) / 10**self.coarse
        return np.copysign(np.maximum(size / 10**self.fine, large), codes)

    def text(self, value: float) -> str:
        code, (fine, coarse) = int(self.codes(value)), self._ranks
        is_fine = abs(code) < fine
        digits = self.fine if is_fine else self.coarse
        whole, part = divmod(abs(code) - (0 if is_fine else fine - coarse), 10**digits)
        decimals = f"{part:0{digits}}".rstrip("0")
        decimals = decimals.ljust(self.least[part > 0], "0")
        return "\N{MINUS SIGN}" * (code < 0) + f"{whole:,}" + f".{decimals}" * bool(decimals)


STYLES = {
    # Whole euros from 100 on, so parts can miss their total by a euro or two.
    "eur": Style(2, 100, 0, (0, 2)),
    "size": Style(2, 100, 1, (0, 1)),  # MWh, MW, percent and counts
    "price": Style(2, 0, 2, (2, 2)),
    "gap": Style(6, 0.01, 2, (2, 2)),  # between two prices, which a cent may not tell apart
    "rate": Style(6, 1, 2, (2, 2)),
}
