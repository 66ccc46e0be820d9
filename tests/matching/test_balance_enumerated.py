"""Tiny matches within `max_std_diff`, against every choice of units."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

from hiddenbias.errors import InfeasibleDesign
from hiddenbias.matching import caliper, covariate_balance, mahalanobis, match, tolls

MISMATCH, FORBIDDEN = 1e8, 1e12


def random_request(seed):
    """Covariates with ties, gaps and levels; calipers; and any mix of the other requirements."""
    rng = np.random.default_rng(seed)
    controls, n = [1, 1, 2, 3, 0.5][rng.integers(5)], rng.integers(3, 8)
    m = rng.integers(n, 14)
    if controls == 0.5 or (controls == 1 and rng.random() < 0.2):
        n, m = m + 1, n
    x = rng.normal(size=(n + m, 3))
    x[:n] += rng.choice([0.2, 0.6, 1.0])
    x = x.round() if rng.random() < 0.4 else x
    frame = pd.DataFrame({"a": x[:, 0], "b": x[:, 1].round()})
    frame["c"] = np.digitize(x[:, 2], [0, 1][: rng.integers(1, 3)]).astype(str)
    if rng.random() < 0.2:
        frame["constant"] = 1.5
    if rng.random() < 0.3:
        frame.loc[rng.random(n + m) < 0.25, "a"] = np.nan
    distance, kind = mahalanobis(frame), rng.random()
    if kind < 0.5:
        distance += caliper(x[:, 1], 1) if kind < 0.35 else caliper(x[:, 1], 0.5, penalty=1000)
    keys = "exact", "fine_balance", "almost_exact"
    options = {key: rng.integers(2, size=n + m) for key in keys if rng.random() < 0.2}
    limits = {
        name: float(rng.choice([0.1, 0.25, 0.5] + [0] * (name in ("b", "c"))))
        for name in frame
        if rng.random() < 0.8
    }
    options |= {"controls": controls, "partial": bool(rng.random() < 0.7)}
    return distance, np.arange(n + m) < n, frame, limits or {"a": 0.2}, options


def table_rows(frame, limits, treated):
    """The values of each row of the balance table, and the difference in means that it allows."""
    rows = []
    for name, limit in limits.items():
        parts = [frame[name], frame[name].isna()]
        if name == "c":
            parts = [frame[name] == level for level in frame[name].unique()]
        rows += [(part * 1.0, limit) for part in parts]
    allowed = [limit * np.sqrt(part.groupby(treated).var().mean()) for part, limit in rows]
    return np.column_stack([part for part, _ in rows]), np.array(allowed)


def enumerated(distance, treated, frame, limits, options):
    """For each number of whole sets, the least (imbalance, mismatches, total) within the limits."""
    values, allowed = table_rows(frame, limits, treated)
    rows, cols, ratio = np.flatnonzero(treated), np.flatnonzero(~treated), options["controls"]
    if ratio < 1 or (ratio == 1 and len(cols) < len(rows)):
        rows, cols, ratio = cols, rows, round(1 / ratio)
    stratum, level, label = (
        options.get(key, 0 * treated) for key in ("exact", "fine_balance", "almost_exact")
    )
    everyone = range(len(treated))
    table = distance.matrix(everyone, everyone) + MISMATCH * (label[:, None] != label)
    table = np.where(stratum[:, None] == stratum, table, np.inf).clip(max=FORBIDDEN)

    def means(choices):
        with np.errstate(invalid="ignore"):
            return np.nansum(values[choices], axis=1) / (~np.isnan(values[choices])).sum(axis=1)

    best = {}
    for sets in range(1, min(len(rows), len(cols) // ratio) + 1):
        own = np.array([*combinations(rows, sets)])
        other = np.array([*combinations(cols, sets * ratio)])
        met = ~(np.abs(means(own)[:, None] - means(other)) > allowed + 1e-10).any(axis=2)
        imbalance = np.abs(ratio * level[own].sum(axis=1)[:, None] - level[other].sum(axis=1))
        for i, j in np.argwhere(met):
            costs = table[np.ix_(np.repeat(own[i], ratio), other[j])]
            total = costs[linear_sum_assignment(costs)].sum()
            score = imbalance[i, j], *divmod(total, MISMATCH)
            if total < FORBIDDEN and (sets == len(rows) or not any(score[:2])):
                best[sets] = min(best.get(sets, score), score)
    return best, len(rows)


# In request 114, a penalty raises the prices of one attempt above what the next can pay. In 878,
# the only match pays one.
@pytest.mark.parametrize("few_arcs", [3_000, 0], ids=["all arcs", "some arcs"])
def test_limits_bounds_and_refusals_are_true(few_arcs, monkeypatch):
    monkeypatch.setattr(tolls, "_FEW_ARCS", few_arcs)
    dropped = refused = 0
    for seed in [*range(30 * bool(few_arcs), 30 + 30 * bool(few_arcs)), 114, 878]:
        request = distance, treated, frame, limits, options = random_request(seed)
        try:
            plain = match(distance, treated, **options)
        except InfeasibleDesign:
            continue
        best, everyone = enumerated(*request)
        level = options.get("fine_balance", 0 * treated)
        softer = abs(level[plain.treated].sum() - level[plain.control].sum()), plain.mismatches
        if everyone in best and best[everyone][:2] > softer:
            del best[everyone]
        try:
            found = match(distance, treated, balance=frame, max_std_diff=limits, **options)
        except InfeasibleDesign:
            assert not (best if options["partial"] else everyone in best), seed
            refused += 1
            continue
        sets = np.full(len(treated), -1)
        sets[found.treated] = sets[found.control] = found.set
        for name, limit in limits.items():
            after = covariate_balance(frame[[name]], ~treated, sets).means["std_diff_after"]
            assert not (after.abs() > limit + 1e-8).any(), seed
        kept = found.set.max(initial=0)
        assert max([kept, *best]) <= found.most_sets, seed
        if found.unlimited:
            assert found.total - found.gap - 1e-6 <= best[kept][2] <= found.total + 1e-6, seed
            dropped += kept < everyone
            if few_arcs:
                assert kept == max(best), seed
                assert kept == found.most_sets or frame["a"].hasnans, seed
    assert dropped >= 5
    assert refused >= 2
