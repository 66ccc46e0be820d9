"""`max_std_diff`, propensity scores and ties, from a config to its tables and sentences."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from hiddenbias import run_study
from hiddenbias.designs.balance_plots import balance_plots
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.findings.titles import Titles

COVARIATES = ["a", "b", "town"]
FULL = {"method": "full", "min_controls": 2}


@pytest.fixture
def people():
    rng = np.random.default_rng(5)
    a, b = rng.normal(size=(2, 300))
    score = expit(0.9 * a + 0.5 * b - 0.9)
    town = rng.choice(["north", "south"], 300)
    treat = (rng.random(300) < score) * 1
    return pd.DataFrame({"treat": treat, "a": a, "b": b, "town": town, "score": score, "y": a})


def study(data, treatment=("treat", 1), outcome="y", **design):
    settings = {
        "data": data,
        "treatment": dict(zip(("column", "treated"), treatment, strict=True)),
        "outcomes": [outcome],
        "design": {"method": "optimal", "covariates": COVARIATES} | design,
        "analyses": {},
    }
    return run_study({"studies": {"s": settings}})


def differences(result):
    return result.balance.table.frame.set_index("covariate")["std_diff_after"].abs()


def test_a_limit_is_met_in_the_balance_table_and_its_cost_is_told(people):
    plain, held = study(people), study(people, max_std_diff={"default": 0.1, "b": 0.02})
    assert differences(plain)["a"] > 0.1 >= differences(held)["a"]
    assert differences(held)["b"] <= 0.02
    facts = held.design.facts
    assert facts["unlimited_distance"] == plain.design.facts["total_distance"]
    assert f"to {facts['total_distance']:.6g}" in " ".join(held.design.summary)
    assert "least possible" not in " ".join(held.design.summary)
    assert "0.1 for a and town, and 0.02 for b" in held.design.methods


def test_units_dropped_for_balance_are_counted_and_described(people):
    people["a"] += people["treat"]
    with pytest.raises(InfeasibleDesign, match=r"or more, against a limit of 0\.1, in a\."):
        study(people, max_std_diff=0.1)
    found = study(people, max_std_diff=0.1, partial=True).design
    left = found.extras["unmatched"].frame.query("group == 'treated'")
    row = found.extras["dropped"].frame.set_index("covariate").loc["a"]
    assert row["mean_dropped"] == pytest.approx(people["a"].iloc[left["row"] - 1].mean())
    assert set(left["reason"]) == {"no counterpart left that keeps the groups balanced"}
    assert f"{len(left)} of {people['treat'].sum()} treated" in found.warnings[0]
    assert "most in a (mean" in found.warnings[0]


def test_a_partial_match_within_a_caliper_need_not_lean(people):
    design = {"distance": "propensity", "propensity_caliper": 0.4, "partial": True}
    plain = study(people, **design)
    held = study(people, **design, max_std_diff={"propensity": 0.01})
    assert differences(plain)["propensity logit"] > 0.05
    assert differences(held)["propensity logit"] <= 0.01 + 1e-9


def test_the_fitted_scores_follow_from_the_coefficients(people):
    tables = study(people, distance="propensity").design.extras
    beta = tables["coefficients"].frame.set_index("term")["coefficient"]
    terms = people[["a", "b"]].assign(**{"(intercept)": 1, "town: south": people.town == "south"})
    scores = tables["propensity"].frame
    assert scores["propensity"].tolist() == pytest.approx(expit(terms.astype(float) @ beta))
    assert scores["propensity"].sum() == pytest.approx(people["treat"].sum())


def test_the_overlap_plot_shows_the_scores_of_the_matched_units(people):
    result = study(people, distance="propensity")
    logits = result.design.extras["propensity"].frame.set_index("row")["logit"]
    used = logits[result.design.table.frame.query("group == 'control'")["row"]]
    bins = result.balance.result.overlap.query("group == 'control'")
    edges = [*bins["low"], bins["high"].iloc[-1]]
    assert bins["after"].tolist() == pytest.approx(np.histogram(used, edges)[0] / len(used))
    assert "overlap" in balance_plots(result.balance.result, Titles())


def test_a_score_of_ones_own_serves_the_distance_and_the_caliper(people):
    design = {"distance": "propensity", "propensity_caliper": 0.2, "partial": True}
    fitted = study(people, **design).design
    people["own"] = fitted.extras["propensity"].frame["propensity"].to_numpy()
    given = study(people, **design, propensity_score="own", covariates=[]).design
    assert given.facts["total_distance"] == pytest.approx(fitted.facts["total_distance"])
    assert "coefficients" not in given.extras
    assert "supplied, in the column own" in given.methods
    with pytest.raises(InputError, match="Nothing uses `propensity_score`"):
        study(people, propensity_score="own")


def test_a_match_with_many_ties_says_so_and_names_a_design_without_them(people):
    assert not any("seed" in line for line in study(people).design.sentences())
    warning = study(people, covariates=["town"]).design.warnings[0]
    assert f"In {people['treat'].sum()} of the {people['treat'].sum()} sets" in warning
    assert "{method: given, sets: [town]}" in warning


def test_several_treated_units_can_share_a_control(people):
    found = study(people, treatment=("treat", 0), controls=0.5, partial=True).design
    sizes = found.table.frame.groupby(["set", "group"], observed=True).size().unstack()
    assert (sizes["control"].max(), sizes["treated"].max()) == (1, 2)
    assert found.methods.startswith("Each control was matched to 2 treated units")


def test_a_full_match_takes_a_least_set_size(people):
    found = study(people.iloc[:120].assign(treat=np.arange(120) < 30), ("treat", True), **FULL)
    assert found.design.table.frame.groupby("set").size().min() == 3
    assert "sets of one treated unit with at least 2 controls, by" in found.design.methods


def test_every_smoker_of_cattaneo2_is_kept_within_a_twentieth(data_folder):
    columns = "mage medu fage fedu mmarried alcohol nprenatal mrace fbaby mhisp foreign deadkids"
    data = str(data_folder / "practice" / "cattaneo2.dta")
    found = study(
        data, ("mbsmoke", "smoker"), "bweight", covariates=columns.split(), max_std_diff=0.05
    )
    assert differences(found).drop("propensity logit").max() <= 0.05
    assert found.design.table.frame["set"].max() == 864


def test_bounds_on_a_partial_match_say_what_they_assume(people):
    people["a"] += people["treat"]
    found = study(people, max_std_diff=0.1, partial=True, almost_exact=["town"]).design
    assert "The match has 0 disagreements on town" in " ".join(found.summary)
    assert "(with no concession on town) keeps more" in " ".join(found.summary)
