"""Draw the figures of a study."""

from pathlib import Path

from hiddenbias.figures.gallery import save_gallery
from hiddenbias.figures.style import house_style
from hiddenbias.findings.findings import Findings
from hiddenbias.jobs.logs import logged
from hiddenbias.jobs.products import stand_in
from hiddenbias.storage import restore
from hiddenbias.studies.drawing import draw_study

with logged(snakemake):
    methods = snakemake.params.methods
    description = restore(Path(snakemake.input.description))
    balance = Findings.load(Path(snakemake.input.balance))
    analyses = [Findings.load(Path(path)) for path in snakemake.input.analyses]
    with house_style():
        plots = draw_study(description, balance, dict(zip(methods, analyses, strict=True)), methods)
        save_gallery(plots, Path(snakemake.output[0]), stand_in(snakemake), cores=snakemake.threads)
