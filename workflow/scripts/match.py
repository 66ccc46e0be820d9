"""Build a study's design."""

from pathlib import Path

from hiddenbias.studies.designing import build_design, with_tables

from hiddenbias.cohort.units import Units
from hiddenbias.datasets.loading import load_source
from hiddenbias.datasets.origin import Origin
from hiddenbias.jobs.logs import logged
from hiddenbias.storage import read_frame

with logged(snakemake):
    sources = snakemake.params.sources["tables"]
    tables = [(source, load_source(source, entry)[0]) for source, entry in sources]
    found = build_design(
        Units.load(Path(snakemake.input.units)),
        with_tables(snakemake.params.settings, tables),
        [read_frame(Path(path)) for path in snakemake.input.searches],
    )
    found.save(Path(snakemake.output.findings))
    stand_in = Origin.load(Path(snakemake.input.origin)).stand_in
    found.export(Path(snakemake.output.table), Path(snakemake.output.details), stand_in)
