import pytest

from hiddenbias.files import read_table


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file whose path has a space in it, and read it back."""

    def write_and_read(content, name="my data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return write_and_read
