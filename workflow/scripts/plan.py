"""Make a plan from one part of a sample."""

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform

with logged(snakemake):
    perform(snakemake)
