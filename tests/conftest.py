import os
from pathlib import Path

import pytest
from hypothesis import settings

from hiddenbias.files import read_table

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    """The folder of public data sets; tests that need it are skipped without it."""
    folder = os.environ.get("HIDDENBIAS_DATA")
    if not folder:
        pytest.skip("HIDDENBIAS_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference_folder():
    """Synthetic studies, and the answers that the R packages give for them."""
    return Path(__file__).parent / "reference"


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file whose path has a space in it, and read it back."""

    def write_and_read(content, name="my data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return write_and_read


@pytest.fixture
def textbook(data_folder):
    """Reads a data set of Rosenbaum's R packages by name."""
    import pandas as pd
    import rdata

    def read(name):
        found = rdata.read_rda(data_folder / "textbook" / f"{name}.rda", default_encoding="utf8")
        return pd.DataFrame(found[name])

    return read
