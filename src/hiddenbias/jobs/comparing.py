"""The differences between two folders of results, number by number."""

import csv
import difflib
import html
import math
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from hiddenbias.jobs.digests import file_digests
from hiddenbias.jobs.records import read_json
from hiddenbias.report.front import LEFT_OVER
from hiddenbias.studies.paths import PROVENANCE

# Another processor or library may round the last digits differently.
_RELATIVE = 1e-9
# What rounding leaves of a difference that is zero. P-values are compared however small they are.
_NOISE = 1e-12
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_P_VALUES = re.compile(r"(?:\b|_)p(?:\b|_)")
_UNSTABLE_PART = re.compile(r'<h2 id="provenance">.*|<style.*?</style>', re.DOTALL)
# What a page says of the machine and of the folder's past, which a recomputation does not share.
_CIRCUMSTANCES = re.compile(rf"hiddenbias \S+ on Python [^\s,]+|{re.escape(LEFT_OVER)}.*")
_COMPARED = (".csv", ".yaml", ".tex", ".txt", ".html", ".docx")
_PICTURES = (".png", ".pdf")


@dataclass
class Comparison:
    """What was compared and what differs; `unmade` and `absent` are on one side only."""

    files: int = 0
    numbers: int = 0
    differences: list[str] = field(default_factory=list)
    unmade: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)


def compare_results(kept: Path, fresh: Path) -> Comparison:
    """Compare the tables, plans and pages in `kept` with those recomputed in `fresh`."""
    ours, theirs, found = _readable(kept), _readable(fresh), Comparison()
    found.unmade, found.absent = sorted(ours - theirs), sorted(theirs - ours)
    for name in sorted(ours & theirs):
        found.files += 1
        compare = _compare_tables if name.endswith(".csv") else _compare_texts
        try:
            found.differences += [
                f"{name}, {one}" for one in compare(kept / name, fresh / name, found)
            ]
        except (csv.Error, zipfile.BadZipFile, KeyError):
            found.differences.append(f"{name} is damaged.")
    found.differences += _altered_pictures(kept)
    return found


def _readable(results: Path) -> set[str]:
    files = (path.relative_to(results) for path in results.rglob("[!.]*") if path.is_file())
    return {
        str(file)
        for file in files
        if file.suffix in _COMPARED and not any(part.startswith(".") for part in file.parts)
    }


def _compare_tables(kept: Path, fresh: Path, found: Comparison) -> Iterator[str]:
    rows, again = (_rows(path) for path in (kept, fresh))
    header, fresh_header = next(rows, []), next(again, [])
    if header == fresh_header:
        places = list(enumerate(range(len(header))))
    else:
        # A later version may add columns.
        places = [(at, fresh_header.index(n)) for at, n in enumerate(header) if n in fresh_header]
        yield from (f"column {n}: not recomputed." for n in header if n not in fresh_header)
        found.absent += [f"column {n} of {kept.name}" for n in fresh_header if n not in header]
    for number, (row, other) in enumerate(zip_longest(rows, again), 1):
        if row is None or other is None or len(row) != len(header):
            yield f"row {number}: {'missing' if row is None else 'not as recomputed'}, and on."
            return
        for at, there in places:
            found.numbers += bool(_NUMBER.fullmatch(row[at]))
            noise = 0 if _P_VALUES.search(header[at]) else _NOISE
            if not _agree(row[at], other[there], noise):
                yield f"row {number}, {header[at]}: {row[at]!r}, recomputed {other[there]!r}."


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        yield from csv.reader(file)


def _compare_texts(kept: Path, fresh: Path, found: Comparison) -> Iterator[str]:
    lines, again = _lines(kept), _lines(fresh)
    found.numbers += sum(len(_NUMBER.findall(line)) for line in lines)
    for _, start, end, first, last in difflib.SequenceMatcher(None, lines, again).get_opcodes():
        for line, other in zip_longest(lines[start:end], again[first:last], fillvalue=""):
            if not _agree(line, other, 0):
                at = max(_first_difference(line, other) - 40, 0)
                yield f"text: {line[at : at + 80]!r}, recomputed {other[at : at + 80]!r}."


def _first_difference(line: str, other: str) -> int:
    return next(at for at, (one, two) in enumerate(zip_longest(line, other)) if one != two)


def _lines(path: Path) -> list[str]:
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as document:
            text = document.read("word/document.xml").decode().replace("</w:p>", "\n")
    else:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    if path.suffix in (".html", ".docx"):
        text = html.unescape(re.sub(r"<[^>]*>", " ", _UNSTABLE_PART.sub("", text)))
    lines = _CIRCUMSTANCES.sub("", text).splitlines()
    return [" ".join(line.split()) for line in lines if line.strip()]


def _agree(text: str, other: str, noise: float) -> bool:
    if text == other:
        return True
    parts, others = _NUMBER.split(text), _NUMBER.split(other)
    return parts[::2] == others[::2] and all(
        # A whole number is a count or an id, and is never rounded.
        one.lstrip("0") == two.lstrip("0")
        if one.isdigit() and two.isdigit()
        else math.isclose(float(one), float(two), rel_tol=_RELATIVE, abs_tol=noise)
        for one, two in zip(parts[1::2], others[1::2], strict=True)
    )


def _altered_pictures(results: Path) -> Iterator[str]:
    """Figures depend on the machine's fonts, so they are held to their records instead."""
    for record in sorted((results / PROVENANCE).rglob("*.json")):
        for name, digest in read_json(record).get("outputs", {}).items():
            inner = Path(*Path(name).parts[1:])
            is_picture = inner.suffix in _PICTURES or "figures" in inner.parts[1:]
            (now,) = file_digests([results / inner]).values() if is_picture else [None]
            if now not in (None, digest):
                yield f"{inner} was altered after it was drawn."
