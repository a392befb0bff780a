"""Where the fields of CAB (bid headers) and DET (their steps) lie, in both of OMIE's layouts."""

from collections.abc import Mapping
from dataclasses import dataclass

Span = tuple[int, int]

ZONES = ("ES", "PT")
SPAIN, PORTUGAL = 0, 1


@dataclass(frozen=True)
class Layout:
    name: str
    # The least and the full width of a line. What lies between may be blank, and trimmed.
    cab_width: Span
    det_width: Span
    cab: Mapping[str, Span]
    det: Mapping[str, Span]


CURRENT = Layout(
    "current",
    cab_width=(80, 94),
    det_width=(60, 60),
    cab={
        "number": (0, 10),
        "version": (10, 15),
        "code": (15, 22),
        "name": (22, 52),
        "side": (52, 53),
        "fixed_term": (54, 71),
        "zone": (78, 80),
    },
    det={
        "number": (0, 10),
        "version": (10, 15),
        "period": (15, 18),
        "block": (18, 20),
        "step": (20, 22),
        "group": (22, 24),
        "price": (24, 41),
        "quantity": (41, 48),
        "min_volume": (48, 55),
        "min_ratio": (55, 60),
    },
)
OLD = Layout(
    "old",
    cab_width=(155, 169),
    det_width=(55, 57),
    cab={
        "number": (0, 7),
        "version": (7, 10),
        "code": (10, 17),
        "name": (17, 47),
        "side": (47, 48),
        "gradient_up": (84, 91),
        "gradient_down": (91, 98),
        "fixed_term": (98, 115),
        "variable_term": (115, 132),
        "start_up_gradient": (139, 146),
        "shut_down_gradient": (146, 153),
        "zone": (153, 155),
    },
    det={
        "number": (0, 7),
        "version": (7, 10),
        "period": (10, 12),
        "step": (12, 14),
        "price": (31, 48),
        "quantity": (48, 55),
        "indivisible": (55, 56),
        "scheduled_stop": (56, 57),
    },
)
