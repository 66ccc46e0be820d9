"""What any analysis tells the first screen of a report: its rows, and whom a warning concerns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from hiddenbias.settings import Alternative

_EFFECTS = {"additive": "constant effect", "tobit": "Tobit effect", "average": "average effect"}


def effect_name(effect: str) -> str:
    """What tables and figures call the `effect` of a result.

    >>> effect_name("additive"), effect_name("odds_ratio")
    ('constant effect', 'odds ratio')
    """
    return _EFFECTS.get(effect, effect.replace("_", " "))


@dataclass(frozen=True, kw_only=True)
class Headline:
    """One row of `tables/results.csv`: a finding without hidden bias, and the Γ that it withstands.

    `comparison` names the subgroup, factor or hypothesis, if the row is not the plain comparison
    of the groups. `effect` is the key of what is estimated, such as `odds_ratio`; the estimate
    runs up to `estimate_high` where the data leave a range. `level` is the interval's, if not
    1 - `alpha`, and `note` a footnote to the row. A row with an estimate and no test adds a
    further measure to the row before it.
    """

    outcome: str
    comparison: str = ""
    effect: str = ""
    estimate: float = math.nan
    estimate_high: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    level: float = 0
    p: float = math.nan
    alternative: Alternative | None = None
    sensitivity_value: float = math.nan
    note: str = ""


class Caution(str):
    """A warning about some `outcomes`. Any other warning concerns its whole analysis."""

    outcomes: list[str]

    def __new__(cls, text: str, outcomes: Iterable[str] = ()) -> "Caution":
        caution = super().__new__(cls, text)
        caution.outcomes = list(outcomes)
        return caution
