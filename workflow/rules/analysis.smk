# Sensitivity bounds, and the combining of evidence.


rule analyse:
    """Run one analysis of a study."""
    input:
        needs("analyse"),
        origin=STUDY.origin,
        named=named_files,
    output:
        findings=directory(STUDY.analyses / "{analysis}"),
        table=STUDY.table("{analysis}"),
        details=directory(STUDY.details("{analysis}")),
    log:
        "results/logs/{study}/analyse-{analysis}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 60),
        runtime=60,
    params:
        order=order("analyse"),
        content=named_checksums,
    script:
        "../scripts/analyse.py"
