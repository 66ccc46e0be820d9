"""What a stage of a study hands on: tables, and the sentences that explain them."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hiddenbias.findings import display
from hiddenbias.findings.headlines import Caution, Headline
from hiddenbias.phrases import count
from hiddenbias.storage import read_frame, restore, store, write_csv


@dataclass(frozen=True, repr=False)
class Table:
    """A result table. A table with `shown=False` is written to disk but left out of the report."""

    frame: pd.DataFrame
    caption: str
    shown: bool = True

    def __repr__(self) -> str:
        return f"<Table of {count(len(self.frame), 'row')}: {self.caption}>"

    def _repr_html_(self) -> str:
        return display.block(display.table(self.frame), display.paragraph(self.caption))


@dataclass(frozen=True, repr=False)
class Findings:
    """The result of a design or an analysis. All text is plain; writers do the escaping.

    `table` becomes `<name>.csv`, and each of `extras` `details/<name>/<key>.csv`. `summary` holds
    the conclusions, most important first; `methods` a few sentences fit for a paper; `citations`
    keys from `resources/citations/`; `facts` a few figures for programs. `result` is the typed
    result that all this was made from, and that figures are drawn from; its fields may change.
    `headlines` has an analysis's rows of the first screen, `concerns` the outcomes that a warning
    is about, if not all, and `by_group` each outcome in each of the groups that it compared.
    """

    table: Table
    extras: dict[str, Table] = field(default_factory=dict)
    summary: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    methods: str = ""
    citations: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    # Who was left out of an analysis; filled in by the stage, not by the method.
    exclusions: list[str] = field(default_factory=list)
    result: Any = None
    headlines: list[Headline] = field(default_factory=list)
    concerns: dict[str, list[str]] = field(default_factory=dict)
    by_group: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        about = {str(one): one.outcomes for one in self.warnings if isinstance(one, Caution)}
        object.__setattr__(self, "concerns", self.concerns | about)
        object.__setattr__(self, "warnings", list(map(str, self.warnings)))

    def __repr__(self) -> str:
        return "\n".join([*self.sentences(), self._contents()])

    def _repr_html_(self) -> str:
        tables = [table._repr_html_() for _, table in self.shown_tables()[:1]]
        return display.block(
            *map(display.paragraph, self.sentences()), *tables, display.paragraph(self._contents())
        )

    def _contents(self) -> str:
        extras = f"; .extras: {', '.join(self.extras)}" if self.extras else ""
        return f"(.table.frame has {count(len(self.table.frame), 'row')}{extras})"

    def to_frame(self) -> pd.DataFrame:
        """The main table, as in `<name>.csv`."""
        return self.table.frame.copy()

    def sentences(self) -> list[str]:
        """The conclusions, the warnings, and who was left out."""
        return [*self.summary, *(f"Warning: {line}" for line in self.warnings), *self.exclusions]

    def warnings_about(self, outcome: str | None) -> list[str]:
        """The warnings about the whole analysis, and those about any `outcome`."""
        return [text for text, about in self._warned.items() if not about or outcome in about]

    @cached_property
    def _warned(self) -> dict[str, set[str]]:
        named = {line.outcome for line in self.headlines}
        about = {text: set(self.concerns.get(text, [])) for text in self.warnings}
        # A warning about something that has no row must not be lost.
        return {text: own if own <= named else set() for text, own in about.items()}

    def groups_of(self, outcome: str) -> pd.DataFrame | None:
        """The rows of `by_group` for one outcome."""
        return self._by_outcome.get(outcome)

    @cached_property
    def _by_outcome(self) -> dict[object, pd.DataFrame]:
        return dict(list(self.by_group.groupby("outcome"))) if len(self.by_group) else {}

    def shown_tables(self) -> list[tuple[str | None, Table]]:
        """The tables for a reader, most important first, each with its key in `extras` if any."""
        tables = [(None, self.table), *self.extras.items()]
        return [(key, table) for key, table in tables if table.shown and len(table.frame)]

    def save(self, folder: Path) -> None:
        """Store the findings exactly, with column types, for later stages."""
        store(self, folder)

    def export(self, table: Path | None, details: Path, stand_in: str | None) -> None:
        """Write the main table to the file `table`, if any, and the others into `details`."""
        if table:
            write_csv(self.table.frame, table, stand_in=stand_in)
        details.mkdir(parents=True, exist_ok=True)
        for name, extra in self.extras.items():
            write_csv(extra.frame, details / f"{name}.csv", stand_in=stand_in)

    @classmethod
    def load(cls, folder: Path) -> "Findings":
        """The findings that `save` stored in `folder`."""
        if not (folder / "findings.json").exists():
            return restore(folder)
        # Format 1, from which `reproduce` may still read a study's results.
        text = json.loads((folder / "findings.json").read_text(encoding="utf-8"))
        main, *others = (
            Table(read_frame(folder / f"{position}.parquet"), **described)
            for position, described in enumerate(text.pop("table"))
        )
        return cls(main, dict(zip(text.pop("extras"), others, strict=True)), **text)
