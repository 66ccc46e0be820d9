"""Every public name is documented in full, and every result prints and is a table."""

import dataclasses
import inspect
import re
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hiddenbias
from hiddenbias import evidence, matching, planning, sensitivity, subgroups
from hiddenbias.results import Result

# What a user makes and passes in.
INPUTS = {"Combiner", "Distance", "Factor", "Statistic"}


def exported(module):
    for member in (getattr(module, name) for name in module.__all__):
        if inspect.ismodule(member):
            yield from exported(member)
        elif callable(member):
            yield member


def methods(kind):
    for name in dir(kind):
        member = getattr(kind, name)
        if not name.startswith("_") and (inspect.isfunction(member) or inspect.ismethod(member)):
            yield getattr(member, "__func__", member)


def returned(function):
    """The classes of the statistical packages that the annotation of the result names."""
    names = vars(sys.modules[function.__module__])
    for word in re.findall(r"[\w.]+", str(function.__annotations__.get("return"))):
        home, _, name = word.rpartition(".")
        found = getattr(sys.modules[home], name, None) if home in sys.modules else names.get(word)
        if inspect.isclass(found) and found.__module__.startswith("hiddenbias."):
            yield found


def reachable():
    found = list(EXPORTED)
    for one in found:
        reached = methods(one) if inspect.isclass(one) else returned(one)
        found += [new for new in dict.fromkeys(reached) if new not in found]
    return found


EXPORTED = list(exported(hiddenbias))
PUBLIC = reachable()
FUNCTIONS = [one for one in PUBLIC if inspect.isfunction(one)]
CLASSES = [one for one in PUBLIC if inspect.isclass(one) and not issubclass(one, Exception)]


def sections(member):
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(member) or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(section):
    """The names of the entries that have a description."""
    entries = re.findall(r"^\**(\w[\w, ]*?)(?: : .+)?\n    \S", section, re.MULTILINE)
    return {name for entry in entries for name in entry.split(", ")}


def arguments(function):
    return {name for name in inspect.signature(function).parameters if name not in ("self", "cls")}


def qualified(member):
    return member.__qualname__


@pytest.mark.parametrize("function", FUNCTIONS, ids=qualified)
def test_a_function_documents_its_arguments_and_its_result(function):
    found = sections(function)
    assert described(found.get("Parameters", "")) == arguments(function)
    assert "Returns" in found
    if function in EXPORTED:
        assert "Examples" in found
        assert "References" in found or function is hiddenbias.run_study


@pytest.mark.parametrize("kind", CLASSES, ids=qualified)
def test_a_class_documents_what_it_takes_and_holds(kind):
    found, needed = sections(kind), set()
    if dataclasses.is_dataclass(kind):
        needed = {one.name for one in dataclasses.fields(kind) if not one.name.startswith("_")}
    elif kind in EXPORTED:
        needed = arguments(kind)
    assert needed <= described(found.get("Parameters", "") + found.get("Attributes", ""))
    properties = inspect.getmembers(kind, lambda member: isinstance(member, property))
    assert all(inspect.getdoc(member) for name, member in properties if not name.startswith("_"))
    assert kind.__doc__
    assert kind.__name__ in INPUTS or hasattr(kind, "to_frame")


def examples(shape):
    """A result of each kind, from data with these leading axes where it may have any."""
    rng = np.random.default_rng(0)
    y, sex = rng.normal(0.5, 1, (*shape, 60)), np.repeat(["f", "m"], 30)
    pairs, triples = ([1, 0] * 30, np.arange(60) // 2), ([1, 0, 0] * 20, np.arange(60) // 3)
    two = np.stack([y, -(y**2)], axis=-2)
    halves = [sensitivity.pair_bounds(half, ["wilcoxon"]) for half in np.split(two, 2, axis=-1)]
    yield from (
        sensitivity.pair_bound(y),
        sensitivity.pair_bound(y).moments(),
        sensitivity.pair_bound(y, {"name": "adaptive", "of": ["sign", "wilcoxon"]}),
        sensitivity.set_bound(y, *triples),
        sensitivity.set_bound(y > 0, *pairs),
        sensitivity.set_bound(y > 0, *pairs).odds_ratio([1, 2]),
        sensitivity.composite_bound(two, *pairs, [1, -1]),
        planning.make_plan(halves[0]),
        planning.adjust_unsplit(halves[0]),
        planning.cross_screen(*halves),
        subgroups.group_tests(subgroups.group_bounds(y, sex), [1, 2]),
        subgroups.nested_groups(y, (sex == "f") * 1),
        subgroups.pair_submax(y, {"sex": sex}),
        evidence.attribution(stats.norm.cdf(y[..., :2])),
    )
    if shape:
        return
    treated, distance = np.arange(60) % 3 == 0, matching.mahalanobis(y)
    yield from (
        sensitivity.Comparison(y, *pairs),
        sensitivity.Comparison(y, *pairs).equivalence(1, [1, 2]),
        sensitivity.AverageEffect(y, *pairs),
        sensitivity.population_scores(stats.norm()),
        planning.null_behaviour([1, 2, 3], gamma=[1, 2]),
        subgroups.magnitude_tree(np.where(sex == "f", 10 + y, y), {"sex": sex}),
        evidence.retention_border([[0.01, 0.9]] * 2),
        matching.match(distance, treated),
        matching.multigroup_match(distance, np.arange(60) % 3),
        matching.cardinality_match(treated, basic=sex, rng=rng),
        matching.covariate_balance(pd.DataFrame({"y": y}), *pairs),
        matching.propensity_score(y, treated),
    )


@pytest.mark.parametrize("shape", [(), (3, 2)], ids=["one", "many"])
def test_every_result_prints_and_is_a_table(shape):
    results = list(examples(shape))
    for result in results:
        table, printed = result.to_frame(), repr(result)
        assert table.size and table.notna().all(axis=None), printed
        assert printed.startswith(type(result).__name__.lstrip("_"))
        assert not re.search(r"0x|array\(|np\.", printed)
        if shape:
            assert table[["axis_0", "axis_1"]].max().tolist() == [2, 1]
    untried = [kind for kind in CLASSES if not any(isinstance(one, kind) for one in results)]
    assert shape or not [kind for kind in untried if issubclass(kind, Result)]


def test_a_table_puts_each_number_beside_its_position_and_its_bias():
    differences = np.random.default_rng(0).normal(0.5, 1, (2, 3, 40))
    table = sensitivity.pair_bound(differences).to_frame([2, 1], "less")
    assert len(table) == 12
    for row in table.itertuples():
        alone = sensitivity.pair_bound(differences[row.axis_0, row.axis_1])
        assert row.p_upper == pytest.approx(alone.p_upper(row.gamma, row.alternative))


def test_the_version_is_the_distribution_s():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    assert "version" in project.get("dynamic", []) or project["version"] == hiddenbias.__version__
    assert re.fullmatch(r"\d+\.\d+\.\d+", hiddenbias.__version__)
