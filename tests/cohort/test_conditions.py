import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from hiddenbias.cohort.conditions import holds, unknown
from hiddenbias.config.lineage import outcome_leaks
from hiddenbias.errors import InputError

PEOPLE = pd.DataFrame(
    {
        "Age": [10, 20, 30, np.nan],
        "quit": ["Yes", "no", "TRUE", None],
        "flag": [1.0, 0.0, 1.0, np.nan],
        "code": ["1", "01", "2", None],
        "sex": [1.0, 2.0, 2.0, 1.0],
    }
)


@pytest.mark.parametrize(
    ("column", "test", "rows"),
    [
        ("age", {"at_most": 20}, [0, 1]),
        ("age", {"below": 20}, [0]),
        ("age", {"above": 10, "at_least": 30}, [2]),
        ("age", {"in": ["10", 30.0]}, [0, 2]),
        ("age", {"not_in": [10]}, [1, 2]),
        ("age", {"missing": True}, [3]),
        *(
            (name, {"equals": yes}, [0, 2])
            for name in ("quit", "flag")
            for yes in (1, True, " YES")
        ),
        *((name, {"equals": no}, [1]) for name in ("quit", "flag") for no in ("0", False, "No")),
        ("code", {"equals": 1}, [0]),
        ("code", {"equals": "01"}, [1]),
        ("code", {"equals": "2.0"}, [2]),
    ],
)
def test_comparisons(column, test, rows):
    assert np.flatnonzero(holds({"column": column} | test, PEOPLE)).tolist() == rows


def test_a_row_that_fails_one_test_is_known_whatever_else_is_missing():
    old = {"column": "age", "above": 10}
    assert unknown([old, {"column": "sex", "equals": 1}], PEOPLE).tolist() == [0, 0, 0, 1]
    assert not unknown([old, {"column": "sex", "equals": 2}], PEOPLE).any()


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ({"column": "agee", "above": 1}, "Did you mean 'Age'"),
        ({"column": "quit", "in": ["no", "yess"]}, "Did you mean 'Yes'"),
        ({"column": "sex", "equals": "yes"}, "Choose from: 1, 2"),
        ({"column": "age", "atleast": 1}, "Did you mean 'at_least'"),
    ],
)
def test_mistakes(condition, message):
    with pytest.raises(InputError, match=message):
        holds(condition, PEOPLE)


STUDY = {
    "outcomes": ["Weight", {"pattern": "o.*"}, {"column": "gain", "name": "age"}, "log_cost"],
    "derive": {
        "heavy": {"when": [{"column": "weight", "above": 90}]},
        "cell": {"cross": ["heavy", "sex"]},
        "gain": {"difference": ["after", "before"]},
        "log_cost": {"log": "cost"},
        "log_before": {"log": "before"},
        "loop": {"log": "loop"},
    },
}


@pytest.mark.parametrize(
    ("design", "leaks"),
    [
        (["age", "sex", "before", "log_before", "loop"], []),
        (["age", "weight ", "O.lead"], ["weight ", "O.lead"]),
        (["cell", "sex"], ["cell"]),
        (["cost"], ["cost"]),
        (["log_before", "after", "age"], ["log_before", "after"]),
    ],
)
def test_outcome_leaks(design, leaks):
    assert outcome_leaks(STUDY, design) == leaks


def test_leaks_are_found_without_importing_pandas():
    code = "import sys, hiddenbias.config.lineage; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
