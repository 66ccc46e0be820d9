"""Draw a paper's figure from its own module."""

from importlib import import_module
from pathlib import Path

from hiddenbias.figures.gallery import save_gallery
from hiddenbias.figures.style import house_style
from hiddenbias.jobs.logs import logged
from hiddenbias.papers.judging import declared_inputs
from hiddenbias.papers.study_sources import StudySources
from hiddenbias.simulation.draws import gather
from hiddenbias.storage import restore
from hiddenbias.studies.paths import study_paths

with logged(snakemake):
    paper, figure = snakemake.wildcards.paper, snakemake.wildcards.figure
    draws = gather(map(Path, snakemake.input.chunks))
    studies = {name: study_paths(name) for name in snakemake.params.studies}
    sources = StudySources(draws, declared_inputs(paper, figure), studies)
    origins = [restore(paths.origin) for paths in studies.values()]
    stand_in = " ".join(filter(None, (origin.stand_in for origin in origins)))
    with house_style():
        plot = import_module(snakemake.params.module).draw(sources)
        save_gallery({figure: plot}, Path(snakemake.output[0]), stand_in)
