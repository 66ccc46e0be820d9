"""What a table or a figure may read of the studies that it names."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings
from hiddenbias.papers.sources import Sources
from hiddenbias.studies.paths import StudyPaths


# Apart from `Sources`, so that a change in how findings are shown reruns no simulation.
@dataclass(frozen=True)
class StudySources(Sources):
    """`Sources`, with the stored results of each named study that could be run."""

    studies: Mapping[str, StudyPaths] = field(default_factory=dict)

    def analysis(self, study: str, name: str) -> Findings:
        """The findings of one analysis of a study in `studies`."""
        folder = self.studies[study].analyses / name
        if not folder.is_dir():
            raise InputError(
                f"The results of study {study} have no analysis {name!r}. Run the study again, "
                "as it is in resources/studies."
            )
        return Findings.load(folder)

    def design(self, study: str) -> Findings:
        """The design of a study in `studies`."""
        return Findings.load(self.studies[study].design)

    def balance(self, study: str) -> Findings:
        """The balance of the design of a study in `studies`."""
        return Findings.load(self.studies[study].balance)
