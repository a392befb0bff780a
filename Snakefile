# Price every market under every rule and scenario, and report. See docs/reference/workflow.md.
#
#   retrieve_omie, or your own files
#             -> convert_instance -> results/instances/<instance>/
#             -> price_market     -> results/runs/<instance>/<rule>/
#             -> write_tables, write_figures, write_report

from dayahead.workflow.startup import start_run

internals, plan, freshness = start_run(workflow, config)


include: "workflow/rules/common.smk"
include: "workflow/rules/retrieve.smk"
include: "workflow/rules/convert.smk"
include: "workflow/rules/price.smk"
include: "workflow/rules/report.smk"


report: "workflow/report/workflow.rst"


rule all:
    """The grid, its summary, the tables, the figures and the report."""
    default_target: True
    input:
        of_runs(plan.runs, "summary.json"),
        rules.write_tables.output,
        rules.write_figures.output,
        rules.refuse_faults.output if plan.config.strict else [],
        page=rules.write_report.output.page,
    message:
        "The report is {input.page}"


rule paper:
    """Retrieve the paper's ten markets, and put our figures beside the published ones."""
    input:
        paper_targets,
    message:
        "The tables are in results/paper"
