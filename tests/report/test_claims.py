"""The direction, the scope and the tail that a report gives a result are those of its test."""

import numpy as np
import pandas as pd
import pytest

from hiddenbias import run_study
from hiddenbias.findings.headlines import Headline
from hiddenbias.report.results import e_values, is_narrowed, results_sheet
from hiddenbias.sensitivity import Comparison


def paired(differences):
    treated = np.tile([1, 0], len(differences))
    sets = np.arange(len(differences)).repeat(2)
    outcome = treated * np.asarray(differences)[sets]
    return pd.DataFrame({"z": treated, "set": sets, "y": outcome, "dose": treated * (1 + sets % 2)})


def run(data, **analysis):
    study = {
        "data": data,
        "treatment": {"column": "z", "treated": 1},
        "outcomes": ["y"],
        "design": {"method": "given", "sets": "set"},
        "gamma": [1],
        "analyses": {"main": {"method": "sensitivity"} | analysis},
    }
    return run_study({"studies": {"s": study}})


@pytest.mark.parametrize(("sign", "way"), [(1, "lower"), (-1, "higher")])
def test_adaptive_is_reported_in_the_direction_that_rejects(sign, way):
    # The mean leans a little one way, and the ranks far the other.
    data = paired(sign * np.r_[-np.linspace(0.5, 1.5, 60), np.linspace(9, 11, 7)])
    statistic = {"name": "adaptive", "of": ["wilcoxon", "mean"]}
    found = run(data, statistic=statistic, alternative="two-sided", distribution="normal")
    assert f"are {way} in the treated" in found.analyses["main"].summary[0]


def test_the_first_screen_says_which_treated_were_chosen():
    data = paired(np.random.default_rng(0).normal(size=20))
    found = run(data, where_treated={"column": "dose", "at_least": 2})
    settings = found.settings["analyses"]
    assert is_narrowed(settings["main"])
    heading = results_sheet(found.analyses, settings, []).rows[0].cells[0]
    assert "only the treated whose dose is at least 2" in heading


def test_an_event_is_rare_by_its_weighted_risk():
    groups = pd.DataFrame({"events": [5, 10], "n": [100, 100], "mean": [0.05, 0.3]})
    line = Headline(outcome="y", effect="odds_ratio", estimate=1 / 4)
    assert e_values(line, groups)[0] == pytest.approx(2 + 2**0.5)
    assert e_values(line, groups.assign(mean=np.nan))[0] == pytest.approx(4 + 12**0.5)


@pytest.mark.parametrize("sign", [1, -1])
def test_equivalence_names_the_tail_of_its_larger_p_value(sign):
    # Seen from the further margin the differences are nearly equal, so the total moves in steps.
    data = paired(sign * np.linspace(0.98, 1.01, 80))
    found = run(data, method="equivalence", margin=1, statistic="mean").analyses["main"]
    both = Comparison(data["y"], data["z"], data["set"], "mean", distribution="auto")
    assert (both.bound(sign).distribution, both.bound(-sign).distribution) == ("normal", "exact")
    assert found.table.frame["distribution"].item() == "normal"


@pytest.mark.parametrize("method", ["sensitivity", "average_effect"])
def test_the_first_screen_notes_a_difference_in_the_untested_direction(method):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"set": np.arange(80) // 2, "t": [1, 0] * 40, "noise": rng.normal(size=80)}
    )
    study = {
        "data": table.assign(up=table.noise + 2 * table.t, down=table.noise - 2 * table.t),
        "treatment": {"column": "t", "treated": 1},
        "outcomes": ["up", "noise", "down"],
        "design": {"method": "given", "sets": "set"},
        "analyses": {"main": {"method": method, "alternative": "greater"}},
    }
    notes = run_study({"studies": {"s": study}}).to_frame()["note"]
    assert notes.str.contains("direction that was not tested").tolist() == [False, False, True]
