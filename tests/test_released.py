"""What a release offered must stay. After adding to it: python tests/test_released.py

`released.txt` has a line for each promise. `test_released_results.py` guards the numbers.
"""

import inspect
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from projects import hiddenbias as command
from projects import people, study
from scipy import stats

import hiddenbias
from hiddenbias import evidence, matching, planning, sensitivity, subgroups
from hiddenbias.config.schemas import methods, schema

RELEASED = Path(__file__).with_name("released.txt")
REFERENCE = Path(__file__).parents[1] / "docs" / "reference.md"
# By class, the members that the reference says are not public.
NOT_PUBLIC = {
    kind: re.findall(r"\w+", names)
    for kind, names in re.findall(
        r"^\| `([A-Z]\w+)` \| (.+) \|$", REFERENCE.read_text("utf-8"), re.M
    )
}


def arguments(function, place):
    """Each argument by name, by position, and with `=` if it may be left out."""
    for position, (name, one) in enumerate(inspect.signature(function).parameters.items()):
        yield f"{place}({name})"
        if one.kind is one.POSITIONAL_OR_KEYWORD:
            yield f"{place}({position}:{name})"
        if one.default is not one.empty:
            yield f"{place}({name}=)"
        elif one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            yield f"required {place}({name})"


def members(thing, place):
    """The fields, properties and methods of a class or an object; some marked `internal`."""
    kinds = (thing if inspect.isclass(thing) else type(thing)).__mro__
    internal = {name for kind in kinds for name in NOT_PUBLIC.get(kind.__name__, ())}
    for name in {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}:
        if name.startswith("_"):
            continue
        found, lines = inspect.getattr_static(thing, name, None), [f"{place}.{name}"]
        if inspect.isfunction(found) or isinstance(found, classmethod | staticmethod):
            lines = [f"{place}.{name}()", *arguments(getattr(thing, name), f"{place}.{name}")]
        yield from ("internal " * (name in internal) + line for line in lines)


def python_names(module):
    for name in module.__all__:
        member, place = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(member):
            yield from python_names(member)
            continue
        yield place
        is_class = inspect.isclass(member) and not issubclass(member, Exception)
        if is_class:
            yield from members(member, place)
        # Only `run_study` can make its result.
        if (is_class and member is not hiddenbias.StudyResult) or inspect.isfunction(member):
            yield from arguments(member, place)


def returned():
    """Results, named by how a user reaches them: many of their classes have no public name."""
    rng = np.random.default_rng(0)
    y, sex = rng.normal(size=60), np.repeat(["f", "m"], 30)
    pairs, triples = ([1, 0] * 30, np.arange(60) // 2), ([1, 0, 0] * 20, np.arange(60) // 3)
    result = hiddenbias.run_study({"studies": {"one": study(data=people(), outcomes=["gain"])}})
    comparison, bound = sensitivity.Comparison(y, *pairs), sensitivity.pair_bound(y)
    tree = subgroups.magnitude_tree(np.where(sex == "f", 10 + y, y), {"sex": sex})
    curves = [[0.01, 0.9]] * 2
    return {
        "run_study()": result,
        "run_study().design": result.design,
        "run_study().balance": result.balance,
        "run_study().analyses[]": result.analyses["main"],
        "run_study().analyses[].table": result.analyses["main"].table,
        "run_study().figures()[]": result.figures()["balance/love"],
        "evidence.Factor()": evidence.Factor("one", y > 0, y < 0),
        "evidence.attribution()": evidence.attribution([0.1, 0.2], "fisher"),
        "evidence.joint_evidence()": evidence.joint_evidence(curves, "fisher"),
        "evidence.retention_border()": evidence.retention_border(curves, "fisher"),
        "matching.mahalanobis()": matching.mahalanobis(y),
        "planning.make_plan()": planning.make_plan(sensitivity.pair_bounds([y], ["wilcoxon"])),
        "planning.null_behaviour()": planning.null_behaviour([1, 2, 3], gamma=2),
        "sensitivity.AverageEffect()": sensitivity.AverageEffect(y, *pairs),
        "sensitivity.Comparison()": comparison,
        "sensitivity.Comparison().equivalence()": comparison.equivalence(1, [1]),
        "sensitivity.composite_bound()": sensitivity.composite_bound([y, y**2], *pairs, [1, 1]),
        "sensitivity.count_bound()": sensitivity.count_bound([1, 0], 1, [0, 1], 1),
        "sensitivity.pair_bound()": bound,
        "sensitivity.pair_bound().moments()": bound.moments(1.0),
        "sensitivity.population_scores()": sensitivity.population_scores(stats.norm(), "sign"),
        "sensitivity.set_bound()": sensitivity.set_bound(y, *triples),
        "subgroups.magnitude_tree().children[].branch": tree.children[0].branch,
        "subgroups.nested_groups()": subgroups.nested_groups(y, (sex == "f") * 1),
        "subgroups.pair_submax()": subgroups.pair_submax(y, {"sex": sex}),
    }


def library():
    yield from python_names(hiddenbias)
    for place, result in returned().items():
        yield from members(result, f"hiddenbias.{place}")
    yield from (
        f"hiddenbias.reproduce()[{key}]" for key in hiddenbias.reproduce("hsu2013", "table1")
    )


def config_keys(shape, place):
    if not isinstance(shape, dict):
        return
    choices = [*shape.get("enum", []), *([shape["const"]] if "const" in shape else [])]
    yield from (f"{place}={choice}" for choice in choices)
    for key, inner in shape.get("properties", {}).items():
        yield f"{place}.{key}"
        yield from config_keys(inner, f"{place}.{key}")
    inside = [shape.get("items"), shape.get("additionalProperties")]
    inside += [shape.get("then"), shape.get("else")]
    for part in [*inside, *shape.get("anyOf", []), *shape.get("allOf", [])]:
        yield from config_keys(part, place)


def config():
    names = ["config", "study", "power", "any_designs", "any_analyses"]
    names += [f"{kind}/{name}" for kind in ("designs", "analyses") for name in methods(kind)]
    return {key for name in names for key in config_keys(schema(name), name)}


def workflow():
    """The command's flags, the named targets, and the files of the default target."""
    with tempfile.TemporaryDirectory() as folder:
        for words in ([], ["init"], ["check"], ["run"], ["verify"]):
            flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", command(folder, *words, "--help"))
            yield from (" ".join(["command", *words, flag]) for flag in flags)
        # Rules with a description are steps that happen to have no wildcard, not targets.
        targets = re.findall(r"^\w+$", command(folder, "run", "--list-target-rules"), re.M)
        yield from (f"target {name}" for name in targets)
        files = re.findall(r"^results/\S+", command(folder, "run", "all", "validity", "-S"), re.M)
        yield from (f"file {name}" for name in files if not re.search("/(stages|simul)", name))


def promised(source):
    def source_of(line):
        if line.startswith(("command ", "target ", "file ")):
            return workflow
        return library if line.startswith("hiddenbias.") else config

    return {line for line in RELEASED.read_text().splitlines() if source_of(line) is source}


@pytest.mark.parametrize("source", [library, config, workflow])
def test_all_that_was_released_remains(source):
    released, offered = promised(source), {line.removeprefix("internal ") for line in source()}
    assert released
    assert sorted(released - offered) == []
    # An old call lacks any argument that has since become required.
    required = {line.removeprefix("required ") for line in offered if line.startswith("required ")}
    functions = {line.rpartition("(")[0] for line in released if line.endswith(")")}
    assert [one for one in required - released if one.rpartition("(")[0] in functions] == []


if __name__ == "__main__":
    lines = {*library(), *config(), *workflow(), *RELEASED.read_text().splitlines()}
    kept = sorted(line for line in lines if not line.startswith(("required ", "internal ")))
    RELEASED.write_text("\n".join(kept) + "\n")
