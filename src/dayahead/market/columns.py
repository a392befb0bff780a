"""Immutable tables of numpy columns, the building block of markets and outcomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dayahead.arrays import Bools, Ints

_DTYPES = {float: np.float64, int: np.int64, bool: np.bool_, str: object}


def column(kind: type, default: object = None, *, added: bool = False) -> Any:
    """Declare a column. `Table.of` fills it with `default`; without one it is required.

    A column that was `added` after format version 1 may be missing from a stored table.
    """
    return field(metadata={"dtype": _DTYPES[kind], "default": default, "added": added})


@dataclass(frozen=True, eq=False)
class Table:
    """Read-only columns of equal length."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            values = np.asarray(getattr(self, spec.name), spec.metadata["dtype"]).view()
            values.flags.writeable = False
            object.__setattr__(self, spec.name, values)
        if len({values.shape for values in self.columns().values()}) > 1:
            raise ValueError(f"the columns of {type(self).__name__} differ in length")

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Build a table from sequences, repeating scalars and defaults. No arguments: no rows."""
        size = max((len(values) for values in given.values() if np.ndim(values)), default=0)
        for spec in fields(cls):
            values = given.get(spec.name, spec.metadata["default"])
            if values is None and size:
                raise TypeError(f"{cls.__name__} needs the column {spec.name}")
            if not np.ndim(values):
                values = np.full(size, values if size else 0, spec.metadata["dtype"])
            given[spec.name] = values
        return cls(**given)

    @classmethod
    def concat(cls, *tables: Self) -> Self:
        names = [spec.name for spec in fields(cls)]
        return cls(**{name: np.concatenate([getattr(t, name) for t in tables]) for name in names})

    def columns(self) -> dict[str, NDArray[Any]]:
        return {spec.name: getattr(self, spec.name) for spec in fields(self)}

    def stated_columns(self) -> dict[str, NDArray[Any]]:
        """Without the added columns that hold only their default. So a market keeps its digest."""
        columns = self.columns()
        for spec in fields(self):
            values, default = columns[spec.name], spec.metadata["default"]
            is_nan = default != default
            if spec.metadata["added"] and (np.isnan(values) if is_nan else values == default).all():
                del columns[spec.name]
        return columns

    @classmethod
    def from_stated(cls, columns: Mapping[str, NDArray[Any]]) -> Self:
        """The inverse of `stated_columns`. Raises KeyError for a missing column."""
        needed = (s.name for s in fields(cls) if s.name in columns or not s.metadata["added"])
        return cls.of(**{name: columns[name] for name in needed})

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(**{name: values[rows] for name, values in self.columns().items()})

    def having(self, **changed: Any) -> Self:
        """A copy with some columns replaced; scalars are repeated."""
        return replace(self, **{k: np.broadcast_to(v, len(self)) for k, v in changed.items()})

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(values, getattr(other, name), equal_nan=values.dtype.kind == "f")
            for name, values in self.columns().items()
        )
