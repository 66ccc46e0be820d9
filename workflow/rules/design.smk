# Matching, blind to outcomes, and the balance that it achieves.


rule blind:
    """Keep the group and the design's own columns, and nothing else."""
    input:
        cohort=rules.read_data.output.cohort,
    output:
        directory(f"{STAGES}/units"),
    log:
        "results/logs/{study}/blind.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(500, 30),
        runtime=5,
    params:
        columns=lambda w: study_of(w).design_columns,
        code=fingerprint("blind"),
    script:
        "../scripts/blind.py"


rule search_design:
    """One job's share of a design's random starts."""
    input:
        units=rules.blind.output[0],
    output:
        f"{STAGES}/searches/{{job}}.parquet",
    log:
        "results/logs/{study}/search_design-{job}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500, 60),
        runtime=60,
    params:
        settings=lambda w: study_of(w).design,
        code=design_code("search_design"),
    script:
        "../scripts/search_design.py"


rule match:
    """Form the matched sets."""
    input:
        units=rules.blind.output[0],
        origin=rules.read_data.output.origin,
        searches=searches,
        tables=lambda w: files_of(study_of(w).sources[1:]),
    output:
        table="results/{study}/matched.csv",
        details=directory("results/{study}/details/design"),
        findings=directory(f"{STAGES}/design"),
    log:
        "results/logs/{study}/match.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500, 60),
        runtime=120,
    params:
        settings=lambda w: study_of(w).design,
        sources=lambda w: {"tables": located(study_of(w).sources[1:])},
        content=lambda w: source_checksums(study_of(w).sources[1:]),
        code=design_code("match"),
    script:
        "../scripts/match.py"


rule balance:
    """Compare the groups before and after matching."""
    input:
        cohort=rules.read_data.output.cohort,
        origin=rules.read_data.output.origin,
        design=rules.match.output.findings,
    output:
        table="results/{study}/balance.csv",
        details=directory("results/{study}/details/balance"),
        findings=directory(f"{STAGES}/balance"),
    log:
        "results/logs/{study}/balance.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(500, 30),
        runtime=10,
    params:
        columns=lambda w: study_of(w).balance_columns,
        code=fingerprint("balance"),
    script:
        "../scripts/balance.py"
