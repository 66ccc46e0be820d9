"""Try some of a design's random starts."""

from pathlib import Path

from hiddenbias.studies.designing import search_design

from hiddenbias.cohort.units import Units
from hiddenbias.jobs.logs import logged
from hiddenbias.storage import write_frame

with logged(snakemake):
    units = Units.load(Path(snakemake.input.units))
    tried = search_design(units, snakemake.params.settings, int(snakemake.wildcards.job))
    write_frame(tried, Path(snakemake.output[0]))
