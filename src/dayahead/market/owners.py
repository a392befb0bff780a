"""Joint owners, which a unit holds as one text: `North Power (60%) + South Power (40%)`."""

import re
from collections.abc import Mapping

_PART = re.compile(r"(.+?) *\( *(\d+(?:[.,]\d+)?) *% *\) *(?:\+ *(?=.)|$)", re.DOTALL)
# Published shares are rounded, so that they miss the whole by up to this.
ROUNDING = 0.002


def joint_owner(shares: Mapping[str, float]) -> str:
    """The text for these owners, whose shares are fractions of 1."""
    if len(shares) == 1 and abs(sum(shares.values()) - 1) <= ROUNDING:
        return next(iter(shares))
    percent = {name: f"{100 * share:.6f}".rstrip("0").rstrip(".") for name, share in shares.items()}
    return " + ".join(f"{name} ({share}%)" for name, share in percent.items())


def stated_shares(owner: str) -> dict[str, float]:
    """The inverse of `joint_owner`."""
    shares: dict[str, float] = {}
    position = 0
    while part := _PART.match(owner, position):
        shares[part[1]] = shares.get(part[1], 0) + float(part[2].replace(",", ".")) / 100
        position = part.end()
    return shares if shares and position == len(owner) else {owner: 1.0}


def owner_shares(owner: str) -> dict[str, float]:
    """Shares that add up to 1. What the named owners leave over goes to the empty name."""
    shares = stated_shares(owner)
    total = sum(shares.values())
    if total < 1 - ROUNDING:
        return {**shares, "": 1 - total}
    return {name: share / total for name, share in shares.items()}
