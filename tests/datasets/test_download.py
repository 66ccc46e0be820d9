import hashlib

import pytest
from loopback import CONTENT, serve

from hiddenbias.datasets import registry
from hiddenbias.datasets.download import download
from hiddenbias.datasets.loading import load_source
from hiddenbias.errors import InputError

SHA256 = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture(scope="module")
def server():
    with serve() as address:
        yield address


@pytest.mark.parametrize("route", ["whole", "données 1.csv", "donn%C3%A9es%201.csv"])
def test_a_good_download_is_kept(server, tmp_path, route):
    download(f"{server}/{route}", SHA256, tmp_path / "new" / "people.csv")
    assert [path.read_bytes() for path in (tmp_path / "new").iterdir()] == [CONTENT]


@pytest.mark.parametrize(
    ("route", "cause"), [("altered", "checksum"), ("cut", "was cut"), ("nowhere", "404")]
)
def test_a_failed_download_leaves_no_file(server, tmp_path, route, cause):
    with pytest.raises(InputError, match=cause):
        download(f"{server}/{route}", SHA256, tmp_path / "people.csv")
    assert not list(tmp_path.iterdir())


@pytest.fixture
def entry(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HIDDENBIAS_DATA", str(tmp_path / "local"))
    (tmp_path / "local").mkdir()
    registry.DOWNLOADS.mkdir(parents=True)
    return {"file": "people.csv", "url": "unused", "sha256": SHA256}


def test_the_download_folder_comes_before_the_local_one(entry, tmp_path):
    assert registry.is_absent(entry)
    (tmp_path / "local" / "people.csv").write_bytes(CONTENT)
    assert registry.locate(entry) == tmp_path / "local" / "people.csv"
    (registry.DOWNLOADS / "people.csv").write_bytes(CONTENT)
    assert registry.locate(entry) == registry.DOWNLOADS / "people.csv"


def test_a_local_copy_is_verified_too(entry, tmp_path):
    (tmp_path / "local" / "people.csv").write_bytes(CONTENT + b"1,2,3\n")
    with pytest.raises(InputError, match="not the registered file"):
        load_source({"dataset": "people"}, entry)


def test_registered_checksums_are_those_of_the_public_files(data_folder):
    public = [entry for entry in registry.known_datasets().values() if "url" in entry]
    assert len(public) == 6
    for entry in public:
        assert registry.checksum(data_folder / entry["file"]) == entry["sha256"]
