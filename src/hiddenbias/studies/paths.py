"""Where a study's results go. Nothing here imports a numerical library."""

from pathlib import Path

from hiddenbias.config.study import BALANCE, DESIGN

RESULTS = Path("results")
SUMMARY = RESULTS / "summary.txt"
# No study can have this name, which starts with neither a letter nor a digit.
PROVENANCE = "_provenance"
PAPER_TABLES = ("table1", "outcomes", "results", "yardstick")


class StudyPaths:
    """The files under one study's `folder`. A name may be a wildcard of the workflow.

    Those under `stages` are working files, which one stage stores for later ones.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.stages = folder, folder / "stages"
        self.cohort = self.stages / "cohort"
        self.origin = self.stages / "origin"
        self.units = self.stages / "units"
        self.sets = self.stages / "sets"
        self.design = self.stages / DESIGN
        self.balance = self.stages / BALANCE
        self.description = self.stages / "description"
        self.people = self.stages / "people"
        self.analyses = self.stages / "analyses"
        self.figures = folder / "figures"
        self.report = folder / "report.html"
        self.word = folder / "report.docx"
        self.matched_data = self.paper_table("matched_data")
        self.latex = folder / "tables" / "latex"

    def paper_table(self, name: str) -> Path:
        """One of the `PAPER_TABLES`, or the matched data."""
        return self.folder / "tables" / f"{name}.csv"

    def table(self, name: str) -> Path:
        """The main table of an analysis, or of a stage before them."""
        return self.folder / f"{name}.csv"

    def details(self, name: str) -> Path:
        """The folder of the other tables of an analysis, of the design or of its balance."""
        return self.folder / "details" / name

    def plan(self, analysis: str, part: int | str) -> Path:
        """The plan that one part of a split sample made."""
        return self.folder / "plans" / f"{analysis}-from-part{part}.yaml"

    def search(self, job: int | str) -> Path:
        """One job's share of a design's random starts."""
        return self.stages / "searches" / str(job)

    def part(self, analysis: str, part: int | str) -> Path:
        """One part of the split sample of an analysis."""
        return self.stages / "splits" / analysis / f"part{part}"


def study_paths(name: str, results: Path = RESULTS) -> StudyPaths:
    """The files of the study called `name`."""
    return StudyPaths(results / name)
