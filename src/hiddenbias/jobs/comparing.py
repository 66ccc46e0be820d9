"""The differences between two folders of results, number by number."""

import csv
import difflib
import html
import math
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from filecmp import cmp
from itertools import zip_longest
from pathlib import Path
from xml.etree.ElementTree import ParseError

from hiddenbias.jobs.digests import file_digests
from hiddenbias.jobs.pictures import altered_pictures, figures_by_digest
from hiddenbias.jobs.records import read_json
from hiddenbias.studies.paths import PROVENANCE

# Another processor or library may round the last digits differently.
_RELATIVE = 1e-9
# What rounding leaves of a difference that is zero. P-values are compared however small they are.
_NOISE = 1e-12
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_P_VALUES = re.compile(r"(?:\b|_)p(?:\b|_)")
_UNSTABLE_PART = re.compile(r'<h2 id="provenance">.*|<style.*?</style>', re.DOTALL)
# What a page says of the machine, which a recomputation does not share.
_CIRCUMSTANCES = re.compile(r"hiddenbias \S+ on Python [^\s,]+")
_PAGES = (".html", ".docx")
_COMPARED = (".csv", ".yaml", ".tex", ".txt", *_PAGES)
_PICTURES = (".png", ".pdf")


@dataclass
class Comparison:
    """What was compared and what differs; `unmade` and `absent` are on one side only.

    The `unrecorded` figures are not as recomputed, and no record says how they were drawn.
    """

    files: int = 0
    numbers: int = 0
    differences: list[str] = field(default_factory=list)
    unmade: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    unrecorded: list[str] = field(default_factory=list)


def compare_results(kept: Path, fresh: Path) -> Comparison:
    """Compare the tables, plans, pages and figures in `kept` with those recomputed in `fresh`."""
    ours, theirs = _visible(kept), _visible(fresh)
    found = Comparison(unmade=sorted(ours - theirs), absent=sorted(theirs - ours))
    figures = figures_by_digest(fresh)
    _compare_with_records(kept, fresh, ours & theirs, found)
    for name in sorted(one for one in ours & theirs if one.endswith(_COMPARED)):
        found.files += 1
        compare = _compare_tables if name.endswith(".csv") else _compare_texts
        try:
            differences = list(compare(kept / name, fresh / name, found))
            if name.endswith(_PAGES):
                differences += altered_pictures(name, kept, fresh, figures)
            found.differences += [f"{name}, {one}" for one in differences]
        except (csv.Error, zipfile.BadZipFile, KeyError, ValueError, ParseError):
            found.differences.append(f"{name} is damaged.")
    return found


def _visible(results: Path) -> set[str]:
    files = (path.relative_to(results) for path in results.rglob("[!.]*") if path.is_file())
    return {
        str(file)
        for file in files
        if file.suffix in _COMPARED + _PICTURES
        and not any(part.startswith(".") for part in file.parts)
        # A paper's figures are drawn among the working files, and copied from there.
        and not (file.suffix in _PICTURES and file.parts[:3:2] == ("papers", "stages"))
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
    if path.suffix in _PAGES:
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


def _compare_with_records(kept: Path, fresh: Path, in_both: set[str], found: Comparison) -> None:
    """Find what was deleted. Figures depend on fonts, so they too are held to their records."""
    unrecorded = {one for one in in_both if one.endswith(_PICTURES)}
    for record in sorted((kept / PROVENANCE).rglob("*.json")):
        for name, digest in read_json(record).get("outputs", {}).items():
            output = Path(*Path(name).parts[1:])
            is_picture = output.suffix in _PICTURES or "figures" in output.parts[1:]
            gone = [one for one in found.absent if Path(one).is_relative_to(output)]
            if not (is_picture or gone):
                continue
            unrecorded -= {one for one in unrecorded if Path(one).is_relative_to(output)}
            (now,) = file_digests([kept / output]).values()
            # If the folder is as it was left, what it lacks is new in this version.
            if gone and now != digest:
                found.absent = [one for one in found.absent if one not in gone]
                found.differences += [f"{one} is missing." for one in (gone if now else [output])]
            elif now not in (None, digest):
                found.differences.append(f"{output} was altered after it was drawn.")
    found.unrecorded = [
        one for one in sorted(unrecorded) if not cmp(kept / one, fresh / one, False)
    ]
