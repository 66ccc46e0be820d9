"""The keys of printed numbers, in words for a reader."""

import re
from functools import cache
from typing import Any

from hiddenbias.config.yaml_files import read_yaml
from hiddenbias.home import RESOURCES
from hiddenbias.papers.layout import key_parts


class Words:
    """The words for the keys of one table. A key that has none is a word already."""

    def __init__(self, paper: str, table: str) -> None:
        sections = [_glossary().get(name, {}) for name in ("all", paper, f"{paper}.{table}")]
        self._names, self._values = (
            {key: word for section in sections for key, word in section.get(kind, {}).items()}
            for kind in ("names", "values")
        )

    def name(self, name: str) -> str:
        """The heading for the part of a key that has this name."""
        return self._names.get(name, name)

    def value(self, name: str, value: str) -> str:
        """One value of that part."""
        return self._values.get(f"{name}={value}", self._values.get(value, value))

    def parts(self, key: str) -> list[str]:
        """Each part of a key. A number or a letter says nothing alone, so it keeps its name."""
        said = []
        for name, value in key_parts(key).items():
            word, heading = self.value(name, value), self.name(name)
            if re.fullmatch(r"[-\d.]+|[A-Z]", word):
                word = f"{heading} {word}" if heading.isascii() else f"{heading} = {word}"
            said.append(word)
        return list(filter(None, said))


@cache
def _glossary() -> dict[str, Any]:
    return read_yaml(RESOURCES / "papers" / "words.yaml")
