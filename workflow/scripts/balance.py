"""Describe a design, and assess its balance."""

from pathlib import Path

from hiddenbias.description.matched_data import matched_people
from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform, stand_in
from hiddenbias.storage import restore, write_csv

with logged(snakemake):
    made, output, note = perform(snakemake), snakemake.output, stand_in(snakemake)
    people = matched_people(restore(Path(snakemake.input.cohort)), made.design.result)
    write_csv(people, Path(output.people), stand_in=note)
    made.design.export(None, Path(output.design_details), note)
    made.balance.export(Path(output.table), Path(output.details), note)
