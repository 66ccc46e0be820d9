"""What `run_study` returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from hiddenbias.config.study import BALANCE, DESIGN, INCLUSION, MATCHED, Study
from hiddenbias.datasets.origin import Origin
from hiddenbias.description.description import Description
from hiddenbias.errors import InputError
from hiddenbias.findings import display
from hiddenbias.findings.findings import Findings
from hiddenbias.report.results import results_table
from hiddenbias.settings import Settings
from hiddenbias.storage import write_csv
from hiddenbias.studies.paths import PAPER_TABLES, StudyPaths

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot


@dataclass(frozen=True)
class Record:
    """What a report needs beside the findings."""

    study: Study
    origin: Origin
    description: Description
    people: pd.DataFrame


@dataclass(frozen=True, repr=False)
class StudyResult:
    """What a study found.

    Attributes
    ----------
    design, balance : Findings
        The tables and sentences of the design, and of its balance.
    analyses : dict of Findings
        Those of each analysis, by name.
    stand_in : str or None
        What the data are, if they are not the real thing.
    inclusion : DataFrame
        The count of the rows that were left out before matching.
    notes : list of str
        What was detected or assumed in reading the data.
    settings : dict
        The study, with its defaults filled in.
    """

    design: Findings
    balance: Findings
    analyses: dict[str, Findings]
    stand_in: str | None
    inclusion: pd.DataFrame
    notes: list[str]
    settings: Settings
    _record: Record = field(default=None, kw_only=True)  # type: ignore[assignment]

    def to_frame(self) -> pd.DataFrame:
        """The findings without hidden bias, and the Γ that each withstands.

        Returns
        -------
        DataFrame
            A row for each outcome of each analysis, as in `tables/results.csv`.
        """
        return results_table(self.analyses)

    def matched_data(self) -> pd.DataFrame:
        """The matched people, to carry on with.

        Returns
        -------
        DataFrame
            Each person's `id` (if the study has one), `row`, `set`, `group`, `weight` and own
            columns. Weighted means by group are those of the balance table.
        """
        return self._record.people.copy()

    def figures(self) -> "dict[str, Plot]":
        """The report's figures.

        Returns
        -------
        dict of Plot
            Each with its `figure` and `caption`, under keys such as `balance/love`.
        """
        from hiddenbias.figures.style import finish, house_style

        with house_style():
            plots = self._plots()
            for plot in plots.values():
                finish(plot.figure, self.stand_in)
        return plots

    def save_report(self, folder: str | Path) -> Path:
        """Write the report, with its figures and tables, as the workflow does.

        Parameters
        ----------
        folder : str or Path
            Made if need be. An earlier report there is replaced.

        Returns
        -------
        Path
            The page, `report.html`. Beside it are `report.docx`, `tables/` and `figures/`.
        """
        from hiddenbias.figures.gallery import save_gallery
        from hiddenbias.figures.style import house_style
        from hiddenbias.report.manuscript import Manuscript
        from hiddenbias.report.rendering import pictures
        from hiddenbias.report.study import write_report

        paths, record = StudyPaths(Path(folder)), self._record
        if paths.stages.exists():
            raise InputError(f"{folder} holds the workflow's results. Choose another folder.")
        try:
            self._write_tables(paths)
            with house_style():
                save_gallery(self._plots(), paths.figures, self.stand_in)
            about = record.study.name, self.settings, record.study.written, record.origin
            found = record.description, self.design, self.balance, self.analyses
            paper = Manuscript(*about, *found, pictures(paths.figures))
            tables = list(map(paths.paper_table, PAPER_TABLES))
            write_report(paper, paths.report, paths.word, tables, paths.latex)
        except OSError as error:
            raise InputError(f"Cannot write {error.filename}: {error.strerror}.") from None
        return paths.report

    def _write_tables(self, paths: StudyPaths) -> None:
        people, note = self._record.people, self.stand_in
        ours = ["row", "set", "group", "weight", *["id"] * ("id" in self.settings)]
        write_csv(self.inclusion, paths.table(INCLUSION), stand_in=note)
        write_csv(people[ours], paths.table(MATCHED), stand_in=note)
        write_csv(people, paths.matched_data, stand_in=note, exact=True)
        self.design.export(None, paths.details(DESIGN), note)
        for name, found in ({BALANCE: self.balance} | self.analyses).items():
            found.export(paths.table(name), paths.details(name), note)

    def _plots(self) -> "dict[str, Plot]":
        from hiddenbias.studies.drawing import draw_study

        record = self._record
        return draw_study(record.description, self.balance, self.analyses, record.study.methods)

    def __repr__(self) -> str:
        lines = [self.settings["title"], *self._opening()]
        for name, found in self._parts().items():
            lines += [f"{name}:", *(f"  {line}" for line in found.sentences())]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        pieces = [display.heading(self.settings["title"], 3)]
        pieces += map(display.paragraph, self._opening())
        for name, found in self._parts().items():
            pieces += [display.heading(name, 4), found._repr_html_()]
        return display.block(*pieces)

    def _opening(self) -> list[str]:
        steps = self.inclusion.itertuples(index=False)
        dropped = [f"{step}: {removed:,} left out." for step, removed, _ in steps if removed]
        return [*filter(None, [self.stand_in]), *self.notes, *dropped]

    def _parts(self) -> dict[str, Findings]:
        analyses = {f"analyses[{name!r}]": found for name, found in self.analyses.items()}
        return {"design": self.design, "balance": self.balance} | analyses
