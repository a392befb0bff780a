# The functions that the rules share.
#
# Files are compared by content, through fingerprints (see dayahead/workflow/fingerprints.py). So
# large inputs are `ancient`, which tells Snakemake to leave their times aside.

import os
import sys

from dayahead.pricing.catalogue import RULES
from dayahead.report import FIGURE_NAMES, STUDY_FILES, TABLE_FILES
from dayahead.retrieval.paper_files import is_retrieved
from dayahead.storage.layout import MARKET_TABLES, RUN_TABLES
from dayahead.workflow import ROOT, sizing
from dayahead.workflow.paths import INSTANCE, RUN, SCENARIO_RUN, run_folder

# Only the first Snakemake can start a job again with more memory.
RETRIES = plan.config.retries if internals.is_main_process else 0


wildcard_constraints:
    instance="[^/]+",
    scenario="[^/]+",
    rule="|".join(RULES),


# Slurm runs the jobs of a group one after another. Each takes the group's only slot, so that
# Snakemake adds up their run times to match.
resource_scopes:
    group_slot="local",


internals.limit_resource("group_slot", 1)


def group_slot(wildcards):
    return int(internals.on_cluster)


def retries_left(wildcards, attempt):
    return max(plan.config.retries + 1 - attempt, 0)


def script(name):
    """The command that starts a script. Taking `output` keeps Snakemake from comparing it."""
    return lambda wildcards, output: [sys.executable, os.path.join(ROOT, "scripts", name)]


def folder_of_output(wildcards, output):
    return os.path.dirname(output[-1])


def folder_of_input(wildcards, input):
    return os.path.dirname(input[0])


def prepare_scheduler(wildcards):
    """An input function that names no file: no other hook comes after Snakemake has its settings."""
    internals.lift_default_rate_limit()
    return []


def rerun_if_changed(check):
    """An input function that names no file, and forces the job if its fingerprint has changed."""

    def no_files(wildcards):
        check(wildcards)
        return []

    return no_files


def raw_files(wildcards):
    """`local`, because a module's prefix does not apply to the instance folder."""
    return [local(file) for file in plan.raw_inputs(wildcards)]


def added_files(wildcards):
    """The tables that a scenario adds, to which no prefix applies either."""
    return [local(file) for file in plan.addition_inputs(wildcards)]


def of_runs(runs, *names):
    """An input function for these files of each run."""
    return lambda wildcards: [f"{run_folder(run)}/{name}" for run in runs() for name in names]


def report_check(files, runs=list, *options):
    """For a job that makes these files from these runs. It returns the job's fingerprint."""
    return lambda wildcards: freshness.check_report(files, runs(), *options)


def report_mb(wildcards, input, attempt):
    return sizing.report_mb(len(input.summaries), attempt)


def report_minutes(wildcards, input, attempt):
    return sizing.report_minutes(len(input.summaries), attempt)


def rerun_if_days_are_incomplete(wildcards):
    if plan.omie.is_incomplete:
        internals.force(rules.retrieve_omie.output)
    return []


def wait_for_omie():
    """A call that only describes the study, such as --dag, does not try a failed download again."""
    if internals.runs_jobs or plan.omie.is_untried:
        checkpoints.retrieve_omie.get()


def retrieved_files(wildcards):
    return [local(file) for file in plan.retrieved_inputs()]


def rerun_if_files_are_missing(wildcards):
    if not is_retrieved(plan.folder):
        internals.force(rules.retrieve_paper.output)
    return []


def paper_targets(wildcards):
    if not is_retrieved(plan.folder):
        checkpoints.retrieve_paper.get()
        # The record of an earlier retrieval, whose files have since gone.
        return rules.retrieve_paper.output
    return [*of_runs(plan.paper_runs, "summary.json")(wildcards), *rules.compare_paper.output]
