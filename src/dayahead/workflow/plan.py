"""What the rules ask: which results to build, what each is made from, and each job's arguments."""

import json
import os
import re
import shlex
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from dayahead.errors import DayaheadError, refusal
from dayahead.pricing.catalogue import PAPER_RULES
from dayahead.readers.discovery import Discovery, discover
from dayahead.readers.instance import Instance
from dayahead.readers.instance import fingerprint as content_of
from dayahead.retrieval import DOWNLOADS, paper_files
from dayahead.scenarios.addition_files import files_at, sources_in
from dayahead.scenarios.values import nearest
from dayahead.workflow import digests, grid, sizing, state
from dayahead.workflow.config import Config
from dayahead.workflow.fingerprints import fingerprint
from dayahead.workflow.omie_days import OmieDays
from dayahead.workflow.sizing import Size
from dayahead.workflow.surveys import Surveys
from dayahead.workflow.variant import Variant

# Inputs below this are cleared in about a second. Markets with hundreds of blocks lie above it.
_QUICK_MB = 0.5
# Snakemake would take these for a wildcard and a path variable, and has no way to escape them.
_PATTERN_SYNTAX = re.compile(r"\{.*\}|<[a-z][a-z0-9_]*>")
# What Python makes of the bytes in a name that are not UTF-8, and that Snakemake cannot log.
_RAW_BYTE = re.compile("[\udc80-\udcff]")

# `instance`; for a run also `rule`, and `scenario` if it has one.
Wildcards = Mapping[str, str]


class Plan:
    """`spawned` is for the copies of Snakemake inside cluster jobs, which reuse the listing."""

    def __init__(self, config: Config, *, spawned: bool = False) -> None:
        self.config = config
        self.folder = Path(config.instance_folder).expanduser()
        for ours in (Path("results"), *([DOWNLOADS] if config.omie else [])):
            if ours.resolve().is_relative_to(self.folder.resolve()):
                cause = f"it holds {ours}/, whose files would be taken for new markets"
                raise refusal("config", f"instance_folder: {cause}")
        self.variants = grid.variants(config)
        self.instances: dict[str, Instance] = {}
        # By the path of an addition, its files and the fingerprint of their content.
        self._added: dict[str, tuple[list[Path], str]] = {}
        self.warnings: list[str] = []
        self.omie = OmieDays()
        # Set by the rules. It raises while Snakemake has yet to run the retrieval.
        self.wait_for_retrieval: Callable[[], object] = lambda: None
        self._has_waited = False
        if spawned:
            self.instances = {one.id: one for one in map(Instance.from_dict, self._listing.load())}
        else:
            self.look()

    def look(self) -> None:
        """Find the instances, at the start and again after a retrieval."""
        found = self._discover()
        own = {instance.id: instance for instance in found.instances}
        self.omie = OmieDays(self.config.omie, own)
        self.instances = dict(sorted((own | self.omie.instances).items()))
        self.__dict__.pop("input_mb", None)
        self._listing.save([instance.to_dict() for instance in self.instances.values()])
        unmatched = grid.unmatched_names(self.config, self.instances.values())
        self.warnings = [*found.warnings, *self.omie.warnings, *unmatched]
        if not self.instances:
            self.warnings.append(f"there are no markets in {self.folder}")

    def days_to_retrieve(self) -> list[str]:
        return list(map(str, self.omie.days))

    def runs(self) -> list[Wildcards]:
        self._after_retrieval()
        config = self.config
        runs: list[Wildcards] = [
            {"instance": instance.id, "rule": rule}
            for instance in self.instances.values()
            for rule in grid.rules_for(instance, config.rules)
        ]
        for scenario, instance, rule in grid.scenario_runs(config, self.instances.values()):
            runs.append({"scenario": scenario, "instance": instance, "rule": rule})
        return runs

    def paper_runs(self) -> list[Wildcards]:
        if not self.instances.keys() >= set(paper_files.INSTANCES):
            self.look()
        pairs = product(paper_files.INSTANCES, PAPER_RULES)
        return [{"instance": instance, "rule": rule} for instance, rule in pairs]

    def instance(self, wildcards: Wildcards) -> Instance:
        if wildcards["instance"] in self.omie.instances:
            self._after_retrieval()
        return _named(self.instances, wildcards["instance"], "instance")

    def raw_inputs(self, wildcards: Wildcards) -> list[str]:
        return _declarable(self.instance(wildcards).files)

    def retrieved_inputs(self) -> list[str]:
        self._after_retrieval()
        return _declarable(sorted({f for one in self.omie.instances.values() for f in one.files}))

    def addition_inputs(self, wildcards: Wildcards) -> list[str]:
        return _declarable(self._additions(wildcards)[0])

    def quoted_files(self, wildcards: Wildcards) -> str:
        """All the instance's files, as arguments for bash."""
        quoted = " ".join(shlex.quote(str(file)) for file in self.instance(wildcards).files)
        return _RAW_BYTE.sub(lambda byte: f"'$'\\x{ord(byte[0]) & 0xFF:02x}''", quoted)

    def conversion_flags(self, wildcards: Wildcards) -> list[str]:
        one = self.instance(wildcards)
        day = [f"--day={one.day}", f"--surveys={state.surveys_of(self.folder)}"] if one.day else []
        return [*day, *(f"--lacks={lack}" for lack in one.lacks)]

    def conversion_fingerprint(self, wildcards: Wildcards) -> str:
        """Of the instance's own part of its files: one zip or price file serves many days."""
        instance = self.instance(wildcards)
        code = digests.conversion_digest(instance.format)
        return fingerprint(instance.name, instance.fingerprint, code, *instance.lacks)

    def pricing_fingerprint(self, wildcards: Wildcards) -> str:
        options, variant = self.options(wildcards), self._variant(wildcards)
        changes = variant.changes
        code = digests.pricing_digest(
            wildcards["rule"], options["engine"], bool(changes), "add" in changes
        )
        made_from = self.conversion_fingerprint(wildcards), options, variant.labels(), code
        return fingerprint(*made_from, *self._additions(wildcards)[1])

    def pricing_flags(self, wildcards: Wildcards, conversion: str, minutes: int) -> list[str]:
        """The run's options and scenario, with a time limit that fits a job of `minutes`."""
        options, variant = self.options(wildcards), self._variant(wildcards)
        longest = Size.of(conversion).time_limit_within(minutes, options["engine"])
        values = options | {
            "time_limit": min(options["time_limit"], round(longest, 1)),
            "scenario": variant.name,
            "sweep": variant.sweep,
            "sweep_parameter": variant.parameter,
        }
        return [
            *(f"--{key.replace('_', '-')}={v}" for key, v in values.items() if v is not None),
            *(f"--change={key}={json.dumps(value)}" for key, value in variant.changes.items()),
        ]

    def options(self, wildcards: Wildcards) -> dict[str, Any]:
        return self.config.options(wildcards["rule"])

    def conversion_mb(self, wildcards: Wildcards, attempt: int) -> int:
        return sizing.conversion_mb(self.input_mb.get(wildcards["instance"], 0), attempt)

    def conversion_minutes(self, wildcards: Wildcards, attempt: int) -> int:
        return sizing.conversion_minutes(self.input_mb.get(wildcards["instance"], 0), attempt)

    def pricing_threads(self, wildcards: Wildcards, conversion: str) -> int:
        engine = self.options(wildcards)["engine"]
        return Size.of(conversion).threads(wildcards["rule"], engine, self.config.threads)

    def pricing_mb(self, wildcards: Wildcards, conversion: str, attempt: int) -> int:
        return Size.of(conversion).memory_mb(self.options(wildcards)["engine"], attempt)

    def pricing_minutes(self, wildcards: Wildcards, conversion: str, attempt: int) -> int:
        options = self.options(wildcards)
        return Size.of(conversion).minutes(options["engine"], options["time_limit"], attempt)

    def conversion_group(self, wildcards: Wildcards) -> str | None:
        """Jobs of about a second share a cluster job. Groups are fixed before any conversion."""
        instance = self.instance(wildcards)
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

    def _discover(self) -> Discovery:
        # A study of retrieved days needs no folder of its own markets.
        is_default = "instance_folder" not in self.config.model_fields_set
        if self.config.omie and is_default and not os.path.lexists(self.folder):
            return Discovery((), ())
        surveys = Surveys(state.surveys_of(self.folder), digests.conversion_digest("tidy"))
        found = discover(self.folder, surveys)
        surveys.forget_the_rest()
        return found

    def _after_retrieval(self) -> None:
        """omie_days.py has the reason."""
        if self.omie.is_incomplete and not self._has_waited:
            self.wait_for_retrieval()
            self._has_waited = True
            self.look()

    @property
    def _listing(self) -> state.Listing:
        return state.Listing(self.folder)

    def _variant(self, wildcards: Wildcards) -> Variant:
        name = wildcards.get("scenario")
        return _named(self.variants, name, "scenario") if name else Variant()

    def _additions(self, wildcards: Wildcards) -> tuple[list[Path], list[str]]:
        """The files that a run adds to its market, and a fingerprint for each addition."""
        sources = sources_in(self._variant(wildcards).changes.get("add", []))
        for source in set(sources).difference(self._added):
            files = files_at(source)
            self._added[source] = files, content_of(files)
        found = [self._added[source] for source in sources]
        return [file for files, _ in found for file in files], [mark for _, mark in found]


def _declarable(files: Iterable[Path]) -> list[str]:
    """A job's files, but for those that Snakemake would fail on. The job reads all.

    Besides odd names, it stops at a missing file, at a dangling link and at a date in the future.
    So --dag and --report do not show such a file, but its fingerprint still watches it.
    """
    now = time.time()
    return [
        str(file)
        for file in files
        if os.path.isfile(file)
        and max(file.stat().st_mtime, file.lstat().st_mtime) <= now
        and not (_PATTERN_SYNTAX.search(str(file)) or _RAW_BYTE.search(str(file)))
    ]


def _named(known: dict[str, Any], name: str, what: str) -> Any:
    if name not in known:
        hint = f"; did you mean `{nearest(name, known)}`?" if known else ""
        raise DayaheadError(f"there is no {what} `{name}`{hint}")
    return known[name]
