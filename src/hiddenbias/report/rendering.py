"""Filling a template: numbers as people read them, figures inside the page, citations."""

import base64
import json
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from hiddenbias import phrases
from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.home import PACKAGE, RESOURCES

MOST_ROWS = 200


@dataclass(frozen=True)
class Picture:
    """A saved figure. `key` is its path in the gallery, without the suffix."""

    key: str
    caption: str
    source: str


def render(template: str, **values: Any) -> str:
    """The page that `template` makes of `values`."""
    environment = Environment(
        loader=FileSystemLoader(PACKAGE / "report" / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    environment.tests["numeric"] = pd.api.types.is_numeric_dtype
    return environment.get_template(template).render(most_rows=MOST_ROWS, **values)


def embedded(png: Path) -> str:
    """A PNG file as the source of an image."""
    return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()


def pictures(gallery: Path, section: str = "") -> list[Picture]:
    """The figures of a gallery, or those of its subfolder `section`."""
    captions = json.loads((gallery / "captions.json").read_text(encoding="utf-8"))
    return [
        Picture(key, caption, embedded(gallery / f"{key}.png"))
        for key, caption in captions.items()
        if not section or key.startswith(f"{section}/")
    ]


def references(keys: Iterable[str]) -> list[str]:
    """The works with these keys, each once, in alphabetical order."""
    works = {}
    for path in sorted((RESOURCES / "citations").glob("*.yaml")):
        works |= read_yaml(path)
    return sorted({works[key] for key in keys})


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return f"{value:.2e}" if 0 < abs(value) < 1e-4 else phrases.number(float(value) + 0.0, 4)
    return str(value)
