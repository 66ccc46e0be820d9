"""Make a plan from one part of a sample."""

from pathlib import Path

from hiddenbias.studies.analysing import make_plan, write_plan

from hiddenbias.analyses.sample import Sample
from hiddenbias.jobs.logs import logged

with logged(snakemake):
    plan = make_plan(Sample.load(Path(snakemake.input[0])), snakemake.params.settings)
    write_plan(plan, Path(snakemake.output[0]))
