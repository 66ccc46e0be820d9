"""Assess the balance of a design."""

from pathlib import Path

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.units import Units
from hiddenbias.datasets.origin import Origin
from hiddenbias.designs.balance import assess
from hiddenbias.findings.findings import Findings
from hiddenbias.jobs.logs import logged

with logged(snakemake):
    cohort = Cohort.load(Path(snakemake.input.cohort))
    units = Units(cohort.group, cohort.select(snakemake.params.columns))
    found = assess(units, Findings.load(Path(snakemake.input.design)).table.frame)
    found.save(Path(snakemake.output.findings))
    stand_in = Origin.load(Path(snakemake.input.origin)).stand_in
    found.export(Path(snakemake.output.table), Path(snakemake.output.details), stand_in)
