import numpy as np
import pandas as pd
import pytest

from hiddenbias import run_study
from hiddenbias.analyses.subgroups.plots import subgroup_plots
from hiddenbias.errors import InputError
from hiddenbias.figures.style import house_style
from hiddenbias.findings.findings import Findings
from hiddenbias.home import RESOURCES
from hiddenbias.sensitivity import pair_bound, set_bound
from hiddenbias.subgroups import nested_groups, pair_submax

PAIRS, INEXACT = 300, 12


def people(size=2):
    """Sets that agree on site and, but for the first few, on sex. Only women are affected."""
    rng = np.random.default_rng(1)
    sets = np.arange(PAIRS).repeat(size)
    treated = np.arange(sets.size) % size == 0
    female = (sets % 2 == 0) ^ (treated & (sets < INEXACT))
    return pd.DataFrame(
        {
            "pair": sets + 1,
            "z": treated.astype(int),
            "sex": np.where(female, "f", "m"),
            "site": np.array(["north", "south", "<b>$east_$"])[sets % 3],
            "age": rng.integers(20, 70, PAIRS)[sets] + rng.integers(0, 3, sets.size),
            "y": rng.normal(size=sets.size) + 3 * (treated & female),
        }
    )


@pytest.fixture
def analyse(tmp_path):
    def run(settings, data=None, **more):
        (people() if data is None else data).to_csv(tmp_path / "people.csv", index=False)
        study = {
            "data": str(tmp_path / "people.csv"),
            "treatment": {"column": "z", "treated": 1},
            "outcomes": ["y"],
            "design": {"method": "given", "sets": "pair"},
            "gamma": [2, 1],
            "analyses": {"main": settings},
        }
        found = run_study({"studies": {"study": study | more}}).analyses["main"]
        found.save(tmp_path / "stored")
        return Findings.load(tmp_path / "stored")

    return run


def differences(data):
    return data["y"].to_numpy()[0::2] - data["y"].to_numpy()[1::2]


def rows(found, gamma=2):
    return found.table.frame.query("gamma == @gamma").set_index("group")


def test_fixed_groups_leave_out_inexact_pairs_and_say_so(analyse):
    cases = [{"F": 5, "sex = m": 1}]
    found = analyse({"method": "subgroups", "modifiers": ["sex"], "group_gamma": cases})
    women = pair_bound(differences(people())[INEXACT::2])
    assert rows(found)["sets"].tolist() == [300, 288, 144, 144]
    assert rows(found).loc["sex = f", "p_upper"] == pytest.approx(women.p_upper(2))
    assert found.extras["group_gamma"].frame["p_upper"][0] == pytest.approx(women.p_upper(5))
    assert "12 of 300" in found.warnings[0]
    assert "group 1 (sex = f)" in found.summary[1]
    assert "sex = m" not in found.summary[1]


def test_fixed_groups_work_on_sets_and_on_binary_outcomes(analyse):
    data = people(3).assign(event=lambda frame: (frame["y"] > 0.5).astype(int))
    found = analyse({"method": "subgroups", "modifiers": ["site"]}, data, outcomes=["y", "event"])
    north = data[data["site"] == "north"]
    for outcome, p in rows(found).loc["site = north", ["outcome", "p_upper"]].to_numpy():
        bound = set_bound(
            north[outcome], north["z"], north["pair"], distribution="auto", level=0.0125
        )
        assert p == pytest.approx(bound.p_upper(2))


def test_poor_balance_within_a_group_is_reported(analyse):
    data = people()
    data["age"] += np.where(data["sex"] == "f", 15, -15) * data["z"]
    settings = {"method": "subgroups", "modifiers": ["sex"], "where": {"column": "age", "above": 0}}
    assert any("age in group 1" in warning for warning in analyse(settings, data).warnings)


@pytest.mark.parametrize("method", ["subgroup_tree", "nested_subgroups"])
def test_who_was_treated_never_changes_the_tree(analyse, method):
    settings = {"method": method, "modifiers": ["sex", "site", "age"], "tolerance": {"age": 1}}
    settings["complexity"] = 0.005
    swapped = people()
    swapped["z"] ^= np.random.default_rng(2).integers(2, size=PAIRS).repeat(2)
    first, second = (analyse(settings, data).extras["tree"].frame for data in (None, swapped))
    assert len(first) > 3
    pd.testing.assert_frame_equal(first, second)


def test_inexact_pairs_are_left_out_or_paired_again(analyse):
    settings = {"method": "subgroup_tree", "modifiers": ["sex", "site"]}
    left_out, again = analyse(settings), analyse(settings | {"re_pair": True})
    assert rows(left_out)["sets"].tolist() == [300, 288, 144, 144]
    assert "12 of 300" in left_out.warnings[0]
    assert rows(again)["sets"].tolist() == [300, 300, 150, 150]
    assert not again.warnings
    women = people().query("sex == 'f'").groupby("z")["y"].sum()
    pairs = again.extras["differences"].frame.query("group == 'sex = f'")
    assert pairs["difference"].sum() == pytest.approx(women[1] - women[0])


def test_a_tree_beyond_the_strength_of_the_match_is_reported(analyse):
    # Each margin is balanced, but 20 treated people have no control of their own type.
    types = [("f", "n", 90, 80), ("f", "s", 80, 90), ("m", "n", 80, 90), ("m", "s", 90, 80)]
    data = pd.DataFrame(
        [
            (sex, site, z)
            for sex, site, *counts in types
            for z in (1, 0)
            for _ in range(counts[1 - z])
        ],
        columns=["sex", "site", "z"],
    )
    data["y"] = np.random.default_rng(3).normal(size=len(data))
    data["y"] += 6 * data["z"] * ((data["sex"] == "f") + 2 * (data["site"] == "n"))
    design = {"method": "cardinality", "basic": ["sex", "site"], "strength": 1}
    found = analyse({"method": "subgroup_tree"}, data, design=design)
    assert "more than the match's strength of 1" in found.warnings[0]
    assert "40 units" in found.warnings[1]
    assert rows(found)["sets"].iloc[0] == 320


def test_nested_groups_hold_a_pair_only_if_they_hold_both_members(analyse):
    found = analyse({"method": "nested_subgroups", "modifiers": ["sex"]})
    place = np.arange(PAIRS)
    expected = nested_groups(differences(people()), np.where(place < INEXACT, 1, place % 2))
    assert rows(found)["sets"].tolist() == [300, 144, 300]
    assert rows(found).loc["maximum", "p_upper"] == pytest.approx(expected.p_upper(2))
    assert "12 of 300" in found.warnings[0]


def test_planning_sets_choose_the_groups_and_enter_no_test(analyse):
    split = {"method": "given", "sets": list(range(1, 101))}
    settings = {"method": "planned_subgroups", "modifiers": ["sex", "site"], "split": split}
    # Effects of opposite signs and one size, which the absolute differences cannot tell apart.
    data = people()
    data["y"] -= 3 * (data["z"] == 1) * (data["sex"] == "m")
    found = analyse(settings, data)
    expected = pair_bound(differences(data)[100::2]).p_upper(2)
    assert rows(found).loc["sex = f", "p_upper"] == pytest.approx(expected)
    data.loc[200:, "y"] = np.random.default_rng(4).normal(size=400)
    other = analyse(settings, data)
    pd.testing.assert_frame_equal(other.extras["tree"].frame, found.extras["tree"].frame)


def test_submax_reports_the_librarys_numbers(analyse):
    data = people()
    found = analyse({"method": "submax", "modifiers": ["sex", "site"]})
    levels = data[["sex", "site"]][0::2].reset_index(drop=True)
    levels.loc[: INEXACT - 1, "sex"] = None
    expected = pair_submax(differences(data), levels)
    assert rows(found)["deviate"][1:].tolist() == pytest.approx(expected.deviates(2))
    assert rows(found)["p_adjusted"][1:].tolist() == pytest.approx(expected.p_adjusted(2))
    assert rows(found).loc["maximum", "p_upper"] == pytest.approx(expected.p_upper(2))
    assert "12 of 300" in found.warnings[0]


def test_submax_with_too_many_levels_gives_only_the_overall_test(analyse):
    data = people().assign(site=lambda frame: frame["pair"] % 11)
    found = analyse({"method": "submax", "modifiers": ["site"]}, data)
    assert rows(found)["p_adjusted"].isna().all()
    assert rows(found).loc["maximum", "p_upper"] < 0.05
    assert "No claim" in found.warnings[0]


@pytest.mark.parametrize(
    "method", ["subgroups", "subgroup_tree", "nested_subgroups", "planned_subgroups", "submax"]
)
def test_tied_and_partly_missing_outcomes_get_sound_findings_and_figures(analyse, method):
    data = people().assign(flat=1.0)
    data.loc[data["site"] == "north", "y"] = np.nan
    found = analyse({"method": method, "modifiers": ["sex", "site"]}, data, outcomes=["y", "flat"])
    p = found.table.frame.groupby("outcome")["p_upper"].min()
    assert p["flat"] == 1
    assert p["y"] < 1e-6
    with house_style():
        assert {"boxes", "curves", "boxes_2", "curves_2"} <= set(subgroup_plots(found.result))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "subgroups", "modifiers": ["y"]}, "is an outcome"),
        ({"method": "subgroups", "modifiers": ["z"]}, "'z' is the treatment"),
        ({"method": "subgroups", "modifiers": ["pair"]}, "limit is 100"),
        ({"method": "subgroups", "modifiers": ["sex"], "group_gamma": [{"f": 2}]}, "sex = m"),
        ({"method": "subgroups", "modifiers": ["sex"], "group_gamma": [{"x": 2}]}, "no group 'x'"),
        ({"method": "subgroup_tree"}, "modifiers"),
        ({"method": "subgroup_tree", "modifiers": ["age"], "min_split": 200}, "tolerance"),
        ({"method": "nested_subgroups", "modifiers": ["sex"], "tolerance": {"age": 1}}, "'age'"),
        ({"method": "submax", "modifiers": ["sex"], "statistic": "sign"}, "`huber` or `mean`"),
    ],
)
def test_unusable_settings_are_refused(analyse, settings, message):
    with pytest.raises(InputError, match=message):
        analyse(settings)


def test_a_tree_of_absolute_differences_needs_pairs(analyse):
    with pytest.raises(InputError, match="needs matched pairs"):
        analyse({"method": "subgroup_tree", "modifiers": ["sex"]}, people(3))


def test_the_earthquake_study_loses_no_pair():
    result = run_study(RESOURCES / "studies" / "earthquake.yaml")
    groups = result.analyses["tree"].extras["groups"].frame
    assert groups["sets"][2:].sum() == result.design.facts["pairs"]
    assert result.design.facts["exact_pairs"] < result.design.facts["pairs"]
    assert "income_group = zero; sex = male" in groups["group"].tolist()


def test_in_the_malaria_study_children_show_the_least_sensitive_effect(data_folder):
    result = run_study(RESOURCES / "studies" / "malaria.yaml")
    pooled, combined, young, old = (
        result.analyses["by_age"].extras["groups"].frame["sensitivity_value"]
    )
    assert young == pytest.approx(combined)
    assert combined > pooled > 1
    assert np.isnan(old)


def test_nested_groups_refuse_larger_sets_whatever_the_statistic(analyse):
    with pytest.raises(InputError, match="This method needs matched pairs"):
        analyse({"method": "nested_subgroups", "modifiers": ["site"]}, people(3))
