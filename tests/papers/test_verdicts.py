import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hiddenbias import InputError, reproduce
from hiddenbias.papers import cells
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.judging import judge
from hiddenbias.papers.ledger import KEYS, published, whole_ledger
from hiddenbias.papers.manifest import PAPERS
from hiddenbias.papers.sources import Printed
from hiddenbias.papers.tolerance import FALSE_ALARM, allowed_range


def verdict_on(text, cell, *, replicates="", basis="formula", note="", decimals=None, **marks):
    printed = {"paper": "p", "table": "t", "row": "r", "column": "c", "published": text}
    printed |= {"replicates": replicates, "basis": basis, "note": note}
    about = {"errata": [], "notes": [], "decimals": {"t": decimals}} | marks
    return judge(pd.DataFrame([printed]), [cell] if cell else [], about).iloc[0]


@pytest.mark.parametrize(
    ("text", "value", "verdict"),
    [
        ("0.095", 0.0954, "agrees"),
        ("0.095", 0.0955, "agrees"),
        ("0.095", 0.0956, "differs"),
        ("1.47e-11", 1.474e-11, "agrees"),
        ("1.47e-11", 1.448e-11, "differs"),
        ("787", 787.6, "differs"),
        ("0.5", float("nan"), "differs"),
    ],
)
def test_a_plain_cell_has_half_a_printed_unit(text, value, verdict):
    assert verdict_on(text, Cell("r", "c", value)).verdict == verdict


def test_dropped_zeros_do_not_widen_the_tolerance():
    assert verdict_on("1", Cell("r", "c", 0.9), decimals=3).verdict == "differs"
    with pytest.raises(ValueError, match="decimals"):
        verdict_on("1", cells.share("r", "c", [True] * 9), replicates="1000")


def test_an_erratum_is_checked_against_its_correction():
    erratum = {"table": "t", "row": "r", "column": "c", "corrected": "3.6", "explanation": "Why."}
    found = verdict_on("4.2", Cell("r", "c", 3.595), errata=[erratum])
    assert (found.verdict, found.corrected, found.note) == ("erratum", "3.6", "Why.")
    assert verdict_on("4.2", Cell("r", "c", 3.9), errata=[erratum]).verdict == "differs"


def test_a_misprint_does_not_agree_under_a_wide_tolerance():
    erratum = {"table": "t", "row": "r", "column": "c", "corrected": "3.6", "explanation": "Why."}
    rough = Cell("r", "c", 3.9, error=0.3, replicates=10)
    assert verdict_on("4.2", rough, errata=[erratum]).verdict == "erratum"
    assert verdict_on("4.2", Cell("r", "c", 4.2), errata=[erratum]).verdict == "differs"


def test_an_infinite_tolerance_is_no_agreement():
    assert verdict_on("4.2", Cell("r", "c", 9, error=np.inf, replicates=10)).verdict == "differs"
    assert verdict_on("4.2", cells.within("r", "c", 1, 0, np.inf)).verdict == "differs"


def test_a_cell_cannot_be_given_twice():
    with pytest.raises(ValueError, match="Two cells"):
        judge(published("zhao2018"), [Cell("r", "c", 1), Cell("r", "c", 2)], {})


def test_a_misspelt_table_gets_the_nearest_name():
    with pytest.raises(InputError, match="'table4'"):
        reproduce("zhao2018", "tabel4")


def test_a_fitted_setting_is_named_as_such():
    cell = Cell("r", "c", 0.1).or_fitted(Cell("r", "c", 0.7))
    assert [verdict_on(text, cell).verdict for text in ("0.1", "0.7", "0.4")] == [
        "agrees",
        "fitted",
        "differs",
    ]


def test_rounded_inputs_allow_their_span_and_no_more():
    cell = cells.within("r", "c", 0.0140, 0.0137, 0.0143)
    verdicts = [verdict_on(text, cell).verdict for text in ("0.0136", "0.0137", "0.0143", "0.0144")]
    assert verdicts == ["differs", "agrees", "agrees", "differs"]


def test_cells_that_were_not_computed_say_why():
    assert verdict_on("1.0", None).verdict == "not-run"
    assert verdict_on("1.0", None, basis="unavailable-data").verdict == "no-data"


@pytest.mark.parametrize("their_hits", [0, 3, 500, 998, 1000])
def test_the_range_of_a_share_inverts_fishers_test(their_hits):
    ours, tail = 200, FALSE_ALARM / 2 / 50
    printed = Printed(f"{their_hits / 1000:.12f}")
    low, high = allowed_range(cells.share("r", "c", [True] * ours), printed, 1000, 50)
    for hits in range(ours + 1):
        law = stats.hypergeom(ours + 1000, hits + their_hits, ours)
        assert (low - 1e-9 <= hits / ours <= high + 1e-9) == (
            min(law.cdf(hits), law.sf(hits - 1)) >= tail
        )


def test_the_error_of_a_median_is_its_spread_between_runs():
    runs = np.random.default_rng(0).exponential(size=(400, 500))
    found = [cells.median("r", "c", run) for run in runs]
    spread = np.std([cell.value for cell in found])
    assert np.mean([cell.error for cell in found]) == pytest.approx(spread, rel=0.1)


def test_the_ledger_has_every_printed_number_once():
    printed = pd.concat(map(published, PAPERS), ignore_index=True)
    pd.testing.assert_frame_equal(whole_ledger([])[KEYS], printed[KEYS])
