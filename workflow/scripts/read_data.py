"""Read a study's data into a cohort."""

from pathlib import Path

from hiddenbias.cohort.cohort import build_cohort
from hiddenbias.datasets.loading import load_source
from hiddenbias.jobs.logs import logged
from hiddenbias.storage import write_csv

with logged(snakemake):
    table, origin = load_source(*snakemake.params.source)
    cohort = build_cohort(table, snakemake.params.settings)
    cohort.save(Path(snakemake.output.cohort))
    origin.save(Path(snakemake.output.origin))
    write_csv(cohort.inclusion, Path(snakemake.output.inclusion), stand_in=origin.stand_in)
