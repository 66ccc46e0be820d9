"""What `match` and `full_match` promise beyond the least distance."""

import itertools
import logging

import numpy as np
import pandas as pd
import pytest

from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching import caliper, cheapest, full_match, mahalanobis, match, rounds

AGE = [30, 40, 50, 31, 39, 70, 71, 72]
CLOSE = mahalanobis(AGE) + caliper(AGE, 2, name="age")
SEX = pd.DataFrame({"sex": list("fmmfmfff")})
SITE = pd.DataFrame({"site": [1, 1, np.nan, 1, 1, 1, 1, 7]})


@pytest.mark.parametrize(
    ("design", "distance", "options", "message"),
    [
        (match, CLOSE, {}, "caliper on age, 1 treated unit of 3 would lack any control"),
        (match, CLOSE, {"exact": np.zeros(8)}, r"1 in stratum \(0 = 0\)"),
        (match, None, {"controls": 2}, "1 to 2 needs 6 controls .* 1 treated unit would lack"),
        (match, None, {"exact": SEX}, r"1 treated unit .*\(sex = m\) has 2 treated units and 1 c"),
        (match, None, {"exact": SITE}, r"\(site = missing\) has 1 treated unit and 0 controls"),
        (match, None, {"controls": (1, 2), "total_controls": 6}, "6 controls in all, but only 5"),
        (full_match, CLOSE, {}, "caliper on age, a full match leaves out 4 units"),
        (full_match, None, {"exact": SITE}, r"one group only, .* 2 units: .*\(site = 7\)"),
        (full_match, None, {"max_controls": 1}, "limits on the ratio .* leaves out 2 units"),
    ],
)
def test_an_infeasible_design_names_its_cause(design, distance, options, message):
    arguments = (distance or mahalanobis(AGE), range(3))
    with pytest.raises(InfeasibleDesign, match=message):
        design(*arguments, **options)
    assert len(design(*arguments, **options, partial=True).set)


def test_the_smaller_group_is_matched_whole_or_its_leftovers_are_listed():
    found = match(mahalanobis(AGE), range(3, 8))
    assert (list(found.control), list(found.treated)) == ([0, 1, 2], [3, 4, 5])
    with pytest.raises(InfeasibleDesign, match="1 control of 3 would lack any treated unit"):
        match(CLOSE, range(3, 8))
    assert list(match(CLOSE, range(3, 8), partial=True).unmatched) == [2]


def test_no_allowed_pair_gives_an_empty_match_that_lists_everyone():
    found = match(caliper(AGE, 0.5), range(3), partial=True)
    assert (len(found.to_frame()), found.total, list(found.unmatched)) == (0, 0, [0, 1, 2])


@pytest.mark.parametrize("solver", ["networkx", "ortools"])
@pytest.mark.parametrize("seed", range(4))
def test_targets_are_met_at_the_brute_force_optimum(seed, solver):
    rng = np.random.default_rng(seed)
    distance = mahalanobis(rng.normal(size=(10, 2)))
    level = np.array([*"aaa", *rng.permutation(list("aaabbcc"))])
    best = min(
        distance([0, 0, 1, 1], chosen).sum()
        for chosen in itertools.permutations(range(3, 10), 4)
        if (level[[*chosen]] == "b").sum() >= 2 and "c" in level[[*chosen]]
    )
    options = {"fine_balance": level, "targets": {"b": 2, "c": 1}, "solver": solver}
    found = match(distance, [0, 1], range(3, 10), controls=2, **options)
    assert (found.total, found.shortfall) == (pytest.approx(best), 0)


def test_shortfall_counts_only_the_balance_that_other_requirements_cost():
    level = list("aabaaaab")
    assert match(mahalanobis(AGE), range(3), fine_balance=list("abbaaaab")).shortfall == 0
    assert match(mahalanobis(AGE), range(3), fine_balance=level).shortfall == 0
    assert match(mahalanobis(AGE), range(3), fine_balance=level, exact=[0] * 7 + [1]).shortfall == 1


def test_identical_units_share_their_partners_evenly():
    alike = mahalanobis(np.zeros(50_000))
    assert len(set(match(alike, range(20_000)).control)) == 20_000
    assert set(np.bincount(match(alike, range(20_000), controls=(1, 9)).set)[1:]) == {1, 2}
    assert set(np.bincount(full_match(alike, range(10_000)).set)[1:]) == {4}


def test_ties_are_repeatable_and_do_not_follow_the_order_of_the_rows():
    alike = mahalanobis(np.zeros(2100))
    first, again = (match(alike, range(100)) for _ in range(2))
    other = match(alike, range(100), rng=np.random.default_rng(1))
    assert list(first.control) == list(again.control) != list(other.control)
    assert 900 < first.control.mean() < 1300


def test_many_small_strata_are_matched_within_themselves():
    x = np.random.default_rng(2).normal(size=(2000, 4))
    distance = mahalanobis(x.ravel())
    found = match(distance, np.arange(0, 8000, 4), exact=np.arange(8000) // 4)
    assert list(found.control % 4) == list(np.abs(x[:, 1:] - x[:, :1]).argmin(axis=1) + 1)


def test_long_solves_report_progress(caplog, monkeypatch):
    distance = mahalanobis(np.random.default_rng(0).normal(size=(17_000, 2)))
    caplog.set_level(logging.INFO, "hiddenbias")
    monkeypatch.setattr(rounds, "_QUIET_SECONDS", -1)
    monkeypatch.setattr(cheapest, "_PAIRS_TO_REPORT", 1)
    match(distance, range(700))
    assert "Matching: searched for 700 of 700 units." in caplog.messages
    assert "proved optimal" in caplog.messages[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"treated": [1, 1, 0, 0, 0, 0, 0, 0]}, "mask of True and False"),
        ({"treated": [True] * 8}, "no unit in `pool`"),
        ({"treated": [8]}, "positions among them"),
        ({"controls": 1.5}, "whole number"),
        ({"controls": (3, 2)}, "in that order"),
        ({"controls": (1, 2), "total_controls": 7}, "cannot hold 7"),
        ({"controls": (1, 2), "fine_balance": SEX}, "same number of controls"),
        ({"exact": [1, 2]}, "`exact` has 2 rows"),
        ({"fine_balance": SEX, "targets": {"x": 1}}, "no level 'x'"),
        ({"fine_balance": SEX, "targets": {"f": 4}}, "at most the 3 controls"),
        ({"solver": "networks"}, "Did you mean 'networkx'"),
    ],
)
def test_unusable_requests_are_named(options, message):
    with pytest.raises(InputError, match=message):
        match(mahalanobis(AGE), **{"treated": range(3)} | options)
