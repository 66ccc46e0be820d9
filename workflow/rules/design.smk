# Matching, blind to outcomes, and the balance that it achieves.


rule blind:
    """Keep the group and the design's own columns, and nothing else."""
    input:
        needs("blind"),
    output:
        units=directory(STUDY.units),
    log:
        "results/logs/{study}/blind.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("select"),
        runtime=minutes("select"),
    params:
        order=order("blind"),
    script:
        "../scripts/blind.py"


rule search_design:
    """One job's share of a design's random starts."""
    input:
        needs("search_design"),
    output:
        tried=directory(STUDY.search("{job}")),
    log:
        "results/logs/{study}/search_design-{job}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("match"),
        runtime=minutes("match"),
    params:
        order=order("search_design"),
    script:
        "../scripts/search_design.py"


rule match:
    """Form the matched sets."""
    input:
        needs("match"),
        tables=lambda w: files_of(study_of(w).sources[1:]),
    output:
        sets=directory(STUDY.sets),
    log:
        "results/logs/{study}/match.log",
    conda:
        ENVIRONMENT
    threads: lambda w: demands.matching_cores(study_of(w), extent(w))
    resources:
        mem_mb=memory("match"),
        runtime=minutes("match"),
    params:
        order=order("match"),
        reads=lambda w: own_files(study_of(w).sources[1:]),
    script:
        "../scripts/match.py"


rule balance:
    """Describe the design, and compare the groups before and after matching."""
    input:
        needs("balance"),
        origin=STUDY.origin,
    output:
        design=directory(STUDY.design),
        people=STUDY.table(MATCHED),
        design_details=directory(STUDY.details(DESIGN)),
        balance=directory(STUDY.balance),
        table=STUDY.table(BALANCE),
        details=directory(STUDY.details(BALANCE)),
    log:
        "results/logs/{study}/balance.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("analyse"),
        runtime=minutes("analyse"),
    params:
        order=order("balance"),
    script:
        "../scripts/balance.py"
