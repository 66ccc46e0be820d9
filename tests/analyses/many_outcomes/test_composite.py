"""A composite of outcomes, as a study runs it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hiddenbias import run_study
from hiddenbias.errors import InputError


@pytest.fixture
def blocks(reference_folder):
    return pd.read_csv(reference_folder / "blocks.csv")


def study(data, measured=("y", "y2"), **analysis):
    settings = {
        "data": data,
        "treatment": {"column": "z", "treated": 1},
        "outcomes": list(measured),
        "design": {"method": "given", "sets": "set"},
        "gamma": [1.5, 2.5],
        "analyses": {"both": {"method": "composite"} | analysis},
    }
    return run_study({"studies": {"trial": settings}})


@pytest.mark.parametrize("name", ["planned", "scheffe"])
def test_the_normal_value_is_that_of_r(blocks, reference_folder, name):
    found = study(blocks, weights={"y2": 1, "y": 2}, planned=name == "planned").analyses["both"]
    expected = pd.read_csv(reference_folder / "methods.csv").query(
        f"method == 'composite 2 1 {name}'"
    )
    assert found.table.frame["p_normal"].tolist() == pytest.approx(expected["value"].tolist())
    assert ("Scheffé" in found.methods) == (name == "scheffe")


def test_the_search_ignores_units_and_directions(blocks):
    first = study(blocks)
    second = study(blocks.assign(y2=5 - 1000 * blocks["y2"])).analyses["both"]
    weights = [one.extras["weights"].frame["weight"] for one in (first.analyses["both"], second)]
    assert weights[0].tolist() == pytest.approx((weights[1] * [1, -1]).tolist(), abs=1e-3)
    assert "both/curves" in first.figures()


def test_outcomes_that_were_looked_at_cost_a_degree_of_freedom(blocks):
    data, names = blocks.assign(other=np.cos(np.arange(len(blocks)))), ["y", "y2", "other"]
    two, three = (
        study(data, names, weights={"y": 2, "y2": 1}, **more)
        .analyses["both"]
        .table.frame["p_normal"]
        for more in ({}, {"outcomes": names})
    )
    assert stats.chi2.isf(two, 2) == pytest.approx(stats.chi2.isf(three, 3))


def test_units_that_lack_an_outcome_are_counted(blocks):
    blocks.loc[[0, 5], "y2"] = np.nan
    assert "leaves out 5 who" in " ".join(study(blocks).analyses["both"].summary)


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ({"planned": True}, "needs the `weights`"),
        ({"weights": {"y": 1}}, "two or more"),
        ({"weights": {"y": 0, "y2": 0}}, "is zero"),
        ({"weights": {"y": 1, "y3": 1}}, "'y3' is not among"),
        ({"statistic": "mean"}, "scores of `huber`"),
        ({"distribution": "exact"}, "no exact distribution"),
    ],
)
def test_what_cannot_be_done_is_refused(blocks, analysis, message):
    with pytest.raises(InputError, match=message):
        study(blocks, **analysis)
