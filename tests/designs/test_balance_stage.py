from dataclasses import replace

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs import balance
from hiddenbias.designs.balance_findings import balance_findings
from hiddenbias.designs.balance_plots import balance_plots
from hiddenbias.designs.method import Sets
from hiddenbias.figures.style import house_style, save_figure
from hiddenbias.findings.findings import Findings

ROWS = pd.RangeIndex(1, 7, name="row")
GROUP = pd.Series(pd.Categorical(list("ttcccc"), list("tc")), ROWS)


def assess(rows, **columns):
    sets = pd.Series([1, 2, 1, 2], rows).reindex(ROWS)
    design = Sets(group=GROUP, sets=sets, reasons=pd.Series("spare", ROWS))
    result = balance.assess(Units(GROUP, pd.DataFrame(columns, ROWS)), design)
    return replace(balance_findings(result), result=result)


def test_only_a_poor_match_is_warned_of():
    age = [30.0, 40, 30, 40, 60, 70]
    assert assess([1, 2, 3, 4], age=age).warnings == []
    assert "Balance is poor" in assess([1, 2, 5, 6], age=age).warnings[0]


def test_no_covariates(tmp_path):
    assess([1, 2, 3, 4]).save(tmp_path)
    found = Findings.load(tmp_path)
    assert {"covariate", "std_diff_before", "std_diff_after"} <= set(found.table.frame)
    assert balance_plots(found.result) == {}


def test_awkward_covariates_are_drawn(tmp_path):
    found = assess(
        [1, 2, 3, 4],
        apart=[1.0, 1, 0, 0, 0, 0],
        unknown=[2.0, 3, np.nan, np.nan, 4, 5],
        **{"$x_$": list("abcabc")},
    )
    assert "could not be judged for unknown" in found.warnings[1]
    with house_style():
        plots = balance_plots(found.result)
        save_figure(plots["love"].figure, tmp_path / "love")
    assert "infinite" in plots["love"].caption
    assert len(plots["boxes"].figure.axes) == len(found.table.frame) == 6
