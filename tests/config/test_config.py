import copy

import pytest
from jsonschema import Draft202012Validator

from hiddenbias.config.loading import config_from_mapping, load_config
from hiddenbias.config.schemas import methods, schema
from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.errors import InputError
from hiddenbias.home import HOME

STUDY = {
    "data": "people.csv",
    "treatment": {"column": "quit", "treated": 1},
    "outcomes": ["gain"],
    "design": {"method": "optimal", "covariates": ["age", "sex"], "exact": ["region"]},
    "gamma": [1, 2],
    "analyses": {"main": {"method": "sensitivity", "statistic": "wilcoxon"}},
}


def changed(path, value):
    study = node = copy.deepcopy(STUDY)
    *parents, key = path.split(".")
    for parent in parents:
        node = node[parent]
    node[key] = value
    return study


def complaint(study, name="s"):
    with pytest.raises(InputError) as caught:
        config_from_mapping({"studies": {name: study}})
    return str(caught.value)


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("gama", [1], "Did you mean 'gamma'?"),
        ("gamma", [1, 0.5], "studies.s.gamma[2]: must be at least 1"),
        ("gamma", [1] * 1001, "at most 1000"),
        ("outcomes", "gain", "expected a list"),
        ("design.method", "optimum", "Did you mean 'optimal'?"),
        ("design.covariate", ["a"], "Did you mean 'covariates'?"),
        ("design.distance", "mahalonobis", "Did you mean 'mahalanobis'?"),
        ("design.covariates", ["age", "gain"], "must not see outcomes"),
        ("analyses.main.statistic", "wilcox", "Did you mean 'wilcoxon'?"),
        ("analyses.main.statistic", {"name": "hubber"}, "Did you mean 'huber'?"),
        ("analyses.main.statistic", {"name": "huber", "trimm": 2}, "Did you mean 'trim'?"),
        ("analyses.main.where", {"column": "gain", "above": 0}, "would bias the test"),
        ("analyses.main", {}, "add `method:`"),
        ("analyses.Balance", {"method": "sensitivity"}, "is taken"),
        ("data", {"dataset": "nhef"}, "Did you mean 'nhefs'?"),
    ],
)
def test_a_fault_is_named_with_its_remedy(path, value, expected):
    assert expected in complaint(changed(path, value))


def test_all_faults_come_at_once():
    study = changed("design.method", "optimum") | {"alpha": 5, "outcome": []}
    assert len(complaint(study).splitlines()) == 3


@pytest.mark.parametrize("name", ["../up", "/abs", "a/b", ".", "a b", "{x}", "s\n", "papers"])
def test_a_study_cannot_be_named_after_a_path(name):
    assert "name" in complaint(STUDY, name)


def test_settings_are_inherited_and_columns_collected():
    content = {"seed": 7, "studies": {"s": changed("analyses.main.alpha", 0.1)}}
    study = config_from_mapping(content).studies["s"]
    main = study.analyses["main"]
    assert (main["gamma"], main["alpha"], main["seed"]) == ([1, 2], 0.1, 7)
    assert study.design_columns == ["age", "sex", "region"]


def test_paths_are_relative_to_the_file_that_states_them(tmp_path):
    (tmp_path / "sub dir").mkdir()
    (tmp_path / "top.yaml").write_text("include: [sub dir/inner.yaml]")
    inner = "studies: {s: {data: people.csv, design: {method: given}}}"
    (tmp_path / "sub dir" / "inner.yaml").write_text(inner)
    study = load_config([tmp_path / "top.yaml"]).studies["s"]
    assert study.settings["data"]["file"] == str(tmp_path / "sub dir" / "people.csv")


def test_yaml_keeps_labels_as_text(tmp_path):
    path = tmp_path / "c.yaml"
    path.write_text("a: [yes, No, on, 007, 1:30, 2020-01-01, true, 1e-3, -2, '']\n2: x", "utf-16")
    labels = ["yes", "No", "on", "007", "1:30", "2020-01-01", True, 0.001, -2, ""]
    assert read_yaml(path) == {"a": labels, "2": "x"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("seed: 1\nseed: 2", "line 2: 'seed' is given twice"),
        ("seed: !!python/object/apply:len [[]]", "line 1"),
        ("__use_yte__: true\nseed: ?1+1", "not a setting"),
        ("include: [c.yaml]", "includes itself"),
        ("- a", "top level"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, expected):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=expected):
        load_config([tmp_path / "c.yaml"])


@pytest.mark.parametrize("kind", ["designs", "analyses"])
def test_each_method_has_a_sound_schema(kind):
    for name in methods(kind):
        Draft202012Validator.check_schema(schema(f"{kind}/{name}"))


def test_the_default_config_includes_every_bundled_study():
    files = sorted((HOME / "resources" / "studies").glob("*.yaml"))
    assert load_config(files).studies.keys() | {"smoking"} == set(
        load_config([HOME / "config.yaml"]).studies
    )
