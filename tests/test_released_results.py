"""`release/` is a study folder made by the first release. It must rerun to the same numbers.

Released tables keep their rows, columns and values; a later version may add columns and tables.
`release/files.txt` lists every file of that run, with the figures and pages that are not stored.
"""

import io
import os
import shutil
from fnmatch import fnmatch
from pathlib import Path

import pandas as pd
import pytest
import yaml
from projects import hiddenbias

from hiddenbias import run_study

FOLDER = Path(__file__).with_name("release")
STORED = FOLDER / "results"
FILES = (FOLDER / "files.txt").read_text().split()
# Of these long tables of points for figures, every tenth row is stored.
THINNED = ("curves", "densities", "border")

# Released results that were wrong, as (table, column, why). Each is on the upgrade page too.
CORRECTED = []
# Here the release took a Normal tail that is not accurate. Asking for it still gives its numbers.
NOT_NORMAL = {"pairs": ("sign", "submax", "planned"), "triples": ("ordered",)}


def assert_same_table(name, text):
    old, new = pd.read_csv(STORED / name), pd.read_csv(io.StringIO(text))
    assert [column for column in old if column not in new] == [], name
    if Path(name).stem in THINNED:
        new = new[::10].reset_index(drop=True)
    if "balance" in name and "covariate" in old:
        # The balance of something more may be shown.
        new = new[new["covariate"].isin(old["covariate"])].reset_index(drop=True)
    kept = [key for key in old if not any((name, key) == one[:2] for one in CORRECTED)]
    pd.testing.assert_frame_equal(
        new[kept], old[kept], check_dtype=False, rtol=1e-7, atol=1e-12, obj=name
    )


def assert_contains(new, old, place):
    if isinstance(old, dict):
        for key, value in old.items():
            assert_contains(new[key], value, f"{place}.{key}")
    elif isinstance(old, list):
        for item, value in zip(new, old, strict=True):
            assert_contains(item, value, place)
    else:
        assert new == (pytest.approx(old, rel=1e-7) if isinstance(old, float) else old), place


@pytest.mark.parametrize("study", yaml.safe_load((FOLDER / "study.yaml").read_text())["studies"])
def test_a_study_gives_the_released_tables_and_figures(study, monkeypatch):
    monkeypatch.chdir(FOLDER)
    config = yaml.safe_load(Path("study.yaml").read_text())
    for name in NOT_NORMAL.get(study, ()):
        config["studies"][study]["analyses"][name]["distribution"] = "normal"
    result = run_study(config, study)
    frames = {"inclusion": result.inclusion}
    for key, found in {
        "design": result.design,
        "balance": result.balance,
        **result.analyses,
    }.items():
        frames["matched" if key == "design" else key] = found.table.frame
        frames |= {f"details/{key}/{name}": table.frame for name, table in found.extras.items()}
    stored = sorted((STORED / study).rglob("*.csv"))
    assert stored
    for path in stored:
        frame = frames[path.relative_to(STORED / study).with_suffix("").as_posix()]
        text = frame.assign(data_note=result.stand_in).to_csv(index=False)
        assert_same_table(path.relative_to(STORED).as_posix(), text)
    drawn = {f"{study}/figures/{key}.png" for key in result.figures()}
    assert {name for name in FILES if fnmatch(name, f"{study}/figures/*.png")} <= drawn


def test_the_workflow_renews_a_released_folder_with_the_same_files(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "study")
    config = yaml.safe_load((folder / "study.yaml").read_text())
    config["studies"] = {"small": config["studies"]["small"]}
    (folder / "study.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    for path in (folder / "results").rglob("*"):
        os.utime(path, (1, 1))
    hiddenbias(folder, "run", "study.yaml", "--cores", "1")
    for name in (
        name for name in FILES if name.startswith(("small/", "power/")) or "/" not in name
    ):
        path = folder / "results" / name
        assert path.stat().st_mtime > 1, name
        if path.suffix == ".csv":
            assert_same_table(name, path.read_text(encoding="utf-8"))
        elif path.suffix == ".yaml":
            assert_contains(
                *(yaml.safe_load(one.read_bytes()) for one in (path, STORED / name)), name
            )
