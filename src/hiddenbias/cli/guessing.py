"""Guesses, from names and values, at the part that each column plays in a study."""

import re
from dataclasses import dataclass

import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.errors import InputError
from hiddenbias.files.matchit import matchit_id, matchit_sets
from hiddenbias.files.values import among, is_text, yes_no

_ID = r"id|seqn|(?:person|patient|subject|participant|record|case|study) ?(?:id|no|number)?|.* id"
_SETS = r"(?:matched |match )?(?:pair|set|subclass|match)(?: ?(?:id|no|number))?"
_TREATMENT = r"treat\w*|trt|tx|tr|expos\w*|intervention|group|arm|z|quit\w*|qsmk|smok\w*|case"
_OUTCOME = r"outcome\w*|y\d*|response|change|diff\w*|gain|death|died|event|post\w*|after|score"
_BASELINE = r"base\w*|pre|before|prior|propensity"
_NOMINAL = r"race|ethnic\w*|region|site|centre|center|hospital|clinic|occupation|marital|state"
_TREATED = r"treat\w*|expos\w*|intervention|active|case|high"
_CONTROL = r"control|placebo|un\w+|no[nt]?|none|never|low"
_SENTINELS = (-999, -99, -9, -8, -7, -3, -1, 99, 999, 7777, 9999, 99999)
_MOST_LEVELS = 20


@dataclass(frozen=True)
class Roles:
    """The likeliest use of each column. `missing` has codes that stand apart from the values."""

    id: str | None
    sets: str | None
    treatment: str | None
    treated: object
    outcome: str | None
    covariates: list[str]
    nominal: list[str]
    missing: dict[str, list[int]]


def guess_roles(columns: Columns) -> Roles:
    """The roles that the names and values of `columns` suggest."""
    table = columns.frame
    usable = {name: values for name in table if (values := _usable(columns, name)) is not None}
    levels = {name: values.nunique() for name, values in usable.items()}

    sets = matchit_sets(table) or _first(
        [name for name in table if 1 < table[name].nunique() <= table[name].count() / 2], _SETS
    )
    distinct = [name for name in table if table[name].nunique() == len(table)]
    identifier = matchit_id(table) or _first(distinct, _ID)
    # A column of whole numbers that never repeat in a large file identifies people.
    serial = [name for name in distinct if len(table) > 200 and _are_whole(table[name])]
    made_by_matchit = ["distance", "weights"] if matchit_sets(table) else []
    free = [
        name
        for name in usable
        if name not in (sets, identifier, *serial, *made_by_matchit)
        and levels[name] > 1
        and not re.fullmatch(r"column 1|unnamed 0", _words(name))
    ]

    binary = [name for name in free if levels[name] == 2]
    if sets:
        binary = [name for name in binary if _varies_in_all(usable[name], table[sets])] or binary
    likely = [name for name in binary if not _has_word(name, "sex|gender|male|female")] or binary
    few = [name for name in free if levels[name] <= 4]
    treatment = _mentioning(binary, _TREATMENT) or _mentioning(few, _TREATMENT)
    treatment = treatment or next(iter(likely), None)

    free = [name for name in free if name != treatment]
    numeric = [name for name in free if not is_text(usable[name])]
    measured = [name for name in free if name in numeric or yes_no(usable[name]) is not None]
    outcome_like = [n for n in measured if _has_word(n, _OUTCOME) and not _has_word(n, _BASELINE)]
    outcome = _mentioning(outcome_like[::-1], _OUTCOME) or next(reversed(numeric or measured), None)
    covariates = [
        name
        for name in free
        if name != outcome
        and name not in outcome_like
        and (name in numeric or levels[name] <= min(_MOST_LEVELS, len(table) / 2))
    ]
    coded = [name for name in covariates if name in numeric and 2 < levels[name] <= _MOST_LEVELS]
    return Roles(
        identifier,
        sets,
        treatment,
        _treated_level(usable[treatment]) if treatment else None,
        outcome,
        covariates,
        [name for name in coded if _has_word(name, _NOMINAL)],
        {name: codes for name in numeric if (codes := _sentinels(usable[name]))},
    )


def _usable(columns: Columns, name: str) -> pd.Series | None:
    try:
        values = columns.values(name)
    except InputError:
        return None
    answers = yes_no(values) if is_text(values) else None
    # Yes, TRUE and 1 are one level.
    return values if answers is None else values.groupby(answers).transform("first")


def _are_whole(column: pd.Series) -> bool:
    return not is_text(column) and bool((column % 1 == 0).all())


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name))).lower()


def _has_word(name: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", _words(name)))


def _first(names: list[str], pattern: str) -> str | None:
    return next((name for name in names if re.fullmatch(pattern, _words(name))), None)


def _mentioning(names: list[str], pattern: str) -> str | None:
    """The name that fits the earliest alternative of `pattern`."""
    found = (name for word in pattern.split("|") for name in names if _has_word(name, word))
    return next(found, None)


def _varies_in_all(values: pd.Series, sets: pd.Series) -> bool:
    return bool((values.groupby(sets).nunique() > 1).all())


def _treated_level(values: pd.Series) -> object:
    rarest_first = values.value_counts().sort_index().sort_values(kind="stable").index.tolist()
    if yes_no(values) is not None:
        return values[among(values, 1)].iloc[0]
    named = [level for level in rarest_first if _has_word(str(level), _TREATED)]
    others = [level for level in rarest_first if not _has_word(str(level), _CONTROL)]
    return ([level for level in named if level in others] or others or rarest_first)[0]


def _sentinels(values: pd.Series) -> list[int]:
    """The usual codes for missing that lie far from the other values, or across zero."""
    coded = values.isin(_SENTINELS)
    rest = values[~coded].dropna()
    if rest.nunique() < 2:
        return []
    low, high = rest.min(), rest.max()
    found = sorted(map(int, values[coded].unique()))
    return [code for code in found if code < 0 <= low or not 2 * low - high < code < 2 * high - low]
