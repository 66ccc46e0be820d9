"""What is wrong with an entry of `studies:`, as far as can be seen without its data."""

import copy
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hiddenbias.config.lineage import outcome_leaks
from hiddenbias.config.problems import Problem, problems
from hiddenbias.config.schemas import methods, schema
from hiddenbias.config.study import Settings, Study, complete_study, marked_in, method_schema
from hiddenbias.datasets.registry import Registry
from hiddenbias.errors import suggest

# An analysis's name is a file name in its study's folder.
_TAKEN = ("matched", "balance", "inclusion", "design")


def study_problems(name: str, written: Any, registry: Registry) -> list[Problem]:
    """Everything that is wrong with a study and can be seen without its data."""
    place = ["studies", name]
    found = problems(schema("study"), written, place)
    if not isinstance(written, dict):
        return found
    found += _method_problems("designs", written.get("design"), [*place, "design"])
    analyses = written.get("analyses")
    if isinstance(analyses, dict):
        found += name_problems(analyses, _TAKEN, [*place, "analyses"])
        for key, settings in analyses.items():
            found += _method_problems("analyses", settings, [*place, "analyses", key])
    return found or _meaning_problems(complete_study(name, written, Path(), 0), registry)


def name_problems(names: Settings, taken: Iterable[str], place: list[str]) -> list[Problem]:
    """Names that would share a file, also on a disk that ignores letter case."""
    used, found = set(taken), []
    for name in names:
        if name.casefold() in used:
            found.append(Problem((*place,), f"the name {name!r} is taken. Choose another.", name))
        used.add(name.casefold())
    return found


def sound_part(name: str, written: Any, registry: Registry) -> Settings | None:
    """The study without its faulty settings, or None if it cannot do without them."""
    study = copy.deepcopy(written)
    while found := study_problems(name, study, registry):
        problem = found[0]
        steps = [*problem.place[2:], *filter(None, [problem.culprit])]
        holder, key = _innermost_setting(study, steps)
        if holder is None or steps[0] == "data":
            return None
        if steps == ["design"]:
            # With no covariates to judge, the rest of the study can still be checked.
            holder[key] = {"method": "given"}
        else:
            del holder[key]
    return study


def _innermost_setting(study: Any, steps: list[Any]) -> tuple[Settings | None, str]:
    holder, key, node = None, "", study
    for step in steps:
        if not isinstance(node, dict):
            break
        holder, key, node = node, step, node[step]
    return holder, key


def _method_problems(kind: str, settings: Any, place: list[str]) -> list[Problem]:
    if not isinstance(settings, dict):
        return []
    names = methods(kind)
    if "method" not in settings:
        return [Problem((*place,), f"add `method:`. Choose from: {', '.join(names)}.")]
    if settings["method"] not in names:
        given = settings["method"]
        return [Problem((*place,), f"{given!r} is not a method. {suggest(given, names)}")]
    return problems(method_schema(kind, settings), settings, place)


def _meaning_problems(study: Study, registry: Registry) -> list[Problem]:
    place = ("studies", study.name)
    datasets = [source["dataset"] for source in study.sources if "dataset" in source]
    found = [
        Problem(place, f"{name!r} is not a data set. {suggest(name, registry)}")
        for name in datasets
        if name not in registry
    ]
    if any(("file" in source) == ("dataset" in source) for source in study.sources):
        found.append(Problem(place, "give `data:` either a `file` or a `dataset`."))
    found += [
        Problem(
            (*place, "design"),
            f"{column!r} is an outcome, or is derived from one, and a design must not see "
            "outcomes. Remove it from the design or from `outcomes:`.",
        )
        for column in outcome_leaks(study.settings, study.design_columns)
    ]
    found += [
        Problem(
            (*place, "analyses", name),
            f"{column!r} is an outcome, or is derived from one, so choosing, grouping or "
            "adjusting by it would bias the test. Use a covariate.",
        )
        for name, settings in study.analyses.items()
        for column in outcome_leaks(study.settings, marked_in("analyses", settings, "x-column"))
    ]
    return found
