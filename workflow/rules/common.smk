# The config, the plan, and the functions that the rules share.

import atexit
import sys
import time
from pathlib import Path

from dayahead.errors import InputError
from dayahead.pricing.catalogue import RULES
from dayahead.report import FIGURE_NAMES, TABLE_FILES
from dayahead.workflow import ROOT, digests, faults, sizing, state
from dayahead.workflow.config_layers import load_config
from dayahead.workflow.paper import is_retrieved
from dayahead.workflow.plan import RECEIPT, SCENARIO_SUMMARY, SUMMARY, Plan

EPOCH = local(str(state.EPOCH))


wildcard_constraints:
    instance="[^/]+",
    scenario="[^/]+",
    rule="|".join(RULES),


def read_config():
    """In place of `configfile:`, which reads only UTF-8 and hides a key given twice."""
    if not workflow.modifier.is_main_snakefile():
        return load_config(overrides=config, source="the module's config")
    given = workflow.config_settings
    files = list(given.configfiles)
    if Path("config.yaml").exists() and not given.replace_workflow_config:
        files.insert(0, Path("config.yaml"))
    settings = load_config(files, given.config)
    # What `snakemake --report` shows.
    config.update(settings.model_dump(mode="json", exclude_unset=True))
    return settings


def make_plan():
    try:
        settings = read_config()
        if not workflow.is_main_process:
            return Plan(settings, spawned=True)
        state.enter_project()
        planned = Plan(settings)
    except InputError as error:
        sys.exit("\n".join(map(str, error.faults)))
    except OSError as error:
        sys.exit(f"Cannot write to {Path.cwd()}: {error}")
    # Unlike `onsuccess`, this also speaks when there was nothing to do, and from a module.
    atexit.register(say_closing_words, planned, Path.cwd())
    return planned


def say_closing_words(plan, project):
    executed = workflow.scheduler is not None and not workflow.dryrun
    summaries = [
        project / job.output.summary
        for job in (workflow.dag.jobs if executed else [])
        if job.rule.snakefile == PRICE_RULES
        and (workflow.dag.finished(job) or not workflow.dag.needrun(job))
    ]
    if words := faults.closing_words(summaries, plan.warnings):
        print(f"\n{words}", file=sys.stderr)


def retries():
    """Only the first Snakemake can start a job again with more memory."""
    return plan.config.retries if workflow.is_main_process else 0


def command(script):
    """A param that takes `output` is not compared, so moving the environment reruns nothing."""
    return lambda wildcards, output: [sys.executable, str(ROOT / "scripts" / script)]


def all_runs(wildcards):
    return plan.summaries()


def runs_and_receipts(wildcards):
    """Snakemake rebuilds a deleted file only if a target names it."""
    return plan.summaries() + expand(RECEIPT, instance=plan.instances)


def paper_runs(wildcards):
    return plan.paper_summaries()


def paper_targets(wildcards):
    if not is_retrieved(plan.folder):
        checkpoints.retrieve_paper.get()
        # The record of an earlier retrieval, whose files have since gone.
        return rules.retrieve_paper.output
    return [*plan.paper_summaries(), *rules.compare_paper.output]


def report_mb(wildcards, input, attempt):
    return sizing.report_mb(len(input), attempt)


def report_minutes(wildcards, input, attempt):
    return sizing.report_minutes(len(input), attempt)
