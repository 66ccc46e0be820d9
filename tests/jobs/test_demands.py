import numpy as np
import pandas as pd
import pytest

from hiddenbias.cohort.columns import Columns
from hiddenbias.files.extent import Extent, extent_of
from hiddenbias.jobs.failures import cluster_cause
from hiddenbias.storage import restore, store

TABLE = pd.DataFrame(np.random.default_rng(0).integers(2, size=(30_000, 12))).add_prefix("x")


@pytest.mark.parametrize("suffix", ["parquet", "dta", "csv", "csv.gz", "csv.xz", "csv.bz2", "zip"])
def test_the_size_of_a_table_does_not_follow_its_compression(tmp_path, suffix):
    path = tmp_path / f"people.{suffix}"
    if suffix == "dta":
        TABLE.to_stata(path, write_index=False)
    else:
        (TABLE.to_parquet if suffix == "parquet" else TABLE.to_csv)(path, index=False)
    found = extent_of(path)
    assert (found.rows, found.columns) == (pytest.approx(30_000, rel=0.1), 12)


def test_a_damaged_file_is_left_to_its_reader(tmp_path):
    (tmp_path / "people.parquet").write_bytes(b"PAR1")
    assert extent_of(tmp_path / "people.parquet") == Extent(0, 10)


def test_a_later_stage_reads_only_the_columns_that_it_uses(tmp_path, monkeypatch):
    store(Columns(TABLE.astype(float)), tmp_path)
    read, original = set(), pd.read_parquet

    def noting(*arguments, **options):
        frame = original(*arguments, **options)
        read.update(frame)
        return frame

    monkeypatch.setattr(pd, "read_parquet", noting)
    assert restore(tmp_path).numbers("X7").tolist() == TABLE["x7"].tolist()
    assert read == {"x7"}


@pytest.mark.parametrize(
    ("status", "log", "remedy"),
    [
        ("OUT_OF_MEMORY", "", "--set-resources blind:mem_mb=1800 read_data:mem_mb=1800"),
        ("FAILED", "error: Detected 1 oom_kill event in StepId=7.0", "read_data:mem_mb=1800"),
        ("TIMEOUT", "", "read_data:runtime=30"),
        ("NODE_FAIL", "", "NODE_FAIL"),
    ],
)
def test_a_job_that_slurm_ended_says_why(tmp_path, status, log, remedy):
    (tmp_path / "7.log").write_text(log)
    message = f"SLURM-job '7' failed, SLURM status is: '{status}'. "
    assert remedy in cluster_cause(["blind", "read_data"], message, [tmp_path / "7.log"], 900, 15)
