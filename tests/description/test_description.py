"""Table 1, the outcomes by group, the matched data and the yardsticks, against plain arithmetic."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hiddenbias import run_study
from hiddenbias.cohort.units import Units
from hiddenbias.config.study import Study
from hiddenbias.description.plots import description_plots
from hiddenbias.description.yardstick import e_value, omitted_covariates
from hiddenbias.report.descriptive import table_one_sheet

COVARIATES = ["age", "weight", "town", "smokes"]
DESIGNS = {
    "pairs": {"method": "optimal"},
    "ratio": {"method": "optimal", "controls": {"min": 1, "max": 4, "mean": 2}},
    "full": {"method": "full"},
}


def people():
    rng, n = np.random.default_rng(1), 160
    table = pd.DataFrame(
        {
            "person": [f"{number:04d}" for number in rng.permutation(n)],
            "arm": np.resize(list("abcc"), n),
            "age": rng.normal(50, 10, n),
            "weight": np.where(rng.random(n) < 0.1, np.nan, rng.normal(70, 9, n)),
            "town": rng.choice(["north", "south", "west"], n),
            "smokes": rng.integers(2, size=n),
            "gain": np.where(rng.random(n) < 0.2, np.nan, rng.normal(size=n)),
            "died": rng.integers(2, size=n),
        }
    )
    return table.assign(quit=table["arm"] == "a")


def run(design="pairs", **changes):
    study = {
        "data": people(),
        "id": "person",
        "include": {"column": "age", "at_least": 35},
        "treatment": {"column": "quit", "treated": True},
        "outcomes": ["gain", "died"],
        "design": DESIGNS.get(design, {"method": design}) | {"covariates": COVARIATES},
        "analyses": {"main": {"method": "sensitivity", "gamma": [1]}},
    }
    return run_study({"studies": {"s": study | changes}})


@pytest.fixture(scope="module")
def ratio():
    return run("ratio")


def average(rows, column):
    known = rows.dropna(subset=column)
    return np.average(known[column], weights=known["weight"])


@pytest.mark.parametrize("design", [*DESIGNS, "multigroup"])
def test_the_weights_reproduce_the_balance_table(design):
    three = {"treatment": {"column": "arm", "groups": list("abc")}} if design not in DESIGNS else {}
    result = run(design, analyses={}, **three)
    data, balance = result.matched_data(), result.balance.table.frame.set_index("covariate")
    data["south"] = data["town"] == "south"
    rows = {"age": "age", "weight": "weight_in_data", "town: south": "south", "smokes": "smokes"}
    for group, own in data.groupby("group"):
        means = [average(own, column) for column in rows.values()]
        assert_allclose(means, balance.loc[list(rows), f"mean_after_{group}"], rtol=1e-12)


def test_the_id_leads_to_the_right_person(ratio):
    data = ratio.matched_data()
    original = people().set_index("person").loc[data["id"]]
    assert_allclose(data[["age", "weight_in_data"]], original[["age", "weight"]], rtol=0)
    assert (original["quit"].to_numpy() == (data["group"] == "treated")).all()


def test_table_one(ratio):
    table = ratio._record.description.table1.set_index(["covariate", "level", "kind"]).sort_index()
    before = people().query("age >= 35 and not quit")
    after = ratio.matched_data().query("group == 'control'")
    total, weight = table.loc["N", "", "total"], table.loc["weight", "", "mean"]
    assert (total["n_before_control"], total["n_after_control"]) == (len(before), len(after))
    assert weight["sd_before_control"] == pytest.approx(before["weight"].std())
    spread = np.cov(after["age"], aweights=after["weight"]) ** 0.5
    assert table.loc[("age", "", "mean"), "sd_after_control"] == pytest.approx(spread)
    assert table.loc[("weight", "", "missing"), "n_before_control"] == before["weight"].isna().sum()
    assert table.loc[("town", "west", "share"), "n_after_control"] == sum(after["town"] == "west")
    differences = ratio.balance.table.frame.set_index("covariate")["std_diff_after"]
    assert table.loc[("town", "west", "share"), "std_diff_after"] == differences["town: west"]
    assert table["std_diff_after"].isna().sum() == 1


def test_a_missing_outcome_passes_its_weight_to_the_rest_of_its_set(ratio):
    data = ratio.matched_data()
    by_set = data.pivot_table("gain", "set", "group").dropna()
    found = ratio._record.description.by_group.set_index(["outcome", "group"])
    assert_allclose(found.loc["gain", "mean"], by_set.mean())
    counted = data[data["set"].isin(by_set.index)].groupby("group")["gain"].count()
    assert found.loc["gain", "n"].tolist() == counted.tolist()
    assert found.loc["died", "events"].tolist() == data.groupby("group")["died"].sum().tolist()


def test_the_flow_chart_accounts_for_every_row(ratio):
    figure = description_plots(ratio._record.description)["flow"].figure
    text = " ".join(" ".join(one.get_text() for one in figure.axes[0].texts).split())
    data, included = ratio.matched_data(), (people()["age"] >= 35).sum()
    for line in [
        "Rows in the data: 160",
        f"Left out: {160 - included}",
        f"People in the study: {included}",
        f"In no set: {included - len(data)}",
        f"In {data['set'].nunique()} sets: {len(data)}",
        f"gain: {data['gain'].isna().sum()} without it",
    ]:
        assert line in text


def test_outcomes_can_be_kept_out_of_sight(monkeypatch):
    assert run(analyses={})._record.description.by_group.empty
    monkeypatch.setattr(Study, "shows_outcomes", False)
    result = run()
    assert result._record.description.by_group.empty
    assert not {"gain", "died"} & set(result.matched_data())


def test_the_yardstick_recovers_known_odds_ratios():
    rng, n = np.random.default_rng(2), 60_000
    columns = pd.DataFrame(
        {"binary": rng.integers(2, size=n), "idle": rng.normal(size=n), "x": rng.normal(size=n)}
    )
    treated = rng.logistic(size=n) < np.log(3) * columns["binary"] + 0.1 * columns["x"] - 1
    group = pd.Series(pd.Categorical.from_codes(1 - treated, ["treated", "control"]))
    found = omitted_covariates(Units(group, columns)).set_index("covariate")["gamma"]
    # Two Normal values differ by less than 1.96 √2 in 95% of pairs.
    assert_allclose(np.log(found[["binary", "x", "idle"]]), [np.log(3), 0.277, 0], atol=0.1)
    twice = omitted_covariates(Units(group, columns.assign(copy=columns["binary"])))
    assert twice.set_index("covariate")["gamma"]["binary"] == pytest.approx(1)


@pytest.mark.parametrize("ratio", [1.3, 3.9, 0.4])
def test_a_confounder_of_the_e_value_explains_the_ratio_exactly(ratio):
    e = e_value(ratio, "risk_ratio", rare=False)
    assert e * e / (2 * e - 1) == pytest.approx(max(ratio, 1 / ratio))
    assert e_value(ratio**2, "odds_ratio", rare=False) == pytest.approx(e)
    assert (
        e_value(ratio, "hazard_ratio", rare=True) == e > e_value(ratio, "hazard_ratio", rare=False)
    )
    assert np.isnan(e_value(ratio, "additive", rare=False))


def test_times_dates_and_labels_are_described_as_what_they_are():
    days = np.arange(160)
    table = people().assign(days=days, seen=pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"))
    outcomes = [{"column": "died", "time": "days"}]
    result = run(data=table, outcomes=outcomes, balance=["seen"], labels={"age": "Age (years)"})
    study, data = result._record.description, result.matched_data()
    totals = data.groupby("group")[["days", "died"]].sum()
    assert_allclose(study.by_group[["person_time", "events"]].astype(float), totals)
    assert study.by_group["mean"].isna().all()
    rows = {row.cells[0]: row.cells[1] for row in table_one_sheet(study).rows}
    assert "Age (years)" in rows
    assert rows["seen"].startswith(f"{table.query('age >= 35 and quit')['seen'].mean():%Y-%m}")


def test_differences_of_matched_pairs_have_no_before_and_no_control_mean():
    table = people().dropna()[["gain", "age"]]
    study = {
        "data": {"file": table, "differences": ["gain"]},
        "treatment": {"column": "group", "treated": "treated"},
        "outcomes": ["gain"],
        "design": {"method": "given", "sets": "set", "covariates": ["age"]},
        "analyses": {"main": {"method": "sensitivity", "gamma": [1]}},
    }
    described = run_study({"studies": {"s": study}})._record.description
    assert_allclose(described.by_group["mean"], [table["gain"].mean(), np.nan])
    assert described.table1.filter(like="_before").isna().all().all()
    assert described.yardstick.empty
    assert table_one_sheet(described).headings == ["", "treated", "control", "Std. diff."]
