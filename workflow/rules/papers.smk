# The printed tables, recomputed and judged.


localrules:
    ledger,


rule reproduce_table:
    """Recompute one table and compare it with the printed one."""
    input:
        chunks=lambda w: chunks(f"{w.paper}.{w.table}"),
        findings=exhibit_findings,
        published=published_numbers,
    output:
        csv="results/papers/{paper}/{table}.csv",
        latex="results/papers/{paper}/{table}.tex",
        judged="results/papers/{paper}/stages/{table}.parquet",
    log:
        "results/logs/{paper}-{table}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        studies=exhibit_studies,
        annotations=lambda w: read_manifest(w.paper).about(w.table),
        code=lambda w: simulation_code("reproduce_table", f"{w.paper}.{w.table}"),
    script:
        "../scripts/reproduce_table.py"


rule ledger:
    """One row for every printed number, with its verdict."""
    input:
        judged=judged_tables(*CONFIG.papers),
        published=[str(RESOURCES / "published" / f"{paper}.csv") for paper in PAPERS],
        manifests=[str(RESOURCES / "papers" / f"{paper}.yaml") for paper in PAPERS],
    output:
        "results/reproduction.csv",
    log:
        "results/logs/ledger.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        code=fingerprint("ledger"),
    script:
        "../scripts/ledger.py"


# A target for each paper, and for each of its tables and figures: `snakemake zhao2018_table5`.
for paper in PAPERS:

    rule:
        name:
            paper
        input:
            paper_target(paper),

    for exhibit in read_manifest(paper).exhibits:

        rule:
            name:
                f"{paper}_{exhibit}"
            input:
                paper_target(paper, exhibit),
