"""Run one analysis."""

from pathlib import Path

from hiddenbias.studies.analysing import analyse, read_plan

from hiddenbias.analyses.selection import draw_sample
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.datasets.origin import Origin
from hiddenbias.findings.findings import Findings
from hiddenbias.jobs.logs import logged
from hiddenbias.storage import read_frame

with logged(snakemake):
    cohort = Cohort.load(Path(snakemake.input.cohort))
    design = Findings.load(Path(snakemake.input.design))
    sample, exclusions = draw_sample(cohort, design, **snakemake.params.sample)
    plans = {
        part: read_plan(Path(path))
        for part, path in zip(snakemake.params.parts, snakemake.input.plans, strict=True)
    }
    if plans:
        sample = sample.in_parts(read_frame(Path(snakemake.input.parts[0]))["part"])
    found = analyse(sample, snakemake.params.sample["settings"], plans, exclusions)
    found.save(Path(snakemake.output.findings))
    stand_in = Origin.load(Path(snakemake.input.origin)).stand_in
    found.export(Path(snakemake.output.table), Path(snakemake.output.details), stand_in)
