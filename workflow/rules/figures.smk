# Figures, as PDF and PNG.


localrules:
    file_paper_figure,


rule draw_study:
    """All of a study's figures in one job, since starting matplotlib costs more than drawing."""
    input:
        origin=STUDY.origin,
        description=STUDY.description,
        balance=STUDY.balance,
        analyses=analyses,
    output:
        directory(STUDY.figures),
    log:
        "results/logs/{study}/draw_study.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=memory("present"),
        runtime=minutes("present"),
    params:
        methods=lambda w: study_of(w).methods,
        code=drawing_code,
    script:
        "../scripts/draw_study.py"


rule draw_paper_figure:
    """A paper's figure that no study draws."""
    input:
        chunks=lambda w: chunks(f"{w.paper}.{w.figure}"),
        findings=exhibit_findings,
        published=published_numbers,
    output:
        directory("results/papers/{paper}/stages/{figure}"),
    log:
        "results/logs/{paper}-draw-{figure}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        studies=exhibit_studies,
        annotations=lambda w: read_manifest(w.paper).about(w.figure),
        module=drawing_module,
        code=lambda w: fingerprint("draw_paper_figure", drawing_module(w)),
    script:
        "../scripts/draw_paper_figure.py"


rule file_paper_figure:
    """Copy a figure to where the paper's numbering puts it."""
    input:
        lambda w: gallery_of(w.paper, w.figure)[0],
    output:
        multiext("results/papers/{paper}/{figure}", ".pdf", ".png"),
    log:
        "results/logs/{paper}-file-{figure}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=5,
    params:
        plot=lambda w: gallery_of(w.paper, w.figure)[1],
    script:
        "../scripts/file_paper_figure.py"
