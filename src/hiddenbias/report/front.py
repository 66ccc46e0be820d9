"""The front page of a run, and its summary for the terminal."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from hiddenbias.datasets.registry import HOW_TO_GET, not_run_notice
from hiddenbias.findings.findings import Findings
from hiddenbias.papers.strength import WEAKNESSES
from hiddenbias.report.manuscript import GAMMA
from hiddenbias.report.papers import Score, paper_score, total
from hiddenbias.report.rendering import pictures, render
from hiddenbias.report.results import results_sheet
from hiddenbias.report.sheets import Sheet
from hiddenbias.report.terminal import aligned
from hiddenbias.settings import Settings
from hiddenbias.storage import restore
from hiddenbias.studies.paths import StudyPaths, study_paths

# With more studies than this, the terminal gets one line for each.
_MOST_STUDIES_IN_FULL = 3
_MOST_SENTENCES = 4


@dataclass(frozen=True)
class Listed:
    """A study of the config, with the settings of its `analyses`. It is not run if any of its data
    files are `absent`.
    """

    title: str
    analyses: Mapping[str, Settings]
    absent: list[str]


@dataclass(frozen=True)
class _Shown:
    """What the front page and the terminal say of a study: the first screen of its report."""

    title: str
    lines: list[str]
    sheet: Sheet | None
    stand_in: str | None


def front_page(
    results: Path,
    studies: Mapping[str, Listed],
    power: list[str],
    papers: list[str],
    size: str,
) -> tuple[str, str]:
    """The page, and the same news in a few lines of text."""
    run = {
        name: _study(study_paths(name, results), one)
        for name, one in studies.items()
        if not one.absent
    }
    absent = {name: one.absent for name, one in studies.items() if one.absent}
    scores = [paper_score(results, paper) for paper in papers]
    plans = {name: Findings.load(results / "power" / "stages" / name) for name in power}
    page = render(
        "front.html",
        studies=run,
        gamma=GAMMA,
        absent=absent,
        how_to_get=HOW_TO_GET,
        papers=scores,
        total=total(scores),
        weaknesses=WEAKNESSES,
        size=size,
        power=plans,
        power_pictures={name: pictures(results / "power" / "figures" / name) for name in power},
    )
    lines = [*_study_lines(results, run), *_other_lines(plans, scores, absent)]
    return page, "\n".join([*lines, f"Report: {results / 'report.html'}"]) + "\n"


def _study(paths: StudyPaths, about: Listed) -> _Shown:
    design, balance = Findings.load(paths.design), Findings.load(paths.balance)
    analyses = {name: Findings.load(paths.analyses / name) for name in about.analyses}
    warnings = design.warnings + balance.warnings
    sheet = results_sheet(analyses, about.analyses, warnings)
    lines = design.summary[:1] + balance.summary[:1]
    if sheet is None:
        lines += [f"Warning: {line}" for line in warnings]
        lines += [f"{name}: {line}" for name, one in analyses.items() for line in one.sentences()]
    return _Shown(about.title, lines, sheet, restore(paths.origin).stand_in)


def _study_lines(results: Path, studies: dict[str, _Shown]) -> Iterator[str]:
    for name, study in studies.items():
        marker = " (stand-in data)" if study.stand_in else ""
        yield f"Study {name}{marker}: {study_paths(name, results).report}"
        if len(studies) <= _MOST_STUDIES_IN_FULL:
            table = aligned(study.sheet) if study.sheet else []
            yield from (f"  {line}" for line in [*study.lines, *table])


def _other_lines(
    power: dict[str, Findings], papers: list[Score], absent: dict[str, list[str]]
) -> Iterator[str]:
    for name, found in power.items():
        yield from (f"Power {name}: {line}" for line in found.summary[:_MOST_SENTENCES])
    for paper in papers:
        yield f"Paper {paper.label}: {paper.sentence}"
    for name, files in absent.items():
        yield not_run_notice(name, files)
    if absent:
        yield HOW_TO_GET
