"""Write a study's report."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.report.study import study_page

with logged(snakemake):
    page = Path(snakemake.output[0])
    page.write_text(study_page(page.parent, **snakemake.params.study), encoding="utf-8")
