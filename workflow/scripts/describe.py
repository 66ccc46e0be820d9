"""Describe a study's people and outcomes, and write the matched data."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform, stand_in
from hiddenbias.storage import write_csv

with logged(snakemake):
    people = perform(snakemake).people
    write_csv(people, Path(snakemake.output.table), stand_in=stand_in(snakemake), exact=True)
