"""Split a sample, and store each part on its own."""

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform

with logged(snakemake):
    perform(snakemake)
