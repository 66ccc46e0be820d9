"""Through the command, only our own reader reads a config."""

import pytest
import yaml
from projects import hiddenbias, people, study, write_project

TARGET = "results/s/inclusion.csv"


def test_what_check_accepts_runs(tmp_path):
    write_project(tmp_path, {}, people())
    text = yaml.safe_dump({"studies": {"s": study(data={"file": "people.csv", "missing": ["x"]})}})
    (tmp_path / "étude 🙂.yaml").write_text(text.replace("- x", "- 0000-00-00"), encoding="utf-16")
    hiddenbias(tmp_path, "run", "étude 🙂.yaml", TARGET)
    assert (tmp_path / TARGET).exists()


@pytest.mark.parametrize(
    "naming",
    [
        ["study.yaml"],
        ["--configfile", "study.yaml"],
        ["--configfile=study.yaml"],
        ["--configfiles", "empty.yaml", "study.yaml"],
        ["empty.yaml", "--configf", "study.yaml"],
    ],
)
def test_a_config_is_never_a_template(tmp_path, naming):
    (tmp_path / "empty.yaml").write_text("{}")
    (tmp_path / "study.yaml").write_text("__use_yte__: true\nseed: ?open('ran', 'w').write('1')\n")
    assert "'__use_yte__' is not a setting" in hiddenbias(tmp_path, "run", *naming, succeeds=False)
    assert not (tmp_path / "ran").exists()
