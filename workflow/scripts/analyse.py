"""Run one analysis."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform, stand_in

with logged(snakemake):
    found, output = perform(snakemake).findings, snakemake.output
    found.export(Path(output.table), Path(output.details), stand_in(snakemake))
