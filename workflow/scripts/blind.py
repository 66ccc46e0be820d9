"""Write the input of the design, which holds no outcome."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.studies.people.cohort import Cohort
from hiddenbias.studies.units import Units

with logged(snakemake):
    cohort = Cohort.load(Path(snakemake.input.cohort))
    Units(cohort.group, cohort.select(snakemake.params.columns)).save(Path(snakemake.output[0]))
