"""How a run of Snakemake begins and ends: the config, the plan, and the closing words."""

import atexit
import os
import sys
from contextlib import chdir
from pathlib import Path
from typing import Any

from dayahead.errors import DayaheadError, InputError
from dayahead.workflow import state
from dayahead.workflow.closing import closing_words
from dayahead.workflow.config import Config
from dayahead.workflow.config_layers import load_config
from dayahead.workflow.freshness import Freshness
from dayahead.workflow.jobs import fork_server
from dayahead.workflow.plan import Plan
from dayahead.workflow.snakemake_internals import Internals


def start_run(workflow: Any, config: dict[str, Any]) -> tuple[Internals, Plan, Freshness]:
    """From a Snakefile's two globals. A fault ends the process with its message."""
    try:
        snakemake = Internals(workflow)
        settings = _read_config(snakemake, config)
        if snakemake.is_main_process:
            state.enter_project()
        plan = Plan(settings, spawned=not snakemake.is_main_process)
        freshness = Freshness(plan, snakemake)
        if snakemake.is_main_process:
            fork_server.start()
            # Unlike `onsuccess`, this also speaks when there was nothing to do, and from a module.
            atexit.register(_say_closing_words, snakemake, plan, freshness, Path.cwd())
        else:
            fork_server.disown()
    except InputError as error:
        sys.exit("\n".join(map(str, error.faults)))
    except DayaheadError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"Cannot write to {Path.cwd()}: {error}")
    return snakemake, plan, freshness


def _read_config(snakemake: Internals, config: dict[str, Any]) -> Config:
    """In place of `configfile:`, which reads only UTF-8 and hides a key given twice."""
    if snakemake.is_module:
        return load_config(overrides=config, source="the module's config")
    settings = load_config(*snakemake.config_sources())
    # What `snakemake --report` shows.
    config.update(settings.model_dump(mode="json", exclude_unset=True, by_alias=True))
    return settings


def _say_closing_words(
    snakemake: Internals, plan: Plan, freshness: Freshness, project: Path
) -> None:
    with chdir(project):
        delivered = snakemake.delivered()
        stale = freshness.out_of_date(delivered)
        summaries = freshness.summaries_among(delivered.difference(stale))
        if words := closing_words(map(Path, summaries), plan.warnings, stale):
            print(f"\n{words}", file=sys.stderr)
    if stale:
        sys.stdout.flush()
        # The only way to set the exit code this late.
        os._exit(1)
