# Split-sample planning. A plan is made by a job that is given one part only.


rule split:
    """Divide the matched sets into two parts."""
    input:
        cohort=rules.read_data.output.cohort,
        design=rules.match.output.findings,
        named=named_files,
    output:
        parts=f"{STAGES}/splits/{{analysis}}/parts.parquet",
        first=directory(f"{STAGES}/splits/{{analysis}}/part1"),
        second=directory(f"{STAGES}/splits/{{analysis}}/part2"),
    log:
        "results/logs/{study}/split-{analysis}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(500, 30),
        runtime=10,
    params:
        sample=sample_settings,
        content=named_checksums,
        code=fingerprint("split"),
    script:
        "../scripts/split.py"


rule plan:
    """Plan, from one part, the analysis of the other."""
    input:
        f"{STAGES}/splits/{{analysis}}/part{{part}}",
    output:
        "results/{study}/plans/{analysis}-from-part{part}.yaml",
    log:
        "results/logs/{study}/plan-{analysis}-{part}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 60),
        runtime=30,
    params:
        settings=analysis_of,
        code=analysis_code("plan"),
    script:
        "../scripts/plan.py"
