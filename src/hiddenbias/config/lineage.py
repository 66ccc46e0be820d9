"""Which columns come from which, judged from the config alone. This module imports no pandas."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from hiddenbias.files.names import fold, match_pattern
from hiddenbias.settings import Settings, listed

_NAMING_COLUMNS = (
    *("bins", "log", "log2", "log10", "sqrt", "scale", "power"),
    *("difference", "sum", "product", "ratio", "first_known", "cross"),
)

# Each derived column's sources. All names are folded.
_Parents = Mapping[str, set[str]]


@dataclass(frozen=True)
class _Outcomes:
    """What `outcomes:` takes in: `columns` and their `times`, both folded, and `patterns`."""

    columns: set[str]
    times: set[str]
    patterns: list[str]

    @classmethod
    def of(cls, study: Settings) -> "_Outcomes":
        entries = [e if isinstance(e, dict) else {"column": e} for e in study.get("outcomes") or []]
        columns, times, patterns = (
            [entry[key] for entry in entries if key in entry]
            for key in ("column", "time", "pattern")
        )
        return cls(set(map(fold, columns)), set(map(fold, times)), patterns)

    def __contains__(self, name: str) -> bool:
        named = fold(name) in self.columns or fold(name) in self.times
        return named or any(match_pattern(one, name) is not None for one in self.patterns)


@dataclass(frozen=True)
class _Lineage:
    """A study's `outcomes`, and the `parents` of its derived columns.

    Of a difference, `minuends` has the first column; of that or a ratio, so has `later`.
    """

    outcomes: _Outcomes
    parents: _Parents
    minuends: _Parents
    later: _Parents

    @classmethod
    def of(cls, study: Settings) -> "_Lineage":
        recipes = {fold(name): recipe for name, recipe in (study.get("derive") or {}).items()}
        minuends, numerators = (
            {name: {fold(recipe[key][0])} for name, recipe in recipes.items() if key in recipe}
            for key in ("difference", "ratio")
        )
        parents = {name: set(map(fold, inputs(recipe))) for name, recipe in recipes.items()}
        return cls(_Outcomes.of(study), parents, minuends, minuends | numerators)

    def leaks(self, columns: Iterable[str]) -> list[str]:
        ancestry = {name: _ancestry(fold(name), self.parents) for name in columns}
        seen, derived = set[str]().union(*ancestry.values()), set(self.parents)
        outcomes = {name for name in seen | derived if name in self.outcomes}
        revealing = set(outcomes)
        for outcome in outcomes & derived:
            if (sources := _ancestry(outcome, self.parents) - derived) <= seen:
                revealing |= sources
        # So is all that a time to an event comes from, but for a start that is subtracted.
        for time in self.outcomes.times:
            revealing |= _ancestry(time, {**self.parents, **self.minuends})
        return [name for name, line in ancestry.items() if line & revealing]


def inputs(recipe: Settings) -> list[str]:
    """The columns that one entry of `derive:` reads.

    >>> inputs({"difference": ["after", "before"]}), inputs({"when": {"column": "a", "above": 1}})
    (['after', 'before'], ['a'])
    """
    conditions = [recipe.get("when", []), *recipe.get("cases", {}).values()]
    names = [test["column"] for condition in conditions for test in listed(condition)]
    names += [name for key in _NAMING_COLUMNS for name in listed(recipe.get(key, []))]
    return list(dict.fromkeys(names))


def outcome_leaks(study: Settings, design_columns: Iterable[str]) -> list[str]:
    """The design's columns that would let it see an outcome.

    These are the outcomes, whatever is derived from one, and any columns that between them
    determine a derived outcome. The baseline of a change score is no leak on its own.

    >>> study = {"outcomes": ["gain"], "derive": {"gain": {"difference": ["after", "before"]}}}
    >>> outcome_leaks(study, ["age", "before"]), outcome_leaks(study, ["after", "before"])
    ([], ['after', 'before'])
    """
    return _Lineage.of(study).leaks(design_columns)


def outcomes_in_include(study: Settings) -> list[str]:
    """The columns by whose values `include:` would choose people according to an outcome.

    Asking only that an outcome be known does not count: analyses leave the others out anyway.

    >>> study = {"outcomes": ["gain"], "derive": {"gain": {"difference": ["after", "before"]}}}
    >>> [outcomes_in_include(study | {"include": {"column": c, "below": 9}})
    ...  for c in ("gain", "after", "before")]
    [['gain'], ['after'], []]
    """
    tests = [one for one in listed(study.get("include", [])) if one.keys() - {"column", "missing"}]
    lineage = _Lineage.of(study)
    outcomes = lineage.outcomes
    # A change is the later measurement less its baseline, and a ratio likewise.
    later = [first for name, first in lineage.later.items() if name in outcomes]
    widened = replace(lineage, outcomes=replace(outcomes, columns=outcomes.columns.union(*later)))
    return widened.leaks(dict.fromkeys(one["column"] for one in tests))


def is_outcome(name: str, study: Settings) -> bool:
    """Whether the study's `outcomes:` take in the column `name`."""
    return name in _Outcomes.of(study)


def _ancestry(name: str, parents: _Parents) -> set[str]:
    """`name` and every column that it is derived from."""
    line, waiting = set(), [name]
    while waiting:
        if (column := waiting.pop()) not in line:
            line.add(column)
            waiting.extend(parents.get(column, ()))
    return line
