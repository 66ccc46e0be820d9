from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest

from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching import (
    Distance,
    caliper,
    mahalanobis,
    multigroup,
    multigroup_choices,
    multigroup_match,
)
from hiddenbias.matching.multigroup_choices import Partners, Side
from hiddenbias.matching.multigroup_prices import priced_bound


def on_a_line(x):
    return Distance.from_matrix(np.abs(np.subtract.outer(x, x)))


def all_designs(group, ratio):
    """For each group, every way to deal its units to the sets: an array (way, set, member)."""
    n_sets = int((group == 0).sum())
    ways = [np.flatnonzero(group == 0).reshape(1, n_sets, 1)]
    for g, r in enumerate(ratio[1:], 1):
        dealt = np.array(list(permutations(np.flatnonzero(group == g), n_sets * r)))
        dealt = dealt.reshape(-1, n_sets, r)
        ways.append(dealt[(np.diff(dealt) > 0).all(axis=(1, 2))])
    return ways


def is_near_fine(chosen, g, group, ratio, level):
    counts = np.array([np.bincount(group[level == c], minlength=len(ratio)) for c in (0, 1)])
    f_min = (counts / ratio).min(axis=1)
    held = np.bincount(level[chosen].ravel(), minlength=len(counts))
    return bool((held / ratio[g] >= f_min - 1e-12).all())


def total_of(members, matrix, average):
    between = (matrix[a[:, :, None], b[:, None]] for a, b in combinations(members, 2))
    return sum(d.mean(axis=(1, 2)).sum() if average else d.sum() for d in between)


def members_of(found, group, ratio):
    numbers = range(1, found.sets.max() + 1)
    members = [
        np.array([np.flatnonzero((found.sets == s) & (group == g)) for s in numbers])
        for g in range(len(ratio))
    ]
    assert [units.shape for units in members] == [(len(numbers), r) for r in ratio]
    return members


@pytest.mark.parametrize("solver", ["networkx", "ortools"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("sizes", "ratio", "average"),
    [
        ((3, 3, 3), (1, 1, 1), False),
        ((3, 4, 5), (1, 1, 1), False),
        ((2, 5, 4), (1, 2, 1), False),
        ((2, 4, 7), (1, 2, 3), True),
        ((2, 3, 3, 4), (1, 1, 1, 2), False),
    ],
)
def test_against_brute_force(sizes, ratio, average, seed, solver):
    rng = np.random.default_rng(seed)
    group = rng.permutation(np.repeat(range(len(sizes)), sizes))
    level = rng.permutation(np.arange(len(group)) % 2)
    distance = mahalanobis(rng.normal(size=(len(group), 2)))
    matrix = distance(np.arange(len(group))[:, None], np.arange(len(group)))
    near_fine = [
        [way for way in ways if is_near_fine(way, g, group, ratio, level)]
        for g, ways in enumerate(all_designs(group, ratio))
    ]
    optimum = min(total_of(design, matrix, average) for design in product(*near_fine))

    options = {"ratio": ratio, "fine_balance": level, "average": average, "solver": solver}
    plain = multigroup_match(distance, group, **options)
    improved = multigroup_match(distance, group, improve=True, **options)
    for found in (plain, improved):
        members = members_of(found, group, ratio)
        assert all(is_near_fine(units, g, group, ratio, level) for g, units in enumerate(members))
        assert found.total == pytest.approx(total_of(members, matrix, average))
        assert 0 < found.lower_bound <= optimum + 1e-8 <= found.total + 2e-8
    assert improved.total <= improved.unimproved == plain.total
    for g, ways in enumerate(near_fine):
        others = members[:g] + members[g + 1 :]
        assert min(total_of([*others, way], matrix, average) for way in ways) > found.total - 1e-8
    if len(sizes) == 3:
        assert plain.guarantee == 1 + max(ratio)
        assert plain.total <= plain.guarantee * optimum
    else:
        assert plain.guarantee is None


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("sizes", "ratio", "average"),
    [((3, 4, 4), (1, 1, 1), False), ((2, 5, 3), (1, 2, 1), True), ((2, 4, 5), (1, 2, 2), False)],
)
def test_the_priced_bound_against_brute_force(sizes, ratio, average, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    group = rng.permutation(np.repeat(range(3), sizes))
    level = rng.permutation(np.arange(len(group)) % 2)
    # No triangle inequality, and a few forbidden pairs.
    matrix = np.triu(rng.exponential(size=(len(group),) * 2), 1)
    matrix[tuple(rng.choice(len(group), 2, replace=False))] = np.inf
    matrix = matrix + matrix.T
    near_fine = [
        [way for way in ways if is_near_fine(way, g, group, ratio, level)]
        for g, ways in enumerate(all_designs(group, ratio))
    ]
    optimum = min(total_of(design, matrix, average) for design in product(*near_fine))
    if seed % 2:
        # Lists too short to hold every partner, so that the floors must do their work.
        for name in ("_OUTER_COMPARED", "_INNER_COMPARED", "_LISTED"):
            monkeypatch.setattr(multigroup_choices, name, 0)
    unclipped = []
    monkeypatch.setattr(
        multigroup, "priced_bound", lambda *given: unclipped.append(priced_bound(*given)) or 0.0
    )
    options = {"ratio": ratio, "fine_balance": level, "average": average}
    for effort in (0.0002, 1):
        found = multigroup_match(
            Distance.from_matrix(matrix), group, bound_effort=effort, **options
        )
    assert max(unclipped) <= optimum + 1e-9
    if not (seed % 2 or found.shortfall):
        assert unclipped[-1] > (0.9 if ratio[2] == 1 else 0.7) * optimum


def test_the_priced_bound_allows_for_a_shortfall():
    # The only match is short of level p in group b; rewarding p must not lift the bound above it.
    options = {"exact": list("xxyxy"), "fine_balance": list("pqppp")}
    partners = Partners(
        on_a_line([0.0, 1, 0, 3, 0]),
        np.array([0]),
        Side(np.array([1, 2]), 1, 1.0, np.array([1, 0]), shortfall=1),
        Side(np.array([3, 4]), 1, 1.0, np.array([1, 0]), shortfall=0),
        1.0,
        *(pd.factorize(np.array(labels))[0] for labels in options.values()),
    )
    assert priced_bound(partners, 6.0, 1e6) == pytest.approx(6)


def test_the_bound_keeps_to_its_effort_and_leaves_the_sets_alone(monkeypatch):
    rng = np.random.default_rng(1)
    group, stratum = np.repeat(range(3), [40, 400, 900]), rng.integers(2, size=1340)
    distance, computed = mahalanobis(rng.normal(size=(1340, 4))), []
    matrix = Distance.matrix

    def counted(self, first, second):
        computed.append(len(first) * len(second))
        return matrix(self, first, second)

    monkeypatch.setattr(Distance, "matrix", counted)
    found, spent = [], []
    for effort in (0, 0.5, 2, 20):
        computed.clear()
        options = {"ratio": [1, 2, 1], "exact": stratum, "improve": True, "bound_effort": effort}
        found.append(multigroup_match(distance, group, solver="ortools", **options))
        spent.append(sum(computed))
        assert spent[-1] - spent[0] <= 1e6 * effort
        assert found[-1].sets.tolist() == found[0].sets.tolist()
    assert [one.priced for one in found] == [False, False, True, True]
    assert found[-1].gap < 0.03 < 0.1 < found[0].gap
    plain = multigroup_match(distance, group, ratio=[1, 2, 1], exact=stratum, solver="ortools")
    assert found[0].unimproved_sets.tolist() == plain.sets.tolist() != found[0].sets.tolist()


@pytest.mark.parametrize("epsilon", [0.005, 1e-6])
def test_the_guarantee_is_tight(epsilon):
    x = np.add.outer([0, 10, 20], [1, 0, 2 - epsilon, 0, 3 - 2 * epsilon]).ravel()
    found = multigroup_match(on_a_line(x), list("ijjkk") * 3)
    assert found.total / 3 == pytest.approx(4 - 4 * epsilon, abs=1e-12)
    best = min(abs(1 - j) + abs(1 - k) + abs(j - k) for j, k in product(x[1:3], x[3:5]))
    assert best == 2
    assert found.lower_bound / 3 == pytest.approx(best)


def test_no_guarantee_without_the_triangle_inequality():
    x = [0.0, 1, 2]
    assert multigroup_match(on_a_line(x), list("abc")).guarantee == 2
    assert multigroup_match(on_a_line(x) + caliper(x, 1, penalty=9), list("abc")).guarantee is None


def test_exact_matching_that_rules_out_near_fine_balance_is_reported():
    found = multigroup_match(
        on_a_line(np.zeros(5)), list("abbcc"), exact=list("xxyxy"), fine_balance=list("pqppp")
    )
    assert found.sets.tolist() == [1, 1, -1, 1, -1]
    assert found.shortfall == 1


STRATA = {"roomy": "aabbbbbbbccc", "tight": "aaabbcccc", "few c": "aabbbc", "no b": "ac"}
GROUP = np.array(list("".join(STRATA.values())))
MODEL = pd.DataFrame({"model": np.repeat(list(STRATA), [len(v) for v in STRATA.values()])})


def test_each_stratum_falls_back_on_its_own():
    distance = on_a_line(np.arange(len(GROUP)))
    found = multigroup_match(distance, GROUP, ratio=[1, 3, 1], exact=MODEL, fallback=True)
    sets = MODEL.assign(group=GROUP)[found.sets > 0].groupby(found.sets[found.sets > 0])
    assert sets.model.nunique().eq(1).all()
    assert list(zip(sets.model.first(), sets.group.agg("".join), strict=True)) == [
        *[("roomy", "abbbc")] * 2,
        *[("tight", "abc")] * 2,
        ("few c", "abbbc"),
    ]


def test_short_strata_are_named():
    with pytest.raises(InfeasibleDesign, match=r"5 units of group a: stratum \(model = tight\)"):
        multigroup_match(on_a_line(np.arange(len(GROUP))), GROUP, ratio=[1, 3, 1], exact=MODEL)


def test_a_caliper_at_fault_is_named():
    with pytest.raises(InfeasibleDesign, match=r"on age, 1 set of 1 .* from group c"):
        multigroup_match(caliper([1, 0, 2], 1, name="age"), list("abc"))


@pytest.mark.parametrize("ratio", [[1, 1], [2, 2, 2], [1, 0, 1], [1, 1.5, 1]])
def test_faulty_ratios(ratio):
    with pytest.raises(InputError, match="`ratio` needs"):
        multigroup_match(on_a_line([0, 1, 2]), list("abc"), ratio=ratio)
