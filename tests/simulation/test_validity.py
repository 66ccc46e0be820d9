"""The simulation of error rates: that its bias is the worst, and that its verdicts can fail."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from hiddenbias.figures.style import house_style
from hiddenbias.sensitivity import Bound, pair_bound, set_bound
from hiddenbias.simulation import validity
from hiddenbias.simulation.draws import simulate
from hiddenbias.simulation.validity.bias import (
    biased_differences,
    biased_outcomes,
    layout,
    worst_order,
)
from hiddenbias.simulation.validity.case import SKIPPED, Case
from hiddenbias.simulation.validity.findings import VERDICTS, error_rates
from hiddenbias.simulation.validity.single import CONTROL
from hiddenbias.simulation.validity.summary import draw

CASES = validity.SIMULATION.scenarios
CONTROLS = sum(case.family == CONTROL for case in CASES.values())


def run(chosen, replicates):
    cases = {name: case for name, case in CASES.items() if case.family == CONTROL or chosen(case)}
    some = replace(validity.SIMULATION, scenarios=cases, replicates={"quick": replicates})
    return error_rates(cases, simulate(some, "quick", name="validity", seed=1))


@pytest.mark.parametrize("treated", [1, 2, 4])
def test_assignments_follow_the_worst_of_all_confounders(treated):
    responses, gamma, n = np.array([0.3, 2.0, -1.0, 0.9, 2.4]), 3, 20_000
    choices = list(combinations(range(5), treated))
    totals = np.array([responses[list(choice)].sum() for choice in choices])

    def chances(u):
        weights = np.array([gamma ** sum(u[i] for i in choice) for choice in choices])
        return weights / weights.sum()

    def critical_value(p):
        return p @ totals + stats.norm.isf(0.05) * np.sqrt(p @ totals**2 - (p @ totals) ** 2)

    worst = max(map(chances, product((0, 1), repeat=5)), key=critical_value)
    marks, sets = layout([(treated, 5 - treated)], 1)
    rng = np.random.default_rng(1)
    order = worst_order(np.tile(responses, (n, 1)), marks, sets, "mean", gamma, rng)
    assert (np.sort(order) == np.arange(5)).all()
    seen = Counter(map(tuple, np.sort(order[:, marks]).tolist()))
    assert stats.chisquare([seen[choice] for choice in choices], n * worst).pvalue > 0.001


@pytest.mark.parametrize("statistic", ["huber", "aligned_rank", "van_elteren", "mean"])
def test_the_bias_attains_the_bound_in_sets(statistic):
    rng = np.random.default_rng(2)
    treated, sets = layout([(1, 3), (2, 1), (1, 1), (3, 3)], 60)
    outcome = biased_outcomes(rng.normal(size=(1500, len(sets))), treated, sets, statistic, 3, rng)
    deviates = set_bound(outcome, treated, sets, statistic).deviate(3)
    assert deviates.mean() == pytest.approx(0, abs=0.1)
    assert deviates.std() == pytest.approx(1, abs=0.07)


def test_the_bias_attains_the_bound_in_pairs():
    differences = biased_differences("tied", (4000, 50), 3, np.random.default_rng(3))
    assert pair_bound(differences).deviate(3).mean() == pytest.approx(0, abs=0.06)


def test_every_case_runs_and_is_drawn():
    found = run(lambda case: True, 2)
    table = found.table.frame
    assert not table.duplicated(["family", "procedure", "setting", "gamma", "sets"]).any()
    assert len(table.groupby(["family", "setting", "gamma", "sets"])) == len(CASES) - CONTROLS
    with house_style():
        figure = draw(found)["rates"].figure
        figure.draw_without_rendering()
    points = [c for axes in figure.axes for c in axes.collections if c.get_label() in VERDICTS]
    assert sum(len(c.get_offsets()) for c in points) == len(table)


def test_a_bound_that_allows_for_too_little_bias_is_caught(monkeypatch):
    def chosen(case):
        return (case.family, case.setting, case.gamma, case.sets) in (
            ("pairs", "skewed", 5, 300),
            ("fixed subgroups", "2 of 4 groups affected", 2, 240),
            ("evidence factors", "three groups, first factor affected", 2, 100),
        )

    sound = run(chosen, 2000)
    assert sound.table.frame["family"].nunique() == 3
    assert set(sound.table.frame["verdict"]) == {"holds"}
    control = sound.extras["control"].frame
    assert set(control["verdict"]) == {"exceeds"}
    assert control["warned"].tolist() == [0, 1, 1, 1]
    assert not sound.warnings
    right = Bound.p_upper
    monkeypatch.setattr(Bound, "p_upper", lambda b, gamma, *rest: right(b, gamma**0.6, *rest))
    broken = run(chosen, 2000)
    assert broken.table.frame["verdict"].str.startswith("exceeds").all()
    assert "These exceed α" in broken.warnings[0]


def test_the_verdict_allows_for_the_number_of_rows():
    def marks(errors):
        found = np.full((2000, 2), SKIPPED)
        found[:1000, 0], found[:1000, 1] = np.arange(1000) < errors, 0
        return found

    def verdicts(procedures):
        cases = {"a": Case("pairs", "", 1, 10, None), "b": Case(CONTROL, "", 2, 10, None)}
        found = error_rates(cases, {"a": procedures, "b": {"test": marks(50)}})
        assert "negative control was not caught" in found.warnings[-1]
        return found.table.frame["verdict"].tolist()

    # Of 1,000 tests at level 0.05, 70 or more reject with chance 0.0035, and 90 with 1e-7.
    assert verdicts({"a": marks(70)}) == ["exceeds"]
    many = {"a": marks(70), "b": marks(90)}
    many |= {str(i): marks(0) for i in range(20)}
    assert verdicts(many)[:3] == ["holds", "exceeds", "holds"]
