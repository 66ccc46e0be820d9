import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

from hiddenbias import run_study
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching import mahalanobis, propensity_score, rank_mahalanobis


@pytest.fixture
def people():
    rng = np.random.default_rng(4)
    quit_ = np.arange(150) < 30
    return pd.DataFrame(
        {
            "quit": quit_.astype(int),
            "age": rng.integers(20, 70, 150) + 4 * quit_,
            "income": np.where(rng.random(150) < 0.1, np.nan, rng.integers(100, size=150)),
            "sex": rng.choice(["f", "m"], 150),
            "town": rng.choice(["north", "south", "west"], 150),
            "gain": rng.normal(size=150),
            "clinic": np.where(quit_, "old", "new"),
        },
        pd.RangeIndex(1, 151, name="row"),
    )


@pytest.fixture
def design(people, tmp_path):
    def build(data=people, treatment=None, **settings):
        data.to_csv(tmp_path / "people.csv", index=False)
        study = {
            "data": str(tmp_path / "people.csv"),
            "treatment": treatment or {"column": "quit", "treated": 1},
            "outcomes": ["gain"],
            "design": {"method": "optimal", "covariates": ["age", "income", "town"]} | settings,
            "analyses": {},
        }
        found = run_study({"studies": {"trial": study}}).design
        return found, found.table.frame.join(data, on="row")

    return build


def test_weighted_components_and_exact_matching_reach_the_dense_optimum(design, people):
    components = [{"distance": "propensity", "weight": 5}, {"covariates": ["age", "town"]}]
    found, matched = design(distance=components, exact=["sex"])
    logits = propensity_score(people[["age", "income", "town"]], people["quit"]).logits
    distance = 5 * mahalanobis(logits) + rank_mahalanobis(people[["age", "town"]])
    sex = people["sex"].to_numpy()
    costs = np.where(sex[:30, None] == sex[30:], distance.matrix(range(30), range(30, 150)), np.inf)
    treated, control = (matched["row"][matched["quit"] == side] - 1 for side in (1, 0))
    best = costs[linear_sum_assignment(costs)].sum()
    assert distance(treated, control).sum() == pytest.approx(best)
    assert found.facts["total_distance"] == pytest.approx(best)
    assert "Missing values of income" in found.methods
    assert len(found.extras["unmatched"].frame) == 90


def test_fine_balance_and_calipers_hold_with_several_controls(design):
    found, matched = design(controls=2, fine_balance=["town"], calipers={"age": 8})
    counts = pd.crosstab(matched["town"], matched["group"])
    assert list(counts["control"]) == list(2 * counts["treated"])
    ages = matched.groupby("set")["age"]
    assert (matched["age"] - ages.transform("first")).abs().max() <= 8
    assert found.facts["fine_balance_deviation"] == 0


def test_a_tight_propensity_caliper_fails_unless_a_partial_match_is_asked_for(design, people):
    with pytest.raises(InfeasibleDesign, match="caliper on the propensity score"):
        design(propensity_caliper=0.01)
    found, matched = design(propensity_caliper=0.01, partial=True)
    logit = propensity_score(people[["age", "income", "town"]], people["quit"]).logits[:, 0]
    assert np.abs(np.diff(logit[matched["row"] - 1])[::2]).max() <= 0.01 * logit.std(ddof=1)
    lost = found.extras["unmatched"].frame.query("group == 'treated'")
    assert len(lost) == 30 - matched["set"].nunique() > 0
    assert f"partial match: {len(lost)} of 30 treated" in found.warnings[0]
    assert len(design(propensity_caliper={"width": 0.01, "penalty": 100})[1]) == 60


def test_a_variable_ratio_uses_the_mean_asked_for(design):
    sizes = design(controls={"max": 4, "mean": 2.5})[1].groupby("set").size() - 1
    assert (sizes.min(), sizes.max(), sizes.sum()) == (1, 4, 75)


def test_fewer_controls_than_treated_is_said(design):
    found, matched = design(treatment={"column": "quit", "treated": 0})
    assert list(matched["group"].value_counts()) == [30, 30]
    assert "use only 30 of the 120 treated units" in found.warnings[0]


def test_a_full_match_uses_everyone_within_its_limits(design):
    _, matched = design(method="full", max_controls=6, max_treated=1, almost_exact=["sex"])
    sizes = pd.crosstab(matched["set"], matched["group"])
    assert (len(matched), sizes["treated"].max(), sizes["control"].max()) == (150, 1, 6)
    assert (matched.groupby("set")["sex"].nunique() == 1).all()


def test_exact_matching_needs_no_covariates(design):
    _, matched = design(covariates=[], exact=["sex", "town"])
    assert len(matched.drop_duplicates(["set", "sex", "town"])) == 30


def test_shuffling_the_outcome_leaves_the_match_unchanged(design, people):
    shuffled = people.assign(gain=np.random.default_rng(0).permutation(people["gain"]))
    before, after = (design(data, covariates=["town"])[0] for data in (people, shuffled))
    pd.testing.assert_frame_equal(before.table.frame, after.table.frame)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"covariates": []}, "nothing to match on"),
        ({"calipers": {"town": 1}}, "'town' is nominal"),
        ({"controls": {"min": 3, "max": 2}}, "`min` cannot exceed `max`"),
        ({"exact": ["clinic"], "partial": True}, "No treated unit has a control"),
        ({"treatment": {"column": "town", "groups": ["north", "south", "west"]}}, "two groups"),
    ],
)
def test_unusable_settings_are_named(design, settings, message):
    with pytest.raises(InputError, match=message):
        design(**settings)
