"""Form a study's sets."""

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform

with logged(snakemake):
    perform(snakemake)
