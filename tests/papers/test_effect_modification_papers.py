from dataclasses import replace

import pytest

from hiddenbias import reproduce
from hiddenbias.papers.hsu2015 import attentive, table3
from hiddenbias.sensitivity import Statistic


@pytest.mark.parametrize(
    ("paper", "table", "agreeing", "errata"),
    [
        ("hsu2013", "table1", 18, 0),
        ("hsu2013", "table2", 192, 0),
        ("hsu2013", "text", 15, 0),
        ("hsu2015", "table2", 40, 0),
        ("fan2024", "table1", 15, 0),
        ("fan2024", "table3", 13, 2),
        ("fan2024", "text", 2, 0),
    ],
)
def test_printed_numbers_reproduce(paper, table, agreeing, errata):
    verdicts = reproduce(paper, table)["verdict"]
    computed = verdicts[verdicts != "no-data"].tolist()
    assert sorted(computed) == ["agrees"] * agreeing + ["erratum"] * errata


def test_the_tree_simulation_tells_the_right_trimming_from_a_wrong_one(monkeypatch):
    one = replace(table3.SIMULATION, scenarios={"A": table3.SIMULATION.scenarios["A"]})
    monkeypatch.setattr(table3, "SIMULATION", one)
    assert set(reproduce("hsu2015", "table3")["verdict"]) == {"agrees", "not-run"}
    monkeypatch.setattr(attentive, "_STATISTIC", Statistic("huber", trim=3))
    assert "differs" in set(reproduce("hsu2015", "table3")["verdict"])
