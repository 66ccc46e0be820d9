"""Run one chunk of a simulation."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.simulation.draws import write_chunk
from hiddenbias.simulation.finding import find_simulation

with logged(snakemake):
    write_chunk(
        find_simulation(**snakemake.params.source),
        snakemake.params.size,
        int(snakemake.wildcards.job),
        Path(snakemake.output[0]),
        name=snakemake.wildcards.simulation,
        seed=snakemake.params.seed,
    )
