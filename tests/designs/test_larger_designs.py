from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from hiddenbias import run_study
from hiddenbias.datasets.synthetic import earthquake

STUDIES = Path(__file__).parents[2] / "resources" / "studies"


def run_design(folder, study):
    config = folder / "config.yaml"
    study = {key: value for key, value in study.items() if key != "analyses"}
    config.write_text(yaml.safe_dump({"studies": {"study": study}}))
    return run_study(config, "study")


def shipped(name):
    return yaml.safe_load((STUDIES / f"{name}.yaml").read_text())["studies"][name]


@pytest.fixture
def people(tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "x": rng.normal(size=63),
            "site": ["north"] * 45 + ["south"] * 18,
            "arm": list("abbbbcc" * 6 + "bbb" + "aabcc" * 3 + "aab"),
        }
    )
    frame.to_csv(tmp_path / "people.csv", index=False)
    return frame.set_axis(frame.index + 1)


def test_earthquake_balances_all_twenty_tables(tmp_path):
    study = shipped("earthquake")
    found = run_design(tmp_path, study)
    everyone = earthquake.generate()
    basic = study["design"]["basic"]
    assert len(everyone) >= 15_000 and everyone[basic].nunique().prod() == 360
    units = found.design.table.frame.join(everyone.set_axis(everyone.index + 1), on="row")
    tables = [units.groupby(list(three)).exposed.mean() for three in combinations(basic, 3)]
    assert len(tables) == 20 and all((shares == 0.5).all() for shares in tables)
    shown = found.design.extras["strength_table"].frame.set_index(basic[:3])
    assert shown.count_control.to_dict() == (units.groupby(basic[:3]).size() / 2).to_dict()
    pairs = units.assign(band=np.digitize(units.age, [25, 35, 45, 55, 65])).groupby("set")
    assert pairs.band.nunique().eq(1).all()
    assert pairs[basic].nunique().eq(1).all(axis=1).sum() == found.design.facts["exact_pairs"]
    assert pairs.ngroups == everyone.exposed.sum()
    assert found.balance.table.frame.std_diff_after.abs().max() <= 0.1 + 1e-6


@pytest.mark.usefixtures("data_folder")
def test_airbags(tmp_path):
    found = run_design(tmp_path, shipped("airbags"))
    units = found.design.table.frame
    assert pd.crosstab(units.set, units.group).value_counts().to_dict() == {(1, 3, 1): 427}
    after = found.balance.table.frame.set_index("covariate").std_diff_after
    assert after["passenger"] == 0
    both = found.design.extras["improvement"].frame.set_index("match")
    assert both.largest_std_diff["improved"] == pytest.approx(after.max())
    assert after.max() <= 0.05
    assert 0 < both.gap["improved"] == pytest.approx(found.design.facts["gap"])
    assert both.gap["improved"] < 0.1 < both.gap["algorithm"]


def test_falling_back_is_reported(tmp_path, people):
    design = {"method": "multigroup", "ratio": [1, 3, 1], "covariates": ["x"], "exact": ["site"]}
    study = {
        "data": "people.csv",
        "treatment": {"column": "arm", "groups": list("abc")},
        "design": design | {"fallback": True, "improve": True},
    }
    found = run_design(tmp_path, study).design
    assert "6 sets of the form 1-3-1 and 4 sets of the form 1-1-1" in found.summary[0]
    assert "4 sets with one unit of each group" in found.warnings[0]
    assert "Left out: 4 a, 9 b and 8 c" in found.warnings[1]
    rows = [*found.table.frame.row, *found.extras["unmatched"].frame.row]
    assert sorted(rows) == list(people.index)


@pytest.mark.usefixtures("people")
def test_blocks_do_not_depend_on_the_jobs(tmp_path):
    design = {"method": "blocking", "size": 5, "covariates": ["x", "site"], "starts": 3}
    one, *others = (
        run_design(tmp_path, {"data": "people.csv", "design": design | {"jobs": jobs}}).design
        for jobs in (1, 2, 5)
    )
    for other in others:
        pd.testing.assert_frame_equal(one.table.frame, other.table.frame)
        pd.testing.assert_frame_equal(one.extras["starts"].frame, other.extras["starts"].frame)
    distances = one.extras["distances"].frame.set_index("start").distance
    assert distances.nunique() == 3
    best = one.extras["starts"].frame.query(f"start == {distances.idxmin()}")
    assert best[["row", "set"]].values.tolist() == one.table.frame[["row", "set"]].values.tolist()
    assert len(one.extras["unmatched"].frame) == 3
