"""The tables and sentences of a match of three or more groups."""

import math

import numpy as np
import pandas as pd

from hiddenbias.designs.multigroup import Multigroup, MultigroupSets
from hiddenbias.designs.wording import (
    design_findings,
    distance_citations,
    distance_methods,
    distance_warnings,
)
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.titles import Titles
from hiddenbias.matching import MultigroupMatch
from hiddenbias.phrases import count, listing, number

_WIDE_GAP = 0.1


def multigroup_findings(result: MultigroupSets, titles: Titles) -> Findings:
    """The sets, and how near they are to the best."""
    found, settings, fit = result.match, result.settings, result.distance
    warnings = _fallback_warnings(result.group, result.sets, result.ratio)
    if found.shortfall:
        warnings.append(
            f"Exact matching or calipers kept the design {count(found.shortfall, 'unit')} short "
            f"of near-fine balance for {titles.listing(settings.fine_balance)}."
        )
    groups = list(result.group.cat.categories)
    return design_findings(
        result,
        {} if result.stages is None else _side_by_side(found, result.stages),
        _optimality(found, len(groups)),
        warnings=distance_warnings(fit, titles) + warnings,
        methods=f"{_methods(groups, result.ratio, settings, titles)} "
        + distance_methods(fit, titles)
        + found.priced * " The lower bound on the total came from a Lagrangian relaxation.",
        citations=["karmakar2019", *distance_citations(fit)],
        facts={
            "solver": listing(found.solvers),
            "total_distance": found.total,
            "unimproved_distance": found.unimproved,
            "lower_bound": found.lower_bound,
            "gap": found.gap,
            "guarantee": found.guarantee,
        },
    )


def _side_by_side(found: MultigroupMatch, stages: pd.DataFrame) -> dict[str, Table]:
    totals = np.array([found.unimproved, found.total])
    overall = pd.DataFrame(
        {
            "match": ["algorithm", "improved"],
            "total_distance": totals,
            "lower_bound": found.lower_bound,
            "gap": (totals - found.lower_bound).clip(0) / np.where(totals > 0, totals, 1),
            "largest_std_diff": stages[["algorithm", "improved"]].max().to_numpy(),
        }
    )
    return {
        "improvement": Table(
            overall,
            "The approximation algorithm of Karmakar (2019), and the improved match that is used. "
            "The gap is the most that the best match could save, as a share of the total.",
        ),
        "improvement_balance": Table(
            stages,
            "The largest absolute standardised difference between two groups, in the design's "
            "covariates: before matching, after the algorithm, and once improved.",
        ),
    }


def _optimality(found: MultigroupMatch, groups: int) -> list[str]:
    sentences = [
        f"The total distance is {number(found.total, 4)}. No design of this form and balance has "
        f"less than {number(found.lower_bound, 4)}, so the optimality gap is at most "
        f"{math.ceil(round(1000 * found.gap, 6)) / 10:g}%."
    ]
    if groups == 3 and not found.priced and found.gap > _WIDE_GAP:
        sentences.append("That bound may be loose: a larger `bound_effort` could raise it.")
    if found.total < found.unimproved:
        sentences.append(f"The improvement pass lowered it from {number(found.unimproved, 4)}.")
    if found.guarantee and found.guarantee > 1:
        sentences.append(
            "The distance meets the triangle inequality, so on any data the algorithm's total is "
            f"at most {found.guarantee} times the least possible."
        )
    return sentences


def _fallback_warnings(group: pd.Series, sets: pd.Series, ratio: list[int]) -> list[str]:
    warnings = []
    sizes = sets.value_counts()
    if reduced := int((sizes < sum(ratio)).sum()):
        warnings.append(
            f"Some strata were too small for the ratio, so the design has {count(reduced, 'set')} "
            "with one unit of each group."
        )
    left = sets.isna().groupby(group, observed=False).sum()
    if left.all():
        warnings.append(
            "No group is matched whole, because some strata lack units of another group. "
            f"Left out: {listing(f'{n:,} {label}' for label, n in left.items())}."
        )
    return warnings


def _methods(groups: list[str], ratio: list[int], settings: Multigroup, titles: Titles) -> str:
    form = f"{'-'.join(map(str, ratio))} ({', '.join(groups)})"
    sentences = [
        f"Sets of the form {form} were built by successive minimum-cost flows, from the "
        f"smallest group up, to make the {'average' if settings.average else 'total'} distance "
        "between the groups of a set small."
    ]
    if settings.fallback:
        sentences.append("A stratum too small for that form gave one unit of each group to a set.")
    if settings.improve:
        sentences.append("Each group was then matched afresh to the rest until nothing was gained.")
    if exact := settings.exact:
        sentences.append(f"Sets agreed exactly on {titles.listing(exact)}.")
    if balanced := settings.fine_balance:
        sentences.append(f"Near-fine balance was sought for {' × '.join(map(titles, balanced))}.")
    return " ".join(sentences)
