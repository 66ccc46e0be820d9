"""A study's report: one page that a co-author can read, the same for Word, and its tables."""

from collections.abc import Sequence
from pathlib import Path

from hiddenbias.findings.findings import Findings
from hiddenbias.report.latex import latex_table
from hiddenbias.report.manuscript import GAMMA, Manuscript
from hiddenbias.report.rendering import pictures, render
from hiddenbias.report.results import results_table
from hiddenbias.settings import Settings
from hiddenbias.storage import restore, write_csv
from hiddenbias.studies.paths import PAPER_TABLES, StudyPaths


def stored_manuscript(folder: Path, settings: Settings, written: Settings) -> Manuscript:
    """The manuscript of the study whose results are in `folder`."""
    paths = StudyPaths(folder)
    return Manuscript(
        folder.name,
        settings,
        written,
        restore(paths.origin),
        restore(paths.description),
        Findings.load(paths.design),
        Findings.load(paths.balance),
        {name: Findings.load(paths.analyses / name) for name in settings["analyses"]},
        pictures(paths.figures),
    )


def write_report(
    paper: Manuscript, page: Path, word: Path, tables: Sequence[Path], latex: Path
) -> None:
    """Write the page, the Word file, the `PAPER_TABLES`, and the folder of tables in LaTeX."""
    from hiddenbias.report.word import write_word

    study = paper.description
    frames = {
        "table1": study.table1,
        "outcomes": study.by_group,
        "results": results_table(paper.analyses),
        "yardstick": study.yardstick,
    }
    for name, path in zip(PAPER_TABLES, tables, strict=True):
        write_csv(frames[name], path, stand_in=paper.stand_in)
    sheets = paper.sheets | {
        f"analysis-{name}": paper.sheet_of(found.table)
        for name, found in paper.analyses.items()
        if len(found.table.frame)
    }
    latex.mkdir(parents=True, exist_ok=True)
    for name, sheet in sheets.items():
        (latex / f"{name}.tex").write_text(latex_table(sheet), encoding="utf-8")
    write_word(paper, word)
    words = {"labels": study.outcomes, "titles": study.covariates}
    html = render("study.html", paper=paper, gamma=GAMMA, **words)
    page.write_text(html, encoding="utf-8")
