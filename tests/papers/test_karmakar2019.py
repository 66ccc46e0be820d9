"""The evidence behind the manifest's errata, remarks and captions."""

import math

import numpy as np
import pytest
from papers.ledger_rows import ledger_rows
from scipy import stats

from hiddenbias import InputError, reproduce
from hiddenbias.papers.karmakar2019 import figure2, figure2_plot
from hiddenbias.papers.karmakar2019.joint_power import ALPHA
from hiddenbias.studies.paths import study_paths


def test_the_errata_follow_from_printed_numbers_alone():
    rows = reproduce("karmakar2019", "text", results="none").set_index(["row", "column"])
    assert rows.query("verdict == 'erratum'")["corrected"].to_dict() == {
        ("section=4.4.2;lambda=4;delta=8", "gamma_bc"): f"{(4 * 8 + 1) / (4 + 8)}",
        ("section=4.6;gamma=2;lambda=4;bias_from=v2", "log_delta_bc"): f"{math.log(3.5) * 4:.3f}",
        ("section=4.6;gamma=2;lambda=4;bias_from=v2", "log_delta_nm"): f"{math.log(3.5) / 0.8:.3f}",
    }
    rounded = rows.query("verdict == 'differs'")
    assert rounded["published"].tolist() == [f"{1.253 / share:.3f}" for share in (3 / 4, 1 / 5)]
    assert rounded["note"].str.contains("last digit").all()


def test_the_repeated_row_of_table_5_gets_no_correction():
    rows = reproduce("karmakar2019", "table5")
    repeated = rows[rows["verdict"].isin(["differs", "erratum"])]
    assert repeated[["published", "verdict", "corrected"]].to_numpy().tolist() == [
        ["0.6865", "differs", ""],
        ["0.6638", "differs", ""],
    ]


def test_the_lead_study_as_described_gives_other_bounds(data_folder, tmp_path):
    rows = ledger_rows("karmakar2019", "table14", tmp_path).loc["part=tests;gamma=1"]
    assert rows["verdict"].tolist() == ["fitted", "fitted", "agrees", "agrees", "fitted"]
    stated = rows.loc[["test=1", "test=4", "test=5"], "as_stated"]
    assert stated.tolist() == pytest.approx([5.1e-6, 0.0478, 0.0633], rel=0.01)


def test_results_that_lack_an_analysis_are_named(tmp_path):
    study_paths("lead", tmp_path).analyses.mkdir(parents=True)
    with pytest.raises(InputError, match=r"no analysis 'as_stated'\. Run the study again"):
        reproduce("karmakar2019", "table13", results=tmp_path)


def test_figure_2_lags_because_one_bound_must_do_the_work_of_two():
    assert stats.combine_pvalues([figure2_plot.ALONE, 1]).pvalue == pytest.approx(ALPHA)
    rejected = figure2.SIMULATION.replicate("B", np.random.default_rng(0), 1000)["rejected"]
    combined, better, _ = (~rejected[:, -1, 1]).sum(axis=0)
    for accepted, level in [(combined, figure2_plot.ALONE), (better, ALPHA)]:
        exact = figure2_plot.acceptance(figure2.STRATA[-1], level)
        assert stats.binomtest(accepted, 1000, exact).pvalue > 0.01
