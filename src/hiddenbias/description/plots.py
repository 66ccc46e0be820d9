"""The flow chart of a study."""

from collections.abc import Iterator

import pandas as pd

from hiddenbias.description.description import Description
from hiddenbias.designs.wording import REASONS
from hiddenbias.figures.flow import Step, flow_chart
from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import Plot
from hiddenbias.phrases import count, listing

_MOST_OUTCOMES_NAMED = 4


def description_plots(study: Description) -> dict[str, Plot]:
    """The flow from the file's rows, through matching and missing outcomes."""
    caption = "From the rows of the data to the people compared."
    return {"flow": flow_chart([*_inclusion(study), _matching(study), *_analysis(study)], caption)}


def _as_loss(step: str) -> str:
    """A step of the cohort's inclusion, as the reason for which it left rows out.

    >>> _as_loss("Included only if age is at least 18")
    'Failed the rule that age is at least 18'
    """
    return step.replace("Included only if", "Failed the rule that", 1)


def _inclusion(study: Description) -> Iterator[Step]:
    (_, _, rows), *steps = study.inclusion.itertuples(index=False)
    lost = [f"{_as_loss(step)}: {removed:,}" for step, removed, _ in steps if removed]
    reshaped = [step for step, removed, left in steps if not removed and left != rows]
    reshaped = [step for step in reshaped if _as_loss(step) == step]
    yield Step(f"Rows in the data: {rows:,}", reshaped)
    combined = " or combined" * any(step.endswith("combined") for step, _, _ in steps)
    gone = [f"Left out{combined}: {study.inclusion['removed'].sum():,}", *lost] if lost else []
    yield Step(
        f"People in the study: {study.fates['people'].sum():,}", _by_group(study.fates), gone
    )


def _matching(study: Description) -> Step:
    is_matched = study.fates["reason"] == ""
    matched, left = study.fates[is_matched], study.fates[~is_matched]
    lost = [
        f"{REASONS[str(reason)].capitalize()} ({'; '.join(_counts(rows))})"
        for reason, rows in left.groupby("reason")
    ]
    where = "one stratum" if study.sets == 1 else count(study.sets, "set")
    return Step(
        f"In {where}: {matched['people'].sum():,}",
        _by_group(matched),
        [f"In no set: {left['people'].sum():,}", *lost] if lost else [],
    )


def _analysis(study: Description) -> Iterator[Step]:
    if study.by_group.empty:
        return
    matched = study.fates["people"][study.fates["reason"] == ""].sum()
    alike: dict[tuple[int, ...], list[str]] = {}
    for _, rows in study.by_group.groupby("outcome", sort=False):
        alike.setdefault((int(rows["missing"].sum()), *rows["n"]), []).append(rows["label"].iloc[0])
    kept, lost = [], []
    for (missing, *sizes), labels in list(alike.items())[:_MOST_OUTCOMES_NAMED]:
        named = listing(labels, 2)
        shares = _shares(study.groups, sizes)
        in_line = "; ".join(shares) or f"{sum(sizes):,}"
        kept += [f"{named} ({in_line})"] if len(alike) > 1 else shares
        partners = matched - missing - sum(sizes)
        parts = [f"{missing:,} without it"] * bool(missing)
        parts += [f"{partners:,} in sets with no comparison left"] * bool(partners)
        lost += [f"{named}: {', and '.join(parts)}"] * bool(parts)
    if len(alike) > _MOST_OUTCOMES_NAMED:
        kept.append("The other outcomes are in the table of outcomes.")
    sizes = sorted({sum(key[1:]) for key in alike})
    total = f"{sizes[0]:,}" + f" to {sizes[-1]:,}" * (len(sizes) > 1)
    yield Step(f"Compared: {total}", kept, ["Not compared on an outcome", *lost] if lost else [])


def _by_group(fates: pd.DataFrame) -> list[str]:
    sizes = fates.groupby("group", observed=False)["people"].sum()
    return _shares(list(sizes.index), list(sizes))


def _shares(groups: list[str], sizes: list[int]) -> list[str]:
    """A line for each group, if there are several."""
    return _counts(pd.DataFrame({"group": groups, "people": sizes})) * (len(groups) > 1)


def _counts(fates: pd.DataFrame) -> list[str]:
    return [f"{shortened(row.group, 30)}: {row.people:,}" for row in fates.itertuples()]
