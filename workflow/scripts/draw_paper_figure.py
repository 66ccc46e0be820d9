"""Draw a paper's figure from its own module."""

from importlib import import_module
from pathlib import Path

from hiddenbias.datasets.origin import Origin
from hiddenbias.figures.gallery import save_gallery
from hiddenbias.figures.style import house_style
from hiddenbias.jobs.logs import logged
from hiddenbias.papers.judging import declared_inputs
from hiddenbias.papers.sources import Sources
from hiddenbias.simulation.draws import gather

with logged(snakemake):
    paper, figure = snakemake.wildcards.paper, snakemake.wildcards.figure
    draws = gather(map(Path, snakemake.input.chunks))
    studies = {name: Path("results", name, "stages") for name in snakemake.params.studies}
    sources = Sources(draws, studies, declared_inputs(paper, figure))
    origins = [Origin.load(folder / "origin.json") for folder in studies.values()]
    stand_in = " ".join(filter(None, (origin.stand_in for origin in origins)))
    with house_style():
        plot = import_module(f"hiddenbias.papers.{paper}.{figure}").draw(sources)
        save_gallery({figure: plot}, Path(snakemake.output[0]), stand_in)
