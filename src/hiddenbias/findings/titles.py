"""What sentences, tables and figures call the columns of a study."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from hiddenbias.phrases import listing

_MISSING = " (missing)"


@dataclass(frozen=True)
class Titles:
    """The `labels` of the columns in use. Columns that share a label keep their names.

    >>> titles = Titles({"race": "Race", "sbp": "Pressure, seated"})
    >>> titles("race: other"), titles("sbp (missing)"), titles("age")
    ('Race: other', 'Pressure, seated (missing)', 'age')
    >>> titles.listing(["race", "sbp", "age"])
    'Race; Pressure, seated; and age'
    """

    labels: dict[str, str] = field(default_factory=dict)

    def __call__(self, term: str) -> str:
        """The words for a column, or for a row of the balance table."""
        name = self.column(term)
        return self._distinct.get(name, name) + term[len(name) :]

    def column(self, term: str) -> str:
        """The column that a row of the balance table is about."""
        starts = [term[:at] for at in range(len(term), 0, -1) if term.startswith(": ", at)]
        names = term, term.removesuffix(_MISSING), *starts
        return next((name for name in names if name in self.labels), term)

    def listing(self, terms: Iterable[str], most: int | None = None) -> str:
        """The words for `terms`, with semicolons between them if commas would mislead."""
        words = list(map(self, terms))
        if len(words) > 2 and any(", " in one for one in words):
            cut = [f"{len(words) - most:,} more"] if most and len(words) > most else []
            *first, last = words[:most] + cut
            return f"{'; '.join(first)}; and {last}"
        return listing(words, most)

    @cached_property
    def _distinct(self) -> dict[str, str]:
        uses = Counter(self.labels.values())
        return {name: label for name, label in self.labels.items() if uses[label] == 1}
