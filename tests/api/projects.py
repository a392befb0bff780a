"""A project's results as the workflow leaves them, without starting it."""

from dataclasses import replace

import dayahead
from dayahead.clearing.run import run_rule
from dayahead.pricing.options import Options
from dayahead.readers.instance import safe_id
from dayahead.report.study import write_study
from dayahead.report.tables import write_summary
from dayahead.scenarios import vary
from dayahead.workflow.paths import run_folder
from dayahead.workflow.variant import Variant


def project(folder, sources, rules=("ip", "european"), scenarios=None):
    """`sources` are by the instance's name, and `scenarios` give their keys by name."""
    runs = []
    for name, source in sources.items():
        market = replace(dayahead.read_market(source), name=name)
        for scenario, changes in {None: {}, **(scenarios or {})}.items():
            extra = {"instance_id": safe_id(name), **Variant(scenario, changes).labels()}
            changed = vary(market, **changes) if changes else market
            for rule in rules:
                wildcards = {"instance": safe_id(name), "rule": rule, "scenario": scenario}
                runs.append(folder / run_folder(wildcards))
                run_rule(changed, rule, runs[-1], Options(), extra=extra)
    write_summary(runs, folder / "results" / "summary.csv")
    write_study(runs, folder / "results")
    return folder
