"""What sentences, tables and figures call the columns of a study."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from hiddenbias.phrases import listing

_MISSING = " (missing)"
# A label that would run into the numbers of a sentence, or pass for two items of a list.
_MISLEADING = re.compile(r"^[\d=]|, | and ")


@dataclass(frozen=True)
class Titles:
    """The `labels` of the columns in use. Columns that share a label keep their names.

    A term is a column, or a row of the balance table.

    >>> titles = Titles({"race": "Race", "wed": "1 if married"})
    >>> titles.plain("race: other"), titles.plain("wed (missing)")
    ('Race: other', '1 if married (missing)')
    >>> titles.listing(["race", "wed", "age"])
    'Race, “1 if married” and age'
    """

    labels: dict[str, str] = field(default_factory=dict)

    def __call__(self, term: str) -> str:
        """The words for `term` in a sentence."""
        words = self.plain(term)
        return f"“{words}”" if words != term and _MISLEADING.search(words) else words

    def plain(self, term: str) -> str:
        """The words for `term` in a table or a figure."""
        name = self.column(term)
        return self._distinct.get(name, name) + term[len(name) :]

    def column(self, term: str) -> str:
        """The column that `term` is about."""
        starts = [term[:at] for at in range(len(term), 0, -1) if term.startswith(": ", at)]
        names = term, term.removesuffix(_MISSING), *starts
        return next((name for name in names if name in self.labels), term)

    def listing(self, terms: Iterable[str], most: int | None = None) -> str:
        """The words for `terms` in a sentence, cut short after `most`."""
        return listing(map(self, terms), most)

    def subgroup(self, name: str) -> str:
        """The words for a subgroup in a sentence, from the `name` that tables give it.

        >>> Titles({"age": "Age", "sex": "Sex"}).subgroup("30 < age ≤ 50; sex = age")
        '30 < Age ≤ 50; Sex = age'
        """
        columns = "|".join(map(re.escape, self._distinct))
        tested = rf"(?:^|(?<=[,;<] )|(?<=\())(?:{columns})(?= [=>≤] )"
        return re.sub(tested, lambda found: self(found[0]), name)

    @cached_property
    def _distinct(self) -> dict[str, str]:
        uses = Counter(self.labels.values())
        return {name: label for name, label in self.labels.items() if uses[label] == 1}
