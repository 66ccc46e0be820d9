"""What `resources/papers/<paper>.yaml` says of a paper's tables, figures and misprints."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.home import RESOURCES

PAPERS = ("hsu2013", "hsu2015", "fan2024", "zhao2018", "karmakar2019")

Entry = dict[str, Any]


@dataclass(frozen=True)
class Manifest:
    """The keys of a manifest; docs/architecture.md describes them."""

    title: str
    citation: str
    remarks: list[str] = field(default_factory=list)
    tables: dict[str, Entry] = field(default_factory=dict)
    figures: dict[str, Entry] = field(default_factory=dict)
    errata: list[Entry] = field(default_factory=list)
    notes: list[Entry] = field(default_factory=list)
    inferred: list[Entry] = field(default_factory=list)
    tallies: list[Entry] = field(default_factory=list)

    @property
    def exhibits(self) -> dict[str, Entry]:
        """Tables and figures together."""
        return self.tables | self.figures

    def about(self, exhibit: str) -> Entry:
        """Everything that bears on the values and verdicts of one table or figure."""
        marks = {
            kind: [entry for entry in getattr(self, kind) if entry["table"] == exhibit]
            for kind in ("errata", "notes", "inferred", "tallies")
        }
        return marks | {
            "inputs": self.exhibits[exhibit].get("inputs", []),
            "decimals": {name: entry.get("decimals") for name, entry in self.tables.items()},
            **{key: self.exhibits[exhibit].get(key, "") for key in ("no_data", "settings")},
        }


@cache
def read_manifest(paper: str) -> Manifest:
    """The manifest of one of `PAPERS`."""
    return Manifest(**read_yaml(RESOURCES / "papers" / f"{paper}.yaml"))
