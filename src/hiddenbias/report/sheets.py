"""A table as it is printed. The page, Word, LaTeX and the terminal all set the same sheets."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from hiddenbias.findings import display
from hiddenbias.findings.headlines import effect_name
from hiddenbias.findings.titles import Titles

MOST_ROWS = 200
_HEADINGS = {
    "gamma": "Γ",
    "p_upper": "largest P",
    "p_lower": "smallest P",
    "p_joint": "joint P",
    "p_normal": "Normal P",
    "estimate_low": "lowest estimate",
    "estimate_high": "highest estimate",
    "standard_error": "standard error",
    "ci_low": "interval from",
    "ci_high": "interval to",
    "sensitivity_value": "sensitivity value",
    "informative_sets": "informative sets",
    "std_diff_before": "std. difference before",
    "std_diff_after": "std. difference after",
}


@dataclass(frozen=True)
class Row:
    """A row of text. A `heading` has one cell, across the sheet. `marks` point to notes."""

    cells: list[str]
    style: Literal["plain", "indented", "heading"] = "plain"
    marks: str = ""


@dataclass(frozen=True)
class Note:
    """A note under a sheet; with a `mark`, about the rows that bear it."""

    text: str
    mark: str = ""
    warning: bool = False


@dataclass(frozen=True)
class Sheet:
    """`words` has the positions of the columns that hold words, and `spans` a line of headings
    above the `headings`, each with the number of columns that it covers.
    """

    title: str
    headings: list[str]
    rows: list[Row]
    notes: list[Note] = field(default_factory=list)
    words: tuple[int, ...] = (0,)
    spans: list[tuple[str, int]] = field(default_factory=list)

    def marked(self, stand_in: str | None) -> "Sheet":
        """The sheet with a note of what its data are, if they are not the real thing."""
        return replace(self, notes=[*self.notes, Note(stand_in)]) if stand_in else self

    def warns_of(self, row: Row) -> bool:
        """Whether one of the row's marks points to a warning."""
        return any(note.warning and note.mark in row.marks.split(",") for note in self.notes)

    def without_empty_columns(self) -> "Sheet":
        """A sheet that has no `spans`, less the columns in which no row has anything."""
        table = [row.cells for row in self.rows if row.style != "heading"]
        kept = [place for place in range(len(self.headings)) if any(one[place] for one in table)]
        rows = [
            row if row.style == "heading" else replace(row, cells=[row.cells[i] for i in kept])
            for row in self.rows
        ]
        words = tuple(place for place, old in enumerate(kept) if old in self.words)
        return replace(self, headings=[self.headings[i] for i in kept], rows=rows, words=words)


def heading_of(column: str) -> str:
    """The heading of a result's column.

    >>> heading_of("p_upper"), heading_of("mean_after_control")
    ('largest P', 'control: mean after')
    """
    heading = re.sub(r"^mean_(before|after)_(.*)", r"\2: mean \1", _HEADINGS.get(column, column))
    return heading if heading.startswith("p_") else _spaced(heading)


def _spaced(name: str) -> str:
    return name.replace("_", " ") if re.fullmatch(r"[a-z]+(_[a-z]+)+", name) else name


def frame_sheet(
    frame: pd.DataFrame,
    caption: str,
    labels: Mapping[str, str] | None = None,
    titles: Titles | None = None,
) -> Sheet:
    """The first rows of a result's table. `labels` names its outcomes, and `titles` covariates."""
    shown, labels = frame.head(MOST_ROWS).reset_index(drop=True), labels or {}
    constants = _constants(frame, [0] * len(frame))
    shown = shown.drop(columns=constants)
    cells, headings = display.cells(shown), {}
    if "outcome" in cells:
        cells["outcome"] = [labels.get(name, name) for name in cells["outcome"]]
    for name in cells.keys() & {"covariate", "term"}:
        cells[name] = list(map((titles or Titles()).plain, cells[name]))
    if "effect" in cells:
        cells["effect"] = list(map(effect_name, cells["effect"]))
    # An outcome with several rows becomes their heading, with what is the same in them all.
    has_numbers = not shown.select_dtypes("number").empty
    if has_numbers and shown.columns[0] == "outcome" and _comes_in_blocks(shown["outcome"]):
        shared, named = _constants(shown, shown["outcome"]), cells.pop("outcome")
        for place in shown["outcome"].drop_duplicates().index:
            headings[place] = named[place] + f" ({_facts(shown.iloc[place], shared)})" * bool(
                shared
            )
        cells = {name: column for name, column in cells.items() if name not in shared}
    rows = []
    for place, row in enumerate(zip(*cells.values(), strict=True)):
        rows += [Row([headings[place]], "heading")] if place in headings else []
        rows.append(Row(list(row)))
    notes = [Note(f"In every row, {_facts(frame.iloc[0], constants)}.")] if constants else []
    if display.is_point(shown).any():
        notes.append(Note("Where ties shrink an interval to a point, it is left blank."))
    if len(frame) > MOST_ROWS:
        notes.append(Note(f"The first {MOST_ROWS} of {len(frame):,} rows are shown."))
    numeric = [pd.api.types.is_numeric_dtype(shown[name]) for name in cells]
    words = tuple(place for place, is_numeric in enumerate(numeric) if not is_numeric)
    return Sheet(caption, list(map(heading_of, cells)), rows, notes, words)


def _comes_in_blocks(names: pd.Series) -> bool:
    return len(names) > names.nunique() == (names != names.shift()).sum()


def _constants(frame: pd.DataFrame, blocks: Any) -> list[str]:
    """The columns of text, after the first, that say the same in every row of each block."""
    text = frame.iloc[:, 1:].select_dtypes(exclude=["number", "bool"])
    return [
        name
        for name, column in text.items()
        if len(column) > 1
        and column.notna().all()
        and (column.groupby(np.asarray(blocks)).nunique() == 1).all()
    ]


def _facts(row: pd.Series, names: list[str]) -> str:
    return "; ".join(
        f"the measure is the {effect_name(row[name])}"
        if name == "effect"
        else f"{heading_of(name)} is {row[name]}"
        for name in names
    )


def code_spans(text: str) -> list[tuple[str, bool]]:
    """The parts of a sentence, each with whether it is code, which backticks enclose.

    >>> code_spans("Add `exact: [sex]` here.")
    [('Add ', False), ('exact: [sex]', True), (' here.', False)]
    """
    parts = re.split(r"`([^`\n]+)`", text)
    return [(part, bool(place % 2)) for place, part in enumerate(parts) if part]


def without_code(text: str) -> str:
    """A sentence without its backticks, where code cannot be set apart."""
    return "".join(part for part, _ in code_spans(text))
