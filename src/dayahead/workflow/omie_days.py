"""The days that `omie` asks for, as instances. One that cannot be cleared has no files."""

from collections.abc import Container
from dataclasses import replace
from datetime import date

from dayahead.phrases import listed
from dayahead.readers.instance import Instance
from dayahead.readers.omie.days import PREFIX
from dayahead.retrieval.omie_files import FOLDER, Holdings, load_failures
from dayahead.workflow.day_range import DayRange


class OmieDays:
    """`dropped_in` has the ids of the user's own instances, whose days are not retrieved."""

    def __init__(self, wanted: DayRange | None = None, dropped_in: Container[str] = ()) -> None:
        self.days = [day for day in (wanted.days if wanted else ()) if _id(day) not in dropped_in]
        self.instances: dict[str, Instance] = {}
        self.warnings: list[str] = []
        # Whether anything is lacking, and whether no retrieval has looked for some of it yet.
        self.is_incomplete = self.is_untried = False
        if self.days:
            self._look()

    def _look(self) -> None:
        held, failures = Holdings(), load_failures()
        found = held.days(self.days)
        for day in self.days:
            needs, causes = held.lacks(day), failures.get(day, {})
            lacks = tuple(
                causes.get(need, f"{need} had not been retrieved when this ran.") for need in needs
            )
            self.is_incomplete |= bool(needs)
            self.is_untried |= not causes.keys() >= set(needs)
            if day in found:
                instance = replace(found[day].instance(), lacks=lacks)
            else:
                instance = Instance(_id(day), _id(day), "omie", (), "", lacks=lacks)
            self.instances[instance.id] = instance
        if strays := [path.name for path in held.strays]:
            self.warnings.append(f"{FOLDER}: not recognised, and ignored: {listed(strays)}")


def _id(day: date) -> str:
    return f"{PREFIX}{day}"
