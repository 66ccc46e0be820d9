import numpy as np
import pytest
from planned_power import assert_powers, findings, printed
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.planning import bahadur_slope
from hiddenbias.sensitivity import design_sensitivity
from hiddenbias.simulation.power.summary import draw

SMALL = {"pairs": [40], "replicates": 100, "statistics": ["huber"]}


def test_known_groups_have_the_power_of_hsu2013_table_2():
    found = findings(
        groups={"one": {"effect": 0.6}, "two": {"effect": 0.4}},
        methods=["whole_sample", "subgroups"],
        statistics=["wilcoxon"],
        combiner="simes",
        pairs=[1000],
        gamma=[3, 4],
    )
    table = printed("hsu2013", "table2")
    expected = [
        table[f"delta1=0.6;delta2=0.4;method={method}|gamma={gamma};statistic=wilcoxon"]
        for gamma in (3, 4)
        for method in ("combined", "simes")
    ]
    assert_powers(found.table.frame, expected, 10_000, 0.005)


def test_a_tree_has_the_power_of_hsu2015_table_3():
    groups = {
        f"cell{x1}{x2}": {"effect": (0.75, 0.25)[x1], "levels": {"x1": x1, "x2": x2}}
        for x1 in (0, 1)
        for x2 in (0, 1)
    }
    found = findings(
        groups=groups,
        idle_covariates=4,
        exact_share=0.5,
        complexity=0.005,
        methods=["whole_sample", "subgroup_tree"],
        statistics=[{"name": "huber", "trim": 2}],
        pairs=[2000],
        gamma=[3, 3.2],
        replicates=400,
    )
    table = printed("hsu2015", "table3")
    expected = [
        table[f"scenario=I;gamma={gamma}|power_{test}"]
        for gamma in (3, 3.2)
        for test in ("one", "truncated")
    ]
    assert_powers(found.table.frame, expected, 5000, 0.0005)


@pytest.mark.parametrize(("scale", "column"), [("group", "group_m"), ("pooled", "m")])
def test_submax_has_the_power_and_design_sensitivity_of_fan2024(scale, column):
    found = findings(
        groups={"one": {"effect": 4, "sd": 5}, "two": {"effect": 0.2}},
        idle_covariates=1,
        methods=["submax"],
        statistics=["wilcoxon", "mean", "huber"],
        scale=scale,
        pairs=[1000],
        gamma=5,
        replicates=500,
    )
    columns = [f"statistic={name}" for name in ("mean_difference", column)]
    powers = printed("fan2024", "table2")[[f"situation=3;gamma=5|{one}" for one in columns]]
    assert_powers(found.table.frame, powers, 10_000, 0.0005)
    limits = printed("fan2024", "table3")[[f"situation=3|{one}" for one in columns]]
    ours = found.extras["design_sensitivity"].frame["design_sensitivity"]
    assert ours.tolist() == pytest.approx(limits.tolist(), abs=0.0005)


def test_limits_are_those_of_the_best_group_unless_the_tree_cannot_find_it():
    groups = {"one": {"effect": 1, "share": 3}, "two": {"effect": 0.5}}
    seen, unseen = (findings(groups=groups, complexity=one, **SMALL) for one in (0.01, 0.5))
    parts = [stats.norm(1), stats.norm(0.5)]
    best = design_sensitivity(parts[0], "huber")
    mixed = design_sensitivity(parts, "huber", weights=[3, 1])
    for found, tree in ((seen, best), (unseen, mixed)):
        limits = found.extras["design_sensitivity"].frame["design_sensitivity"]
        assert limits.tolist() == pytest.approx([mixed, best, tree, tree, best])
    assert len(seen.summary) == 1
    assert "not expected to part one and two" in unseen.summary[1]
    slopes = seen.extras["bahadur_slope"].frame.set_index("method")["slope"]
    own = [bahadur_slope(part, "huber", gamma=2) for part in parts]
    assert slopes["subgroups"] == pytest.approx(np.dot([0.75, 0.25], own))
    assert sum(axes.axison for axes in draw(seen)["curves"].figure.axes) == 5


@pytest.mark.parametrize(
    ("first", "more", "message"),
    [
        ({"effect": 0}, {}, "nothing to find"),
        ({"effect": 1, "share": 0.001}, {}, "fewer than two fall in one"),
        ({"effect": 1, "levels": {"sex": "f"}}, {}, "same covariates"),
        ({"effect": 1}, {"methods": ["submax"], "statistics": ["u"]}, "takes huber, mean"),
        ({"effect": 1}, {"combiner": {"name": "stouffer", "weights": [1, 2]}}, "Remove `weights`"),
        ({"effect": 1}, {"detect": "all"}, "'detect' is not a setting here"),
        ({"sd": 1}, {}, "groups.one: add `effect:`"),
    ],
)
def test_refusals(first, more, message):
    with pytest.raises(InputError, match=message):
        findings(groups={"one": first, "two": {"effect": 0}}, **SMALL | more)
