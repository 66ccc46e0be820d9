"""How many rows and columns a file holds, judged without reading it all."""

import bz2
import contextlib
import lzma
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_SAMPLE_BYTES = 2**18
_MOST_UNPACKED = 2**24
_UNPACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(wbits=31),
    b"BZh": bz2.BZ2Decompressor,
    b"\xfd7zXZ": lzma.LZMADecompressor,
}
_READSTAT = {".dta": "dta", ".sav": "sav", ".zsav": "sav", ".sas7bdat": "sas7bdat"}
# When a format does not tell: a narrow table has the most rows, and rows cost the most.
_ASSUMED_COLUMNS, _BYTES_IN_A_CELL, _BYTES_IN_AN_XML_CELL = 10, 4, 25


@dataclass(frozen=True)
class Extent:
    """The size of a table: exact if its format states it, and otherwise estimated."""

    rows: int
    columns: int


def extent_of(path: Path) -> Extent:
    """The size of the table in `path`. A damaged file is left for its reader to describe."""
    with contextlib.suppress(Exception):
        return _extent(path)
    return _of_cells(path.stat().st_size / _BYTES_IN_A_CELL)


def _extent(path: Path) -> Extent:
    size = float(path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4 * _SAMPLE_BYTES)
    if start.startswith(b"PAR1"):
        from pyarrow.parquet import read_metadata

        stated = read_metadata(path)
        return Extent(stated.num_rows, stated.num_columns)
    if kind := _READSTAT.get(path.suffix.casefold()):
        import pyreadstat

        stated = getattr(pyreadstat, f"read_{kind}")(path, metadataonly=True)[1]
        return Extent(int(stated.number_rows), stated.number_columns)
    if start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            largest = max(archive.infolist(), key=lambda member: member.file_size)
            if largest.filename.endswith(".xml"):
                return _of_cells(largest.file_size / _BYTES_IN_AN_XML_CELL)
            with archive.open(largest) as member:
                return _of_text(member.read(_SAMPLE_BYTES), largest.file_size)
    for signature, unpacker in _UNPACKERS.items():
        if start.startswith(signature):
            start, ratio = _unpacked(start, unpacker())
            size *= ratio
            break
    is_text = b"\n" in start and start.count(b"\0\0") == 0
    return _of_text(start, size) if is_text else _of_cells(size / _BYTES_IN_A_CELL)


def _unpacked(packed: bytes, unpacker: Any) -> tuple[bytes, float]:
    """The start of a compressed file, and how many times larger it is unpacked."""
    text, used, step = bytearray(), 0, 2**10
    while used < len(packed) and len(text) < _MOST_UNPACKED and not unpacker.eof:
        text += unpacker.decompress(packed[used : used + step], _MOST_UNPACKED)
        used = min(used + step, len(packed))
    return bytes(text[:_SAMPLE_BYTES]), max(len(text) / used, 1)


def _of_text(start: bytes, size: float) -> Extent:
    lines = max(start.count(b"\n"), start.count(b"\r"), 1)
    separators = max(start.count(mark) for mark in (b",", b";", b"\t", b"|", b" "))
    return Extent(round(lines * size / len(start)), round(separators / lines) + 1)


def _of_cells(cells: float) -> Extent:
    return Extent(round(cells / _ASSUMED_COLUMNS), _ASSUMED_COLUMNS)
