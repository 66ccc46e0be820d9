"""Which columns come from which, judged from the config alone. This module imports no pandas."""

from collections.abc import Iterable
from typing import Any

from hiddenbias.files.names import fold, match_pattern
from hiddenbias.settings import listed

_NAMING_COLUMNS = (
    *("bins", "log", "log2", "log10", "sqrt", "scale", "power"),
    *("difference", "sum", "product", "ratio", "first_known", "cross"),
)


def inputs(recipe: dict[str, Any]) -> list[str]:
    """The columns that one entry of `derive:` reads.

    >>> inputs({"difference": ["after", "before"]}), inputs({"when": {"column": "a", "above": 1}})
    (['after', 'before'], ['a'])
    """
    conditions = [recipe.get("when", []), *recipe.get("cases", {}).values()]
    names = [test["column"] for condition in conditions for test in listed(condition)]
    names += [name for key in _NAMING_COLUMNS for name in listed(recipe.get(key, []))]
    return list(dict.fromkeys(names))


def outcome_leaks(study: dict[str, Any], design_columns: Iterable[str]) -> list[str]:
    """The design's columns that would let it see an outcome.

    These are the outcomes, whatever is derived from one, and any columns that between them
    determine a derived outcome. The baseline of a change score is no leak on its own.

    >>> study = {"outcomes": ["gain"], "derive": {"gain": {"difference": ["after", "before"]}}}
    >>> outcome_leaks(study, ["age", "before"]), outcome_leaks(study, ["after", "before"])
    ([], ['after', 'before'])
    """
    parents = {
        fold(name): {fold(column) for column in inputs(recipe)}
        for name, recipe in (study.get("derive") or {}).items()
    }
    ancestry = {name: _ancestry(fold(name), parents) for name in design_columns}
    seen = set().union(*ancestry.values())
    outcomes = {name for name in seen | set(parents) if is_outcome(name, study)}

    revealing = set(outcomes)
    for outcome in outcomes & set(parents):
        sources = _ancestry(outcome, parents) - set(parents)
        if sources <= seen:
            revealing |= sources
    revealing |= _ends_of_follow_up(study)
    return [name for name, line in ancestry.items() if line & revealing]


def outcomes_in_include(study: dict[str, Any]) -> list[str]:
    """The columns by whose values `include:` would choose people according to an outcome.

    Asking only that an outcome be known does not count: analyses leave the others out anyway.

    >>> study = {"outcomes": ["gain"], "derive": {"gain": {"difference": ["after", "before"]}}}
    >>> [outcomes_in_include(study | {"include": {"column": c, "below": 9}})
    ...  for c in ("gain", "after", "before")]
    [['gain'], ['after'], []]
    """
    tests = [one for one in listed(study.get("include", [])) if one.keys() - {"column", "missing"}]
    # A change is the later measurement less its baseline, and a ratio likewise.
    later = [
        recipe[key][0]
        for name, recipe in (study.get("derive") or {}).items()
        for key in ("difference", "ratio")
        if key in recipe and is_outcome(name, study)
    ]
    widened = study | {"outcomes": [*study.get("outcomes", []), *later]}
    return outcome_leaks(widened, dict.fromkeys(one["column"] for one in tests))


def is_outcome(name: str, study: dict[str, Any]) -> bool:
    """Whether the study's `outcomes:` take in the column `name`."""
    for entry in study.get("outcomes") or []:
        entry = entry if isinstance(entry, dict) else {"column": entry}
        if "pattern" in entry and match_pattern(entry["pattern"], name) is not None:
            return True
        if fold(name) in (fold(entry[key]) for key in ("column", "time") if key in entry):
            return True
    return False


def _ends_of_follow_up(study: dict[str, Any]) -> set[str]:
    """All that the times to events are derived from, but for the starts that are subtracted."""
    parents = {
        fold(name): set(map(fold, recipe.get("difference", [])[:1] or inputs(recipe)))
        for name, recipe in (study.get("derive") or {}).items()
    }
    entries = [one for one in study.get("outcomes") or [] if isinstance(one, dict)]
    return set().union(*(_ancestry(fold(one["time"]), parents) for one in entries if "time" in one))


def _ancestry(name: str, parents: dict[str, set[str]]) -> set[str]:
    """`name` and every column that it is derived from."""
    line, waiting = set(), [name]
    while waiting:
        if (column := waiting.pop()) not in line:
            line.add(column)
            waiting.extend(parents.get(column, ()))
    return line
