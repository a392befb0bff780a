"""What the reading of one market turns up."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from dayahead.errors import Fault, InputError


@dataclass
class Findings:
    """Readers go on after a fault, so that users get all of them at once."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults += error.faults

    def raise_faults(self) -> None:
        if self.faults:
            files = list(dict.fromkeys(fault.file for fault in self.faults))
            faults = dict.fromkeys(self.faults)
            raise InputError(sorted(faults, key=lambda f: (files.index(f.file), f.row or 0)))
