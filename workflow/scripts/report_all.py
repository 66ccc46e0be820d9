"""Write the front page, and the summary for the terminal."""

from pathlib import Path

from hiddenbias.jobs.logs import logged
from hiddenbias.report.front import Listed, front_page

with logged(snakemake):
    target = Path(snakemake.output.page)
    contents = dict(snakemake.params.contents)
    studies = {name: Listed(**one) for name, one in contents.pop("studies").items()}
    page, summary = front_page(target.parent, studies, **contents)
    target.write_text(page, encoding="utf-8")
    Path(snakemake.output.summary).write_text(summary, encoding="utf-8")
