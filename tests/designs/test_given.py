import numpy as np
import pandas as pd
import pytest

from hiddenbias.cohort.units import Units
from hiddenbias.designs.given import Given
from hiddenbias.designs.given_findings import given_findings
from hiddenbias.errors import InputError
from hiddenbias.findings.titles import Titles
from hiddenbias.settings import typed


def units_of(groups, **columns):
    rows = pd.RangeIndex(1, len(groups) + 1, name="row")
    labels = [{"t": "treated", "c": "control"}[letter] for letter in groups]
    group = pd.Series(pd.Categorical(labels, ["treated", "control"]), rows)
    return Units(group, pd.DataFrame(columns, rows))


def build(units, settings):
    sets = typed(Given, {"method": "given", "seed": 0} | settings).build(units, [])
    return given_findings(sets, Titles())


def sets_of(findings):
    return findings.table.frame.set_index("row")["set"].to_dict()


def test_units_without_a_set_or_a_comparison_are_counted():
    units = units_of("tctcctc", id=["10", "10", "9", "9", None, "x", "9"])
    found = build(units, {"sets": "id"})
    assert sets_of(found) == {3: 1, 4: 1, 7: 1, 1: 2, 2: 2}
    assert found.extras["unmatched"].frame.row.tolist() == [5, 6]
    assert "1 set, with 1 unit (at row 6)" in found.warnings[0]
    assert "1 unit of the control group (no set id)" in found.summary[1]


def test_set_numbers_do_not_depend_on_row_order():
    rng = np.random.default_rng(0)
    units = units_of("tc" * 30, a=rng.choice(list("xyz"), 60), b=rng.integers(3, size=60) / 2)
    order = rng.permutation(units.group.index)
    shuffled = Units(units.group[order], units.columns.loc[order])
    found = build(units, {"sets": ["a", "b"]})
    assert sets_of(found) == sets_of(build(shuffled, {"sets": ["a", "b"]}))
    members = found.table.frame.join(units.columns, on="row")
    assert members.groupby("set")[["a", "b"]].nunique().eq(1).all().all()
    assert members.groupby(["a", "b"])["set"].nunique().eq(1).all()


def test_no_sets_is_one_stratum():
    assert sets_of(build(units_of("tcc"), {})) == {1: 1, 2: 1, 3: 1}


def test_a_unit_id_is_not_a_set_id():
    with pytest.raises(InputError, match="nothing to compare"):
        build(units_of("tc", id=[1.0, 2.0]), {"sets": "id"})


def pairs(treated, control):
    table = pd.DataFrame({"t": treated, "c": control})
    return {"pairs": {"data": table, "treated": "t", "control": "c"}}


def test_pairs_are_numbered_by_their_row():
    found = build(units_of("ttccc"), pairs([2, 1], ["3", "5"]))
    assert sets_of(found) == {2: 1, 3: 1, 1: 2, 5: 2}


@pytest.mark.parametrize(
    ("treated", "control", "message"),
    [
        ([0, 1], [3, 4], "not in the study: 0"),
        ([1, 2], [3, 3], "repeats row 3"),
        ([1, 3], [2, 4], "not in the treated group: 3"),
        ([1, 2], [3, 4.5], "Check pair 2"),
        ([1, None], [3, 4], "Check pair 2"),
    ],
)
def test_faulty_pairs_are_refused(treated, control, message):
    with pytest.raises(InputError, match=message):
        build(units_of("ttccc"), pairs(treated, control))


def members(**columns):
    return {"members": {"data": pd.DataFrame(columns), "row": "row", "set": "block"}}


def test_a_table_of_members_gives_the_sets_that_a_column_would():
    units = units_of("tctcc", id=["b", "b", "a", None, "a"])
    found = build(units, members(row=[5, 1, 3, 2], block=["a", "b", "a", "b"]))
    assert sets_of(found) == sets_of(build(units, {"sets": "id"})) == {3: 1, 5: 1, 1: 2, 2: 2}
    assert found.extras["unmatched"].frame.row.tolist() == [4]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (members(row=[1, 2, 2], block=[1, 1, 2]), "members repeats row 2"),
        (members(row=[1, 9], block=[1, 1]), r"not in the study: 9\. .* keep them\.$"),
        (members(row=[1, 1.5], block=[1, 1]), r"whole numbers\. Check entry 2\.$"),
        (members(row=[1, 2], blocks=[1, 1]), "members has no column 'block'"),
        (members(row=[1, 2], block=[1, 1]) | {"sets": "id"}, "both `sets:` and `members:`"),
    ],
)
def test_a_faulty_table_of_members_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        build(units_of("tc"), settings)
