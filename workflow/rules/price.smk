rule price_market:
    """Clear one instance under one rule, and verify the result."""
    input:
        rerun_if_changed(freshness.check_run),
        status=f"{INSTANCE}/conversion.json",
        header=ancient(f"{INSTANCE}/market.json"),
        tables=[ancient(f"{INSTANCE}/{table}.parquet") for table in MARKET_TABLES],
        added=ancient(added_files),
    output:
        summary=f"{RUN}/summary.json",
        tables=[f"{RUN}/{table}.parquet" for table in RUN_TABLES],
        market=directory(f"{RUN}/market"),
    log:
        text="results/logs/price/{instance}/{rule}.log",
        usage="results/logs/price/{instance}/{rule}.tsv",
    retries: RETRIES
    group:
        plan.pricing_group
    threads: lambda wildcards, input: plan.pricing_threads(wildcards, input.status)
    resources:
        mem_mb=lambda wildcards, input, attempt: plan.pricing_mb(wildcards, input.status, attempt),
        runtime=lambda wildcards, input, attempt: plan.pricing_minutes(
            wildcards, input.status, attempt
        ),
        retries_left=retries_left,
        group_slot=group_slot,
    params:
        script=script("price_market.py"),
        instance=folder_of_input,
        options=lambda wildcards, input, resources: plan.pricing_flags(
            wildcards, input.status, resources.runtime
        ),
        out=folder_of_output,
        fingerprint=plan.pricing_fingerprint,
    message:
        "Price {wildcards.instance} under {wildcards.rule}"
    shell:
        "{params.script:q} {params.instance:q} --rule={wildcards.rule} {params.options:q}"
        " --threads={threads} --out={params.out:q} --log={log.text:q} --usage={log.usage:q}"
        " --fingerprint={params.fingerprint}"
        " --runtime={resources.runtime} --retries-left={resources.retries_left}"


use rule price_market as price_scenario with:
    output:
        summary=f"{SCENARIO_RUN}/summary.json",
        tables=[f"{SCENARIO_RUN}/{table}.parquet" for table in RUN_TABLES],
        market=directory(f"{SCENARIO_RUN}/market"),
    log:
        text="results/logs/scenarios/{scenario}/{instance}/{rule}.log",
        usage="results/logs/scenarios/{scenario}/{instance}/{rule}.tsv",
    message:
        "Price {wildcards.instance} under {wildcards.rule} in {wildcards.scenario}"
