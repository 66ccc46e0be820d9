"""The tables and warnings on the balance of what an analysis tests."""

from dataclasses import replace

import pandas as pd

from hiddenbias.analyses.sample import ALL_SETS
from hiddenbias.analyses.terms import Terms
from hiddenbias.analyses.wording import outcome_listing, titles_of
from hiddenbias.config.schemas import schema
from hiddenbias.designs.balance import ACCEPTABLE
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.headlines import Caution
from hiddenbias.phrases import listing, number

_MOST_NAMED, _MOST_SHOWN = 4, 20
_INTERNAL = ["column", "as_designed"]
_MEANING = (
    "The standardised difference is treated minus control, on the scale of the design's balance "
    "table. The deviate is that difference over its spread if the sides were drawn at random "
    f"within sets. A row is `poor` if the one exceeds {ACCEPTABLE} and the other is beyond chance."
)


def with_balance(found: Findings, table: pd.DataFrame, method: str, terms: Terms) -> Findings:
    """`found` with the balance of its comparisons, and a warning if it is poor."""
    if table.empty:
        return found
    # The design has reported on its own comparison already.
    own = table[~table["as_designed"]].drop(columns=_INTERNAL)
    ranked = own.assign(size=own["std_diff"].abs()).sort_values(["poor", "size"], ascending=False)
    worst = ranked.drop_duplicates(["outcome", "comparison"]).sort_index().drop(columns="size")
    extras = {
        "balance": Table(
            table.drop(columns=_INTERNAL), f"The balance of each comparison. {_MEANING}", False
        ),
        "least_balanced": Table(
            worst.drop(columns=["mean_treated", "mean_control"]).reset_index(drop=True),
            "The least balanced covariate of each comparison that is not the design's own, with "
            f"the units on its two sides. {_MEANING}",
            shown=len(worst) <= _MOST_SHOWN or bool(worst["poor"].any()),
        ),
    }
    outcomes = table["outcome"].nunique()
    warnings = _warnings(ranked[ranked["poor"]], outcomes, _remedy(method), terms)
    return replace(found, extras=found.extras | extras, warnings=warnings + found.warnings)


def _warnings(poor: pd.DataFrame, outcomes: int, remedy: str, terms: Terms) -> list[str]:
    if poor.empty:
        return []
    names = list(poor.sort_index()["outcome"].unique())
    titles = titles_of(terms)
    places = [
        titles(row.covariate)
        + f" in {titles.subgroup(row.comparison)}" * (row.comparison != ALL_SETS)
        + f" ({number(row.std_diff, 2)})"
        for row in poor.drop_duplicates(["comparison", "covariate"]).itertuples()
    ]
    labels = outcome_listing(terms, names)
    text = (
        f"Balance is poor in what is tested{f' for {labels}' * (len(names) < outcomes)}: "
        f"the standardised difference is more than chance for {listing(places, _MOST_NAMED)}. "
        "That alone can give a small P-value where there is no effect, and Γ must cover it as "
        f"well as any hidden bias. {remedy}"
    )
    return [Caution(text, names)]


def _remedy(method: str) -> str:
    """What the settings of `method` offer."""
    keys = schema(f"analyses/{method}")["properties"]
    remedy = "Match more closely on these covariates, and exactly on any that define the comparison"
    if keys.keys() & {"steps", "factors"}:
        remedy = "Hold these covariates fixed with `within:`, in bins if they take many values"
    return remedy + ", or list them under `adjust:`" * ("adjust" in keys) + "."
