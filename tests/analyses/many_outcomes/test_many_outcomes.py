"""The analyses cross_screening, single_screening, multiple_outcomes and combine."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hiddenbias import run_study
from hiddenbias.config.methods import code_of
from hiddenbias.errors import InputError
from hiddenbias.figures.style import house_style
from hiddenbias.findings.findings import Findings
from hiddenbias.planning import cross_screen, follow_plan, make_plan
from hiddenbias.sensitivity import pair_bounds

SETS = 80
FIRST_HALF = {"method": "given", "sets": list(range(1, SETS // 2 + 1))}


def people(controls=1, outcomes=4, seed=1):
    """Treatment raises y0 and lowers y1."""
    size = SETS * (1 + controls)
    frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(size, outcomes))).add_prefix("y")
    frame["set"], place = np.divmod(np.arange(size), 1 + controls)
    frame["treated"] = (place == 0).astype(int)
    frame["y0"] += 1.6 * frame["treated"]
    frame["y1"] -= 1.2 * frame["treated"]
    return frame.assign(region=frame["set"] % 2)


def differences(frame):
    values = frame.filter(regex="^y").to_numpy()
    return (values[0::2] - values[1::2]).T


@pytest.fixture
def analyse(tmp_path):
    def run(frame, sets="set", **analysis):
        frame.to_csv(tmp_path / "people.csv", index=False)
        study = {
            "data": str(tmp_path / "people.csv"),
            "treatment": {"column": "treated", "treated": 1},
            "outcomes": [{"pattern": "y*"}],
            "design": {"method": "given"} | ({"sets": sets} if sets else {}),
            "gamma": [2, 1],
            "analyses": {"main": analysis},
        }
        run_study({"studies": {"study": study}}).analyses["main"].save(tmp_path / "stored")
        return Findings.load(tmp_path / "stored")

    return run


def at(findings, gamma, column="p_adjusted"):
    table = findings.table.frame
    return table[column][table["gamma"] == gamma].to_numpy()


@pytest.mark.parametrize("procedure", ["fixed_sequence", "fallback", "recycling", "holm"])
def test_cross_screening_equals_the_library(analyse, procedure):
    frame, options = people(outcomes=7), {"keep": 6, "procedure": procedure}
    statistics = ["wilcoxon", "u", "huber"]
    found = analyse(
        frame, method="cross_screening", split=FIRST_HALF, statistics=statistics, **options
    )
    halves = [pair_bounds(half, statistics) for half in np.hsplit(differences(frame), 2)]
    for gamma in (1, 2):
        expected = cross_screen(*halves, gamma, **options)
        for column in ("p_adjusted", "p_replicated"):
            np.testing.assert_allclose(
                np.fmin(at(found, gamma, column), 1), getattr(expected, column)
            )
    assert list(at(found, 1, "alternative")[:2]) == ["greater", "less"]
    tests = found.extras["tests"].frame.query("gamma == 2")
    np.testing.assert_allclose(tests.groupby("outcome")["p_adjusted"].min()[:2], at(found, 2)[:2])


def test_single_screening_tests_part_two_only(analyse):
    frame = people()
    found = analyse(frame, method="single_screening", split=FIRST_HALF, keep=1)
    first, second = (pair_bounds(half, ["wilcoxon"]) for half in np.hsplit(differences(frame), 2))
    expected = follow_plan(make_plan(first, keep=1), second, 2).p_adjusted
    np.testing.assert_allclose(at(found, 2), [expected[0], np.nan, np.nan, np.nan])
    assert "No test was made of 3 outcomes" in found.extras["overview"].caption


def test_changing_one_half_leaves_the_plan_of_the_other_unchanged(analyse):
    frame = people()
    changed = pd.concat([frame[:SETS], people(seed=2)[SETS:]])
    before, after = (
        analyse(each, method="cross_screening", split=FIRST_HALF).extras["plans"].frame
        for each in (frame, changed)
    )
    for part, same in [(1, True), (2, False)]:
        rows = before["planning_part"] == part
        assert before[rows].equals(after[rows]) == same


@pytest.mark.parametrize("method", ["cross_screening", "single_screening", "multiple_outcomes"])
@pytest.mark.parametrize("sets", ["set", "region", None])
def test_sets_strata_and_two_samples(analyse, method, sets):
    frame = people(controls=2)
    frame.loc[[0, 7], "y0"] = np.nan
    found = analyse(frame, sets, method=method)
    assert list(at(found, 2) <= 0.05) == [True, True, False, False]


def test_binary_outcomes_get_their_own_statistic(analyse):
    frame = people()
    frame["y0"] = (frame["y0"] > 0.8).astype(int)
    tests = analyse(frame, method="cross_screening").extras["tests"].frame
    assert set(tests.query("outcome == 'y0'")["statistic"]) == {"mcnemar"}


def test_the_summary_gives_the_gamma_at_which_the_adjusted_bound_reaches_alpha(analyse):
    sentence = analyse(people(), method="cross_screening").summary[1]
    value = float(sentence.split("Γ = ")[1].split(". ")[0])
    found = analyse(people(), method="cross_screening", gamma=[value, value + 0.01])
    assert sentence.startswith("y0 is affected, towards higher values")
    assert at(found, value)[0] <= 0.05 < at(found, value + 0.01)[0]


def test_an_outcome_absent_from_one_part_is_reported(analyse):
    frame = people()
    frame.loc[SETS:, "y2"] = np.nan
    found = analyse(frame, method="cross_screening", split=FIRST_HALF)
    assert any("Part 2 has no set with y2" in warning for warning in found.warnings)


def test_warnings_about_few_outcomes_and_a_wasted_split(analyse):
    few = analyse(people(), method="cross_screening", procedure="holm").warnings
    assert "meant for many" in few[0]
    assert "gains little" in few[1]
    assert analyse(people(outcomes=11), method="cross_screening").warnings == []


def test_a_covariate_split_gives_replication_its_meaning(analyse):
    split = {"method": "covariate", "first": {"column": "region", "equals": 1}}
    found = analyse(people(), method="cross_screening", split=split)
    assert "y0 (Γ = 2)" in found.summary[-1]
    assert "an effect in each of the two parts" in found.summary[-1]


def test_multiple_outcomes_without_bias_is_bonferroni_on_wilcoxon_tests(analyse):
    found = analyse(people(), method="multiple_outcomes", procedure="bonferroni")
    p = stats.wilcoxon(differences(people()), method="approx", axis=1).pvalue
    np.testing.assert_allclose(at(found, 1), np.minimum(4 * p, 1))


def test_a_statistic_that_does_not_fit_is_refused(analyse):
    with pytest.raises(InputError, match="needs matched pairs"):
        analyse(people(controls=2), method="cross_screening", statistics=["huber", "wilcoxon"])


def test_combining_dependent_outcomes_needs_bonferroni(analyse):
    p = stats.wilcoxon(differences(people()), method="approx", axis=1).pvalue
    found = analyse(people(), method="combine")
    np.testing.assert_allclose(at(found, 1, "p_combined"), 4 * p.min())
    assert "at least 2 outcomes; closed testing singles out y0 and y1" in found.summary[1]
    with pytest.raises(InputError, match="independent: true"):
        analyse(people(), method="combine", combiner="simes")
    with pytest.raises(InputError, match="two or more outcomes"):
        analyse(people(), method="combine", outcomes=["y0"])


def test_declared_independence_is_used_and_questioned(analyse):
    frame, options = people(), {"method": "combine", "combiner": "fisher", "independent": True}
    frame["y3"] += frame["y2"]
    p = stats.wilcoxon(differences(frame)[2:], method="approx", axis=1).pvalue
    found = analyse(frame, outcomes=["y2", "y3"], **options)
    np.testing.assert_allclose(at(found, 1, "p_combined"), stats.combine_pvalues(p).pvalue)
    assert "y2 and y3 have a rank correlation" in found.warnings[1]
    assert len(analyse(people(), **options).warnings) == 1


@pytest.mark.parametrize("method", ["cross_screening", "multiple_outcomes", "combine"])
def test_all_tied_outcomes_give_no_evidence_and_still_draw(analyse, method):
    found = analyse(people(outcomes=2).assign(y0=1, y1=2), method=method)
    assert (found.table.frame.filter(regex="^p_") == 1).all(axis=None)
    assert "does not show there is no effect" in found.summary[0]
    with house_style():
        for plot in code_of("analyses", method, "plots")(found.result).values():
            plot.figure.draw_without_rendering()


@pytest.mark.parametrize("method", ["multiple_outcomes", "combine"])
def test_a_one_sided_analysis_says_nothing_of_the_other_direction(analyse, method):
    frame = people()
    frame["y1"] += 3 * frame["treated"]
    found = analyse(frame, method=method, alternative="less", outcomes=["y0", "y1"])
    assert "towards lower values" in found.summary[0]
