# Split-sample planning. A plan is made by a job that is given one part only.


rule split:
    """Divide the matched sets into two parts."""
    input:
        needs("split"),
        named=named_files,
    output:
        first=directory(STUDY.part("{analysis}", 1)),
        second=directory(STUDY.part("{analysis}", 2)),
    log:
        "results/logs/{study}/split-{analysis}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("select"),
        runtime=minutes("select"),
    params:
        order=order("split"),
        reads=named_paths,
    script:
        "../scripts/split.py"


rule plan:
    """Plan, from one part, the analysis of the other."""
    input:
        needs("plan"),
    output:
        plan=STUDY.plan("{analysis}", "{part}"),
    log:
        "results/logs/{study}/plan-{analysis}-{part}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("analyse"),
        runtime=minutes("analyse"),
    params:
        order=order("plan"),
    script:
        "../scripts/plan.py"
