"""What a reinforced design reports beside its tests: uptake, estimates and least squares."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hiddenbias.analyses.evidence.declaring import JOINT, covariates_of, observed_outcome
from hiddenbias.analyses.sample import Sample
from hiddenbias.evidence.effects import EffectTests
from hiddenbias.evidence.least_squares import two_stage_least_squares
from hiddenbias.findings.findings import Table
from hiddenbias.phrases import listing, number
from hiddenbias.settings import Settings

_MOST_ROWS_SHOWN = 40


def structure(steps: pd.DataFrame) -> Table:
    """How many units take each run of steps, and how many of those take the last, the treatment."""
    names, treated, frames = list(steps), steps.iloc[:, -1], []
    for depth in range(1, len(names) + 1):
        cells = treated.groupby([steps[name] for name in names[:depth]]).agg(["size", "mean"])
        # Runs that nobody takes are shown too, as far as the table stays readable.
        if 2**depth <= _MOST_ROWS_SHOWN:
            runs = pd.MultiIndex.from_product([[True, False]] * depth, names=names[:depth])
            cells = cells.reindex(runs if depth > 1 else runs.levels[0]).fillna({"size": 0})
        frame = cells.index.to_frame(index=False).map({True: "yes", False: "no"}.get)
        counts = {
            "units": cells["size"].to_numpy(int),
            "treated_percent": 100 * cells["mean"].to_numpy(),
        }
        frames.append(frame.add_prefix("step_").assign(**counts))
    keys = [f"step_{name}" for name in names]
    table = pd.concat(frames).sort_values(keys, ascending=False, na_position="first")
    table = (
        table[[*keys, "units", "treated_percent"]]
        .fillna(dict.fromkeys(keys, "any"))
        .reset_index(drop=True)
    )
    caption = "Units by instruments and treatment, before any with missing outcomes are left out."
    return Table(table, caption, shown=len(table) <= _MOST_ROWS_SHOWN)


def estimates(
    sample: Sample, settings: Settings, steps: pd.DataFrame, tested: Mapping[str, EffectTests]
) -> tuple[dict[str, Table], list[str]]:
    """Tables of the factors' intervals and of two-stage least squares, and sentences on them."""
    fits = pd.DataFrame([_least_squares(sample, settings, steps, name) for name in tested])
    coverage = f"{100 * (1 - settings['alpha']):g}%"
    tables = {
        "two_stage": Table(
            fits,
            "For comparison, two-stage least squares with an intercept for each set and any "
            "`adjust` covariates. It needs every instrument to be flawless. The interval and the "
            "P-value are two-sided and assume equal variances.",
        )
    }
    first = fits.iloc[0]
    sentences = [
        f"For comparison, two-stage least squares, which trusts every instrument, puts the effect "
        f"on {first['outcome']} at {number(first['estimate'])} ({coverage} interval "
        f"{_between(first)})."
    ] * bool(np.isfinite(first["estimate"]))
    graded = {name: tests for name, tests in tested.items() if tests.shiftable}
    if settings["intervals"] and graded:
        frame = pd.concat(_intervals(name, tests, settings) for name, tests in graded.items())
        tables["intervals"] = Table(
            frame.reset_index(drop=True),
            f"Estimates of an additive effect and two-sided {coverage} confidence intervals, by "
            "each factor and by all together. The joint one is empty if no effect fits them all.",
        )
        sentences.insert(0, _agreement(frame, coverage))
    return tables, sentences


def _least_squares(
    sample: Sample, settings: Settings, steps: pd.DataFrame, name: str
) -> dict[str, object]:
    outcome, covariates = observed_outcome(sample, name), covariates_of(sample, settings)
    seen = ~np.isnan(outcome)
    taken = steps.to_numpy(dtype=float)[seen].T
    fit = two_stage_least_squares(
        outcome[seen],
        taken[-1],
        taken[:-1],
        covariates=None if covariates is None else covariates[seen].T,
        strata=sample.sets[seen],
    )
    low, high = fit.interval(settings["alpha"])
    return {
        "outcome": name,
        "estimate": fit.estimate,
        "standard_error": fit.standard_error,
        "ci_low": low,
        "ci_high": high,
        "p_value": fit.p_value(),
        "first_stage_f": fit.first_stage_f,
    }


def _intervals(outcome: str, tests: EffectTests, settings: Settings) -> pd.DataFrame:
    gammas = np.unique(settings["intervals"]).astype(float)
    found = {
        f.name: vars(one) for f, one in zip(tests.factors, tests.intervals(gammas), strict=True)
    }
    low, high = np.transpose([tests.joint_interval(at, settings["combiner"]) for at in gammas])
    empty = (low > high) | (low == np.inf) | (high == -np.inf)
    found[JOINT] = {
        "ci_low": np.where(empty, np.nan, low),
        "ci_high": np.where(empty, np.nan, high),
    }
    frames = [
        pd.DataFrame({"outcome": outcome, "gamma": gammas, "factor": name, **ends})
        for name, ends in found.items()
    ]
    return pd.concat(frames).sort_values("gamma", kind="stable")


def _agreement(intervals: pd.DataFrame, coverage: str) -> str:
    outcome, gamma = intervals["outcome"].iloc[0], intervals["gamma"].iloc[0]
    rows = intervals[(intervals["outcome"] == outcome) & (intervals["gamma"] == gamma)]
    each = [f"{_between(row)} by {row['factor']}" for _, row in rows.iloc[:-1].iterrows()]
    if (rows["ci_low"] == rows["ci_high"]).any():
        return (
            f"So many values of {outcome} are tied that an interval for its effect shrinks to a "
            "point. An additive effect does not describe such an outcome: rely on the tests of no "
            "effect, not on the intervals."
        )
    opening = f"At Γ = {gamma:g}, the {coverage} interval for the effect on {outcome} is"
    if np.isnan(rows["ci_low"].iloc[-1]):
        return (
            f"{opening} {listing(each, most=12)}. No single effect fits all the factors, so some "
            "are biased by more than that, or they measure different effects."
        )
    return f"{opening} {listing(each, most=12)}; together they give {_between(rows.iloc[-1])}."


def _between(row: pd.Series) -> str:
    return f"{number(row['ci_low'])} to {number(row['ci_high'])}"
