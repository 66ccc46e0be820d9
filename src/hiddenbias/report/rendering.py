"""Filling a template: numbers as people read them, figures inside the page, citations."""

import base64
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.findings import display
from hiddenbias.home import PACKAGE, RESOURCES
from hiddenbias.report.sheets import code_spans, frame_sheet, without_code


@dataclass(frozen=True)
class Picture:
    """A saved figure. `key` is its path in the gallery, without the suffix."""

    key: str
    caption: str
    png: bytes

    @property
    def name(self) -> str:
        """The last part of the key."""
        return self.key.rpartition("/")[2]

    @property
    def source(self) -> str:
        """The figure as the source of an image."""
        return _source(self.png)


def render(template: str, **values: Any) -> str:
    """The page that `template` makes of `values`."""
    environment = Environment(
        loader=FileSystemLoader(PACKAGE / "report" / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": display.cell, "header": _header, "prose": _prose}
    environment.filters["without_code"] = without_code
    environment.globals |= {"frame_sheet": frame_sheet, "labels": {}, "titles": None}
    return environment.get_template(template).render(**values)


def embedded(png: Path) -> str:
    """A PNG file as the source of an image."""
    return _source(png.read_bytes())


def _source(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()


def pictures(gallery: Path, section: str = "") -> list[Picture]:
    """The figures of a gallery, or those of its subfolder `section`."""
    captions = json.loads((gallery / "captions.json").read_text(encoding="utf-8"))
    return [
        Picture(key, caption, (gallery / f"{key}.png").read_bytes())
        for key, caption in captions.items()
        if not section or key.startswith(f"{section}/")
    ]


def references(keys: Iterable[str]) -> list[str]:
    """The works with these keys, each once, in alphabetical order."""
    works: dict[str, str] = {}
    for path in sorted((RESOURCES / "citations").glob("*.yaml")):
        works |= read_yaml(path)
    return sorted({works[key] for key in keys})


def _prose(text: str) -> Markup:
    """`text` escaped, with the names of settings and columns, in backticks, set as code."""
    spans = code_spans(text)
    return Markup().join(Markup("<code>%s</code>") % part if code else part for part, code in spans)


def _header(heading: str) -> Markup:
    """A column's heading, which may break after an underscore."""
    return escape(heading).replace("_", Markup("_<wbr>"))
