rule convert_instance:
    """Read one market and store it as Parquet."""
    input:
        rerun_if_changed(freshness.check_conversion),
        prepare_scheduler,
        raw=ancient(raw_files),
    output:
        status=f"{INSTANCE}/conversion.json",
        header=f"{INSTANCE}/market.json",
        tables=[f"{INSTANCE}/{table}.parquet" for table in MARKET_TABLES],
    log:
        "results/logs/convert/{instance}.log",
    retries: RETRIES
    group:
        plan.conversion_group
    resources:
        mem_mb=plan.conversion_mb,
        runtime=plan.conversion_minutes,
        retries_left=retries_left,
        group_slot=group_slot,
    params:
        script=script("convert_instance.py"),
        files=lambda wildcards, input: plan.quoted_files(wildcards),
        name=lambda wildcards: plan.instance(wildcards).name,
        format=lambda wildcards: plan.instance(wildcards).format,
        checksum=lambda wildcards: plan.instance(wildcards).fingerprint,
        flags=lambda wildcards, input: plan.conversion_flags(wildcards),
        out=folder_of_output,
        fingerprint=plan.conversion_fingerprint,
    message:
        "Convert {wildcards.instance}"
    shell:
        "{params.script:q} --name={params.name:q} --format={params.format} --out={params.out:q}"
        " {params.flags:q} --log={log:q} --checksum={params.checksum}"
        " --fingerprint={params.fingerprint}"
        " --runtime={resources.runtime} --retries-left={resources.retries_left} -- {params.files}"
