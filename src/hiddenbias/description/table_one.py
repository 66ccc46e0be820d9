"""Table 1: the covariates of each group, before and after matching."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hiddenbias.arrays import Floats
from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.units import Units
from hiddenbias.description.moments import members, moments
from hiddenbias.designs.balance import Assessment
from hiddenbias.matching.balance import ordered_codes

STAGES = ("before", "after")
_MOST_LEVELS = 200


def table_one(units: Units, weight: Floats, assessed: Assessment, columns: Columns) -> pd.DataFrame:
    """A row for each `covariate` and `level`, and for any propensity logit, as `assessed`.

    `kind` is `total` in the first row, and then `mean`, `date`, `share` or `missing`. For each
    stage and group there is `n` (people with a value, or at the level), `mean` (or share) and `sd`.
    After matching, means are weighted by `weight`, and counts are not. Of data that hold matched
    people only, nothing is known before matching.
    """
    samples = {
        f"{stage}_{label}": np.flatnonzero(inside & (stage == "before" or weight > 0))
        for stage in STAGES
        for label, inside in members(units.group).items()
    }
    weights = {
        key: np.ones(len(rows)) if key.startswith("before") else weight[rows]
        for key, rows in samples.items()
    }
    total = {f"n_{key}": len(rows) for key, rows in samples.items()}
    table: list[dict[str, object]] = [
        {"covariate": "N", "label": "N", "level": "", "kind": "total", **total}
    ]
    for name, column in units.columns.items():
        for level, kind, values in _rows(column):
            row: dict[str, object] = {"covariate": name, "label": columns.title(name)}
            is_date = kind == "mean" and columns.find(name) in columns.dates
            row |= {"level": level, "kind": "date" if is_date else kind}
            for key, rows in samples.items():
                found = moments(values[rows], weights[key])
                is_mean = kind == "mean"
                row[f"n_{key}"] = found["n"] if is_mean else int(np.nansum(values[rows]))
                row[f"mean_{key}"] = found["mean"]
                row[f"sd_{key}"] = found["sd"] if is_mean else np.nan
            table.append(row)
    measures = [f"{measure}_{key}" for key in samples for measure in ("n", "mean", "sd")]
    frame = pd.DataFrame(table, columns=["covariate", "label", "level", "kind", *measures])
    terms = ["", *map(_term, *(frame[key][1:] for key in ("covariate", "level", "kind")))]
    for name in (f"std_diff_{stage}" for stage in STAGES):
        means = assessed.balance.means if assessed.balance else {"covariate": [], name: []}
        known = dict(zip(means["covariate"], means[name], strict=True))
        frame[name] = [known.get(term, np.nan) for term in terms]
    if assessed.logits is not None:
        frame = pd.concat(
            [
                frame,
                assessed.logits.assign(label=assessed.logits["covariate"], level="", kind="mean"),
            ]
        )[frame.columns]
    if assessed.only_matched:
        frame[[name for name in measures if name.split("_")[1] == "before"]] = np.nan
    return frame.astype({f"n_{key}": "Int64" for key in samples}).reset_index(drop=True)


def _term(name: str, level: str, kind: str) -> str:
    return f"{name} (missing)" if kind == "missing" else f"{name}: {level}" if level else name


def _rows(column: pd.Series) -> Iterator[tuple[str, str, Floats]]:
    """Each row's level, kind and values."""
    missing = column.isna().to_numpy()
    if not pd.api.types.is_numeric_dtype(column):
        codes, levels = ordered_codes(column)
        # As in the balance table, the first of two levels would only mirror the second.
        mirrored = len(levels) == 2 and not missing.any()
        for code, level in list(enumerate(levels))[mirrored:_MOST_LEVELS]:
            yield str(level), "share", (codes == code) * 1.0
    elif not missing.all():
        values = column.to_numpy(dtype=float, na_value=np.nan)
        yield "", "share" if np.isin(values[~missing], (0, 1)).all() else "mean", values
    if missing.any():
        yield "", "missing", missing * 1.0
