"""What is wrong with an entry of `studies:`, as far as can be seen without its data."""

import copy
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from hiddenbias.config.lineage import is_outcome, outcome_leaks
from hiddenbias.config.needs import unmet_needs, unsuited_times
from hiddenbias.config.problems import Problem, problems
from hiddenbias.config.schemas import methods, schema
from hiddenbias.config.study import (
    BALANCE,
    DESIGN,
    INCLUSION,
    MATCHED,
    Study,
    complete_study,
    marked_in,
    method_schema,
)
from hiddenbias.datasets.registry import Registry
from hiddenbias.errors import suggest
from hiddenbias.files.names import fold
from hiddenbias.hints import hint
from hiddenbias.settings import Settings, listed

_NO_LEVELS = "a Tobit effect needs each member's own value, and the data hold only differences."


def study_problems(name: str, written: Any, registry: Registry) -> list[Problem]:
    """Everything that is wrong with a study and can be seen without its data."""
    found = _shape_problems(name, written)
    if isinstance(written, dict):
        found += unmet_needs(name, written)
    if readable := _without(written, lambda study: _shape_problems(name, study)):
        found += _meaning_problems(name, readable, registry)
    return found


def _shape_problems(name: str, written: Any) -> list[Problem]:
    place = ["studies", name]
    found = problems(schema("study"), written, place)
    if not isinstance(written, dict):
        return found
    found += _method_problems("designs", written.get("design"), [*place, "design"])
    analyses = written.get("analyses")
    if isinstance(analyses, dict):
        found += name_problems(
            analyses, (INCLUSION, MATCHED, BALANCE, DESIGN), [*place, "analyses"]
        )
        for key, settings in analyses.items():
            found += _method_problems("analyses", settings, [*place, "analyses", key])
    return found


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
    return _without(
        written, lambda one: _shape_problems(name, one) or _meaning_problems(name, one, registry)
    )


def _without(written: Any, faults: Callable[[Any], list[Problem]]) -> Settings | None:
    study = copy.deepcopy(written)
    while found := faults(study):
        problem = found[0]
        steps = [*problem.place[2:], *filter(None, [problem.culprit])]
        holder, key = _innermost_setting(study, steps)
        # Without these, sound settings would seem to name columns that do not exist.
        if holder is None or steps[0] in ("data", "derive"):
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
        return [Problem((*place,), f"{given!r} is not a method. {hint(given, names)}")]
    return problems(method_schema(kind, settings), settings, place)


def _meaning_problems(name: str, written: Settings, registry: Registry) -> list[Problem]:
    study, place = complete_study(name, written, Path(), 0), ("studies", name)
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
    if "differences" in study.settings["data"]:
        found += [
            Problem((*place, "analyses", name), _NO_LEVELS, "effect")
            for name, settings in study.analyses.items()
            if settings.get("effect") == "tobit"
        ]
    found += [
        Problem(
            (*place, "analyses", name, "where_treated"),
            f"{test['column']!r} is a covariate, and choosing only the treated by it would make "
            "them differ from their controls. Use `where:`.",
        )
        for name, settings in study.analyses.items()
        for test in listed(settings.get("where_treated", []))
        if fold(test["column"]) in map(fold, study.balance_columns)
    ]
    return found + _treatment_misuses(study) + unsuited_times(study)


def _treatment_misuses(study: Study) -> list[Problem]:
    """The places that take the treatment itself for an outcome or a covariate."""
    if "treatment" not in study.settings:
        return []
    column = study.settings["treatment"]["column"]
    places: dict[tuple[str, ...], str] = {}
    if is_outcome(column, study.settings):
        places["outcomes",] = "an outcome"
    covariates: dict[tuple[str, ...], list[str]] = {("design",): study.design_columns}
    covariates |= {
        ("analyses", name, key): settings.get(key, [])
        for name, settings in study.analyses.items()
        for key in ("adjust", "modifiers")
    }
    for steps, names in covariates.items():
        if fold(column) in map(fold, names):
            places[steps] = "a covariate"
    return [
        Problem(
            ("studies", study.name, *steps),
            f"{column!r} is the treatment, so it cannot be {role} as well. Leave it out here.",
        )
        for steps, role in places.items()
    ]
