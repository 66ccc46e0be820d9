"""What a match says of itself, against counts made from its matched data."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from hiddenbias import run_study
from hiddenbias.analyses.evidence.plots import reinforced_plots
from hiddenbias.designs.balance_plots import balance_plots
from hiddenbias.findings.titles import Titles
from hiddenbias.report.results import results_sheet
from hiddenbias.report.sheets import frame_sheet

LABELS = {"xa": "Age", "xb": "Weight, in kg", "xtown": "Town", "xill": "Ill", "xy": "Gain"}


@pytest.fixture
def people():
    rng = np.random.default_rng(2)
    treat = np.arange(120) < 40
    return pd.DataFrame(
        {
            "treat": treat * 1,
            "xa": rng.normal(0.8 * treat),
            "xb": rng.normal(0.4 * treat),
            "xtown": rng.choice(["east", "north", "south"], 120),
            "xill": (rng.random(120) < np.where(treat, 0.7, 0.15)) * 1,
            "xy": rng.normal(size=120),
        }
    )


def study(data, design, treated=1, **more):
    settings = {
        "data": data,
        "treatment": {"column": "treat", "treated": treated},
        "outcomes": ["xy"],
        "design": {"method": "optimal", "covariates": ["xa", "xb"]} | design,
        "analyses": {},
    }
    return run_study({"studies": {"s": settings | more}})


def said(found):
    return " ".join([*found.sentences(), found.methods])


@pytest.mark.parametrize(
    ("treated", "design", "everyone"),
    [
        (1, {}, True),
        (0, {"controls": 0.5}, True),
        (1, {"controls": 0.5, "partial": True}, True),
        (0, {}, False),
        (0, {"exact": ["xill"], "partial": True}, False),
        (1, {"exact": ["xill"], "partial": True}, False),
    ],
)
def test_the_results_are_narrowed_only_if_treated_units_are_left_out(
    people, treated, design, everyone
):
    result = study(people, design, treated)
    kept, size = (result.matched_data()["group"] == "treated").sum(), sum(people.treat == treated)
    assert (kept == size) == everyone
    text, warned = said(result.design), " ".join(result.design.warnings)
    assert (f"kept {kept} of the {size} treated units" in result.design.methods) != everyone
    assert ("The treated units left out differ" in warned) != everyone
    assert (f"{size - kept} units of the treated group (" in text) != everyone
    assert ("not all the treated" in text) == (treated == 0 and not everyone)


def test_those_left_out_are_described_by_the_exact_columns_too(people):
    result = study(people, {"exact": ["xill"], "partial": True})
    kept = result.matched_data().query("group == 'treated'")
    assert f"most in xill (100% against {100 * kept.xill.mean():.3g}%)" in said(result.design)


def test_fine_balance_counts_the_group_that_is_shared_out(people):
    result = study(people.iloc[10:], {"controls": 0.5, "fine_balance": ["xill"]}, treated=0)
    ill = result.matched_data().groupby("group", observed=True)["xill"].sum().astype(int)
    assert f"{2 * ill.control - ill.treated} of the 60 treated units would" in said(result.design)


def test_groups_in_unequal_sets_are_not_called_finely_balanced(people):
    design = {"controls": 2, "calipers": {"xa": 0.1}, "partial": True, "fine_balance": ["xtown"]}
    result = study(people, design)
    towns = result.balance.to_frame().query("covariate.str.startswith('xtown')")
    assert result.design.facts["fine_balance_deviation"] == 0 < towns["std_diff_after"].max()
    assert not re.search("(groups are|match was) finely balanced", said(result.design))
    assert "Sets with fewer than 2 controls were kept" in result.design.methods


def test_ties_that_decide_only_the_pairing_draw_no_warning(people):
    twins = pd.concat([people[people.treat == side].iloc[:40] for side in (1, 0)])
    found = study(twins, {"covariates": ["xtown"]}).design
    assert "In 40 of the 40 sets, the seed chose" in " ".join(found.summary)
    assert "Ties were broken at random" in found.methods
    assert not found.warnings


def test_a_score_of_ones_own_is_told_apart_from_the_fitted_one(people):
    people["own"] = expit(people.xa.round() + people.xb.round())
    design = {"distance": "propensity", "propensity_score": "own"}
    own = study(people, design, analyses={"main": {"method": "sensitivity"}})
    fitted = study(people, {"distance": "propensity"}, analyses={"main": {"method": "sensitivity"}})
    assert "is not the score that the design used" in said(own.balance)
    assert "is not the score" not in said(fitted.balance)
    assert "design's own" in balance_plots(own.balance.result, Titles())["overlap"].caption
    assert "{method: given, sets: [own]}" in said(own.design)
    # The score would otherwise stand in for each covariate, and make it look weak.
    assert own._record.description.yardstick.equals(fitted._record.description.yardstick)


def test_the_worst_spread_and_shape_are_those_of_the_matched_data(people):
    result = study(people, {"covariates": ["xa", "xb", "xill"]})
    first, second = (rows[["xa", "xb"]] for _, rows in result.matched_data().groupby("group"))
    ratios = first.var() / second.var()
    name = np.log(ratios).abs().idxmax()
    gap = max(
        abs((first[c] <= v).mean() - (second[c] <= v).mean()) for c in first for v in people[c]
    )
    assert f"from 1 is {ratios[name]:.2g} ({name})" in result.balance.summary[-1]
    assert float(re.search(r"functions is (\S+)", said(result.balance))[1]) == pytest.approx(
        gap, abs=0.0051
    )


def test_a_caliper_on_a_date_is_in_days(people):
    people["seen"] = pd.date_range("2020-01-01", periods=120).strftime("%Y-%m-%d")
    assert "more than 99 days in seen" in study(people, {"calipers": {"seen": 99}}).design.methods


@pytest.mark.parametrize(
    "design",
    [
        {"exact": ["xill"], "calipers": {"xa": 2}, "max_std_diff": {"xb": 0.05}, "partial": True},
        {"almost_exact": ["xill"], "fine_balance": ["xtown"], "propensity_caliper": 9},
        {"method": "full", "covariates": ["xa", "xb", "xtown"]},
        {"method": "cardinality", "exact": ["xill"]},
    ],
)
def test_sentences_and_tables_use_the_labels(people, design):
    people.loc[::9, "xb"] = np.nan
    main = {"method": "sensitivity", "adjust": ["xb"], "where": {"column": "treat", "at_least": 0}}
    result = study(people, design, labels=LABELS, analyses={"main": main})
    text = " ".join(map(said, [result.design, result.balance, result.analyses["main"]]))
    titles = result._record.description.covariates
    for _, table in result.design.shown_tables() + result.balance.shown_tables():
        text += str(frame_sheet(table.frame, table.caption, titles=titles).rows)
    assert "“Weight, in kg”" in result.design.methods
    first_screen = results_sheet(result.analyses, {"main": main}, [])
    assert "tests adjusted for “Weight, in kg”" in first_screen.rows[0].cells[0]
    assert not re.findall(r"\bx[a-z]+", text)
    assert "xa" in result.balance.to_frame()["covariate"].tolist()


def test_columns_that_share_a_label_keep_their_names():
    titles = Titles({"a": "Dose", "b": "Dose", "c": "Town", "c: d": "c: d"})
    assert titles.listing(["a", "b: low", "c: x: y", "c: d"]) == "a, b: low, Town: x: y and c: d"


def test_median_times_in_unequal_sets_are_called_unweighted(people):
    outcomes = [{"column": "xill", "event": 1, "time": "days"}]
    main = {"main": {"method": "sensitivity"}}
    people["days"] = np.arange(120) + 1
    result = study(people, {"method": "full"}, outcomes=outcomes, analyses=main)
    assert re.search("unweighted median times .* were 20.5 and 80.5", said(result.analyses["main"]))


def test_a_group_that_is_labelled_by_a_number_is_not_read_as_a_count(people):
    treatment = {"column": "treat", "groups": [0, 1]}
    found = study(people, {"exact": ["xill"], "partial": True}, treatment=treatment).design
    assert "16 of 40 control units are in no set" in said(found)
    assert not re.search(r"\b[01] units", said(found))


def test_three_groups_are_not_sent_to_a_design_for_two(people):
    people["arm"] = np.digitize(people.xa + people.xy, [0, 1])
    treatment = {"column": "arm", "groups": [0, 1, 2]}
    warnings = study(people, {"method": "multigroup"}, treatment=treatment).balance.warnings
    assert [text.split()[0] for text in warnings[:2]] == ["Balance", "The"]
    assert "optimal" not in " ".join(warnings)


def test_the_methods_of_a_balanced_sample_say_whom_it_kept_and_what_it_filled(people):
    people.loc[::3, "xb"] = np.nan
    result = study(people, {"method": "cardinality", "exact": ["xill"]})
    assert "missing values of xb were flagged and replaced by the mean" in result.design.methods
    assert f"kept {len(result.matched_data()) // 2} of the 40 treated" in result.design.methods


def test_the_densities_within_strata_bear_the_labels(people):
    steps = {"instruments": {"ill": {"column": "xill", "equals": 1}}, "adjust": ["xa"]}
    main = {"method": "reinforced", "treatment": {"column": "treat", "equals": 1}} | steps
    study = {"data": people, "outcomes": ["xy"], "labels": LABELS, "analyses": {"main": main}}
    result = run_study({"studies": {"s": study | {"design": {"method": "given", "sets": "xtown"}}}})
    panels = reinforced_plots(result.analyses["main"].result)["densities"].figure.axes
    assert panels[0].get_title().startswith("Age\n")
