"""The shipped studies, and the thesis's numbers that they and the simulations give."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

from hiddenbias import reproduce, run_study
from hiddenbias.figures.style import house_style
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.home import RESOURCES
from hiddenbias.papers.karmakar2019 import figure4, figure5, table10, triples
from hiddenbias.papers.karmakar2019.instrument_model import CASES
from hiddenbias.papers.karmakar2019.printed_bounds import SCHOOL_FACTORS
from hiddenbias.papers.ledger import published
from hiddenbias.papers.study_sources import StudySources
from hiddenbias.studies.paths import StudyPaths

STUDIES = RESOURCES / "studies"


def stored(result, name, folder):
    for key, findings in result.analyses.items():
        findings.save(folder / name / "stages" / "analyses" / key)
    return folder


def verdicts(table, **options):
    return reproduce("karmakar2019", table, **options)["verdict"].value_counts().to_dict()


def test_the_lead_study_gives_every_printed_digit(data_folder, tmp_path):
    results = stored(run_study(STUDIES / "lead.yaml"), "lead", tmp_path)
    assert verdicts("table13", results=results) == {"agrees": 1, "fitted": 19}
    assert verdicts("table14", results=results) == {"agrees": 43, "fitted": 97}
    assert verdicts("text", results=results)["erratum"] == 4


def test_the_test_that_the_prose_names_does_not(data_folder, tmp_path):
    config = yaml.safe_load((STUDIES / "lead.yaml").read_text(encoding="utf-8"))
    config["studies"]["lead"]["analyses"]["theory"]["statistic"] = "wilcoxon"
    assert verdicts("table14", results=stored(run_study(config), "lead", tmp_path))["differs"] > 20


def test_the_schools_study_gives_tables_8_and_11_and_van_elterens_test(data_folder, tmp_path):
    import rdata

    result = run_study(STUDIES / "schools_thesis.yaml")
    results = stored(result, "schools_thesis", tmp_path)
    assert verdicts("table8", results=results) == {"agrees": 30}
    assert verdicts("table11", results=results) == {"agrees": 60}

    matched = result.design.table.frame
    men = rdata.read_rda(data_folder / "wls.rda")["wls"].iloc[matched["row"] - 1]
    men = men.assign(block=matched["set"].to_numpy()).query("yrwg74 >= 0")
    strata = men.groupby(["block", "res57Dic", "relfml"])["yrwg74"]
    scores = strata.rank().astype(float) / (strata.transform("size") + 1) - 0.5
    cells = pd.DataFrame({"cell": strata.ngroup(), "z": men["hsdm57"].astype(int), "q": scores**2})
    each = cells.groupby("cell").agg(n=("z", "size"), m=("z", "sum"), q=("q", "sum")).query("n > 1")
    variance = (each.m * (each.n - each.m) / (each.n * (each.n - 1)) * each.q).sum()
    expected = stats.norm.sf((scores * cells["z"]).sum() / variance**0.5)
    bounds = result.analyses["stratified"].table.frame
    assert bounds["p_direct"][0] == pytest.approx(expected)


@pytest.mark.parametrize(("shift", "verdict"), [(0.19, "agrees"), (-0.21, "differs")])
def test_table_11_allows_a_fifth_of_a_deviate(shift, verdict, tmp_path):
    cells = published("karmakar2019").query("table == 'table11' and column in @SCHOOL_FACTORS")
    keys = cells["row"].str.extract(r"analysis=(\w+);beta=(\d+);gamma=(.+)")
    p = stats.norm.cdf(stats.norm.ppf(cells["published"].astype(float).clip(1e-5)) - shift)
    bounds = pd.DataFrame({"null_effect": keys[1], "gamma": keys[2]}).astype(float)
    bounds = bounds.assign(factor="p_" + cells["column"].map(SCHOOL_FACTORS), p=p)
    for name, rows in bounds.groupby(keys[0]):
        table = rows.pivot(index=["null_effect", "gamma"], columns="factor", values="p")
        found = Findings(Table(table.reset_index(), ""))
        found.save(tmp_path / "schools_thesis" / "stages" / "analyses" / name)
    ledger = reproduce("karmakar2019", "table11", results=tmp_path)
    # Below 0.004, the rounding of a printed bound is worth more than 0.01 deviates.
    ledger = ledger[ledger["published"].astype(float) > 0.004]
    assert set(ledger.query("column in @SCHOOL_FACTORS")["verdict"]) == {verdict}


def test_whole_numbers_in_the_prose_are_met_exactly_and_not_to_half_a_unit():
    ledger = reproduce("karmakar2019", "text").query("tolerance >= 0.05")
    assert len(ledger) >= 9
    assert ledger["reproduced"].tolist() == pytest.approx(
        ledger["published"].astype(float).tolist()
    )


def test_table_2_follows_from_its_printed_bounds():
    assert verdicts("table2") == {"agrees": 9, "no-data": 6}


def test_printed_counts_give_the_raw_odds_ratios_of_section_4_7():
    found = run_study(STUDIES / "sigmoidoscopy.yaml").analyses["factors"]
    assert found.extras["odds_ratios"].frame["odds_ratio"].round(2).tolist() == [0.63, 0.64]
    assert found.table.frame["p_narrow"][0] == pytest.approx(
        stats.fisher_exact([[144, 678], [224, 662]], "less").pvalue
    )


@pytest.mark.parametrize("name", ["radiation", "radiation_synthetic", "sigmoidoscopy_synthetic"])
def test_studies_without_the_real_data_say_so(name):
    result = run_study(STUDIES / f"{name}.yaml")
    assert ("Synthetic" if "synthetic" in name else "unstratified") in result.stand_in
    assert result.analyses["factors"].table.frame["p_joint"].is_monotonic_increasing


def test_case_control_power_agrees_only_in_the_fitted_setting():
    assert verdicts("table5").keys() == {"agrees", "fitted", "differs"}


def test_power_in_triples_agrees():
    assert verdicts("table15") == {"agrees": 150}


def test_chances_of_patterns_are_those_of_simulated_triples():
    rng = np.random.default_rng(1)
    events = rng.logistic(size=(200_000, 3)) < rng.normal(0, 0.2, (200_000, 1)) + np.array(
        [2, 1, 0]
    )
    seen = np.bincount(events @ [4, 2, 1])
    assert stats.chisquare(seen, 200_000 * triples.pattern_chances(1, 2)).pvalue > 0.001


def test_the_parabola_of_table_10_finds_the_sensitivity_value():
    factors, untreated, treated = CASES[0].draw(np.random.default_rng(1), 1, 2000)
    for factor in factors:
        bound, nodes = factor.bound(untreated + 0.5 * treated), table10.NODES[factor.name]
        excesses = [[(m.observed - m.expectation).sum() for m in map(bound.moments, nodes)]]
        found = table10.crossings(nodes, np.array(excesses))
        assert found == pytest.approx(bound.sensitivity_value(0.5), abs=0.002)


@pytest.mark.parametrize("figure", ["figure1", "figure9", "figure11"])
def test_figures_that_need_no_data_are_drawn(figure):
    with house_style():
        plot = import_module(f"hiddenbias.papers.karmakar2019.{figure}").draw(None)
    assert plot.figure.axes[0].lines


def test_figures_4_and_5_divide_the_airbag_balance_between_drivers_and_crashes(
    data_folder, tmp_path
):
    config = yaml.safe_load((STUDIES / "airbags.yaml").read_text(encoding="utf-8"))
    config["studies"]["airbags"]["design"]["solver"] = "ortools"
    paths = StudyPaths(tmp_path)
    run_study(config).balance.save(paths.balance)
    sources = StudySources(studies={"airbags": paths})
    with house_style():
        drivers, crashes = (
            [axes.get_title() for axes in figure.draw(sources).figure.axes]
            for figure in (figure4, figure5)
        )
    assert drivers == ["Female", "Age (years)", "Belted"]
    assert len(crashes) == 6 and not set(drivers) & set(crashes)
