"""Describe a design, and assess its balance."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform, stand_in

with logged(snakemake):
    made, output, note = perform(snakemake), snakemake.output, stand_in(snakemake)
    made.design.export(None, Path(output.design_details), note)
    made.balance.export(Path(output.table), Path(output.details), note)
