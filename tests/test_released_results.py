"""`releases/N` is a study folder made by release N. It must rerun to the same numbers.

Released tables keep their rows, columns and values; a later version may add columns and tables.
`files.txt` lists every file of that run, with the figures and pages that are not stored.
`columns.yaml` has that release's columns of the papers' tables, of the error rates, and of the
tables of earlier releases' studies.

To store a new release, write its `study.yaml` and run: python tests/test_released_results.py N
"""

import contextlib
import io
import os
import shutil
import sys
import tempfile
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from projects import hiddenbias

from hiddenbias import run_study
from hiddenbias.papers.layout import write_table
from hiddenbias.papers.ledger import whole_ledger
from hiddenbias.simulation.validity.case import Case
from hiddenbias.simulation.validity.findings import error_rates
from hiddenbias.simulation.validity.single import CONTROL

RELEASES = Path(__file__).with_name("releases")
NUMBERS = sorted(int(folder.name) for folder in RELEASES.glob("[0-9]*"))
# Of these long tables of points for figures, every tenth row is stored.
THINNED = ("curves", "densities", "border")
# These columns of `tables/results.csv` hold sentences, which may be reworded.
WORDED = ("comparison", "note", "warnings")

# Released results that were wrong, as (release, table, column, why). Each is on the upgrade page.
CORRECTED = []
# Here release 1 took a Normal tail that is not accurate. Asking for it still gives its numbers.
NOT_NORMAL = {(1, "pairs"): ("sign", "submax", "planned"), (1, "triples"): ("ordered",)}


def config_of(release):
    return yaml.safe_load((RELEASES / str(release) / "study.yaml").read_text())


def files_of(release):
    return (RELEASES / str(release) / "files.txt").read_text().split()


@cache
def columns_of(release):
    return yaml.safe_load((RELEASES / str(release) / "columns.yaml").read_text(encoding="utf-8"))


def stored(release):
    return RELEASES / str(release) / "results"


STUDIES = [(release, study) for release in NUMBERS for study in config_of(release)["studies"]]


def rerun(release, study):
    config = config_of(release)
    for name in NOT_NORMAL.get((release, study), ()):
        config["studies"][study]["analyses"][name]["distribution"] = "normal"
    with contextlib.chdir(RELEASES / str(release)):
        return run_study(config, study)


def tables_of(result, study):
    """The tables that the workflow would write, by path, but for the description of the study."""
    frames = {"inclusion": result.inclusion, "tables/results": result.to_frame()}
    frames["matched"] = frames["tables/matched_data"] = result.matched_data()
    parts = {"balance": result.balance, **result.analyses}
    frames |= {key: found.table.frame for key, found in parts.items()}
    for key, found in (parts | {"design": result.design}).items():
        frames |= {f"details/{key}/{name}": table.frame for name, table in found.extras.items()}
    note = {"data_note": result.stand_in}
    return {f"{study}/{name}.csv": frame.assign(**note) for name, frame in frames.items()}


def other_columns(scratch):
    """The columns of the papers' tables and of the error rates, with nothing computed."""
    ledger = whole_ledger([])
    columns = {"reproduction.csv": list(ledger)}
    for (paper, table), rows in ledger.groupby(["paper", "table"]):
        write_table(rows, scratch / "table.csv", scratch / "table.tex")
        columns[f"papers/{paper}/{table}.csv"] = list(pd.read_csv(scratch / "table.csv"))
    cases = {family: Case(family, "", 1, 10, None) for family in ("pairs", CONTROL)}
    rates = error_rates(cases, {family: {"test": np.zeros((9, 2))} for family in cases})
    columns["validity/error_rates.csv"] = list(rates.table.frame)
    return columns | {f"validity/details/{k}.csv": list(t.frame) for k, t in rates.extras.items()}


def lost_columns(columns, *starts):
    """Those that some release had in a table whose path has one of these `starts`."""
    return [
        (release, name, column)
        for release in NUMBERS
        for name, promised in columns_of(release).items()
        if name.startswith(starts)
        for column in promised
        if column not in columns.get(name, ())
    ]


def assert_same_table(release, name, text):
    old, new = pd.read_csv(stored(release) / name), pd.read_csv(io.StringIO(text))
    assert [column for column in old if column not in new] == [], name
    if Path(name).stem in THINNED:
        new = new[::10].reset_index(drop=True)
    if "balance" in name and "covariate" in old:
        # The balance of something more may be shown.
        new = new[new["covariate"].isin(old["covariate"])].reset_index(drop=True)
    free = [one[2] for one in CORRECTED if one[:2] == (release, name)]
    free += WORDED if name.endswith("tables/results.csv") else ()
    kept = [key for key in old if key not in free]
    pd.testing.assert_frame_equal(
        new[kept], old[kept], check_dtype=False, rtol=1e-7, atol=1e-12, obj=name
    )


def sets_of(people):
    """Who is with whom and in which group, however the sets are numbered."""
    return sorted(
        sorted(one[["row", "group"]].to_numpy().tolist()) for _, one in people.groupby("set")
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


@pytest.mark.parametrize(("release", "study"), STUDIES)
def test_a_study_gives_the_released_tables_and_figures(release, study):
    result = rerun(release, study)
    frames = tables_of(result, study)
    paths = (stored(release) / study).rglob("*.csv")
    names = {path.relative_to(stored(release)).as_posix() for path in paths}
    # Only the workflow writes these, so the test of the workflow compares them.
    names -= {f"{study}/tables/{name}.csv" for name in ("table1", "outcomes", "yardstick")}
    assert names
    for name in sorted(names):
        assert_same_table(release, name, frames[name].to_csv(index=False))
    columns = {f"{release}/{name}": frame for name, frame in frames.items()}
    assert lost_columns(columns, f"{release}/{study}/") == []
    figures = {name for name in files_of(release) if fnmatch(name, f"{study}/figures/*.png")}
    assert figures <= {f"{study}/figures/{key}.png" for key in result.figures()}


@pytest.mark.parametrize(("release", "study"), STUDIES)
def test_released_sets_open_whole_as_a_given_design(release, study, monkeypatch):
    monkeypatch.chdir(RELEASES / str(release))
    settings, path = config_of(release)["studies"][study], f"results/{study}/matched.csv"
    members = {"data": path, "row": "row", "set": "set"}
    settings |= {"design": {"method": "given", "members": members}, "analyses": {}}
    opened = run_study({"studies": {study: settings}}).matched_data()

    assert sets_of(opened) == sets_of(pd.read_csv(path))


def test_the_papers_and_the_error_rates_keep_their_columns(tmp_path):
    assert lost_columns(other_columns(tmp_path), "reproduction", "papers/", "validity/") == []


@pytest.mark.parametrize("release", NUMBERS)
def test_the_workflow_renews_a_released_folder_with_the_same_files(release, tmp_path):
    folder = shutil.copytree(RELEASES, tmp_path / "releases") / str(release)
    config = config_of(release)
    config["studies"] = {"small": config["studies"]["small"]}
    (folder / "study.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    for path in (folder / "results").rglob("*"):
        os.utime(path, (1, 1))
    hiddenbias(folder, "run", "study.yaml", "--cores", "1")
    for name in files_of(release):
        if "/" in name and not name.startswith(("small/", "power/")):
            continue
        path = folder / "results" / name
        assert path.stat().st_mtime > 1, name
        if path.suffix == ".csv":
            assert_same_table(release, name, path.read_text(encoding="utf-8"))
        elif path.suffix == ".yaml":
            new, old = (yaml.safe_load(one.read_bytes()) for one in (path, stored(release) / name))
            assert_contains(new, old, name)


def store(release, scratch):
    """Run the release's `study.yaml` with the present code, and keep what it made."""
    folder = RELEASES / str(release)
    shutil.rmtree(stored(release), ignore_errors=True)
    made = shutil.copytree(RELEASES, scratch / "releases") / str(release) / "results"
    hiddenbias(made.parent, "run", "study.yaml", "--cores", "1")
    paths = sorted(path.relative_to(made) for path in made.rglob("*") if path.is_file())
    working = {"stages", "logs", "simulations", "_provenance"}
    paths = [path for path in paths if not working & set(path.parts)]
    (folder / "files.txt").write_text("".join(f"{path.as_posix()}\n" for path in paths))
    for path in (path for path in paths if path.suffix in (".csv", ".yaml")):
        heading, *rows = (made / path).read_bytes().splitlines(keepends=True)
        (stored(release) / path).parent.mkdir(parents=True, exist_ok=True)
        rows = rows[:: 10 if path.stem in THINNED else 1]
        (stored(release) / path).write_bytes(b"".join([heading, *rows]))
    columns = other_columns(scratch) | {
        f"{earlier}/{name}": list(frame)
        for earlier, study in STUDIES
        if earlier < release
        for name, frame in tables_of(rerun(earlier, study), study).items()
        if not name.endswith(("/matched.csv", "/matched_data.csv"))
    }
    text = yaml.safe_dump(columns, default_flow_style=None, width=10_000, allow_unicode=True)
    (folder / "columns.yaml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:] != [str(NUMBERS[-1])]:
        sys.exit(f"Name the newest release, {NUMBERS[-1]}. Those before it are never stored again.")
    with tempfile.TemporaryDirectory() as name:
        store(NUMBERS[-1], Path(name))
