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
        mem_mb=memory("analyse"),
        runtime=minutes("analyse"),
    params:
        order=order("analyse"),
        reads=named_paths,
    script:
        "../scripts/analyse.py"
