"""The answers of the R packages on the synthetic studies."""

from pathlib import Path

import pandas as pd
import pytest

from hiddenbias.sensitivity import Comparison

FOLDER = Path(__file__).parents[1] / "reference"
EXPECTED = pd.read_csv(FOLDER / "expected.csv")
STATISTICS = {
    "wilcoxon": {"name": "wilcoxon"},
    "u(8,5,8) approximate scores": {"name": "u", "m": 8, "lo": 5, "hi": 8, "scores": "approximate"},
    "huber(inner=0,trim=3)": {"name": "huber", "inner": 0, "trim": 3},
    "huber(inner=0.5,trim=3)": {"name": "huber", "inner": 0.5, "trim": 3},
    "van_elteren": {"name": "van_elteren"},
    "mantel_haenszel exact (outcome: event)": {"name": "mantel_haenszel"},
}
BOUNDS = {"p_separable": {"bound": "separable"}, "p_linear_bound": {"bound": "taylor"}}
ROWS = list(EXPECTED[~EXPECTED["method"].str.startswith("submax")].itertuples())


@pytest.mark.parametrize("row", ROWS, ids=lambda r: f"{r.case}-{r.method}-{r.gamma}-{r.quantity}")
def test_agrees_with_r(row):
    data = pd.read_csv(FOLDER / f"{row.case}.csv")
    statistic = STATISTICS[row.method] | BOUNDS.get(row.quantity, {})
    outcome = data["event" if "event" in row.method else "y"]
    comparison = Comparison(outcome, data["z"], data["set"], statistic)
    if row.quantity.startswith("p_"):
        assert comparison.bound().p_upper(row.gamma) == pytest.approx(row.value, 1e-8, 1e-15)
    else:
        found = getattr(comparison.intervals(row.gamma), row.quantity)
        assert found == pytest.approx(row.value, abs=1e-3)


def test_default_for_strata_is_the_larger_of_the_two_approximations():
    data = pd.read_csv(FOLDER / "strata.csv")
    larger = EXPECTED[EXPECTED["method"] == "van_elteren"].groupby("gamma")["value"].max()
    found = Comparison(data["y"], data["z"], data["set"]).bound().p_upper(larger.index)
    assert found == pytest.approx(larger.to_numpy(), rel=1e-8)
