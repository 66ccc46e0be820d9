"""The evidence behind the manifest's errata and remarks."""

import numpy as np
import pytest
from scipy import stats

from hiddenbias import reproduce, run_study
from hiddenbias.home import RESOURCES
from hiddenbias.papers.sources import Sources
from hiddenbias.papers.zhao2018 import table2
from hiddenbias.sensitivity import design_sensitivity, pair_bound


@pytest.mark.parametrize("table", ["table3", "table4"])
def test_formulas_agree(table, tmp_path):
    assert set(reproduce("zhao2018", table, size="quick", results=tmp_path).verdict) == {"agrees"}


def test_table_2_is_nearer_the_exact_size_than_the_printed_equation():
    key = ("gamma_true=1;gamma=1.25", "quantity=size_bound;I=100")
    (cell,) = (c for c in table2.cells(Sources()) if (c.row, c.column) == key)
    # The exact distribution of Wilcoxon's statistic without bias.
    chances = np.r_[1.0, np.zeros(5050)]
    for rank in range(1, 101):
        chances = (chances + np.roll(chances, rank)) / 2
    critical = 5050 * 5 / 9 + stats.norm.isf(0.05) * np.sqrt(338350 * 20 / 81)
    size = chances[np.arange(5051) >= critical].sum()
    assert abs(cell.fitted.value - size) < abs(cell.value - size)


@pytest.mark.parametrize(("effect", "corrected", "printed"), [(0.5, 3.6, 4.2), (1, 18.0, 26.3)])
def test_the_printed_design_sensitivities_are_those_of_8_6_8(effect, corrected, printed):
    differences = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000, loc=effect)
    large_sample = pair_bound(differences, "u").sensitivity_value(0.5)
    assert large_sample == pytest.approx(corrected, abs=0.05)
    neighbour = design_sensitivity(stats.norm(effect), {"name": "u", "lo": 6})
    assert neighbour == pytest.approx(printed, rel=0.005)


def test_blood_mercury(data_folder):
    analyses = run_study(RESOURCES / "studies" / "fish.yaml", "fish").analyses
    bonferroni, crossed = (
        analyses[name].table.frame.set_index(["outcome", "gamma"]).loc["LBXTHG", 9]
        for name in ("bonferroni", "cross_screening")
    )
    assert round(bonferroni["p_adjusted"], 3) == 0.095
    assert round(crossed["p_adjusted"], 3) == 0.015
    assert round(crossed["p_replicated"], 4) == 0.0853
