import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp

from hiddenbias.matching.balance import covariate_balance


def row(found, covariate):
    return found.means.set_index("covariate").loc[covariate]


def test_full_matching_agrees_with_a_loop_over_sets():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(
        {
            "x": rng.normal(size=200),
            "group": rng.choice(["a", "b"], 200),
            "set": np.where(rng.random(200) < 0.8, rng.integers(60, size=200), np.nan),
        }
    )
    gaps, weights = [], []
    for _, members in data.groupby("set"):
        a, b = (members.x[members.group == label] for label in "ab")
        if len(a) and len(b):
            gaps.append(a.mean() - b.mean())
            weights.append(len(a))
    a, b = (data.x[data.group == label] for label in "ab")
    scale = np.sqrt((a.var() + b.var()) / 2)
    found = row(covariate_balance(data[["x"]], data.group, data.set), "x")
    assert found.std_diff_before == pytest.approx((a.mean() - b.mean()) / scale)
    assert found.std_diff_after == pytest.approx(np.average(gaps, weights=weights) / scale)


def test_levels_and_missingness_equal_their_indicators():
    rng = np.random.default_rng(2)
    colour = pd.Series(rng.choice(["red", "blue", "green", None], 90))
    size = pd.Series(rng.normal(size=90)).mask(rng.random(90) < 0.3)
    group, sets = np.tile(list("abb"), 30), np.repeat([*range(20), *[np.nan] * 10], 3)
    found = covariate_balance(pd.DataFrame({"colour": colour, "size": size}), group, sets)
    indicators = {f"colour: {level}": colour == level for level in ("blue", "green", "red")}
    indicators |= {"colour (missing)": colour.isna(), "size": size, "size (missing)": size.isna()}
    expected = covariate_balance(pd.DataFrame(indicators).astype(float), group, sets)
    pd.testing.assert_frame_equal(found.means[:5], expected.means[:5])
    assert row(found, "size (missing)").mean_before_a == pytest.approx(size[::3].isna().mean())
    assert row(found, "size").mean_before_a == pytest.approx(size[::3].mean())


def test_sets_of_three_groups_count_the_same_whatever_their_form():
    group = pd.Categorical(list("abbbcabc"), categories=list("bac"))
    x = pd.DataFrame({"x": [1.0, 2, 3, 7, 5, 11, 20, 13]})
    found = covariate_balance(x, group, [1] * 5 + [2] * 3)
    assert row(found, "x")[["mean_after_a", "mean_after_b", "mean_after_c"]].tolist() == [6, 12, 9]
    scale = np.sqrt(x.groupby(group).x.var().mean())
    assert found.comparisons.std_diff_after.tolist() == pytest.approx(np.array([6, 3, -3]) / scale)
    assert row(found, "x").std_diff_after == pytest.approx(6 / scale)


def test_two_groups_are_compared_only_in_sets_that_hold_both():
    x = pd.DataFrame({"x": [1.0, 1, 1, 9, 9]})
    found = covariate_balance(x, list("abcab"), [1, 1, 1, 2, 2])
    assert found.comparisons.std_diff_after.tolist() == [0, 0, 0]


def test_constant_and_separated_covariates():
    x = pd.DataFrame({"same": [0.1] * 5, "apart": [1.0, 1, 0, 0, 0], "none": np.nan})
    found = covariate_balance(x, list("aabbb"), [1, 2, 1, 2, 2])
    assert found.means.covariate.tolist() == ["same", "apart", "none (missing)"]
    assert found.means.std_diff_after.tolist() == [0, np.inf, 0]


def test_quantiles_follow_the_weights():
    x = pd.DataFrame({"x": [0.0, 0, 1, 2, 3, 4, 50]})
    found = covariate_balance(x, list("aabbbbb"), [1, 2, 1, 1, 1, 2, None])
    controls = found.quantiles.query("group == 'b'").set_index("stage").iloc[:, 2:]
    levels = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]
    for stage, values in {"before": [1, 2, 3, 4, 50], "after": [1, 2, 3, 4, 4, 4]}.items():
        expected = np.quantile(values, levels, method="averaged_inverted_cdf")
        assert controls.loc[stage].tolist() == expected.tolist()


def test_variance_ratios_and_gaps_equal_those_of_the_repeated_units():
    rng = np.random.default_rng(4)
    x = np.r_[rng.normal(size=20), 2 * rng.normal(size=50)].round(1)
    group = np.repeat(["a", "b"], [20, 50])
    # Ten sets have one control and ten have two, so the first ten controls count double.
    sets = np.r_[np.arange(20), np.arange(20), np.arange(10, 20), np.full(20, -1)]
    found = covariate_balance(pd.DataFrame({"x": x, "high": x > 0}), group, sets).means
    weights = np.repeat([2, 1], [10, 20])
    variance = np.cov(x[20:50], aweights=weights)
    assert found.loc[0, "variance_ratio_before":].tolist() == pytest.approx(
        [
            x[:20].var(ddof=1) / x[20:].var(ddof=1),
            x[:20].var(ddof=1) / variance,
            ks_2samp(x[:20], x[20:]).statistic,
            ks_2samp(x[:20], np.repeat(x[20:50], weights)).statistic,
        ]
    )
    assert np.isnan(found.loc[1, "variance_ratio_after"])
    assert found.loc[1, "cdf_gap_before"] == pytest.approx(
        abs((x[:20] > 0).mean() - (x[20:] > 0).mean())
    )


def test_several_groups_report_the_ratio_farthest_from_one():
    x = pd.DataFrame({"x": [0, 2, 0, 4, 0, 8]})
    found = covariate_balance(x, list("aabbcc"), [1, 2] * 3)
    assert found.comparisons["variance_ratio_after"].tolist() == [1 / 4, 1 / 16, 1 / 4]
    assert found.means.loc[0, ["variance_ratio_after", "cdf_gap_after"]].tolist() == [16, 0.5]
