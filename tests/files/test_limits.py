import gzip

import pytest

from hiddenbias import InputError
from hiddenbias.files import limits, unpacking


def test_exactly_the_most_rows_are_allowed(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 50)
    text = "A title\n\na,b\n" + "1,2\n" * 50
    assert len(read(text + "\nSource: the clinic\n")) == 50
    with pytest.raises(InputError, match="51 rows, and the limit is 50"):
        read(text + "1,2\n")


@pytest.mark.parametrize(
    ("owner", "name", "limit", "complaint"),
    [
        (limits, "MOST_BYTES", 10_000, "too large unpacked"),
        (limits, "MOST_ROWS", 100, "too many rows"),
        (limits, "_memory", lambda: 20_000, "of memory"),
    ],
)
def test_unpacking_stops_at_a_limit(read, monkeypatch, owner, name, limit, complaint):
    monkeypatch.setattr(unpacking, "_BLOCK", 1000)
    monkeypatch.setattr(owner, name, limit)
    # The damage at its end would be reported if it were unpacked that far.
    with pytest.raises(InputError, match=complaint):
        read(gzip.compress(b"a,b\n" + b"1,2\n" * 100_000)[:-8])


def test_a_file_that_is_measured_first_is_read_whole(read, monkeypatch):
    monkeypatch.setattr(unpacking, "_BLOCK", 100)
    monkeypatch.setattr(unpacking, "_KEPT_AT_FIRST", 250)
    text = "a,b\n" + "".join(f"{n},1\n" for n in range(200))
    assert read(gzip.compress(text.encode()))["a"].tolist() == list(range(200))


def test_too_many_columns(read):
    with pytest.raises(InputError, match="50,001 columns"):
        read("a," * 50_000 + "a\n" + "1," * 50_000 + "1\n")
