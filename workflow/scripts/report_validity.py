"""Write the page of error rates."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.report.validity import validity_page

with logged(snakemake):
    page = validity_page(Path(snakemake.input.findings), Path(snakemake.input.figures))
    Path(snakemake.output[0]).write_text(page, encoding="utf-8")
