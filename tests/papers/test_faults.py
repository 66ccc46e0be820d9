"""`make test-faults`: a ledger that cannot fail shows nothing."""

import os
from functools import cache

import pytest
from papers.faults import FAULTS
from papers.ledger_rows import ledger_rows, studies_of

pytestmark = pytest.mark.skipif(
    not os.environ.get("HIDDENBIAS_TEST_FAULTS"), reason="run by `make test-faults`"
)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    results = tmp_path_factory.mktemp("sound")
    return cache(lambda paper, table: ledger_rows(paper, table, results))


@pytest.mark.parametrize(
    ("fault", "name"), [(fault, name) for fault, tables in FAULTS.items() for name in tables]
)
def test_a_fault_makes_cells_differ(fault, name, sound, request, monkeypatch, tmp_path, capsys):
    paper, table = name.split(".")
    if studies_of(paper, table):
        request.getfixturevalue("data_folder")
    held = sound(paper, table).query("verdict in ['agrees', 'fitted']")
    fault(monkeypatch)
    differs = ledger_rows(paper, table, tmp_path).loc[held.index, "verdict"] == "differs"
    strong = differs[held["strength"] == "strong"]
    with capsys.disabled():
        print(
            f"\n{fault.__name__.replace('_', ' ')}: in {name}, {differs.sum()} of {len(held)} "
            f"cells come to differ, and {strong.sum()} of {len(strong)} strong ones ",
            end="",
        )
    assert differs.any()
