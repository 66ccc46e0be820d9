"""Split a sample, and store each part on its own."""

from pathlib import Path

from hiddenbias.analyses.selection import draw_sample
from hiddenbias.analyses.splitting import assign_parts
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.findings.findings import Findings
from hiddenbias.jobs.logs import logged
from hiddenbias.storage import write_frame

with logged(snakemake):
    cohort = Cohort.load(Path(snakemake.input.cohort))
    design = Findings.load(Path(snakemake.input.design))
    sample, _ = draw_sample(cohort, design, **snakemake.params.sample)
    sample = sample.in_parts(assign_parts(sample, snakemake.params.sample["settings"]))
    write_frame(sample.matched[["part"]], Path(snakemake.output.parts))
    sample.part(1).save(Path(snakemake.output.first))
    sample.part(2).save(Path(snakemake.output.second))
