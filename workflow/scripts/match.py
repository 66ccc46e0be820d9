"""Form a study's sets."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import perform, stand_in
from hiddenbias.storage import write_csv

with logged(snakemake):
    matched = perform(snakemake).sets.matched()
    write_csv(matched, Path(snakemake.output.table), stand_in=stand_in(snakemake))
