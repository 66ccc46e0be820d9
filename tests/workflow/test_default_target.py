"""The default target: planned without the public data, and run whole with it."""

import pandas as pd
from projects import hiddenbias

from hiddenbias.papers.manifest import PAPERS, read_manifest

# A median printed as 1.000 differs too, in its last digit, if there are replicates enough to tell.
KNOWN_TO_DIFFER = {2.917, 0.6865, 0.6638, 1.671, 6.265, 225.6, 14000, 13400}


def test_without_data_the_offline_studies_pass_through_every_stage(tmp_path):
    plan = hiddenbias(tmp_path, "run", "--dry-run")
    for job in ("blind", "match", "split-screened", "plan-screened-1", "analyse-combined"):
        assert f"results/logs/smoking/{job}.log" in plan
    assert "results/logs/fish/" not in plan
    assert "resources/downloads" not in plan


def test_a_papers_target_says_which_data_it_lacks(tmp_path):
    plan = hiddenbias(tmp_path, "run", "zhao2018", "--dry-run")
    assert "results/papers/zhao2018/table5.csv" in plan
    for printed in (plan, hiddenbias(tmp_path, "run", "zhao2018_figure1", succeeds=False)):
        assert printed.count("Study fish was not run: it needs nhanes.fish.rda") == 1
        assert "--config download=true" in printed


def test_a_section_is_refused_on_the_command_line(tmp_path):
    printed = hiddenbias(tmp_path, "run", "--dry-run", "--config", "studies=fish", succeeds=False)
    assert "Put it in a config file" in printed


def test_with_data_every_printed_number_is_accounted_for(data_folder, tmp_path):
    hiddenbias(tmp_path, "run", HIDDENBIAS_DATA=str(data_folder))
    ledger = pd.read_csv(tmp_path / "results" / "reproduction.csv")
    assert (ledger["verdict"] == "no-data").equals(ledger["basis"] == "unavailable-data")
    assert ledger["strength"].isna().equals(ledger["verdict"] == "no-data")
    assert set(ledger.query("verdict == 'differs'")["published"]) - {1} == KNOWN_TO_DIFFER
    explained = ledger["verdict"].isin(["erratum", "fitted", "differs"])
    assert ledger.loc[explained, "note"].notna().all()
    for paper in PAPERS:
        assert (tmp_path / "results" / "papers" / paper / "report.html").exists()
        for name, figure in read_manifest(paper).figures.items():
            drawn = (tmp_path / "results" / "papers" / paper / f"{name}.pdf").exists()
            assert drawn != ("not_redrawn" in figure)
