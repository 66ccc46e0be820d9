# Sensitivity bounds, and the combining of evidence.


rule analyse:
    """Run one analysis of a study."""
    input:
        cohort=rules.read_data.output.cohort,
        origin=rules.read_data.output.origin,
        design=rules.match.output.findings,
        parts=split_if_planned,
        plans=plans,
        named=named_files,
    output:
        table="results/{study}/{analysis}.csv",
        details=directory("results/{study}/details/{analysis}"),
        findings=directory(f"{STAGES}/analyses/{{analysis}}"),
    log:
        "results/logs/{study}/analyse-{analysis}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 60),
        runtime=60,
    params:
        sample=sample_settings,
        parts=lambda w: study_of(w).planning_parts(w.analysis),
        content=named_checksums,
        code=analysis_code("analyse"),
    script:
        "../scripts/analyse.py"
