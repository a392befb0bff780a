"""Which of the results that a run asks for are out of date, and so must be built again."""

import os
from collections.abc import Iterable, Sequence

from dayahead.storage.layout import SUMMARY
from dayahead.workflow import digests, paths
from dayahead.workflow.fingerprints import TRY_AGAIN, fingerprint, recorded
from dayahead.workflow.plan import Plan, Wildcards
from dayahead.workflow.snakemake_internals import Internals


class Freshness:
    """Each `check_*` has Snakemake run a job again if its files are not what the plan would make.

    It returns the job's fingerprint.
    """

    def __init__(self, plan: Plan, snakemake: Internals) -> None:
        self._plan, self._snakemake = plan, snakemake
        # The fingerprint that is wanted, by the file that stands for a job's result.
        self._wanted: dict[str, str] = {}

    def check_conversion(self, wildcards: Wildcards) -> str:
        files = paths.instance_files(paths.INSTANCE.format_map(wildcards))
        return self._check(files, self._plan.conversion_fingerprint(wildcards))

    def check_run(self, wildcards: Wildcards) -> str:
        files = paths.run_files(paths.run_folder(wildcards))
        return self._check(files, self._plan.pricing_fingerprint(wildcards))

    def check_report(self, files: Sequence[str], runs: Iterable[Wildcards], *options: str) -> str:
        made_from = {paths.run_folder(run): self._plan.pricing_fingerprint(run) for run in runs}
        return self._check(files, fingerprint(made_from, digests.report_digest(), *options))

    def out_of_date(self, files: set[str]) -> list[str]:
        """Those of these results that are stale still, as after --touch or a failure."""
        return [
            file
            for file, wanted in self._wanted.items()
            if file in files and recorded(file) not in (wanted, TRY_AGAIN) and os.path.exists(file)
        ]

    def summaries_among(self, files: set[str]) -> list[str]:
        summaries = (file for file in files & self._wanted.keys() if file.endswith(SUMMARY))
        return sorted(filter(os.path.exists, summaries))

    def _check(self, files: Sequence[str], wanted: str) -> str:
        """The first of a job's files stands for them all in the records."""
        first = self._snakemake.with_prefix(files[0])
        if self._wanted.get(first) != wanted:
            self._wanted[first] = wanted
            present = list(filter(os.path.exists, map(self._snakemake.with_prefix, files)))
            if len(present) < len(files) or recorded(first) != wanted:
                # Where there is no file at all, Snakemake sees for itself what to do.
                self._snakemake.force(present)
        return wanted
