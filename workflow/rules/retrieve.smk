# What is downloaded is no output: Snakemake would delete it before the job, and after a failure.


checkpoint retrieve_omie:
    """Download what the days under `omie` lack. It runs, and needs a network, only if they do."""
    input:
        rerun_if_days_are_incomplete,
    output:
        touch("results/logs/omie_retrieved"),
    log:
        "results/logs/retrieve_omie.log",
    localrule: True
    params:
        script=script("retrieve_omie.py"),
        omie=plan.config.omie_source,
        french=plan.config.french_source,
        days=lambda wildcards: plan.days_to_retrieve(),
    message:
        "Retrieve OMIE's days"
    shell:
        "{params.script:q} --omie-source={params.omie:q} --french-source={params.french:q}"
        " {params.days} 2>&1 | tee -i {log:q} >&2"


plan.wait_for_retrieval = wait_for_omie


checkpoint retrieve_paper:
    """Put the paper's ten markets in the instance folder."""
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
        "Retrieve the paper's markets"
    shell:
        "{params.script:q} --source={params.source:q} --out={params.out:q} 2>&1 | tee -i {log:q} >&2"
