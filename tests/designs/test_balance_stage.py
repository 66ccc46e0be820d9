from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from hiddenbias import run_study
from hiddenbias.cohort.units import Units
from hiddenbias.designs import balance
from hiddenbias.designs.balance_findings import balance_findings
from hiddenbias.designs.balance_plots import balance_plots
from hiddenbias.designs.method import Sets
from hiddenbias.figures.style import house_style, save_figure
from hiddenbias.findings.findings import Findings
from hiddenbias.findings.titles import Titles

CASES = Path(__file__).parents[1] / "cases"
ROWS = pd.RangeIndex(1, 7, name="row")
GROUP = pd.Series(pd.Categorical(list("ttcccc"), list("tc")), ROWS)


def assess(rows, **columns):
    sets = pd.Series([1, 2, 1, 2], rows).reindex(ROWS)
    design = Sets(group=GROUP, sets=sets, reasons=pd.Series("spare", ROWS))
    result = balance.assess(Units(GROUP, pd.DataFrame(columns, ROWS)), design)
    return replace(balance_findings(result, Titles()), result=result)


def test_only_a_poor_match_is_warned_of():
    age = [30.0, 40, 30, 40, 60, 70]
    assert assess([1, 2, 3, 4], age=age).warnings == []
    assert "Balance is poor" in assess([1, 2, 5, 6], age=age).warnings[0]


def test_no_covariates(tmp_path):
    assess([1, 2, 3, 4]).save(tmp_path)
    found = Findings.load(tmp_path)
    assert {"covariate", "std_diff_before", "std_diff_after"} <= set(found.table.frame)
    assert balance_plots(found.result, Titles()) == {}


def test_awkward_covariates_are_drawn(tmp_path):
    found = assess(
        [1, 2, 3, 4],
        apart=[1.0, 1, 0, 0, 0, 0],
        unknown=[2.0, 3, np.nan, np.nan, 4, 5],
        **{"$x_$": list("abcabc")},
    )
    assert "could not be judged for unknown" in found.warnings[1]
    with house_style():
        plots = balance_plots(found.result, Titles())
        save_figure(plots["love"].figure, tmp_path / "love")
    assert "infinite" in plots["love"].caption
    assert len(plots["boxes"].figure.axes) == len(found.result.balance.means) == 6


def test_a_partial_match_that_leans_within_its_caliper():
    import statsmodels.formula.api as smf

    result = run_study(CASES / "caliper-lean" / "study.yaml")
    data = pd.read_csv(CASES / "caliper-lean" / "data.csv")
    logit = smf.logit("treat ~ a + b + c + d", data).fit(disp=False).fittedvalues
    matched = data.index.isin(result.design.table.frame["row"] - 1)
    gap = logit[matched].groupby(data["treat"]).mean().diff()[1]
    row = result.balance.table.frame.set_index("covariate").loc["propensity logit"]
    scale = np.sqrt(logit.groupby(data["treat"]).var().mean())
    assert row["std_diff_after"] == pytest.approx(gap / scale)
    assert "leans one way on the propensity logit" in result.balance.warnings[0]


def test_a_logit_fitted_to_noise_is_no_lean():
    rng, rows = np.random.default_rng(0), pd.RangeIndex(1, 401, name="row")
    group = pd.Series(pd.Categorical(list("tc") * 200, list("tc")), rows)
    sets = Sets(group=group, sets=pd.Series((rows + 1) // 2, rows), reasons=pd.Series("", rows))
    noise = pd.DataFrame(rng.normal(size=(400, 20)), rows).add_prefix("x")
    (lean,) = balance.assess(Units(group, noise), sets).leans
    assert lean.std_diff > 0.3
    assert not lean.poor


def test_a_file_of_matched_people_has_nothing_before_matching():
    result = run_study(CASES / "matched-only" / "study.yaml")
    table = result.balance.table.frame
    assert table.filter(like="before").isna().all(axis=None)
    assert table["std_diff_after"].notna().all()
    assert result.balance.summary[0].endswith("is 0.23 after matching (age).")
    assert "before matching is unknown" in result.balance.summary[1]
    assert "before" not in (result.balance.table.caption + result.balance.methods)
    with house_style():
        assert not any(
            "before" in p.caption for p in balance_plots(result.balance.result, Titles()).values()
        )


def test_with_the_unmatched_in_the_file_there_is_a_before():
    folder = CASES / "matched-only"
    config = yaml.safe_load((folder / "study.yaml").read_text())
    everyone, matched = (pd.read_csv(folder / name) for name in ("full_cohort.csv", "data.csv"))
    config["studies"]["s"]["data"] = everyone.merge(matched, how="left")
    assert "0.96 before matching" in run_study(config).balance.summary[0]


def test_the_remedy_that_the_warning_names_removes_the_lean():
    folder = CASES / "caliper-lean"
    config = yaml.safe_load((folder / "study.yaml").read_text())
    config["studies"]["s"] |= {"data": str(folder / "data.csv"), "analyses": {}}
    (warning,) = run_study(config).balance.warnings
    config["studies"]["s"]["design"] |= yaml.safe_load(warning.split("`")[3])
    mended = run_study(config).balance
    assert not mended.warnings
    assert abs(mended.table.frame["std_diff_after"].iloc[-1]) <= 0.01
