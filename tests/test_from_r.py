"""The tables of docs/from-r.md: each statistic gives R's number, and each name exists."""

import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import hiddenbias
from hiddenbias.sensitivity import set_bound

PAGE = (Path(__file__).parents[1] / "docs" / "from-r.md").read_text(encoding="utf-8")
# For each R call: the data, Γ and R's answer. Synthetic data are in `reference/`.
ANSWERS = {
    "senWilcox": ("pairs", "wilcoxon"),
    "senU(m = 8, m1 = 5, m2 = 8)": ("pairs", "u(8,5,8) approximate scores"),
    "senmv": ("mercury", 15, 0.0963625),
    'senmv(method = "t")': ("tbmetaphase", 2, 0.0141779),
    "senmw(m = 20, m1 = 12, m2 = 20)": ("blocks", "weighted_huber 20 12 20"),
    "senmCI": ("sets", "huber(inner=0,trim=3)"),
    "senm(inner = 0.5)": ("sets", "huber(inner=0.5,trim=3)"),
    "senfm": ("full", "huber(inner=0,trim=3)"),
    "mh": ("strata", "mantel_haenszel exact (outcome: event)"),
    "senstrat": ("strata", "van_elteren"),
    "mscores": ("homocyst", 1.8, 0.00191281),
    'hodgeslehmann(align = "median")': ("homocyst", 1.8, 0.0132089),
    'hodgeslehmann(align = "hl")': ("homocyst", 1.8, 0.00990082),
    'wgtRank(phi = "u868")': ("blocks", "weighted_rank u868"),
    "wgtRankCI": ("blocks", "weighted_rank u878"),
    'wgtRank(phi = "quade")': ("blocks", "weighted_rank quade"),
    "wgtRanktt": ("blocks", "adaptive u868 u878"),
}


def rows(heading):
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")][2:]
    return [[re.findall(r"`([^`]+)`", cell) for cell in line.split("|")[1:-1]] for line in lines]


@pytest.mark.parametrize(("call", "written"), [(row[1][-1], row[2][0]) for row in rows("Tests")])
def test_each_statistic_gives_the_number_of_its_r_call(call, written, reference_folder, request):
    case, *answer = ANSWERS[call]
    if len(answer) == 1:
        tables = (pd.read_csv(reference_folder / name) for name in ("expected.csv", "methods.csv"))
        known = pd.concat(tables).query("case == @case and method == @answer[0]")
        known = known[known["quantity"].str.startswith("p_")].groupby("gamma")["value"].max()
        data = pd.read_csv(reference_folder / f"{case}.csv")
        design = data["event" if call == "mh" else "y"], data["z"], data["set"]
        bound = set_bound(*design, yaml.safe_load(written))
        assert bound.p_upper(known.index) == pytest.approx(known.to_numpy(), rel=1e-7, abs=1e-15)
        return
    data = request.getfixturevalue("textbook")(case)
    if case == "homocyst":
        design = np.log2(data["homocysteine"]), data["z"], data["stf"].cat.codes
    else:
        sets, place = np.indices(data.shape).reshape(2, -1)
        design = data.to_numpy(dtype=float, na_value=np.nan).ravel(), place == 0, sets
    # The page says why R's Hodges-Lehmann centre differs a little.
    expected = pytest.approx(answer[1], rel=2e-3 if '"hl"' in call else 5e-6)
    assert set_bound(*design, yaml.safe_load(written), ties="raw").p_upper(answer[0]) == expected


def test_each_counterpart_exists():
    schemas = (Path(hiddenbias.__file__).parent / "config" / "schemas").rglob("*.yaml")
    lines = (line for path in schemas for line in path.read_text(encoding="utf-8").splitlines())
    words = {word for line in lines for word in re.findall(r"\w+", line.split("description:")[0])}
    for _, _, settings, names, _ in rows("Other functions"):
        assert set(settings) <= words
        for package, name in (name.split(".") for name in names):
            assert name in import_module(f"hiddenbias.{package}").__all__
