import numpy as np
import pandas as pd
import pytest

from hiddenbias import run_study
from hiddenbias.cli.init import starter_config
from hiddenbias.config.yaml_files import read_yaml

rng = np.random.default_rng(0)
PEOPLE = pd.DataFrame(
    {
        "Patient ID": [f"{n:03}" for n in range(60)],
        "sex": rng.choice(["F", "M"], 60),
        "Treated": ["yes", "no", "No"] * 20,
        "age": [-9, *rng.integers(20, 70, 59)],
        "race": rng.integers(1, 4, 60),
        "weight change": rng.normal(size=60).round(2),
    }
)


def start(folder, table, **options):
    (folder / "my data").mkdir()
    data, config = folder / "my data" / "Trial 1.csv", folder / "study.yaml"
    table.to_csv(data, index=False, **options)
    config.write_text(starter_config(data, config), encoding="utf-8")
    ((name, study),) = read_yaml(config)["studies"].items()
    return config, name, study


def test_guesses(tmp_path):
    config, _, study = start(tmp_path, PEOPLE, sep=";", decimal=",")
    assert study["data"] == {"file": "my data/Trial 1.csv"}
    assert study["id"] == "Patient ID"
    assert study["treatment"] == {"column": "Treated", "treated": "yes"}
    assert study["outcomes"] == ["weight change"]
    assert study["design"]["covariates"] == ["sex", "age", "race"]
    assert study["nominal"] == ["race"]
    assert "# missing: {age: [-9]}" in config.read_text(encoding="utf-8")


def test_the_starter_runs_as_it_is(tmp_path):
    config, name, _ = start(tmp_path, PEOPLE, sep=";", decimal=",")
    assert run_study(config, name).design.table.frame["set"].nunique() == 20


def test_odd_names_stay_names(tmp_path):
    names = ["a: b #c", "[x], {w}", '"q" \\', "true", "1e3", "*é", "!!python/name:os.system", "~"]
    table = pd.DataFrame(rng.normal(size=(60, len(names))), columns=names)
    _, _, study = start(tmp_path, table.assign(treated=PEOPLE["Treated"], y=table["true"]))
    assert study["design"]["covariates"] == names


@pytest.mark.parametrize("controls", [1, 2])
def test_matchit_exports(tmp_path, controls):
    table = PEOPLE[["age", "weight change"]].assign(
        took=np.arange(60) % (controls + 1) == 0,
        distance=rng.random(60),
        weights=1,
        subclass=np.arange(60) // (controls + 1),
    )
    config, name, study = start(tmp_path, table)
    assert study["design"] == {"method": "given", "sets": "subclass", "covariates": ["age"]}
    assert run_study(config, name).analyses["main"].table.frame["p_upper"].between(0, 1).all()


def test_an_ambiguous_file_gets_a_marked_guess(tmp_path):
    table = PEOPLE[["Treated"]].assign(cost=[f"1,{n}" for n in range(100, 160)])
    config, _, _ = start(tmp_path, table)
    assert 'decimal: "."  # GUESS' in config.read_text(encoding="utf-8")
