"""Write a study's report, and its tables for a paper."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.report.study import stored_manuscript, write_report

with logged(snakemake):
    paper = stored_manuscript(Path(snakemake.input.figures).parent, **snakemake.params.study)
    output, tables = snakemake.output, list(map(Path, snakemake.output.tables))
    write_report(paper, Path(output.page), Path(output.word), tables, Path(output.latex))
