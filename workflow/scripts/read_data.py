"""Read a study's data into a cohort."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform
from hiddenbias.storage import write_csv

with logged(snakemake):
    made = perform(snakemake)
    write_csv(made.cohort.inclusion, Path(snakemake.output.table), stand_in=made.origin.stand_in)
