"""The changes that a run makes to its market, and how its summary names them."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Variant:
    """A scenario, or one value of a sweep. Without a name it is the market as it is."""

    name: str | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    sweep: str | None = None
    parameter: str | None = None

    def labels(self) -> dict[str, Any]:
        """Its keys in summary.json."""
        return {
            "scenario": self.name,
            "sweep": self.sweep,
            "sweep_parameter": self.parameter,
            "sweep_value": self.changes.get(self.parameter or ""),
            "settings": {"scenario": self.changes} if self.changes else {},
        }
