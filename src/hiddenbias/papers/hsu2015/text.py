"""The amplifications of section 5."""

from collections.abc import Iterator

from hiddenbias.papers.cells import Cell
from hiddenbias.papers.sources import Sources
from hiddenbias.sensitivity import amplified_gamma


def cells(sources: Sources) -> Iterator[Cell]:
    """The Γ of a covariate that doubles the odds of exposure."""
    for outcome in (2, 3):
        gamma = float(amplified_gamma(2, outcome))
        yield Cell(f"section=5;lambda=2;delta={outcome}", "gamma", gamma)
