"""What must not matter to a whole study, from its table of people to its results."""

import numpy as np
import pandas as pd
import pytest

from hiddenbias import run_study

GAMMAS = [1, 1.1, 1.5, 2, 4, 10]
ONE = {"outcomes": ["a"]}
ANY_SETS = {
    "sensitivity": {"method": "sensitivity", "alternative": "two-sided"},
    "adjusted": {"method": "sensitivity", "adjust": ["age"], "gamma": [1, 2], **ONE},
    "holm": {"method": "multiple_outcomes"},
    "combine": {"method": "combine"},
    "subgroups": {"method": "subgroups", "modifiers": ["sex"], **ONE},
    "submax": {"method": "submax", "modifiers": ["sex"], **ONE},
}
# Set ids decide a random split and the order of ties in a tree, so labels may matter to these.
SPLITTING = {
    "screen": {"method": "cross_screening"},
    "tree": {"method": "subgroup_tree", "modifiers": ["sex"], **ONE},
}


def people(largest):
    rng = np.random.default_rng(largest)
    sizes = rng.integers(2, largest + 1, 60)
    sets = np.arange(60).repeat(sizes)
    treated = np.diff(sets, prepend=-1)
    a, b = rng.normal([0.9 * treated, 0.3 * treated]).round(1)
    b[rng.random(len(b)) < 0.05] = np.nan
    columns = {"set": sets, "z": treated, "a": a, "b": b, "age": rng.integers(20, 70, len(a))}
    return pd.DataFrame(columns | {"sex": np.where(sets % 2, "f", "m")})


def tables(table, analyses):
    study = {
        "data": table,
        "treatment": {"column": "z", "treated": 1},
        "outcomes": ["a", "b"],
        "design": {"method": "given", "sets": "set", "covariates": ["age"]},
        "gamma": GAMMAS,
        "analyses": analyses,
    }
    result = run_study({"studies": {"s": study}})
    found = {"balance": result.balance} | result.analyses
    return {name: one.table.frame for name, one in found.items()}


@pytest.fixture(scope="module", params=[2, 4], ids=["pairs", "sets"])
def case(request):
    table = people(request.param)
    analyses = ANY_SETS | (SPLITTING if request.param == 2 else {})
    return table, analyses, tables(table, analyses)


def assert_same(found, expected):
    for name, frame in found.items():
        pd.testing.assert_frame_equal(frame, expected[name], rtol=1e-5, atol=1e-12, obj=name)


def test_row_order_does_not_matter(case):
    table, analyses, expected = case
    assert_same(tables(table.sample(frac=1, random_state=0), analyses), expected)


def test_set_labels_do_not_matter(case):
    table, _, expected = case
    labels = np.array([f"no. {n}" for n in np.random.default_rng(0).permutation(60)])
    assert_same(tables(table.assign(set=labels[table["set"]]), ANY_SETS), expected)


def test_units_change_the_effects_and_no_p_value(case):
    table, analyses, expected = case
    found = tables(table.assign(a=table["a"] * 1.8 + 32, b=table["b"] * 1.8 - 1000), analyses)
    for frame in found.values():
        frame[frame.filter(regex="^(estimate|ci)_").columns] /= 1.8
    assert_same(found, expected)


def test_bounds_never_fall_as_gamma_grows(case):
    _, analyses, found = case
    for name in analyses:
        frame = found[name]
        bounds = frame.filter(regex="^p_(?!lower)")
        curves = [frame[key] for key in ("outcome", "test", "group") if key in frame]
        steps = (bounds.groupby(curves) if curves else bounds).diff()
        assert (steps > 0).any(axis=None), name
        assert not (steps < 0).any(axis=None), name
