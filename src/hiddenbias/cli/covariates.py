"""The columns that a starter config proposes as covariates, and why it leaves out the others."""

import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.files import roles
from hiddenbias.files.exports import bookkeeping
from hiddenbias.files.roles import is_named, mentions
from hiddenbias.files.values import is_text

BASELINE = r"base\w*|bl|pre|before|prior|prev\w*|past|history|hx|family|parent\w*|mother|father"
_LATER = (
    r"post(?! ?(?:code|al|grad|meno))\w*|after|final|follow ?up|fu|discharged?|readmi\w*|los"
    r"|length of stay|recur\w*|relapse\w*|cens\w*|cnsr|survived|alive|(?:yr|mo|da)dth|diff\w*|delta"
)
_DATE = (
    r"date|dt|dob|\w+dte|(?:birth|death|index|adm\w*|dis\w*|start|end|visit|entry|exit)(?:date|dt)"
)
_MOST_LEVELS = 20
_FEWEST_IN_A_CLASS = 10


def reasons_by_name(columns: Columns) -> dict[str, str]:
    """The columns that describe the file rather than the person, each with what it seems to be."""
    added = bookkeeping(columns.frame)
    found = {}
    for name, column in columns.frame.items():
        if name in added or is_named(name, roles.PROPENSITY):
            found[name] = "made by another program"
        elif name in columns.dates or mentions(name, _DATE):
            found[name] = "dates"
        elif is_named(name, f"{roles.SETS}|{roles.STRATA}") and column.nunique() > 4:
            found[name] = "labels of sets"
        elif is_named(name, roles.FOLLOW_UP):
            found[name] = "times of follow-up"
        elif _identifies(name, column):
            found[name] = "ids"
        elif _weighs_rows(name, column):
            found[name] = "weights"
        elif name in columns.serials:
            found[name] = "numbers that may be a spreadsheet's dates"
    return found


def choose_covariates(
    names: list[str],
    usable: dict[str, pd.Series],
    unfit: dict[str, str],
    treatment: object,
    outcomes: list[str],
) -> tuple[list[str], dict[str, list[str]]]:
    """Those of `names` that may be covariates, and the others by the reason that they may not."""
    known = {name: usable[name] for name in outcomes if name in usable}
    by_reason: dict[str, list[str]] = {}
    for name in names:
        if name in unfit or name not in usable:
            reason = unfit.get(name, "neither plain numbers nor labels")
        elif name in outcomes or (mentions(name, _LATER) and not mentions(name, BASELINE)):
            reason = "named like outcomes"
        else:
            reason = _reason_by_values(usable[name], usable.get(str(treatment)), known)
        by_reason.setdefault(reason, []).append(name)
    return by_reason.pop("", []), by_reason


def _reason_by_values(
    values: pd.Series, treatment: pd.Series | None, outcomes: dict[str, pd.Series]
) -> str:
    if values.nunique() < 2:
        return "the same for everyone"
    if is_text(values) and values.nunique() > min(_MOST_LEVELS, len(values) / 2):
        return "too many labels"
    if not is_text(values) and values.isna().mean() > 0.5:
        return "mostly missing"
    if treatment is not None and _is_a_dose(values, treatment):
        return "the treatment in another form"
    # Sex can all but decide an outcome, and is still a covariate.
    for name, outcome in outcomes.items():
        if not mentions(str(values.name), roles.SEX) and _gives_away(values, outcome):
            return f"{name} in another form"
    return ""


def _identifies(name: str, column: pd.Series) -> bool:
    numbered = rf"(?:{roles.CLUSTER})(?:id| no| nr| number)"
    if is_named(name, f"{roles.IDENTIFIER}|{numbered}") and column.nunique() > 2:
        return True
    if is_text(column) or not column.is_unique or (column % 1 != 0).any():
        return is_named(name, "column 1|unnamed 0") and is_text(column) and column.is_unique
    # Whole numbers that never repeat, though they lie close enough to do so by chance.
    crowded = len(column) ** 2 > 20 * (column.max() - column.min())
    return is_named(name, roles.ROW_NAMES) or (len(column) > 50 and crowded)


def _weighs_rows(name: str, column: pd.Series) -> bool:
    if is_named(name, "w|wt|weight") and not is_text(column):
        # People's weights vary by less than half, and are not about 1 in any unit.
        return bool(column.median() < 2 or column.std() > column.mean() / 2)
    return is_named(name, roles.SAMPLING_WEIGHT)


def _is_a_dose(values: pd.Series, treatment: pd.Series) -> bool:
    """Whether one group has a single value, or none, that no one else has."""
    known = treatment.notna()
    codes = pd.Series(pd.factorize(values)[0], values.index)[known]
    for level in treatment.dropna().unique()[:_MOST_LEVELS]:
        own, others = codes[treatment[known] == level], codes[treatment[known] != level]
        if len(own) >= _FEWEST_IN_A_CLASS and own.nunique() == 1 and own.iloc[0] not in set(others):
            return True
    return False


def _gives_away(values: pd.Series, outcome: pd.Series) -> bool:
    """Whether one column is the other cut in two, or on another scale."""
    known = values.notna() & outcome.notna()
    fine, coarse = sorted((values[known], outcome[known]), key=lambda one: -one.nunique())
    if coarse.nunique() != 2:
        numeric = not is_text(fine) and not is_text(coarse) and coarse.nunique() > 2
        return numeric and abs(fine.rank().corr(coarse.rank())) > 0.9999
    side = coarse == coarse.iloc[0]
    sizes = side.sum(), (~side).sum()
    if min(sizes) < _FEWEST_IN_A_CLASS:
        return False
    scores = side.groupby(fine).transform("mean") if is_text(fine) else fine
    above = (scores.rank()[side].mean() - (sizes[0] + 1) / 2) / sizes[1]
    return bool(abs(above - 0.5) > 0.49)
