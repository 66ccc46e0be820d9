"""The bytes of a file that may be compressed, and may unpack to more than can be held."""

import bz2
import gzip
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from hiddenbias.errors import InputError
from hiddenbias.files.limits import check_lines, check_size, check_unpacked

_OPENERS = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY&SY|\x17rE8)": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_BLOCK = 2**24
# A file that unpacks to more than this is measured to its end before any more of it is kept.
_KEPT_AT_FIRST = 2**28


def unpack(path: Path, *, lines: bool) -> bytes:
    """The content of `path`. With `lines`, it is text, and too many lines are refused early."""
    kept, size, breaks = [], 0, 0
    for block in _blocks(path):
        size += len(block)
        check_unpacked(size)
        if lines:
            breaks += block.count(b"\n")
            check_lines(breaks)
        if size <= _KEPT_AT_FIRST:
            kept.append(block)
        else:
            kept.clear()
    return b"".join(kept or _blocks(path))


def _blocks(path: Path) -> Iterator[bytes]:
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        start = file.peek(10)
        if start.startswith(b"PK\x03\x04"):
            archive = stack.enter_context(zipfile.ZipFile(file))
            members = [m for m in archive.infolist() if not m.is_dir()]
            members = [m for m in members if not m.filename.startswith("__MACOSX/")]
            if len(members) != 1:
                raise InputError("this archive holds several files. Unpack it, or save as CSV.")
            check_size("the unpacked file", size=members[0].file_size)
            file = stack.enter_context(archive.open(members[0]))  # type: ignore[arg-type]
        for magic, opener in _OPENERS.items():
            if re.match(magic, start):
                file = stack.enter_context(opener(file))  # type: ignore[operator]
        while block := file.read(_BLOCK):
            yield block
