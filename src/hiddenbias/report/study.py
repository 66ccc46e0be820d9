"""A study's report: one page that a co-author can read."""

import platform
from importlib.metadata import version
from pathlib import Path

import yaml

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.units import CONTROL, TREATED
from hiddenbias.files.values import spell
from hiddenbias.findings.findings import Findings
from hiddenbias.phrases import listing
from hiddenbias.report.rendering import pictures, references, render
from hiddenbias.settings import Settings, listed
from hiddenbias.storage import restore
from hiddenbias.studies.paths import StudyPaths

_PACKAGES = "hiddenbias numpy scipy pandas networkx ortools scikit-learn statsmodels snakemake"


def study_page(folder: Path, settings: Settings, written: Settings) -> str:
    """The report of the study whose results are in `folder`."""
    paths = StudyPaths(folder)
    cohort: Cohort = restore(paths.cohort)
    design, balance = Findings.load(paths.design), Findings.load(paths.balance)
    analyses = {name: Findings.load(paths.analyses / name) for name in settings["analyses"]}
    everything = [design, balance, *analyses.values()]
    groups = cohort.group.value_counts(sort=False).rename("included").to_frame()
    groups["matched"] = design.table.frame["group"].value_counts(sort=False)
    groups["not matched"] = groups["included"] - groups["matched"]
    versions = {"Python": platform.python_version()} | {n: version(n) for n in _PACKAGES.split()}
    return render(
        "study.html",
        settings=settings,
        origin=restore(paths.origin),
        cohort=cohort,
        scales=_scales_in_words(settings["outcomes"]),
        treatment=_treatment_in_words(settings.get("treatment")),
        groups=groups.rename_axis("group").reset_index(),
        design=design,
        balance=balance,
        analyses=analyses,
        pictures={name: pictures(paths.figures, name) for name in ["balance", *analyses]},
        methods=list(dict.fromkeys(found.methods for found in everything if found.methods)),
        references=references(key for found in everything for key in found.citations),
        config=yaml.safe_dump(
            {"studies": {folder.name: written}},
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
        ),
        versions=versions,
    )


def _scales_in_words(outcomes: list[str | Settings]) -> str:
    """The transformed outcomes, whose names alone do not say what their effects mean.

    >>> _scales_in_words(["pulse", {"column": "lead", "transform": "log2", "offset": 1}])
    'Effects are on the scale of the analysis, which is log2(lead + 1).'
    """
    scales = []
    for entry in outcomes:
        if isinstance(entry, dict) and "transform" in entry:
            offset = entry.get("offset")
            added = " + 1 if it has a zero" if offset == "if_zero" else f" + {offset}"
            column = entry.get("column") or f"each column like {entry['pattern']}"
            scales.append(f"{entry['transform']}({column}{added if offset else ''})")
    return f"Effects are on the scale of the analysis, which is {listing(scales)}." * bool(scales)


def _treatment_in_words(treatment: Settings | None) -> str:
    if treatment is None:
        return ""
    if "groups" in treatment:
        return f"The groups are given by {treatment['column']}."
    sides = [
        f"{side} if {treatment['column']} is {' or '.join(map(spell, listed(treatment[side])))}"
        for side in (TREATED, CONTROL)
        if side in treatment
    ]
    return f"A person counts as {', and as '.join(sides)}."
