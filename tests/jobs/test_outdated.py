import os

from hiddenbias.jobs.outdated import remove_outdated


def test_only_what_follows_a_lost_or_renewed_file_is_removed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("table", "page", "data", "forced", "renewed", "after"):
        (tmp_path / name).touch()
        os.utime(name, (0, 200 if name == "renewed" else 0))
    jobs = [("table", "page"), ("lost", "table"), ("data", "forced"), ("renewed", "after")]
    remove_outdated([([source], [made]) for source, made in jobs], since=100)
    assert {path.name for path in tmp_path.iterdir()} == {"data", "forced", "renewed"}
