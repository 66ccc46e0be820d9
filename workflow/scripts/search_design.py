"""Try some of a design's random starts."""

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform

with logged(snakemake):
    perform(snakemake)
