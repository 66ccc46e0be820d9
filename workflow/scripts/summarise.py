"""Gather a simulation that stands on its own into tables and figures."""

from importlib import import_module
from pathlib import Path

from hiddenbias.figures.gallery import save_gallery
from hiddenbias.figures.style import house_style
from hiddenbias.jobs.logs import logged
from hiddenbias.simulation.draws import gather

with logged(snakemake):
    module = import_module(f"{snakemake.params.source['module']}.summary")
    draws = gather(map(Path, snakemake.input.chunks))
    found = module.summarise(draws, snakemake.params.source["settings"])
    found.save(Path(snakemake.output.findings))
    found.export(Path(snakemake.output.table), Path(snakemake.output.details), None)
    with house_style():
        save_gallery(module.draw(found), Path(snakemake.output.figures))
