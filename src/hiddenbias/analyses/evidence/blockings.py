"""What the strata of a design achieve, and how much the results depend on the ones it chose."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from hiddenbias.analyses.evidence.declaring import JOINT, Declared, FactorAnalysis, effect_tests
from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Floats
from hiddenbias.combining import combine
from hiddenbias.designs.blocking import Blocks

_MOST_BLOCKINGS = 50
_MOST_COVARIATES = 9
_DENSITY_POINTS = 200


def blocking_spread(
    sample: Sample, settings: FactorAnalysis, declare: Callable[[Sample], Declared]
) -> pd.DataFrame | None:
    """The first outcome's bounds under each start of the design; None if it made only one."""
    if not isinstance(sample.design, Blocks):
        return None
    starts = list(sample.design.starts.groupby("start"))[:_MOST_BLOCKINGS]
    if len(starts) < 2:
        return None
    outcome, gammas = next(iter(sample.outcomes)), np.unique(settings.gamma).astype(float)
    effects, bounds = np.array(settings.effects, dtype=float), []
    for _, blocks in starts:
        sets = blocks.set_index("row")["set"].reindex(sample.matched.index)
        other = sample.where(sets.notna())
        other = replace(other, matched=other.matched.assign(set=sets.dropna().astype(np.int64)))
        declared = declare(other)
        tests = effect_tests(other, settings, declared, outcome)
        bounds.append([tests.p_upper(gammas, settings.alternative, null_effect=e) for e in effects])
    joint = combine(bounds, settings.combiner)[..., None]
    p = np.concatenate([bounds, joint], axis=-1).reshape(len(starts), -1)
    keys = {"outcome": [outcome], "null_effect": effects, "gamma": gammas}
    keys["factor"] = [*declared.names, JOINT]
    frame = pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)
    frame = frame.assign(p_least=p.min(0), p_median=np.median(p, 0), p_most=p.max(0))
    return frame.assign(rejecting=(p <= settings.alpha).sum(0), blockings=len(starts))


def covariate_densities(sample: Sample, but: Collection[str]) -> pd.DataFrame | None:
    """The densities of the graded columns `but` some, overall and within sets, with F ratios."""
    frames = []
    for name, column in sample.columns.select_dtypes("number").items():
        values = column.dropna()
        means = values.groupby(sample.matched["set"]).transform("mean")
        sets = sample.matched["set"][values.index].nunique()
        if name in but or values.nunique() <= 2 or sets < 2 or np.allclose(values, means):
            continue
        between = ((means - values.mean()) ** 2).sum() / (sets - 1)
        ratio = between / (((values - means) ** 2).sum() / (len(values) - sets))
        low, high = np.quantile(values, [0.005, 0.995])
        margin = 0.1 * (high - low) or values.std()
        grid = np.linspace(low - margin, high + margin, _DENSITY_POINTS)
        curves = {
            "overall": _density(values.to_numpy(), grid),
            "within": _density((values - means + values.mean()).to_numpy(), grid),
        }
        frames.append(pd.DataFrame({"covariate": name, "f_ratio": ratio, "value": grid, **curves}))
    return pd.concat(frames[:_MOST_COVARIATES], ignore_index=True) if frames else None


def _density(values: Floats, grid: Floats) -> Floats:
    """A Gaussian kernel estimate from counts in bins, whose cost does not grow with the sample."""
    from scipy.ndimage import gaussian_filter1d

    step = grid[1] - grid[0]
    counts = np.histogram(values, np.append(grid, grid[-1] + step) - step / 2)[0]
    spread = np.subtract(*np.quantile(values, [0.75, 0.25])) / 1.34 or values.std()
    width = max(0.9 * min(spread, values.std()) * values.size**-0.2 / step, 1.0)
    return gaussian_filter1d(counts / (values.size * step), width, mode="constant")
