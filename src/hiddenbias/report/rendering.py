"""Filling a template: numbers as people read them, figures inside the page, citations."""

import base64
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.findings import display
from hiddenbias.home import PACKAGE, RESOURCES

MOST_ROWS = 200
_HEADINGS = {
    "gamma": "Γ",
    "p_upper": "largest P",
    "p_lower": "smallest P",
    "estimate_low": "lowest estimate",
    "estimate_high": "highest estimate",
    "ci_low": "interval from",
    "ci_high": "interval to",
    "std_diff_before": "std. difference before",
    "std_diff_after": "std. difference after",
}


@dataclass(frozen=True)
class Picture:
    """A saved figure. `key` is its path in the gallery, without the suffix."""

    key: str
    caption: str
    source: str

    @property
    def name(self) -> str:
        """The last part of the key."""
        return self.key.rpartition("/")[2]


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
    environment.filters["constants"] = _constants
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
    works: dict[str, str] = {}
    for path in sorted((RESOURCES / "citations").glob("*.yaml")):
        works |= read_yaml(path)
    return sorted({works[key] for key in keys})


def _prose(text: str) -> Markup:
    """`text` escaped, with the names of settings and columns, in backticks, set as code."""
    return Markup(re.sub(r"`(\w[\w :.]*)`", r"<code>\1</code>", str(escape(text))))


def _header(column: str) -> Markup:
    """A column's heading, which may break after an underscore."""
    heading = re.sub(r"^mean_(before|after)_(.*)", r"\2: mean \1", _HEADINGS.get(column, column))
    return escape(heading).replace("_", Markup("_<wbr>"))


def _constants(frame: pd.DataFrame) -> dict[str, str]:
    """The columns of text, after the first, that say the same in every row of several."""
    text = frame.iloc[:, 1:].select_dtypes(exclude=["number", "bool"])
    return {
        name: column.iloc[0]
        for name, column in text.items()
        if len(column) > 1 and column.notna().all() and column.nunique() == 1
    }
