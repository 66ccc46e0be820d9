import json

import numpy as np
import pandas as pd
import pytest

from hiddenbias.cohort.units import Units
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings
from hiddenbias.storage import restore, store, write_frame


def test_a_nested_result_comes_back_as_it_was(tmp_path):
    group = pd.Series(pd.Categorical(["b", "a"], ["b", "a", "c"]), [7, 9], name="group")
    plain = {1: (0.1, None), "frame": [np.inf, True], (2, 3): {"dataclass": "text"}}
    array = np.array([[np.nan, 1e-300]])
    store([Units(group, pd.DataFrame(index=group.index)), plain, array], tmp_path)
    units, same, numbers = restore(tmp_path)
    pd.testing.assert_series_equal(units.group, group)
    assert (list(units.columns.index), list(units.columns)) == ([7, 9], [])
    assert same == plain
    np.testing.assert_array_equal(numbers, array, strict=True)


@pytest.mark.parametrize("name", ["pathlib:Path", "hiddenbias.storage:Path"])
def test_only_the_dataclasses_of_the_library_are_built(tmp_path, name):
    (tmp_path / "outline.json").write_text(json.dumps({"dataclass": [name, {"dict": []}]}))
    with pytest.raises(InputError, match="no result of hiddenbias"):
        restore(tmp_path)


def test_findings_in_format_1_open_whole(tmp_path):
    frame = pd.DataFrame({"gamma": [1.0, 2.0]})
    for position in (0, 1):
        write_frame(frame + position, tmp_path / f"{position}.parquet")
    text = {
        "table": [{"caption": "Main.", "shown": True}, {"caption": "More.", "shown": False}],
        "extras": ["more"],
        **{key: ["a"] for key in ("summary", "warnings", "citations", "exclusions")},
        "methods": "How.",
        "facts": {"alpha": 0.05},
    }
    (tmp_path / "findings.json").write_text(json.dumps(text))
    found = Findings.load(tmp_path)
    assert found.extras["more"].frame["gamma"].tolist() == [2, 3]
    assert (found.table.caption, found.facts, found.summary) == ("Main.", {"alpha": 0.05}, ["a"])
