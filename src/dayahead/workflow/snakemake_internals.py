"""All that we ask of Snakemake's `workflow` object, which is no part of its public interface.

When a release of Snakemake drops one of these attributes, this is the one file to mend.
"""

import sys
from collections.abc import Iterable, Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any

from dayahead.errors import UnsupportedError

# Job starts, per so many seconds.
_DEFAULT_RATE_LIMIT = (100, 1)


class Internals:
    def __init__(self, workflow: Any) -> None:
        """Make it while the Snakefile is read: only then does `workflow` stand for our module."""
        self._workflow = workflow
        self.is_module = not self._get("modifier.is_main_snakefile")()
        # False in the copies of Snakemake that run inside cluster jobs.
        self.is_main_process: bool = self._get("is_main_process")
        self._replace_prefix = self._get("modifier.path_modifier.replace_prefix")

    def config_sources(self) -> tuple[list[Path], Mapping[str, Any]]:
        """The config files in order, and the values of --config, before Snakemake merges them."""
        files = list(self._get("config_settings.configfiles"))
        replaced = self._get("config_settings.replace_workflow_config")
        if Path("config.yaml").exists() and not replaced:
            files.insert(0, Path("config.yaml"))
        return files, self._get("config_settings.config")

    def with_prefix(self, path: str) -> str:
        """Where a file of our rules really is, under a module's `prefix`."""
        return str(self._replace_prefix(path))

    def force(self, outputs: Iterable[str]) -> None:
        """As --forcerun does. It must be called from an input function."""
        self._get("dag.forcefiles").update(outputs)

    def limit_resource(self, name: str, amount: int) -> None:
        """As --resources does."""
        self._get("register_resource")(name, amount)

    def lift_default_rate_limit(self) -> None:
        """Under a limit on job starts, every round of the scheduler sets a timer for another.

        The rounds then multiply with the jobs done, until they cost more than the jobs. A local
        run needs no limit, so it keeps only one that the user has set.
        """
        if self.is_module or self._get("scheduling_settings") is None or self.on_cluster:
            return
        limit = "scheduling_settings.max_jobs_per_timespan"
        if self._get(limit) is None:
            return
        jobs, seconds = self._get(f"{limit}.max_jobs"), self._get(f"{limit}.timespan")
        if (jobs, seconds) == _DEFAULT_RATE_LIMIT:
            self._get("scheduling_settings").max_jobs_per_timespan = None

    @property
    def on_cluster(self) -> bool:
        """Known once jobs are being planned."""
        return bool(self._get("non_local_exec"))

    @property
    def runs_jobs(self) -> bool:
        """Also in a dry run, but not for --dag, --summary or --report. Known as `on_cluster` is."""
        return self._get("execution_settings") is not None

    def delivered(self) -> set[str]:
        """At the end: the outputs of all jobs behind the targets, whether they ran or not.

        Empty if this call neither came to running jobs nor packed their outputs in a report.
        """
        has_run = self._get("scheduler") is not None and not self._get("dryrun")
        has_packed = any(arg.partition("=")[0] in ("--report", "--reporter") for arg in sys.argv)
        if not (has_run or has_packed) or self._get("dag") is None:
            return set()
        return {str(file) for job in self._get("dag.jobs") for file in job.output}

    def _get(self, attribute: str) -> Any:
        try:
            return attrgetter(attribute)(self._workflow)
        except AttributeError as error:
            raise UnsupportedError(
                f"This release of Snakemake has no `workflow.{attribute}`, which dayahead needs. "
                f"Install the release named in requirements.lock, or mend {Path(__file__).name}."
            ) from error
