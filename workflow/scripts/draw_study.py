"""Draw the figures of a study."""

from pathlib import Path

from hiddenbias.datasets.origin import Origin
from hiddenbias.figures.gallery import save_gallery
from hiddenbias.figures.style import house_style
from hiddenbias.jobs.logs import logged
from hiddenbias.studies import balance
from hiddenbias.studies.findings import Findings
from hiddenbias.studies.methods import method_module

with logged(snakemake):
    sections = {"balance": (balance, snakemake.input.balance)}
    for (name, method), path in zip(
        snakemake.params.methods.items(), snakemake.input.analyses, strict=True
    ):
        sections[name] = (method_module("analyses", {"method": method}), path)
    with house_style():
        plots = {
            f"{name}/{key}": plot
            for name, (module, path) in sections.items()
            if hasattr(module, "draw")
            for key, plot in module.draw(Findings.load(Path(path))).items()
        }
        stand_in = Origin.load(Path(snakemake.input.origin)).stand_in
        save_gallery(plots, Path(snakemake.output[0]), stand_in)
