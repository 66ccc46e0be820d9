"""The figures that pages and Word files show, held against those that they should show."""

import base64
import hashlib
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from hiddenbias.datasets.registry import checksum

_IMAGE = re.compile(r"<img\b[^>]*>", re.IGNORECASE)
_EMBEDDED = re.compile(r'\ssrc="data:image/png;base64,([A-Za-z0-9+/]*=*)"')


def figures_by_digest(results: Path) -> dict[str, list[Path]]:
    """The PNG files within `results`, by their SHA-256, with working files last."""
    found: dict[str, list[Path]] = {}
    for path in sorted(results.rglob("*.png"), key=lambda path: ("stages" in path.parts, path)):
        found.setdefault(checksum(path), []).append(path.relative_to(results))
    return found


def altered_pictures(
    name: str, kept: Path, fresh: Path, figures: dict[str, list[Path]]
) -> Iterator[str]:
    """How the pictures of the page `name` differ. `figures` are those in `fresh`.

    Fonts differ between machines, so a picture may also be the kept folder's own drawing.
    """
    shown, again = _shown(kept / name), _shown(fresh / name)
    if len(shown) != len(again):
        yield f"pictures: {len(shown)}, recomputed {len(again)}."
        return
    for number, (digest, expected) in enumerate(zip(shown, again, strict=True), 1):
        files = figures.get(expected, [])
        own = [checksum(kept / file) for file in files if (kept / file).is_file()]
        if digest not in (expected, *own):
            yield f"picture {number}: not {files[0] if files else 'as recomputed'}."


def _shown(page: Path) -> list[str]:
    pictures = _in_word(page) if page.suffix == ".docx" else _in_page(page)
    return [hashlib.sha256(picture).hexdigest() for picture in pictures]


def _in_page(page: Path) -> Iterator[bytes]:
    for tag in _IMAGE.findall(page.read_text(encoding="utf-8", errors="replace")):
        found = _EMBEDDED.search(tag)
        yield base64.b64decode(found[1]) if found else tag.encode()


def _in_word(page: Path) -> Iterator[bytes]:
    with zipfile.ZipFile(page) as document:
        links = ElementTree.fromstring(document.read("word/_rels/document.xml.rels"))
        targets = {link.get("Id"): link.get("Target") for link in links}
        for link in re.findall(r'r:embed="([^"]*)"', document.read("word/document.xml").decode()):
            yield document.read(f"word/{targets[link]}")
