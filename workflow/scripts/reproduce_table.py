"""Recompute and judge one printed table."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.papers.judging import judge_table
from hiddenbias.papers.layout import write_table
from hiddenbias.simulation.draws import gather
from hiddenbias.storage import write_frame
from hiddenbias.studies.paths import study_paths

with logged(snakemake):
    paper, table = snakemake.wildcards.paper, snakemake.wildcards.table
    draws = gather(map(Path, snakemake.input.chunks))
    studies = {name: study_paths(name) for name in snakemake.params.studies}
    judged = judge_table(paper, table, draws, studies)
    write_frame(judged, Path(snakemake.output.judged))
    write_table(judged, Path(snakemake.output.csv), Path(snakemake.output.latex))
