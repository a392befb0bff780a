SUMMARY = "results/summary.csv"
STUDY = {name: f"results/{file}" for name, file in STUDY_FILES.items()}
TABLES = expand("results/tables/{file}", file=TABLE_FILES)
SVG = expand("results/figures/{name}.svg", name=FIGURE_NAMES)
PDF = expand("results/figures/{name}.pdf", name=FIGURE_NAMES)
LIBRARY = "results/cache/charts.js"
PAGE = "results/report.html"
SOURCES = "results/sources.csv"
PAPER_TABLES = expand("results/paper/{file}", file=TABLE_FILES)
NO_FAULTS = "results/logs/no_faults"

check_tables = report_check([SUMMARY, *STUDY.values(), *TABLES], plan.runs)
check_figures = report_check([*SVG, *PDF], plan.runs, plan.config.baseline)
check_library = report_check([LIBRARY])
check_sources = report_check([SOURCES], plan.runs, str(plan.config.omie))
check_page = report_check([PAGE], plan.runs, plan.config.baseline, str(plan.config.omie))
check_paper_tables = report_check(PAPER_TABLES, plan.paper_runs)
check_no_faults = report_check([NO_FAULTS], plan.runs)
whole_runs = of_runs(plan.runs, *(f"{table}.parquet" for table in RUN_TABLES), "market")


rule write_tables:
    """A row per run; the sums by zone, unit and owner; the prices; and the paper's tables."""
    input:
        rerun_if_changed(check_tables),
        summaries=of_runs(plan.runs, "summary.json"),
        runs=ancient(whole_runs),
    output:
        summary=report(SUMMARY, category="Tables"),
        zones=report(STUDY["zones"], category="Tables"),
        units=STUDY["units"],
        owners=STUDY["owners"],
        prices=STUDY["prices"],
        tables=report(TABLES, category="Tables"),
    log:
        "results/logs/write_tables.log",
    localrule: True
    params:
        script=script("write_tables.py"),
        out=folder_of_output,
        fingerprint=check_tables,
    message:
        "Write the summary and the tables"
    shell:
        "{params.script:q} --summary={output.summary:q} --out={params.out:q} --log={log:q}"
        " --fingerprint={params.fingerprint} {input.summaries:q}"


rule write_figures:
    """The report's charts as SVG and PDF."""
    input:
        rerun_if_changed(check_figures),
        summaries=of_runs(plan.runs, "summary.json"),
        runs=ancient(whole_runs),
    output:
        svg=report(SVG, category="Figures"),
        pdf=PDF,
    log:
        "results/logs/write_figures.log",
    retries: RETRIES
    resources:
        mem_mb=report_mb,
        runtime=report_minutes,
    params:
        script=script("write_figures.py"),
        out=folder_of_output,
        baseline=plan.config.baseline,
        fingerprint=check_figures,
    message:
        "Draw the figures"
    shell:
        "{params.script:q} --out={params.out:q} --log={log:q} --fingerprint={params.fingerprint}"
        " --baseline={params.baseline} {input.summaries:q}"


rule write_chart_library:
    """The slow part of the page, which depends on no run."""
    input:
        rerun_if_changed(check_library),
    output:
        library=LIBRARY,
    log:
        "results/logs/write_chart_library.log",
    localrule: True
    params:
        script=script("write_chart_library.py"),
        fingerprint=check_library,
    message:
        "Bundle the chart library"
    shell:
        "{params.script:q} --out={output:q} --log={log:q} --fingerprint={params.fingerprint}"


rule write_sources:
    """The source and the checksum of each retrieved file that the markets are read from."""
    input:
        rerun_if_changed(check_sources),
        files=ancient(retrieved_files),
    output:
        table=report(SOURCES, category="Tables"),
    log:
        "results/logs/write_sources.log",
    localrule: True
    params:
        script=script("write_sources.py"),
        days=lambda wildcards: plan.days_to_retrieve(),
        fingerprint=check_sources,
    message:
        "List the sources"
    shell:
        "{params.script:q} --out={output:q} --log={log:q} --fingerprint={params.fingerprint}"
        " {params.days}"


rule write_report:
    """One self-contained page."""
    input:
        rerun_if_changed(check_page),
        summaries=of_runs(plan.runs, "summary.json"),
        runs=ancient(whole_runs),
        library=rules.write_chart_library.output.library,
        sources=rules.write_sources.output if plan.config.omie else [],
    output:
        page=report(PAGE, category="Report"),
    log:
        "results/logs/write_report.log",
    retries: RETRIES
    resources:
        mem_mb=report_mb,
        runtime=report_minutes,
    params:
        script=script("write_report.py"),
        baseline=plan.config.baseline,
        sources=lambda wildcards, input: [f"--sources={file}" for file in input.sources],
        fingerprint=check_page,
    message:
        "Write {output.page}"
    shell:
        "{params.script:q} --library={input.library:q} --out={output:q} --log={log:q}"
        " --baseline={params.baseline} {params.sources:q} --fingerprint={params.fingerprint}"
        " {input.summaries:q}"


rule compare_paper:
    """The paper's tables for its own markets alone, and ours beside the published figures."""
    input:
        rerun_if_changed(check_paper_tables),
        summaries=of_runs(plan.paper_runs, "summary.json"),
    output:
        tables=PAPER_TABLES,
    log:
        "results/logs/compare_paper.log",
    localrule: True
    params:
        script=script("compare_paper.py"),
        out=folder_of_output,
        fingerprint=check_paper_tables,
    message:
        "Compare with the paper"
    shell:
        "{params.script:q} --out={params.out:q} --log={log:q} --fingerprint={params.fingerprint}"
        " {input.summaries:q}"


rule refuse_faults:
    """Under `strict`, fail on any fault, once everything else is built."""
    input:
        rerun_if_changed(check_no_faults),
        rules.write_tables.output.summary,
        rules.write_figures.output,
        rules.write_report.output,
        summaries=of_runs(plan.runs, "summary.json"),
    output:
        NO_FAULTS,
    log:
        "results/logs/refuse_faults.log",
    localrule: True
    params:
        script=script("refuse_faults.py"),
        fingerprint=check_no_faults,
    message:
        "Check that no run failed"
    shell:
        "{params.script:q} --out={output:q} --log={log:q} --fingerprint={params.fingerprint}"
        " {input.summaries:q}"
