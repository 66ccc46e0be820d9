import pytest

from hiddenbias.config.loading import config_from_mapping
from hiddenbias.config.schemas import methods, schema
from hiddenbias.errors import InputError, suggest
from hiddenbias.hints import _NAMES


def message(design=None, analysis=None):
    study = {
        "data": "people.csv",
        "treatment": {"column": "z", "treated": 1},
        "outcomes": ["y"],
        "design": {"method": "optimal", "covariates": ["age"]} | (design or {}),
        "analyses": {"main": {"method": "sensitivity"} | (analysis or {})},
    }
    with pytest.raises(InputError) as caught:
        config_from_mapping({"studies": {"s": study}})
    return str(caught.value)


@pytest.mark.parametrize(
    ("design", "analysis", "expected"),
    [
        ({"antiexact": ["region"]}, {}, "No setting makes the units of a set differ"),
        ({"min.controls": 2}, {}, "`controls: {min: 1, max: 3}`"),
        ({"ratio": 2}, {}, "`controls`"),
        ({"caliper": 0.2}, {}, "`propensity_caliper`"),
        ({"nneighbor": 2}, {}, "`controls`"),
        ({"replace": True}, {}, "without replacement"),
        ({"method": "nearest"}, {}, "`optimal`"),
        ({"distance": "glm"}, {}, "`propensity`"),
        ({"pscore": "p"}, {}, "`propensity_score`"),
        ({}, {"statistic": {"name": "u", "m1": 7}}, "`lo`"),
        ({}, {"statistic": {"name": "u", "m2": 7}}, "`hi`"),
        ({}, {"statistic": {"name": "huber", "lambda": 0.9}}, "`quantile`"),
        ({}, {"statistic": "signrank"}, "`wilcoxon`"),
        ({}, {"tau": 1}, "`null_effect`"),
        ({}, {"alternative": "two.sided"}, "`two-sided`"),
        ({}, {"alternative": "one-sided"}, "Choose from"),
        ({}, {"method": "rbounds"}, "`sensitivity`"),
    ],
)
def test_names_from_r_and_stata_are_translated(design, analysis, expected):
    text = message(design, analysis)
    assert expected in text
    assert "Did you mean" not in text


@pytest.mark.parametrize(
    "names",
    [
        ("min_controls", "max_controls"),
        ("mincontrols", "max_controls"),
        ("antiexact", "exact"),
        ("inexact", "exact"),
        ("not_equals", "equals"),
        ("at_least", "at_most"),
        ("unexposed", "exposed"),
        ("non-smoker", "smoker"),
        ("never smoked", "smoked"),
        ("male", "female"),
        ("bp_pre", "bp_post"),
        ("exclude", "include"),
        ("max_treated", "max_controls"),
        ("dependent", "independent"),
    ],
)
def test_the_opposite_is_never_offered(names):
    for asked, there in (names, names[::-1]):
        assert suggest(asked, [there]) == f"Choose from: {there}."


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        ("ominal", "nominal"),
        ("notin", "not_in"),
        ("unexposd", "unexposed"),
        ("max_control", "max_controls"),
        ("femal", "female"),
        ("nomal", "normal"),
    ],
)
def test_slips_are_still_mended(slip, meant):
    assert suggest(slip, [meant, "age"]) == f"Did you mean {meant!r}?"


def test_every_translation_is_a_real_key_or_value():
    kinds = ("designs", "analyses")
    names = ["study", "any_analyses", *(f"{k}/{one}" for k in kinds for one in methods(k))]
    text = repr([schema(name) for name in names])
    assert [ours for ours in _NAMES if repr(ours.partition(":")[0]) not in text] == []
