"""Form a study's sets."""

from hiddenbias.designs.method import THREADS
from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform

with logged(snakemake):
    THREADS.set(snakemake.threads)
    perform(snakemake)
