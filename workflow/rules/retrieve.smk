checkpoint retrieve_paper:
    """The instances are not outputs: Snakemake would delete them before and after a failure."""
    input:
        rerun_if_files_are_missing,
    output:
        touch("results/paper/retrieved"),
    log:
        "results/logs/retrieve_paper.log",
    localrule: True
    params:
        script=script("retrieve_paper.py"),
        source=plan.config.paper_source,
        out=str(plan.folder),
    message:
        "Retrieve the paper's instances from {params.source}"
    shell:
        "{params.script:q} --source={params.source:q} --out={params.out:q} 2>&1 | tee {log:q} >&2"
