# From a file to a cohort.


localrules:
    download,


rule download:
    """Fetch a public file. It runs where Snakemake does, as compute nodes may be offline."""
    output:
        "resources/downloads/{file}",
    log:
        "results/logs/download/{file}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=10,
    params:
        entry=public_file,
    script:
        "../scripts/download.py"


rule read_data:
    """Read the file, derive columns, and count who is included."""
    input:
        lambda w: files_of(study_of(w).sources[:1]),
    output:
        cohort=directory(STUDY.cohort),
        origin=directory(STUDY.origin),
        table=STUDY.table(INCLUSION),
    log:
        "results/logs/{study}/read_data.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory("read"),
        runtime=minutes("read"),
    params:
        order=order("read_data"),
        reads=lambda w: own_files(study_of(w).sources[:1]),
    script:
        "../scripts/read_data.py"
