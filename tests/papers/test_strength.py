import numpy as np
import pytest
from papers.test_verdicts import verdict_on

from hiddenbias.papers import cells
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.hsu2015 import table3
from hiddenbias.papers.judging import _covers
from hiddenbias.papers.ledger import published
from hiddenbias.papers.manifest import PAPERS, read_manifest
from hiddenbias.papers.sources import Printed
from hiddenbias.papers.tolerance import allowed_range


def simulated(p, n, whole=1):
    return cells.share("r", "c", np.arange(n) < p * n, whole=whole)


@pytest.mark.parametrize(
    ("text", "cell", "options", "expected"),
    [
        ("0.095", Cell("r", "c", 0.095), {}, ("strong", "")),
        ("0.00007", Cell("r", "c", 7e-5), {}, ("strong", "")),
        ("11.7", Cell("r", "c", 11.7), {}, ("strong", "")),
        ("0.500", simulated(0.5, 10_000), {}, ("strong", "")),
        ("1.000", Cell("r", "c", 1), {}, ("trivial", "extreme")),
        ("0.000", simulated(0, 10_000), {}, ("trivial", "extreme")),
        ("100", simulated(1, 10_000, 100), {}, ("trivial", "extreme")),
        ("787", Cell("r", "c", 787), {"tallies": [{}]}, ("trivial", "tally")),
        ("1", simulated(0.01, 10_000, 100), {}, ("weak", "near-extreme")),
        ("0.990", simulated(0.99, 10_000), {}, ("weak", "near-extreme")),
        ("0.989", simulated(0.989, 10_000), {}, ("strong", "")),
        ("0.500", simulated(0.5, 200), {}, ("weak", "wide")),
        ("50", simulated(0.5, 200, 100), {}, ("weak", "wide")),
        ("2", Cell("r", "c", 2), {}, ("weak", "wide")),
        ("0.095", Cell("r", "c", 0.095), {"basis": "printed-inputs"}, ("weak", "printed-inputs")),
        ("0.095", Cell("r", "c", 0.095), {"inferred": [{"note": "."}]}, ("weak", "inferred")),
        ("0.095", Cell("r", "c", 0.095), {"note": "Put by recomputation."}, ("weak", "inferred")),
    ],
)
def test_the_rule(text, cell, options, expected):
    found = verdict_on(text, cell, replicates="10000", **options)
    assert (found.verdict, found.strength, found.weakness) == ("agrees", *expected)


def test_strength_does_not_depend_on_the_gap():
    assert verdict_on("0.095", Cell("r", "c", 0.9)).strength == "strong"
    assert verdict_on("0.095", None).strength == ""


@pytest.mark.parametrize(
    ("stated", "fitted", "expected"),
    [
        (0.25, 0.25, ("agrees", "strong")),
        (0.25, 0.75, ("agrees", "weak")),
        (0.75, 0.25, ("fitted", "weak")),
    ],
)
def test_a_check_is_strong_only_if_the_setting_does_not_matter(stated, fitted, expected):
    found = verdict_on("0.25", Cell("r", "c", stated).or_fitted(Cell("r", "c", fitted)))
    assert (found.verdict, found.strength) == expected
    assert (found.as_stated, found.as_fitted) == (stated, fitted)


def test_the_quick_run_tells_an_error_rate_of_5_percent_from_one_of_9():
    replicates = sum(b.size for b in table3.SIMULATION.blocks("quick") if b.scenario == "G")
    assert allowed_range(simulated(0.05, replicates), Printed("0.050"), 5000, 278)[1] < 0.09


@pytest.mark.parametrize("paper", PAPERS)
def test_the_manifest_and_the_printed_numbers_fit_each_other(paper):
    manifest, printed = read_manifest(paper), published(paper)
    assert list(manifest.tables) == list(printed["table"].unique())
    numbers = printed.to_dict("records")
    for pattern in [*manifest.errata, *manifest.notes, *manifest.inferred, *manifest.tallies]:
        assert any(_covers(pattern, one) for one in numbers), pattern
    lacking = set(printed.query("basis == 'unavailable-data'")["table"])
    assert lacking == {name for name, entry in manifest.tables.items() if "no_data" in entry}
