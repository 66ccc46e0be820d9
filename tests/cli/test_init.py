import shlex

import numpy as np
import pandas as pd
import pytest

from hiddenbias import InputError, run_study
from hiddenbias.cli import main
from hiddenbias.cli.guessing import Told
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


def start(folder, table, told=None, asking=False, **options):
    (folder / "my data").mkdir()
    data, config = folder / "my data" / "Trial 1.csv", folder / "study.yaml"
    table.to_csv(data, index=False, **options)
    config.write_text(starter_config(data, config, told, asking=asking), encoding="utf-8")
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
    result = run_study(config, name)
    assert result.design.table.frame["set"].nunique() == 20
    balance = result.balance.table.frame
    assert balance["std_diff_after"][balance["covariate"] == "age"].abs().item() <= 0.1


def test_odd_names_stay_names(tmp_path):
    names = ["a: b #c", "[x], {w}", '"q" \\', "true", "1e3", "*é", "!!python/name:os.system", "~"]
    table = pd.DataFrame(rng.normal(size=(60, len(names))), columns=names)
    _, _, study = start(tmp_path, table.assign(treated=PEOPLE["Treated"], y=rng.normal(size=60)))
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


VAGUE = pd.DataFrame(
    {
        "age": rng.integers(20, 70, 60),
        "smoker": rng.integers(0, 2, 60),
        "regimen": ["A", "B"] * 30,
        "state": rng.integers(1, 3, 60),
        "futime": rng.integers(1, 900, 60),
        "sbp": rng.normal(130, 15, 60).round(),
    }
)


def test_weak_evidence_leaves_blanks_that_check_refuses(tmp_path, capsys):
    config, _, study = start(tmp_path, VAGUE)
    assert study["treatment"] == {"column": None, "treated": None}
    assert "column:  # FILL IN. Candidates: smoker, regimen" in config.read_text(encoding="utf-8")
    assert main(["check", str(config)]) == 1
    complaints = capsys.readouterr().err
    assert "treatment.column: this is blank" in complaints
    assert "outcomes[1].column: this is blank" in complaints
    assert all("this is blank" in line for line in complaints.splitlines()[1:])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("check a.csv", "To write one: hiddenbias init a.csv"),
        ("init a.yaml", "a.yaml is a config"),
        ("init a.csv --treatment treated --outcome Treated", "both the treatment and an outcome"),
        ("init a.csv -o 'my study.txt'", "hiddenbias run --configfile 'my study.txt'"),
        ("verify", "There are no results in results"),
        ("verify resluts", "no config or folder resluts"),
    ],
)
def test_a_beginners_slip_is_answered(tmp_path, monkeypatch, capsys, command, message):
    monkeypatch.chdir(tmp_path)
    PEOPLE.to_csv("a.csv", index=False)
    main(shlex.split(command))
    assert message in "".join(capsys.readouterr())


def test_flags(tmp_path):
    VAGUE.assign(who=range(60), link=np.arange(60) // 2).to_csv(tmp_path / "a.csv", index=False)
    flags = (
        "--treatment regimen=b --outcome state=2 --time futime --outcome SBP --id who --sets link"
    )
    assert (
        main(["init", str(tmp_path / "a.csv"), "-o", str(tmp_path / "a.yaml"), *flags.split()]) == 0
    )
    (study,) = read_yaml(tmp_path / "a.yaml")["studies"].values()
    assert study["treatment"] == {"column": "regimen", "treated": "B"}
    assert study["outcomes"] == [{"column": "state", "event": 2, "time": "futime"}, "sbp"]
    assert study["design"] == {"method": "given", "sets": "link", "covariates": ["age", "smoker"]}
    assert study["id"] == "who"
    assert "statistic" not in study["analyses"]["main"]


def test_a_misspelt_flag_is_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'regimen'"):
        start(tmp_path, VAGUE, Told(treatment="regime"))


def test_questions(tmp_path, monkeypatch):
    answers = iter(["no such column", "regimen", "B", "state", "2", ""])
    monkeypatch.setattr("builtins.input", lambda _: next(answers))
    _, _, study = start(tmp_path, VAGUE, asking=True)
    assert study["treatment"] == {"column": "regimen", "treated": "B"}
    assert study["outcomes"] == [{"column": "state", "event": 2, "time": "futime"}]
    assert list(answers) == []


def test_only_what_describes_the_person_is_a_covariate(tmp_path):
    n, treated = 120, np.arange(120) % 3 == 0
    names = ["weight", "distance", "medicaid", "prior_event", "time_since_diagnosis"]
    kept = {name: rng.normal(70, 9, n).round(1) for name in [*names, *(f"x{k}" for k in range(25))]}
    y = rng.normal(size=n)
    unfit = ["hhid", "clinic_id", "iptw", "samp_wt", "pscore", "days_to_death", "_merge", "dthdte"]
    others = {name: rng.integers(0, 50, n) for name in unfit} | {
        "serial": rng.permutation(n),
        "wt": rng.exponential(size=n),
        "stratum": np.arange(n) // 12,
        "seen": pd.to_datetime(rng.integers(0, 900, n), unit="D"),
        "dose": treated * rng.integers(1, 4, n),
        "high": y > 0,
        "scaled": np.exp(y),
    }
    _, _, study = start(tmp_path, pd.DataFrame(kept | others | {"treat": treated, "y": y}))
    assert study["design"]["covariates"] == list(kept)


@pytest.mark.parametrize("reused", [False, True])
def test_psmatch2_exports(tmp_path, reused):
    took, ids, y = np.arange(60) < 20, rng.permutation(60) + 1, rng.normal(size=60).round(2)
    partners = np.arange(60) % (10 if reused else 20) + 20
    table = pd.DataFrame({"age": PEOPLE["age"], "took": took * 1, "sbp": y}).assign(
        _pscore=rng.random(60), _treated=took * 1, _id=ids, _weight=1
    )
    table = table.assign(
        _n1=np.where(took, ids[partners], np.nan), _sbp=np.where(took, y[partners], np.nan)
    )
    config, name, study = start(tmp_path, table)
    assert (study["treatment"]["column"], study["outcomes"]) == ("took", ["sbp"])
    assert study["design"]["covariates"] == ["age"]
    assert study["design"]["method"] == ("optimal" if reused else "given")
    if not reused:
        rows = run_study(config, name).design.table.frame["row"]
        assert rows.tolist() == [row for first in range(1, 21) for row in (first, first + 20)]


@pytest.mark.parametrize(
    ("file", "told", "covariates"),
    [
        ("rhc.csv", Told("swang1", ("dth30",)), 51),
        ("rotterdam.csv", Told("hormon", ("death",), ("dtime",)), 9),
        ("cattaneo2.dta", Told("mbsmoke", ("bweight",)), 19),
        ("lalonde.csv", Told("treat", ("re78",)), 7),
    ],
)
def test_public_data_need_no_edit(tmp_path, data_folder, file, told, covariates):
    config = tmp_path / "study.yaml"
    config.write_text(starter_config(data_folder / "practice" / file, config, told), "utf-8")
    (study,) = read_yaml(config)["studies"].values()
    assert len(study["design"]["covariates"]) == covariates
    assert main(["check", str(config)]) == 0
