"""What a reinforced design reports beside its tests: uptake, estimates and least squares."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hiddenbias.analyses.evidence.declaring import (
    JOINT,
    FactorAnalysis,
    covariates_of,
    observed_outcome,
)
from hiddenbias.analyses.sample import Sample
from hiddenbias.evidence import Factor
from hiddenbias.evidence.effects import EffectTests
from hiddenbias.evidence.least_squares import two_stage_least_squares

_MOST_RUNS = 40


def structure(steps: pd.DataFrame) -> pd.DataFrame:
    """How many units take each run of steps, and how many of those take the last, the treatment."""
    names, treated, frames = list(steps), steps.iloc[:, -1], []
    for depth in range(1, len(names) + 1):
        cells = treated.groupby([steps[name] for name in names[:depth]]).agg(["size", "mean"])
        # Runs that nobody takes are shown too, as far as the table stays readable.
        if 2**depth <= _MOST_RUNS:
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
    return (
        table[[*keys, "units", "treated_percent"]]
        .fillna(dict.fromkeys(keys, "any"))
        .reset_index(drop=True)
    )


def strengths(factors: list[Factor]) -> dict[str, float]:
    """Each instrument's t statistic in the first stage; the last factor is the treatment."""
    found, dose = {}, factors[-1].treated
    for factor in factors[:-1]:
        # With the treatment as outcome and the instrument as its own instrument: the first stage.
        stage = two_stage_least_squares(
            dose, factor.treated, [factor.treated], strata=factor.strata
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            found[factor.name] = float(stage.estimate / stage.standard_error)
    return found


def two_stage(sample: Sample, settings: FactorAnalysis, steps: pd.DataFrame) -> pd.DataFrame | None:
    """Two-stage least squares for each outcome but the times, which have no mean."""
    names = [name for name, outcome in sample.outcomes.items() if not outcome.is_time]
    rows = [_least_squares(sample, settings, steps, name) for name in names]
    return pd.DataFrame(rows) if rows else None


def intervals(
    sample: Sample, settings: FactorAnalysis, tested: Mapping[str, EffectTests], gamma: list[float]
) -> pd.DataFrame | None:
    """Each factor's estimates and intervals, and the joint interval, where an effect is a shift."""
    frames = [
        _intervals(name, tests, settings, gamma)
        for name, tests in tested.items()
        if gamma and tests.shiftable
    ]
    return pd.concat(frames, ignore_index=True) if frames else None


def _least_squares(
    sample: Sample, settings: FactorAnalysis, steps: pd.DataFrame, name: str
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
    low, high = fit.interval(settings.alpha)
    return {
        "outcome": name,
        "estimate": fit.estimate,
        "standard_error": fit.standard_error,
        "ci_low": low,
        "ci_high": high,
        "p_value": fit.p_value(),
        "first_stage_f": fit.first_stage_f,
    }


def _intervals(
    outcome: str, tests: EffectTests, settings: FactorAnalysis, gamma: list[float]
) -> pd.DataFrame:
    gammas = np.unique(gamma).astype(float)
    found = {
        f.name: vars(one) for f, one in zip(tests.factors, tests.intervals(gammas), strict=True)
    }
    low, high = np.transpose([tests.joint_interval(at, settings.combiner) for at in gammas])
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
