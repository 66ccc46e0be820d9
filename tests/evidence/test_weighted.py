from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.evidence import case_control_factors

STATUS = np.array(list("nmcc" + "nnmc" + "mcc" + "nmmc"))
SETS = np.repeat([7, 3, 5, 9], [4, 4, 3, 4])
EXPOSED = np.array([1, 0, 0, 1, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0])
NORMAL = {"name": "mantel_haenszel", "distribution": "normal"}
WEIGHTS = {3: 2.0, 5: 0.5, 7: 1.0, 9: 3.5}


def factors(**options):
    return case_control_factors(*(one == STATUS for one in "nmc"), SETS, **options)


def moments(factor, label, gamma, sign):
    """Of the set's exposed cases, over every confounder: the worst mean, and its variance."""
    inside = factor.units & (label == SETS)
    ways, cases = np.unique(list(permutations(EXPOSED[inside])), axis=0), factor.treated[inside]
    found = []
    for confounder in product([0, 1], repeat=inside.sum()):
        chances = gamma ** (ways @ confounder) / (gamma ** (ways @ confounder)).sum()
        counts = sign * (ways @ cases)
        found.append((round(chances @ counts, 12), chances @ (counts - chances @ counts) ** 2))
    return sign * (EXPOSED[inside] @ cases), *max(found)


@pytest.mark.parametrize("gamma", [1.0, 2.5])
@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
def test_weighted_bounds_against_enumeration(gamma, alternative, sign):
    weights = np.array(list(WEIGHTS.values()))
    for factor in factors(weights={"narrow": weights, "broad": weights}, statistic=NORMAL):
        observed, mean, variance = np.transpose([moments(factor, s, gamma, sign) for s in WEIGHTS])
        expected = stats.norm.sf(weights @ (observed - mean) / np.sqrt(weights**2 @ variance))
        assert factor.bound(EXPOSED).p_upper(gamma, alternative) == pytest.approx(expected)


@pytest.mark.parametrize("gamma", [1.0, 2.5])
def test_so_few_sets_get_the_exact_tail(gamma):
    weights = list(WEIGHTS.values())
    for factor in factors(weights={"narrow": weights, "broad": weights}):
        totals, chances, observed = np.zeros(1), np.ones(1), 0
        for label, weight in WEIGHTS.items():
            inside = factor.units & (label == SETS)
            ways, cases = np.array(list(permutations(EXPOSED[inside]))), factor.treated[inside]
            odds = gamma ** (ways @ cases)
            totals = np.add.outer(totals, weight * (ways @ cases)).ravel()
            chances = np.outer(chances, odds / odds.sum()).ravel()
            observed += weight * (EXPOSED[inside] @ cases)
        expected = chances[totals >= observed].sum()
        assert factor.bound(EXPOSED).p_upper(gamma) == pytest.approx(expected)


def test_equal_weights_are_mantel_haenszel_and_a_weight_of_zero_drops_a_set():
    plain = factors(statistic=NORMAL)[1].bound(np.where(SETS == 5, np.nan, EXPOSED))
    weighted = factors(weights={"broad": [4, 0, 4, 4]}, statistic=NORMAL)[1].bound(
        [EXPOSED, EXPOSED]
    )
    assert weighted.p_upper([1, 3])[0] == pytest.approx(plain.p_upper([1, 3]))
    assert weighted.p_lower(3)[0] == pytest.approx(plain.p_lower(3))
    assert weighted.sensitivity_value(0.3)[1] == pytest.approx(plain.sensitivity_value(0.3))
    assert weighted.informative.tolist() == [3, 3]


@pytest.mark.parametrize(
    "weights", [{"broad": [1, 1]}, {"broad": [1, 1, 1, -1]}, {"broad": [np.nan] * 4}, {"all": [1]}]
)
def test_faulty_weights(weights):
    with pytest.raises(InputError, match="weight"):
        factors(weights=weights)
