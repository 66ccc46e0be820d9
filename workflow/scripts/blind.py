"""Write the input of the design, which holds no outcome."""

from pathlib import Path

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.units import Units
from hiddenbias.jobs.logs import logged

with logged(snakemake):
    cohort = Cohort.load(Path(snakemake.input.cohort))
    Units(cohort.group, cohort.select(snakemake.params.columns)).save(Path(snakemake.output[0]))
