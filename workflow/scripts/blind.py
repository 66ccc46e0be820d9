"""Write the input of the design, which holds no outcome."""

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform

with logged(snakemake):
    perform(snakemake)
