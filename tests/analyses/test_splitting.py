import numpy as np
import pandas as pd
import pytest

from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.split_wording import split_cautions
from hiddenbias.config.methods import as_method
from hiddenbias.errors import InputError


def sample_of(shapes, **columns):
    """Sets with the given numbers of treated units and controls. There are no outcomes to see."""
    rows = [
        (number, group)
        for number, (treated, controls) in enumerate(shapes, 1)
        for group in ["treated"] * treated + ["control"] * controls
    ]
    matched = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), ["set", "group"])
    matched["group"] = pd.Categorical(matched["group"], ["treated", "control"])
    return Sample(matched, {}, matched[[]], pd.DataFrame(columns, matched.index))


def settings(analysis="cross_screening", seed=1, **split):
    rest = {"gamma": [1], "alpha": 0.05, "ties": "raw", "alternative": "less", "spread": 1}
    own = {"method": analysis, "seed": seed, "split": {"method": "random"} | split}
    return as_method("analyses", own | rest | {"procedure": "holm", "distribution": "auto"})


def split_sample(sample, analysis):
    return analysis.divide(sample)


def assign_parts(sample, analysis):
    return analysis.divide(sample).parts


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [(settings(), 20), (settings("single_screening"), 8), (settings(fraction=0.001), 1)],
)
def test_random_split_keeps_sets_whole(chosen, expected):
    sample = sample_of([(1, 1), (1, 6)] * 20)
    parts = assign_parts(sample, chosen).groupby(sample.sets)
    assert (parts.nunique() == 1).all()
    assert (parts.first() == 1).sum() == expected


def test_the_seed_decides_the_split():
    sample = sample_of([(1, 1)] * 40)
    one, again, other = (assign_parts(sample, settings(seed=seed)) for seed in (1, 1, 2))
    assert one.equals(again)
    assert not one.equals(other)


def test_strata_are_divided_group_by_group():
    sample = sample_of([(10, 30), (1, 1)])
    first = assign_parts(sample, settings(fraction=0.3)) == 1
    assert sample.matched[first].value_counts().loc[1].to_dict() == {"treated": 3, "control": 9}


def test_clusters_linked_by_a_set_stay_together():
    school = [*"aaaabbbcccdddd", "e", None]
    sample = sample_of([(1, 1)] * 8, school=school)
    for seed in range(10):
        split = split_sample(sample, settings(seed=seed, clusters="school"))
        assert (split.parts.groupby(sample.columns["school"]).nunique() == 1).all()
        assert (split.parts.groupby(sample.sets).nunique() == 1).all()
    assert "1 matched set come from different clusters" in split_cautions(split)[0]
    assert "left 4 to be split" in split_cautions(split)[0]
    assert "missing for 1 unit" in split_cautions(split)[1]


def test_clusters_linked_into_one_are_refused():
    with pytest.raises(InputError, match="link all the clusters of 'school'"):
        assign_parts(sample_of([(1, 1)] * 2, school=list("abbc")), settings(clusters="school"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_given_list_or_file(tmp_path, encoding):
    sample, path = sample_of([(1, 1)] * 4), tmp_path / "half.txt"
    path.write_text("# part 1\r\n2, 4\r\n9\r\n", encoding=encoding)
    for sets in ([2, 4, 9], str(path)):
        split = split_sample(sample, settings(method="given", sets=sets))
        assert set(sample.sets[split.parts == 1]) == {2, 4}
        assert "1 set that this analysis does not hold (9)" in split_cautions(split)[0]


def test_given_refusals(tmp_path):
    sample, path = sample_of([(1, 1)] * 2), tmp_path / "half.txt"
    with pytest.raises(InputError, match="cannot be read"):
        assign_parts(sample, settings(method="given", sets=str(path)))
    path.write_text("set\n1\n")
    with pytest.raises(InputError, match="holds 'set'"):
        assign_parts(sample, settings(method="given", sets=str(path)))
    with pytest.raises(InputError, match="every matched unit in part 1"):
        assign_parts(sample, settings(method="given", sets=[1, 2]))


def test_covariate_split_does_not_depend_on_who_was_treated():
    sample = sample_of([(1, 1)] * 5, age=[5, 6, 5, 50, 50, 5, 50, 60, 5, np.nan])
    split = split_sample(sample, settings(method="covariate", first={"column": "age", "below": 18}))
    assert set(sample.sets[split.parts == 1]) == {1}
    assert "In 3 matched sets" in split_cautions(split)[0]
    assert "For 1 unit" in split_cautions(split)[1]


def test_covariate_split_divides_strata_and_counts_the_stranded():
    young = [1, 1, 0, 0, 0] * 2 + [1] + [0] * 9
    sample = sample_of([(5, 5)] * 2, young=young)
    split = split_sample(
        sample, settings(method="covariate", first={"column": "young", "above": 0})
    )
    assert (2 - split.parts).tolist() == young
    assert "leaves 1 unit" in split_cautions(split)[0]
