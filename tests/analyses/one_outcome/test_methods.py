"""The `sensitivity` and `equivalence` methods, from a config to findings and figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hiddenbias import run_study
from hiddenbias.analyses.one_outcome.plots import equivalence_plots, sensitivity_plots
from hiddenbias.errors import InputError
from hiddenbias.figures.style import house_style
from hiddenbias.sensitivity import Comparison


@pytest.fixture
def analyse(tmp_path):
    def run(data, outcomes=("y",), **analysis):
        data.to_csv(tmp_path / "data.csv", index=False)
        study = {
            "data": str(tmp_path / "data.csv"),
            "treatment": {"column": "z", "treated": 1},
            "outcomes": list(outcomes),
            "design": {"method": "given", "sets": "set"},
            "gamma": [1, 1.5, 2.5],
            "analyses": {"main": {"method": "sensitivity"} | analysis},
        }
        return run_study({"studies": {"trial": study}}).analyses["main"]

    return run


@pytest.fixture
def pairs(reference_folder):
    return pd.read_csv(reference_folder / "pairs.csv")


@pytest.mark.parametrize("case", ["pairs", "sets"])
def test_table_holds_the_reference_answers(analyse, reference_folder, case):
    found = analyse(pd.read_csv(reference_folder / f"{case}.csv"), statistic="huber")
    expected = pd.read_csv(reference_folder / "expected.csv").query(
        "case == @case and method == 'huber(inner=0,trim=3)'"
    )
    expected = expected.pivot(index="gamma", columns="quantity", values="value")
    table = found.table.frame.set_index("gamma")
    assert table[expected.columns].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-3)
    assert table["p_upper"].to_numpy() == pytest.approx(expected["p_upper"].to_numpy(), rel=1e-7)
    value = found.extras["values"].frame["sensitivity_value"].item()
    assert f"up to Γ = {np.floor(100 * value) / 100:.2f}." in found.summary[0]
    assert not found.warnings


def test_each_outcome_gets_a_statistic_that_fits(analyse, reference_folder):
    data = pd.read_csv(reference_folder / "strata.csv").assign(never=0)
    found = analyse(data, ["y", "event", "never"])
    table = found.table.frame.set_index(["outcome", "gamma"])
    assert table.loc["y", "p_separable"][2.5] == pytest.approx(0.3201127083)
    assert table.loc["y", "p_taylor"][2.5] == pytest.approx(0.3196709183)
    assert table.loc["event", "p_upper"][1.5] == pytest.approx(0.009353092163)
    assert set(table.loc["event", "effect"]) == {"odds_ratio"}
    assert table.loc[("never", 1), ["p_upper", "ci_low", "ci_high"]].tolist() == [1, 0, np.inf]
    assert "Each of the 3 outcomes is tested alone" in found.summary[-1]
    assert "never" in found.warnings[0]
    with house_style():
        plots = sensitivity_plots(found.result)
        for plot in plots.values():
            plot.figure.draw_without_rendering()
    assert set(plots) == {"curves", "intervals", "amplification", "differences"}
    assert [axes.get_yscale() for axes in plots["intervals"].figure.axes].count("log") == 2


def test_rough_approximations_are_flagged(analyse, pairs):
    few = pairs[pairs["set"].isin(pairs["set"].unique()[:12])]
    assert "may be too small" in analyse(few, distribution="normal").warnings[0]
    assert not analyse(few).warnings
    assert not analyse(few, statistic={"name": "wilcoxon", "distribution": "exact"}).warnings
    binary = pairs.assign(y=1 * (pairs["y"] > pairs["y"].median()))
    counted = analyse(binary, statistic={"name": "mcnemar", "distribution": "normal"})
    assert "may be too small" in counted.warnings[0]


def test_effect_in_the_untested_direction_is_not_called_significant(analyse, pairs):
    wrong = analyse(pairs, alternative="less").summary[0]
    assert "do not show" in wrong
    assert "two-sided" in wrong
    both = analyse(pairs.assign(y=-pairs["y"]), alternative="two-sided").summary[0]
    assert "Values are lower in the treated group" in both


def test_null_effect_and_adjustment_reach_the_test(analyse, pairs):
    data = pairs.assign(x=np.random.default_rng(0).normal(size=len(pairs)))
    data["y"] += 4 * data["x"]
    data.loc[3, "y"] = np.nan
    kept = data[data["set"] != data.loc[3, "set"]]
    direct = Comparison(kept["y"], kept["z"], kept["set"], covariates=kept["x"]).bound(0.3)
    table = analyse(data, null_effect=0.3, adjust=["x"]).table.frame
    assert table["p_upper"].to_numpy() == pytest.approx(direct.p_upper([1, 1.5, 2.5]))
    assert table["p_upper"][0] < 0.001 < analyse(data, null_effect=0.3).table.frame["p_upper"][0]


def test_equivalence_is_two_one_sided_tests(analyse, pairs):
    found = analyse(pairs, method="equivalence", margin={"y": 1.6})
    table = found.table.frame
    upper = analyse(pairs, null_effect=1.6, alternative="less").table.frame
    assert table["p_upper"].tolist() == table["p_high"].tolist() == upper["p_upper"].tolist()
    assert table["equivalent"].tolist() == (table["ci_high"] < 1.6).tolist() == [True, True, False]
    assert "smaller than ±1.6" in found.summary[0]
    assert "red lines" in equivalence_plots(found.result)["intervals"].caption
    assert "cannot rule out" in analyse(pairs, method="equivalence", margin=0.5).summary[0]


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ({"statistic": "mantel_haenszel"}, "Outcome 'y'.*binary outcome.*wilcoxon"),
        ({"method": "equivalence", "margin": {"yy": 1}}, "Did you mean 'y'"),
        (
            {"method": "equivalence", "margin": 2, "statistic": {"name": "huber", "inner": 1.2}},
            "not every larger effect",
        ),
    ],
)
def test_refusals_name_the_cause(analyse, pairs, analysis, message):
    with pytest.raises(InputError, match=message):
        analyse(pairs, **analysis)


def mostly_zero_costs():
    """Treatment triples the chance of any cost, and so its mean."""
    rng, z = np.random.default_rng(0), np.tile([1, 0], 400)
    costs = np.where(rng.random(800) < 0.08 + 0.16 * z, rng.exponential(5000, 800).round(), 0)
    return pd.DataFrame({"set": np.arange(800) // 2, "z": z, "y": costs, "x": rng.random(800)})


@pytest.mark.parametrize("more", [{}, {"adjust": ["x"], "gamma": [1]}, {"gamma": [1.2]}])
def test_ties_do_not_pass_for_equivalence(analyse, more):
    with pytest.raises(InputError, match="rejects every margin"):
        analyse(mostly_zero_costs(), method="equivalence", margin=1, **more)


def test_an_estimate_that_ties_hold_at_zero_is_not_quoted(analyse):
    found = analyse(mostly_zero_costs())
    assert found.table.frame["p_upper"][0] < 1e-4
    assert "no estimate is quoted" in found.summary[0]
    assert "Many units share one value of y" in found.warnings[0]
    assert "estimated Tobit effect is" in analyse(mostly_zero_costs(), effect="tobit").summary[0]
    for remedy in ({"statistic": "mean"}, {"effect": "tobit"}):
        found = analyse(mostly_zero_costs(), method="equivalence", margin=1, **remedy)
        assert found.table.frame["ci_low"][0] > 100
        assert not found.warnings


def test_ties_are_counted_within_sets():
    outcome, treated = [0, 0, 0, 2, 2, 5, 5, 7, np.nan], [1, 0, 0, 1, 0, 0, 1, 0, 0]
    sets = np.arange(9) // 3
    assert Comparison(outcome, treated, sets, "mean").tied_share == 4 / 7
    assert Comparison(outcome, treated, sets, "mean", effect="tobit").tied_share == 1 / 7


def test_adjusting_for_a_copy_of_the_treatment_is_refused(analyse, pairs):
    with pytest.raises(InputError, match="give away who was treated"):
        analyse(pairs.assign(dose=20 * pairs["z"] + pairs["set"]), adjust=["dose"])


def test_the_amplification_figure_never_rounds_a_sensitivity_value_up(analyse, pairs):
    found = analyse(pairs)
    found.result.verdicts[0] = replace(found.result.verdicts[0], sensitivity_value=12.879)
    legend = sensitivity_plots(found.result)["amplification"].figure.legends[0]
    assert legend.get_texts()[0].get_text() == "y (Γ = 12.87)"
