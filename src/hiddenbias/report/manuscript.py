"""All that a study's report says, put together once for the page, Word and LaTeX."""

import platform
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version

import yaml

from hiddenbias.cohort.units import CONTROL, TREATED
from hiddenbias.datasets.origin import Origin
from hiddenbias.description.description import Description
from hiddenbias.files.values import spell
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import count, listing
from hiddenbias.report.descriptive import outcomes_sheet, table_one_sheet
from hiddenbias.report.rendering import Picture, references
from hiddenbias.report.results import is_narrowed, results_sheet, title_of
from hiddenbias.report.sheets import Sheet, frame_sheet
from hiddenbias.report.yardsticks import (
    E_VALUE_METHODS,
    YARDSTICK_METHODS,
    e_value_sheet,
    yardstick_sheet,
)
from hiddenbias.settings import Settings, listed

_PACKAGES = "hiddenbias numpy scipy pandas networkx ortools scikit-learn statsmodels snakemake"
GAMMA = (
    "Γ (gamma) measures hidden bias: two people who look alike may differ in their odds of "
    "treatment by a factor of up to Γ, so Γ = 1 means none. A result withstands the "
    "largest Γ at which it is still significant. No analysis can tell how much bias there is."
)


@dataclass(frozen=True)
class Manuscript:
    """The results of the study called `name`, and its `figures` under their keys in the gallery."""

    name: str
    settings: Settings
    written: Settings
    origin: Origin
    description: Description
    design: Findings
    balance: Findings
    analyses: Mapping[str, Findings]
    figures: list[Picture]

    @property
    def title(self) -> str:
        """The study's title."""
        return self.settings["title"]

    @property
    def about(self) -> str:
        """The user's description of the study."""
        return self.settings.get("description", "")

    @property
    def stand_in(self) -> str | None:
        """What the data are, if they are not the real thing."""
        return self.origin.stand_in

    @cached_property
    def titles(self) -> dict[str, str]:
        """What each analysis is called."""
        return {name: title_of(name, self.settings["analyses"][name]) for name in self.analyses}

    @cached_property
    def pictures(self) -> dict[str, list[Picture]]:
        """The figures of the design, of its balance and of each analysis."""
        return {
            name: [one for one in self.figures if one.key.startswith(f"{name}/")]
            for name in ("design", "balance", *self.analyses)
        }

    @property
    def first_picture(self) -> Picture | None:
        """The intervals against Γ, or failing that the first figure of an analysis."""
        pictures = [one for name in self.analyses for one in self.pictures[name]]
        return min(pictures, key=lambda one: one.name != "intervals", default=None)

    @cached_property
    def survival(self) -> list[Picture]:
        """The Kaplan-Meier curves of the first analysis of everyone matched that has any."""
        whole = [name for name in self.analyses if not is_narrowed(self.settings["analyses"][name])]
        curves = [
            [one for one in self.pictures[name] if one.name.startswith("survival")]
            for name in whole
        ]
        return next(filter(None, curves), [])

    def own_pictures(self, name: str, *elsewhere: Picture | None) -> list[Picture]:
        """An analysis's figures, less the curves of survival and any that stand `elsewhere`."""
        return [one for one in self.pictures[name] if one not in (*self.survival, *elsewhere)]

    @property
    def warnings(self) -> list[str]:
        """The warnings that concern every result."""
        return [*self.design.warnings, *self.balance.warnings]

    @cached_property
    def sheets(self) -> dict[str, Sheet]:
        """Those of the study's own tables that it has, under the names of their files."""
        study = self.description
        made = {
            "table1": table_one_sheet(study),
            "outcomes": outcomes_sheet(study),
            "results": results_sheet(self.analyses, self.settings["analyses"], self.warnings),
            "yardstick": yardstick_sheet(study.yardstick, study.title),
            "e_values": e_value_sheet(self.analyses, self.titles),
        }
        return {key: sheet.marked(self.stand_in) for key, sheet in made.items() if sheet}

    def sheet_of(self, table: Table) -> Sheet:
        """A table of the design, of its balance or of an analysis."""
        study = self.description
        sheet = frame_sheet(table.frame, table.caption, study.outcomes, study.covariates)
        return sheet.marked(self.stand_in)

    @property
    def methods(self) -> list[str]:
        """The paragraphs of a methods section."""
        scales = [YARDSTICK_METHODS] * ("yardstick" in self.sheets)
        scales += [E_VALUE_METHODS] * ("e_values" in self.sheets)
        software = (
            f"The analysis was run with hiddenbias {self.versions['hiddenbias']} on Python "
            f"{self.versions['Python']}, with the random seed {self.settings['seed']}."
        )
        own = [found.methods for found in self._findings]
        paragraphs = [" ".join(self._people()), *own, " ".join(scales), software]
        return list(dict.fromkeys(filter(None, paragraphs)))

    @property
    def references(self) -> list[str]:
        """The works that the methods rest on."""
        keys = [key for found in self._findings for key in found.citations]
        return references(keys + ["vanderweele2017"] * ("e_values" in self.sheets))

    @cached_property
    def versions(self) -> dict[str, str]:
        """The versions of Python and of the packages that compute."""
        return {"Python": platform.python_version()} | {n: version(n) for n in _PACKAGES.split()}

    @property
    def config(self) -> str:
        """The study as the user wrote it."""
        study = {"studies": {self.name: self.written}}
        return yaml.safe_dump(study, sort_keys=False, allow_unicode=True, default_flow_style=None)

    @property
    def treatment(self) -> str:
        """Who is in which group."""
        treatment = self.settings.get("treatment")
        if treatment is None:
            return ""
        column, title = treatment["column"], self.description.title(treatment["column"])
        column += f" ({title})" * (title != column)
        if "groups" in treatment:
            groups = self.description.groups
            first = " The first counts as treated." * (len(groups) == 2)
            return f"The groups ({', '.join(groups)}) are given by {column}.{first}"
        sides = [
            f"{side} if {column} is {' or '.join(map(spell, listed(treatment[side])))}"
            for side in (TREATED, CONTROL)
            if side in treatment
        ]
        return f"A person counts as {', and as '.join(sides)}."

    @property
    def _findings(self) -> list[Findings]:
        return [self.design, self.balance, *self.analyses.values()]

    def _people(self) -> Iterator[str]:
        study = self.description
        (_, _, rows), *steps = study.inclusion.itertuples(index=False)
        yield f"The data ({self.origin.name}) had {count(rows, 'row')}."
        for step, gone, _ in steps:
            rule = step.replace("Included only", "People were included only", 1)
            yield rule + f" ({count(gone, 'row')} fewer)" * bool(gone) + "."
        yield self.treatment
        if labels := list(self.description.outcomes.values()):
            were = "outcomes were" if len(labels) > 1 else "outcome was"
            yield f"The {were} {listing(labels, None)}."
        if study.by_group["missing"].any():
            yield (
                "People who lacked an outcome were left out of its analysis, as were sets left "
                "with nothing to compare; no outcome was imputed."
            )
