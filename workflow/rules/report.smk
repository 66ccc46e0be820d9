# Self-contained pages.


localrules:
    report_paper,
    report_validity,
    report_all,


rule describe:
    """Table 1, the outcomes of each group, and the matched data."""
    input:
        needs("describe"),
        origin=STUDY.origin,
    output:
        description=directory(STUDY.description),
        people=directory(STUDY.people),
        table=STUDY.matched_data,
    log:
        "results/logs/{study}/describe.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("export"),
        runtime=minutes("export"),
    params:
        order=order("describe"),
    script:
        "../scripts/describe.py"


rule report_study:
    """A study's report, as a page and for Word, and its tables for a paper."""
    input:
        description=STUDY.description,
        origin=STUDY.origin,
        design=STUDY.design,
        balance=STUDY.balance,
        analyses=analyses,
        figures=rules.draw_study.output[0],
        resources=report_resources,
    output:
        page=STUDY.report,
        word=STUDY.word,
        tables=[STUDY.paper_table(name) for name in PAPER_TABLES],
        latex=directory(STUDY.latex),
    log:
        "results/logs/{study}/report_study.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("present"),
        runtime=minutes("present"),
    params:
        study=lambda w: {"settings": study_of(w).settings, "written": study_of(w).written},
        code=fingerprint("report_study"),
    script:
        "../scripts/report_study.py"


rule report_paper:
    """A paper's page: each printed number beside ours, and the figures."""
    input:
        judged=lambda w: judged_tables(w.paper),
        galleries=lambda w: [gallery for gallery, _ in galleries(w.paper).values()],
        manifest=str(RESOURCES / "papers" / "{paper}.yaml"),
        words=str(RESOURCES / "papers" / "words.yaml"),
        resources=report_resources,
    output:
        "results/papers/{paper}/report.html",
    log:
        "results/logs/{paper}-report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        galleries=lambda w: galleries(w.paper),
        size=CONFIG.size,
        code=fingerprint("report_paper"),
    script:
        "../scripts/report_paper.py"


rule report_validity:
    """The page of error rates."""
    input:
        findings=rules.error_rates.output.findings,
        figures=rules.error_rates.output.figures,
        resources=report_resources,
    output:
        "results/validity/report.html",
    log:
        "results/logs/report_validity.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        code=fingerprint("report_validity"),
    script:
        "../scripts/report_validity.py"


rule report_all:
    """The front page: papers, studies and power calculations."""
    input:
        studies=expand(rules.report_study.output[0], study=RUN),
        power=expand(rules.power.output.findings, calculation=CONFIG.power),
        ledger=rules.ledger.output if CONFIG.papers else [],
        judged=judged_tables(*CONFIG.papers),
        pages=expand(rules.report_paper.output[0], paper=CONFIG.papers),
        manifests=[str(RESOURCES / "papers" / f"{paper}.yaml") for paper in CONFIG.papers],
        resources=report_resources,
    output:
        page="results/report.html",
        summary=str(SUMMARY),
    log:
        "results/logs/report_all.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        contents=lambda w: contents(),
        code=fingerprint("report_all"),
    script:
        "../scripts/report_all.py"


rule validity:
    input:
        rules.report_validity.output,
