"""The days that `omie` asks for, as instances. One that cannot be cleared has no files.

A day's files decide its fingerprint and its rules, so it is planned in two rounds. While anything
is lacking, the plan's answers about these days raise Snakemake's signal to run the checkpoint
`retrieve_omie` first (`Plan.wait_for_retrieval`). When Snakemake asks again, the plan looks anew.
What is still lacking then has its message, and goes to the day's conversion job.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from dayahead.phrases import listed
from dayahead.readers.instance import Instance
from dayahead.readers.omie.days import PREFIX, take_inventory
from dayahead.readers.omie.sources import CAB, DET
from dayahead.retrieval.omie_files import FOLDER, Holdings
from dayahead.workflow.day_range import DayRange


class OmieDays:
    """`own` has the user's instances by id. Their days are not retrieved."""

    def __init__(
        self, wanted: DayRange | None = None, own: Mapping[str, Instance] | None = None
    ) -> None:
        asked, own = wanted.days if wanted else [], own or {}
        self.days = [day for day in asked if _id(day) not in own]
        self.instances: dict[str, Instance] = {}
        self.warnings: list[str] = []
        # Whether anything is lacking, and whether no retrieval has looked for some of it yet.
        self.is_incomplete = self.is_untried = False
        if self.days:
            self._look()
        dropped_in = (day for day in asked if _id(day) in own)
        if bare := [_id(day) for day in dropped_in if _has_only_bids(own[_id(day)], day)]:
            self.warnings.append(
                f"nothing is retrieved for {listed(bare, 5)}, since you have put the bids among "
                f"your own markets. To have the other files retrieved, move the bids to {FOLDER}/"
            )

    def _look(self) -> None:
        held = Holdings()
        found = held.days(self.days)
        for day in self.days:
            messages = {need: held.failures.of(day, need) for need in held.lacks(day)}
            self.is_incomplete |= bool(messages)
            self.is_untried |= not all(messages.values())
            lacks = tuple(text or f"{need} could not be found." for need, text in messages.items())
            no_files = Instance(_id(day), _id(day), "omie", (), "")
            instance = found[day].instance() if day in found else no_files
            self.instances[instance.id] = replace(instance, lacks=lacks)
        self.warnings += [f"{path} is ignored: {cause}" for path, cause in held.ignored.items()]


def _has_only_bids(instance: Instance, day: date) -> bool:
    if instance.format != "omie":
        return False
    return all(source.kind in (CAB, DET) for source in take_inventory(instance.files).sources[day])


def _id(day: date) -> str:
    return f"{PREFIX}{day}"
