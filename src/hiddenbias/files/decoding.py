"""From the bytes of a text file to its characters."""

import codecs
import re
from pathlib import Path

from hiddenbias.errors import InputError
from hiddenbias.files.ambiguity import AmbiguousFile
from hiddenbias.files.unpacking import unpack

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Undecodable bytes that make a word of their own, or too long a run for accents in a Latin word.
_NOT_LATIN = re.compile(
    r"[\udc80-\udcff]{5}"
    r"|(?<![A-Za-z\x80-\uffff])(?=[\x80-\uffff]{0,9}[\udc80-\udcff])(?!.?\udca0)"
    r"[\x80-\uffff]{2,}+(?![A-Za-z])"
)


def read_text(path: Path, encoding: str | None, notes: list[str]) -> str:
    """The text in `path`, which may be compressed, with every line ending in a plain newline."""
    text = _decode(unpack(path, lines=True), encoding, notes)
    # DOS programs end a file with control-Z, and some writers pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if re.search("[\x01-\x08]", text[:4096]) and "\x00" in text:
        raise InputError(
            "this is not a text file, nor of a kind that can be read. Save it as CSV, or give "
            "its `format:` or `encoding:`."
        )
    text = text.replace("\x00", "")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    if encoding is None and (encoding := _wide_encoding(data)):
        notes.append(f"The text was read as {encoding.upper()}.")
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"there is no encoding {encoding!r}. Common ones are utf-8, cp1252 and cp1250."
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"line {line} is not {encoding} text. Check `encoding:`.") from None

    # Among Latin alphabets a wrong code page can misspell a label, but it changes no number.
    # Valid UTF-8 stays as it is, so that files joined from two sources agree with themselves.
    escaped = data.decode("utf-8", "surrogateescape")
    if foreign := _NOT_LATIN.search(escaped):
        line = escaped.count("\n", 0, foreign.start()) + 1
        raise AmbiguousFile(
            f"line {line} is neither UTF-8 nor in a Latin alphabet. Under `data:`, give the "
            "file's `encoding:`, such as cp1251 (Cyrillic), gbk, shift_jis or cp949 (Korean).",
            "encoding",
            "latin-1",
        )
    text = re.sub("[\udc80-\udcff]", _as_western, escaped)
    example = re.search(r"\w{0,20}[^\x00-\x7f\ufeff]\w{0,20}", text.split("\n", line)[line - 1])
    notes.append(
        f"Line {line} is not UTF-8, and was read as Windows-1252"
        + (f" ({example[0]!r})" if example else "")
        + ". If labels look wrong, give the file's `encoding:`."
    )
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        zeros = data[high:400:2].count(0)
        if zeros > len(data[:400]) / 4 and data[low:400:2].count(0) < zeros / 4:
            return encoding
    return None


def _as_western(escaped: re.Match[str]) -> str:
    byte = ord(escaped[0]) - 0xDC00
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)
