"""R's answers for weighted, adaptive and composite statistics, and for its other definitions.

Those that docs/from-r.md lists by name are in `test_from_r.py`.
"""

import numpy as np
import pandas as pd
import pytest

from hiddenbias.sensitivity import Comparison, adjustment, composite_bound, pair_bound, set_bound

U868, U878 = {"name": "weighted_rank"}, {"name": "weighted_rank", "lo": 7}
QUADE = {"m": 2, "lo": 2, "hi": 2}
SENSTRAT = {"name": "huber", "weights": "senstrat", "pool": "all"}
ON_BLOCKS = {
    "weighted_rank quade": U868 | QUADE,
    "weighted_rank u868": U868,
    "weighted_rank u878": U878,
    "adaptive u868 u878": {"name": "adaptive", "of": [U868, U878]},
    "weighted_huber 20 12 20": "weighted_huber",
}


def printed(value):
    return pytest.approx(value, rel=5e-6)


def by_row(table):
    values = table.to_numpy(dtype=float, na_value=np.nan)
    sets, place = np.indices(values.shape).reshape(2, -1)
    return values.ravel(), place == 0, sets


def test_synthetic_blocks(reference_folder):
    data, answers = (pd.read_csv(reference_folder / f) for f in ("blocks.csv", "methods.csv"))
    design = data["z"], data["set"]
    bounds = {name: set_bound(data["y"], *design, one) for name, one in ON_BLOCKS.items()}
    for name in ("planned", "scheffe"):
        bounds[f"composite 2 1 {name}"] = composite_bound(
            data[["y", "y2"]].T, *design, [2, 1], planned=name == "planned"
        )
    rows = answers[answers["case"] == "blocks"]
    found = [bounds[row.method].p_upper(row.gamma) for row in rows.itertuples()]
    assert found == pytest.approx(rows["value"].tolist(), rel=1e-8)


@pytest.mark.parametrize(
    ("name", "statistic", "gamma", "p"),
    [
        ("mercury", "weighted_huber", 15, 0.00494742),
        ("mercury", {"name": "weighted_huber"} | QUADE, 15, 0.0184554),
        ("tbmetaphase", {"name": "huber", "trim": 1}, 2, 0.00901883),
        ("lead150", {"name": "huber", "trim": 2}, 2, 0.0266552),
    ],
)
def test_a_set_to_a_row(textbook, name, statistic, gamma, p):
    assert set_bound(*by_row(textbook(name)), statistic, ties="raw").p_upper(gamma) == printed(p)


def test_front_seat(textbook):
    differences = textbook("frontseat").query("restraint == 'ls.n'")["injurydif"]
    bound = pair_bound(differences, {"name": "huber", "trim": 1, "quantile": 0.99})
    assert bound.p_upper(5, "two-sided") == printed(0.0211183)


def test_alcohol_and_cholesterol(textbook):
    data = textbook("aHDL")
    design = data["hdl"], data["z"], data["mset"]
    weighted = Comparison(*design, U878)
    assert weighted.bound().p_upper(6) == pytest.approx(0.045625, abs=5e-7)
    assert list(vars(weighted.intervals(3.7)).values()) == [6, 21, 3, 23]
    assert set_bound(*design, "adaptive").p_upper(5.9) == pytest.approx(0.046916, abs=5e-7)


def test_teeth(textbook):
    data = textbook("teeth")
    design = data[["either4low", "either4up"]].T, data["smoker"], data["mset"]
    statistic = {"name": "huber", "trim": 2.5}
    given = composite_bound(*design, [0.714, 0.286], statistic=statistic)
    assert given.p_upper(2.2) == pytest.approx(0.049574, abs=5e-7)
    found = composite_bound(*design, statistic=statistic)
    assert found.weights == pytest.approx([0.714, 0.286], abs=0.01)
    assert found.sensitivity_value() >= given.sensitivity_value() - 1e-5


def test_homocysteine_adjusted(textbook, monkeypatch):
    # R stops its regression after five rounds here, short of convergence, and rounds a constant.
    monkeypatch.setattr(adjustment, "_MOST_ITERATIONS", 5)
    monkeypatch.setattr(adjustment, "_NORMAL_QUARTILE", 0.6745)
    data = textbook("hsmoke")
    covariates = data[["female", "age", "povertyr", "bmi", "education"]]
    design = np.log2(data["homocysteine"]), data["z"], data["st"].astype(int)
    found = Comparison(*design, SENSTRAT, covariates=covariates, adjust_for_sets=False)
    assert found.bound().p_upper(2.35) == printed(0.0479879)
