"""Where a study's results go. Nothing here imports a numerical library."""

from dataclasses import dataclass
from pathlib import Path

RESULTS = Path("results")
# The tables of a study that are not analyses; an analysis may not take their names.
INCLUSION, MATCHED, BALANCE, DESIGN = "inclusion", "matched", "balance", "design"


@dataclass(frozen=True)
class StudyPaths:
    """The files under one study's `folder`. A name may be a wildcard of the workflow."""

    folder: Path

    def table(self, name: str) -> Path:
        """The main table of an analysis, or of a stage before them."""
        return self.folder / f"{name}.csv"

    def details(self, name: str) -> Path:
        """The folder of the other tables of an analysis, of the design or of its balance."""
        return self.folder / "details" / name

    def plan(self, analysis: str, part: int | str) -> Path:
        """The plan that one part of a split sample made."""
        return self.folder / "plans" / f"{analysis}-from-part{part}.yaml"

    def stage(self, *names: str | int) -> Path:
        """A working folder, which one stage stores for later ones."""
        return self.folder.joinpath("stages", *map(str, names))

    def analysis(self, name: str) -> Path:
        """The working folder with the findings of an analysis."""
        return self.stage("analyses", name)

    @property
    def figures(self) -> Path:
        """The folder of figures."""
        return self.folder / "figures"

    @property
    def report(self) -> Path:
        """The study's page."""
        return self.folder / "report.html"
