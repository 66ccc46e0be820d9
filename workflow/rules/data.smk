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
        cohort=directory(f"{STAGES}/cohort"),
        origin=f"{STAGES}/origin.json",
        inclusion="results/{study}/inclusion.csv",
    log:
        "results/logs/{study}/read_data.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 30),
        runtime=15,
    params:
        source=lambda w: located(study_of(w).sources)[0],
        settings=lambda w: study_of(w).cohort_settings,
        content=lambda w: source_checksums(study_of(w).sources[:1]),
        code=reading_code,
    script:
        "../scripts/read_data.py"
