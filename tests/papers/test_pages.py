import re

import pytest

from hiddenbias import reproduce
from hiddenbias.papers.layout import key_parts
from hiddenbias.papers.ledger import published, whole_ledger
from hiddenbias.papers.manifest import PAPERS
from hiddenbias.papers.words import Words
from hiddenbias.report.front import front_page
from hiddenbias.report.papers import paper_page
from hiddenbias.storage import write_frame


@pytest.mark.parametrize("paper", PAPERS)
def test_every_key_has_words(paper):
    for table, rows in published(paper).groupby("table"):
        words = Words(paper, table)
        said = {part for key in {*rows["row"], *rows["column"]} for part in words.parts(key)}
        if table != "text":
            said |= {words.name(name) for key in set(rows["row"]) for name in key_parts(key)}
        assert not [word for word in said if re.search(r"_|[a-z]\d|\w=|gamma|\w\.[a-z]", word)]
        assert len({tuple(words.parts(key)) for key in rows["column"]}) == rows["column"].nunique()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    judged = [reproduce("zhao2018", name, results=folder) for name in ("table2", "text")]
    for name, rows in whole_ledger(judged).query("paper == 'zhao2018'").groupby("table"):
        write_frame(rows, folder / "papers" / "zhao2018" / "stages" / f"{name}.parquet")
    return folder


def test_a_papers_page_gives_both_values_and_the_errata(results):
    page = paper_page(results, "zhao2018", {}, "quick")
    assert re.search(r"0\.00204</span><br>0\.00285&nbsp;/ 0\.00204‡", page)
    assert "U (8, 5, 8); design sensitivity: printed 4.2; it should be 3.6." in page
    assert "u858" not in page
    assert page.count("Not drawn, because its study was not run.") == 2


def test_the_front_page_is_a_summary_that_leads_with_strength(results):
    page, summary = front_page(results, {}, [], ["zhao2018"], "quick")
    assert 'href="papers/zhao2018/report.html"' in page
    assert "0.00204" not in page
    (strong,) = re.findall(r"<strong>(\d+) agree under a strong check", page)
    assert re.search(
        rf"agree \({strong} strong, \d+ weak, \d+ trivial\), 3 erratum, 14 fitted", summary
    )
