"""What the rules ask: which files to build, what each job depends on, and what it is told."""

import json
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from dayahead.errors import DayaheadError, refusal
from dayahead.pricing.catalogue import PAPER_RULES
from dayahead.readers.discovery import RECEIPT_FILE, discover
from dayahead.readers.instance import Instance
from dayahead.workflow import digests, grid, paper, state
from dayahead.workflow.config import Config, nearest
from dayahead.workflow.sizing import Size

RECEIPT = "results/instances/{instance}/" + RECEIPT_FILE
SUMMARY = "results/runs/{instance}/{rule}/summary.json"
SCENARIO_SUMMARY = "results/scenarios/{scenario}/runs/{instance}/{rule}/summary.json"
# Inputs below this are cleared in about a second. Books with hundreds of blocks lie above it.
_QUICK_MB = 0.5

Wildcards = Mapping[str, str]


class Plan:
    """`spawned` is for the copies of Snakemake inside cluster jobs, which reuse the listing."""

    def __init__(self, config: Config, *, spawned: bool = False) -> None:
        self.config = config
        self.folder = Path(config.instance_folder).expanduser()
        if Path("results").resolve().is_relative_to(self.folder.resolve()):
            cause = "instance_folder: it holds results/, whose markets would count as new instances"
            raise refusal("config", cause)
        self.variants = grid.variants(config)
        self.marks = state.unfinished_marks()
        self.instances: dict[str, Instance] = {}
        self.warnings: list[str] = []
        if spawned:
            self.instances = {one.id: one for one in map(Instance.from_dict, self._listing.load())}
        else:
            self.look()

    def look(self) -> None:
        """Find the instances, at the start and again once the paper's have arrived."""
        found = discover(self.folder)
        self.instances = {instance.id: instance for instance in found.instances}
        self.__dict__.pop("input_mb", None)
        self._listing.save([instance.to_dict() for instance in found.instances])
        self.warnings = [*found.warnings, *grid.unmatched_names(self.config, found.instances)]
        if not found.instances:
            self.warnings.append(f"there are no instances in {self.folder}")

    def summaries(self) -> list[str]:
        config = self.config
        return [
            *(SUMMARY.format(instance=i, rule=r) for i in self.instances for r in config.rules),
            *(
                SCENARIO_SUMMARY.format(scenario=scenario, instance=instance, rule=rule)
                for scenario, instance, rule in grid.scenario_runs(config, self.instances.values())
            ),
        ]

    def paper_summaries(self) -> list[str]:
        if not self.instances.keys() >= set(paper.INSTANCES):
            self.look()
        return [SUMMARY.format(instance=i, rule=r) for i in paper.INSTANCES for r in PAPER_RULES]

    def conversion_causes(self, wildcards: Wildcards) -> dict[str, Any]:
        """A change in any of these converts the instance again.

        The raw files are not inputs of the job. Snakemake judges large files by their time
        alone, and one zip or price file serves many days.
        """
        instance = self._instance(wildcards)
        return {
            "name": instance.name,
            "content": instance.fingerprint,
            "code": digests.conversion_digest(instance.format),
            "unfinished": self.marks.get(instance.id),
        }

    def conversion_order(self, wildcards: Wildcards) -> str:
        instance = self._instance(wildcards)
        return self._order(
            key=instance.id,
            label=instance.id,
            instance=instance.to_dict(),
            built_from=self.conversion_causes(wildcards),
        )

    def pricing_causes(self, wildcards: Wildcards) -> dict[str, Any]:
        """A change in any of these, or in the converted market, clears it again."""
        options, variant = self.options(wildcards), self._variant(wildcards)
        code = digests.pricing_digest(wildcards["rule"], options["engine"], bool(variant.changes))
        return {
            "options": options,
            "scenario": variant.labels(),
            "code": code,
            "unfinished": self.marks.get(_key(wildcards)),
        }

    def pricing_order(self, wildcards: Wildcards, receipt: str, threads: int, minutes: int) -> str:
        options, variant = self.options(wildcards), self._variant(wildcards)
        longest = Size.of(receipt).time_limit_within(minutes, options["engine"])
        limit = min(options["time_limit"], round(longest, 1))
        return self._order(
            key=_key(wildcards),
            label=_label(wildcards),
            rule=wildcards["rule"],
            options=options | {"threads": threads, "time_limit": limit},
            changes=variant.changes,
            extra={"instance_id": wildcards["instance"], **variant.labels()},
        )

    def options(self, wildcards: Wildcards) -> dict[str, Any]:
        return self.config.options(wildcards["rule"])

    def pricing_threads(self, wildcards: Wildcards, receipt: str) -> int:
        engine = self.options(wildcards)["engine"]
        return Size.of(receipt).threads(wildcards["rule"], engine, self.config.threads)

    def pricing_mb(self, wildcards: Wildcards, receipt: str, attempt: int) -> int:
        return Size.of(receipt).memory_mb(self.options(wildcards)["engine"], attempt)

    def pricing_minutes(self, wildcards: Wildcards, receipt: str, attempt: int) -> int:
        options = self.options(wildcards)
        return Size.of(receipt).minutes(options["engine"], options["time_limit"], attempt)

    def conversion_group(self, wildcards: Wildcards) -> str | None:
        """Jobs of about a second share a cluster job. Groups are fixed before any conversion."""
        instance = self._instance(wildcards)
        quick = instance.format == "omie" or self.input_mb[instance.id] < _QUICK_MB
        return "convert" if quick else None

    def pricing_group(self, wildcards: Wildcards) -> str | None:
        quick = self.conversion_group(wildcards) and self.options(wildcards)["engine"] == "highs"
        return "price" if quick else None

    @cached_property
    def input_mb(self) -> dict[str, float]:
        """Each instance's share of the files that it is read from."""
        users = Counter(file for instance in self.instances.values() for file in instance.files)
        share = {f: f.stat().st_size / n / 1e6 for f, n in users.items() if f.is_file()}
        return {id: sum(share.get(f, 0) for f in one.files) for id, one in self.instances.items()}

    @property
    def _listing(self) -> state.Listing:
        return state.Listing(self.folder)

    def _order(self, **content: Any) -> str:
        return json.dumps({**content, "retries": self.config.retries})

    def _instance(self, wildcards: Wildcards) -> Instance:
        return _named(self.instances, wildcards["instance"], "instance")

    def _variant(self, wildcards: Wildcards) -> grid.Variant:
        name = wildcards.get("scenario")
        return _named(self.variants, name, "scenario") if name else grid.Variant()


def _label(wildcards: Wildcards) -> str:
    scenario = wildcards.get("scenario")
    label = f"{wildcards['instance']} under {wildcards['rule']}"
    return f"{label} in {scenario}" if scenario else label


def _key(wildcards: Wildcards) -> str:
    return "+".join([wildcards["instance"], wildcards["rule"], wildcards.get("scenario") or ""])


def _named(known: dict[str, Any], name: str, what: str) -> Any:
    if name not in known:
        hint = f"; did you mean `{nearest(name, known)}`?" if known else ""
        raise DayaheadError(f"there is no {what} `{name}`{hint}")
    return known[name]
