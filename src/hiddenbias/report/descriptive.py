"""The sheets that describe a study: Table 1, and the outcomes of each group."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hiddenbias.description.description import Description
from hiddenbias.description.table_one import STAGES
from hiddenbias.files.dates import spell_dates
from hiddenbias.findings.numbers import decimals, fixed
from hiddenbias.report.sheets import MOST_ROWS, Note, Row, Sheet

_MOST_LEVELS = 25


def table_one_sheet(study: Description) -> Sheet:
    """Each covariate by group, before and after matching."""
    total, *records = study.table1.to_dict("records")
    groups, compared = study.groups, len(study.groups) > 1 and bool(records)
    # A design that leaves nobody out and weights nobody changes no figure.
    unchanged = not study.weighted and (study.fates["reason"] == "").all()
    stages = STAGES[1:] if study.only_matched or unchanged else STAGES
    when = "" if unchanged and not study.only_matched else f", {' and '.join(stages)} matching"

    def row(label: str, record: Any, style: Any = "plain") -> Row:
        cells = [label]
        spreads = [value for key, value in record.items() if key.startswith("sd_")]
        means = [value for key, value in record.items() if key.startswith("mean_")]
        places = _places(means, spreads)
        for stage in stages:
            cells += [_covariate(record, f"{stage}_{group}", places) for group in groups]
            cells += [fixed(record[f"std_diff_{stage}"], 2)] * compared
        return Row(cells, style)

    rows = [row("N", total)]
    for name in dict.fromkeys(record["covariate"] for record in records):
        own = [record for record in records if record["covariate"] == name]
        label, first = own[0]["label"], own[0]
        levels = [record for record in own if record["level"]]
        if len(levels) > 1 or first["kind"] == "missing":
            cut = f" (the first {_MOST_LEVELS} levels)" * (len(levels) > _MOST_LEVELS)
            rows.append(Row([label + cut, *[""] * (len(rows[0].cells) - 1)]))
            rows += [row(one["level"], one, "indented") for one in levels[:_MOST_LEVELS]]
        else:
            rows.append(row(": ".join(filter(None, [label, first["level"]])), first))
        rows += [row("missing", one, "indented") for one in own if one["kind"] == "missing"]
    columns = [*groups, *["Std. diff."] * compared]
    spans = [("", 1), *((f"{stage.capitalize()} matching", len(columns)) for stage in stages)]
    return Sheet(
        f"The people of the study{when}.",
        ["", *columns * len(stages)],
        rows,
        [Note(" ".join(_table_one_notes(study)))] * bool(records),
        spans=spans * (len(stages) > 1),
    )


def _covariate(record: Any, key: str, places: int) -> str:
    n, mean, sd = (record[f"{measure}_{key}"] for measure in ("n", "mean", "sd"))
    if record["kind"] == "total":
        return f"{n:,}"
    if record["kind"] == "date" and not math.isnan(mean):
        return f"{spell_dates(pd.Series([round(mean)]))[0]} ({fixed(sd, 0)} days)"
    if record["kind"] == "mean":
        return _mean(mean, sd, places)
    return "" if math.isnan(mean) else f"{n:,} ({100 * mean:.1f}%)"


def _table_one_notes(study: Description) -> Iterator[str]:
    yield "Values are mean (SD) or n (%)."
    table = study.table1
    gaps = table["covariate"].isin(table["covariate"][table["kind"] == "missing"])
    if (gaps & (table["kind"] == "share") & (table["level"] == "")).any():
        yield "For a 0/1 covariate with missing values, the percentage is of those with a value."
    if study.weighted:
        yield "After matching, means, SDs and percentages are weighted by set, and counts are not."
    if len(study.groups) > 1:
        which = "the largest difference between two groups"
        which = which if len(study.groups) > 2 else " minus ".join(study.groups)
        scale = "of these people" if study.only_matched else "before matching"
        yield f"Std. diff. is {which}, over the pooled SD {scale}."
    if table[table["kind"] == "mean"].filter(regex="^n_").isna().all(axis=1).any():
        yield "The propensity logit is from a logit model of the groups on these covariates."


def outcomes_sheet(study: Description) -> Sheet | None:
    """Each outcome in each matched group."""
    if study.by_group.empty:
        return None
    rows = []
    outcomes = [own for _, own in study.by_group.groupby("outcome", sort=False)]
    for own in outcomes[: MOST_ROWS // 4]:
        lines = {"n": [f"{n:,}" for n in own["n"]]}
        if own["missing"].any():
            lines["missing"] = [f"{n:,}" for n in own["missing"]]
        kind, values = own["kind"].iloc[0], list(summaries(own).values())
        lines["mean (SD)" if kind == "measurement" else "events"] = values
        if kind == "measurement":
            places = _places(own["mean"], own["sd"], 3)
            lines["median (Q1; Q3)"] = [_quartiles(one, places) for one in own.itertuples()]
        elif kind == "time":
            places = decimals(own["quartile_high"], 2)
            lines["time observed, median (Q1; Q3)"] = [
                _quartiles(r, places) for r in own.itertuples()
            ]
            lines["person-time"] = [fixed(total, places) for total in own["person_time"]]
        unit = f"; time: {own['time'].iloc[0]}" * (kind == "time")
        rows.append(Row([own["label"].iloc[0] + unit], "heading"))
        rows += [Row([name, *cells], "indented") for name, cells in lines.items()]
    notes = ["n counts the matched people whose outcome is known, in sets that hold a comparison."]
    notes += ["All but the counts and totals are weighted by set."] * _is_weighted(study.by_group)
    if len(outcomes) > MOST_ROWS // 4:
        notes.append(f"The first {MOST_ROWS // 4} of {len(outcomes):,} outcomes are shown.")
    title = "Outcomes in the matched groups."
    return Sheet(title, ["", *study.groups], rows, [Note(" ".join(notes))])


def summaries(own: pd.DataFrame | None) -> dict[str, str]:
    """One outcome's value in each group, from its rows of `outcomes_by_group`."""
    if own is None:
        return {}
    places = _places(own["mean"], own["sd"], 3)
    return {
        one.group: _mean(one.mean, one.sd, places)
        if pd.isna(one.events) or not one.n
        else f"{one.events:,}/{one.n:,}" + f" ({100 * one.mean:.1f}%)" * (one.kind == "event")
        for one in own.itertuples()
    }


def summary_note(by_group: pd.DataFrame) -> str:
    """What the cells of `summaries` are."""
    kinds = {"measurement": "mean (SD)", "event": "events/people (%)"}
    kinds["time"] = "events/people over unequal follow-up"
    forms = [form for kind, form in kinds.items() if (by_group["kind"] == kind).any()]
    weighted = ", weighted by set but for the counts" * _is_weighted(by_group)
    return f"Groups show {' or '.join(forms)}{weighted}."


def _is_weighted(by_group: pd.DataFrame) -> bool:
    return bool(by_group["weighted"].any())


def _places(means: Any, spreads: Any, digits: int = 2) -> int:
    """Decimals that give a standard deviation its `digits`, and small numbers at least one."""
    places = decimals(spreads, digits) if pd.Series(spreads).max() > 0 else decimals(means)
    return max(places, 1) if pd.Series([*means, *spreads]).abs().max() < 1000 else places


def _mean(mean: float, sd: float, places: int) -> str:
    # Such a number may well be a year, which takes no comma.
    shown = f"{mean:.{places}f}" if 1800 < mean < 2200 and sd < 50 else fixed(mean, places)
    return shown + f" ({fixed(sd, places)})" * (not math.isnan(sd))


def _quartiles(one: Any, places: int) -> str:
    median, low, high = (
        fixed(v, places) for v in (one.median, one.quartile_low, one.quartile_high)
    )
    return median and f"{median} ({low}; {high})"
