"""What a study's methods need of its `treatment:` and `outcomes:`, judged from the config alone."""

from collections.abc import Iterator
from typing import Any

from hiddenbias.config.problems import Problem
from hiddenbias.config.schemas import methods, schema
from hiddenbias.config.study import Study
from hiddenbias.files.names import fold
from hiddenbias.settings import Settings

_IN_WORDS = {2: "two", 3: "three"}


def unmet_needs(name: str, written: Settings) -> list[Problem]:
    """The methods that lack groups or outcomes. Any part of `written` may be faulty."""
    place, groups = ("studies", name), _group_count(written.get("treatment"))
    analyses = written["analyses"] if isinstance(written.get("analyses"), dict) else {}
    found = [
        Problem((*place, "design"), sentence)
        for sentence in _wrong_groups("designs", written.get("design"), groups)
    ]
    found += [
        Problem((*place, "analyses", key), sentence)
        for key, settings in analyses.items()
        for sentence in _wrong_groups("analyses", settings, groups)
    ]
    if analyses and not written.get("outcomes"):
        found.append(Problem(place, "add `outcomes:`, the columns that the analyses compare."))
    return found


def unsuited_times(study: Study) -> list[Problem]:
    """The analyses that would be given a time to an event, and whose methods cannot take one."""
    entries = [entry for entry in study.outcomes if isinstance(entry, dict) and "time" in entry]
    times = [entry.get("name") or entry.get("column", "") for entry in entries]
    found = []
    for name, settings in study.analyses.items():
        # A method that weights its outcomes uses only those that have a weight.
        chosen = settings.get("outcomes") or settings.get("weights")
        own = [time for time in times if not chosen or fold(time) in map(fold, map(str, chosen))]
        if own and not _takes_times(settings["method"]):
            able = ", ".join(filter(_takes_times, methods("analyses")))
            sentence = (
                f"`{settings['method']}` cannot analyse {own[0]!r}, which is a time to an event. "
                f"List the other outcomes under the analysis's `outcomes:`, or choose from: {able}."
            )
            found.append(Problem(("studies", study.name, "analyses", name), sentence))
    return found


def _takes_times(method: str) -> bool:
    return schema(f"analyses/{method}").get("x-times", False)


def _group_count(treatment: Any) -> int:
    if treatment is None:
        return 1
    groups = treatment.get("groups") if isinstance(treatment, dict) else None
    return max(len(groups), 2) if isinstance(groups, list) else 2


def _wrong_groups(kind: str, settings: Any, groups: int) -> Iterator[str]:
    if not isinstance(settings, dict) or settings.get("method") not in methods(kind):
        return
    method = settings["method"]
    needed = schema(f"{kind}/{method}").get("x-groups")
    present = 2 if "compare" in settings and groups > 1 else groups
    if needed is None or needed == present or (needed == "several" and present > 1):
        return
    if groups == 1:
        yield (
            f"`{method}` compares groups, and the study has no `treatment:`. "
            "Add one, such as {column: quit, treated: 1}. If each row is a pair's difference, "
            "say so with `differences:` under `data:`, which makes the columns `group` and `set`."
        )
        return
    if needed > present:
        remedy = (
            "Remove `compare:`." if groups > present else "List them as the treatment's `groups:`."
        )
    elif kind == "analyses" and needed == 2:
        remedy = "Name two of them with `compare:`, or use a method for several groups."
    else:
        remedy = "Name fewer under `treatment:`, or use a method for several groups."
    yield f"`{method}` needs {_IN_WORDS[needed]} groups, and has {present}. {remedy}"
