from dataclasses import replace

import numpy as np
import pytest

from hiddenbias.config import schemas
from hiddenbias.errors import InputError
from hiddenbias.sensitivity import Comparison, Statistic, set_bound
from hiddenbias.sensitivity.definitions import DEFINITIONS, DESIGNS
from hiddenbias.sensitivity.statistic import suitable

LAYOUTS = {"pairs": [1, 0], "sets": [1, 0, 0], "strata": [1, 1, 0, 0]}


@pytest.mark.parametrize(
    "change",
    [
        {"set_scores": None},
        {"limit": None},
        {"counts": True},
        {"designs": ()},
        {"outcomes": ("x",)},
    ],
)
def test_an_incomplete_row_is_an_error(change):
    with pytest.raises(TypeError, match="needs"):
        replace(DEFINITIONS["huber"], **change)


def test_the_schema_lists_each_row_with_its_parameters():
    named, *mappings = schemas._referenced("statistic", "/$defs/statistic")["anyOf"]
    listed = {
        name: set(keys) - {"name"}
        for keys in (mapping["properties"] for mapping in mappings)
        for name in keys["name"].get("enum") or [keys["name"]["const"]]
    }
    assert set(named["enum"]) == set(DEFINITIONS)
    assert listed == {name: set(row.parameters) for name, row in DEFINITIONS.items()}


def test_a_row_has_defaults_of_its_own(monkeypatch):
    row = DEFINITIONS["u"]
    monkeypatch.setitem(DEFINITIONS, "v", replace(row, parameters={**row.parameters, "lo": 7}))
    assert (Statistic("u").lo, Statistic("v").lo, Statistic("v", lo=6).lo) == (5, 7, 6)


@pytest.mark.parametrize("name", DEFINITIONS)
@pytest.mark.parametrize("design", DESIGNS)
def test_a_statistic_runs_on_the_designs_that_it_claims(name, design):
    treated = np.tile(LAYOUTS[design], 30)
    outcome = np.random.default_rng(0).normal(2 * treated)
    kind = DEFINITIONS[name].outcomes[0]
    if kind == "event":
        outcome = outcome > 1
    if kind == "time":
        outcome = np.exp(-outcome)
    data = outcome, treated, np.arange(30).repeat(len(LAYOUTS[design]))
    if design in DEFINITIONS[name].designs:
        assert Comparison(*data, name, kind=kind).bound().p_upper() < 0.01
    else:
        with pytest.raises(InputError, match="needs matched pairs"):
            suitable(name, design, kind)


def test_a_caller_may_say_what_the_outcome_is():
    data = [5, 3, 5, 3, 3, 5], [1, 0] * 3, np.arange(6) // 2
    assert set_bound(*data).statistic.name == "mcnemar"
    told = Comparison(*data, kind="measurement")
    assert (told.statistic.name, told.binary) == ("wilcoxon", False)
    with pytest.raises(InputError, match="needs a binary outcome"):
        Comparison(*data, "mcnemar", kind="measurement")
