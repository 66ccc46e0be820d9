from dataclasses import replace

import pytest

from hiddenbias import reproduce
from hiddenbias.papers.hsu2015 import attentive, table3
from hiddenbias.sensitivity import Statistic


@pytest.mark.parametrize(
    ("paper", "table", "agreeing"),
    [
        ("hsu2013", "table1", 18),
        ("hsu2013", "table2", 192),
        ("hsu2013", "text", 15),
        ("hsu2015", "table2", 40),
        ("hsu2015", "text", 2),
        ("fan2024", "table1", 15),
        ("fan2024", "text", 2),
    ],
)
def test_printed_numbers_reproduce(paper, table, agreeing):
    verdicts = reproduce(paper, table)["verdict"]
    computed = verdicts[verdicts != "no-data"].tolist()
    assert sorted(computed) == ["agrees"] * agreeing


def test_a_gap_of_unknown_cause_is_no_erratum():
    rows = reproduce("fan2024", "table3").query("verdict != 'agrees'")
    assert rows.set_index("published")["verdict"].to_dict() == {
        "2.917": "differs",
        "5.303": "erratum",
    }


def test_the_tree_simulation_tells_the_right_trimming_from_a_wrong_one(monkeypatch):
    one = replace(table3.SIMULATION, scenarios={"A": table3.SIMULATION.scenarios["A"]}, at_least={})
    monkeypatch.setattr(table3, "SIMULATION", one)
    assert set(reproduce("hsu2015", "table3")["verdict"]) == {"agrees", "fitted", "not-run"}
    monkeypatch.setitem(attentive._STATISTICS, "fitted", Statistic("huber", trim=3))
    assert "differs" in set(reproduce("hsu2015", "table3")["verdict"])
