"""Write a paper's page."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.report.papers import paper_page
from hiddenbias.studies.paths import RESULTS

with logged(snakemake):
    given = snakemake.params
    page = paper_page(RESULTS, snakemake.wildcards.paper, given.galleries, given.size)
    Path(snakemake.output[0]).write_text(page, encoding="utf-8")
