"""The tables and sentences of a design's balance."""

import numpy as np
import pandas as pd

from hiddenbias.designs.balance import ACCEPTABLE, Assessment, Lean
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import apart, listing, number, the_group

_UNKNOWN = (
    "Balance before matching is unknown, since the data hold only people who were matched. To see "
    "it, add the others to the file, with no set."
)
_HOLD = (
    f" With `method: optimal` and a fixed ratio, `max_std_diff: {ACCEPTABLE}` holds the design's "
    "`covariates` to the limit."
)
_OTHER_SCORE = (
    " That logit is fitted to all the covariates of the balance table, and is not the score that "
    "the design used."
)


def balance_findings(result: Assessment, titles: Titles) -> Findings:
    """The covariates' means before and after matching, with a warning if they stay apart."""
    groups, found = result.groups, result.balance
    if len(groups) < 2:
        return _unchecked("The study has no `treatment:`, so there are no groups to balance.")
    if found is None:
        return _unchecked("No covariates are named. List them under `balance:` to check them.")
    several = len(groups) > 2
    difference = (
        "the largest difference between two groups' means"
        if several
        else f"{groups[0]} minus {groups[1]}"
    )
    stages, scale = "before and after", "before matching"
    if result.only_matched:
        stages, scale = "after", "of the matched units"
    table = Table(
        result.rows,
        f"Covariate means {stages} matching; for a level or for missing values, the share of "
        f"units. The standardised difference is {difference}, over the pooled standard deviation "
        f"{scale}. A variance ratio near 1, and a small largest gap between the distribution "
        "functions (cdf gap), mean that the spreads and shapes agree too."
        + " The propensity logit is from a logit model of the groups on these covariates."
        * bool(result.leans),
    )
    extras = {"quantiles": Table(found.quantiles, "Quantiles of the covariates.", shown=False)}
    if several:
        caption = "Standardised differences between each two groups, first minus second."
        extras["comparisons"] = Table(found.comparisons, caption, shown=False)
    weighting = "its smallest group" if several else the_group(groups[0])
    return Findings(
        table,
        extras,
        summary=[
            *_summary(found.means, titles),
            *[_UNKNOWN] * result.only_matched,
            *_logit_summary(result),
            *_shapes(found.means, titles),
        ],
        warnings=_warnings(found.means, titles, several)
        + [_leaning(one, result) for one in result.leans if one.poor],
        methods=(
            "Balance was measured by differences in means over the pooled standard deviation "
            f"{scale}. After matching, means were taken within sets and then averaged, "
            f"each set weighted by its number of units in {weighting}."
            + " Balance was also measured for the logit of a propensity score, fitted to the "
            "covariates of the balance table." * bool(result.leans)
        ),
        citations=["rosenbaum1985"],
        facts={"groups": groups},
    )


def _unchecked(reason: str) -> Findings:
    empty = pd.DataFrame(columns=["covariate", "std_diff_before", "std_diff_after"])
    return Findings(Table(empty, "Balance was not checked.", shown=False), summary=[reason])


def _summary(means: pd.DataFrame, titles: Titles) -> list[str]:
    largest = []
    for stage in ("before", "after"):
        size = means[f"std_diff_{stage}"].abs().dropna()
        if not size.empty:
            where = f" ({titles(means['covariate'][size.idxmax()])})" if size.max() > 0 else ""
            largest.append(f"{number(size.max(), 2)} {stage} matching{where}")
    return [f"The largest standardised difference is {listing(largest)}."] if largest else []


def _shapes(means: pd.DataFrame, titles: Titles) -> list[str]:
    """Means can agree while spreads and shapes do not. An indicator has only a mean."""
    rows = means.dropna(subset="variance_ratio_after").set_index("covariate")
    ratios, gaps = rows["variance_ratio_after"], rows["cdf_gap_after"]
    if not gaps.any():
        return []
    farthest = np.maximum(ratios, 1 / ratios).idxmax()
    return [
        f"Among the numeric covariates after matching, the variance ratio farthest from 1 is "
        f"{number(ratios[farthest], 2)} ({titles(farthest)}), and the largest gap between "
        f"distribution functions is {number(gaps.max(), 2)} ({titles(gaps.idxmax())})."
    ]


def _logit_summary(result: Assessment) -> list[str]:
    # With several groups, a row has the largest difference of any two.
    if result.logits is None or len(result.groups) > 2:
        return []
    return [
        f"For the {lean.name}, it is {number(abs(row.std_diff_before), 2)} before and "
        f"{number(abs(row.std_diff_after), 2)} after matching"
        + f", and {_one_way(lean, result.groups)}" * (lean.beyond_chance and not lean.poor)
        + "."
        + _OTHER_SCORE * result.other_score
        for lean, row in zip(result.leans, result.logits.itertuples(), strict=True)
    ]


def _one_way(lean: Lean, groups: list[str]) -> str:
    side, share = ("higher", lean.higher) if lean.std_diff > 0 else ("lower", 1 - lean.higher)
    return f"{the_group(groups[0])} has the {side} value in {share:.0%} of the sets that differ"


def _leaning(lean: Lean, result: Assessment) -> str:
    # The limit on `propensity` holds the design's score, which must therefore be this one.
    fitted = "and a score fitted to them, " * result.other_score
    remedy = (
        f"Match on all the covariates, {fitted}by `method: optimal` with "
        "`max_std_diff: {default: 0.1, propensity: 0.01}`"
    )
    if len(result.groups) > 2:
        remedy = "Match more closely on the covariates"
    return (
        f"The match leans one way on the {lean.name}: {_one_way(lean, result.groups)}, and the "
        f"standardised difference of {number(abs(lean.std_diff), 2)} is more than chance. Gaps in "
        "one direction add up however small each is, and can give a small P-value where there is "
        f"no effect. {remedy}, or list them under an analysis's `adjust:`."
    )


def _warnings(means: pd.DataFrame, titles: Titles, several: bool) -> list[str]:
    warnings = []
    size = means["std_diff_after"].abs()
    # A design that was held to the limit may sit on it, to within its solver's tolerance.
    poor = size[size > ACCEPTABLE + 1e-6].sort_values(ascending=False, kind="stable")
    if not poor.empty:
        named = [
            f"{titles(means['covariate'][row])} ({apart(value, ACCEPTABLE, 2)[0]})"
            for row, value in poor.items()
        ]
        warnings.append(
            f"Balance is poor: after matching, the standardised difference exceeds {ACCEPTABLE} "
            f"for {listing(named, most=5)}. The sensitivity analysis takes the groups to be alike "
            "in what was measured, so improve the design or read its results with that in mind."
            + _HOLD
            * (not several)
        )
    if size.isna().any():
        unknown = titles.listing(means["covariate"][size.isna()], 8)
        warnings.append(
            f"Balance could not be judged for {unknown}: a group has no value after matching."
        )
    return warnings
