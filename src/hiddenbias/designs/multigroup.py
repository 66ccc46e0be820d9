"""Matched sets that draw on three or more groups."""

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.layout import Layout
from hiddenbias.findings.findings import Findings
from hiddenbias.matching import MultigroupMatch, multigroup_match
from hiddenbias.phrases import count, listing, number
from hiddenbias.seeds import stream
from hiddenbias.settings import Settings


def build(units: Units, settings: Settings) -> Findings:
    """Sets by the approximation algorithm, with a bound on how far they are from the best."""
    fitted = build_distance(units, settings)
    ratio = [int(n) for n in settings.get("ratio", [1] * len(units.groups))]
    found = multigroup_match(
        fitted.distance,
        units.group,
        ratio=ratio,
        exact=units.columns[settings.get("exact", [])],
        fine_balance=units.columns[settings.get("fine_balance", [])],
        average=settings["average"],
        fallback=settings["fallback"],
        improve=settings["improve"],
        solver=settings["solver"],
        rng=stream(settings["seed"], "multigroup"),
    )
    sets = pd.Series(found.sets, units.group.index).where(found.sets > 0)
    layout = Layout(units, sets, "no place in a set")
    warnings = _fallback_warnings(units, sets, ratio)
    if found.shortfall:
        warnings.append(
            f"Exact matching or calipers kept the design {count(found.shortfall, 'unit')} short "
            f"of near-fine balance for {listing(settings['fine_balance'])}."
        )
    return Findings(
        layout.matched(),
        layout.extras(),
        summary=layout.summary() + _optimality(found),
        warnings=fitted.warnings + warnings,
        methods=f"{_methods(units.groups, ratio, settings)} {fitted.description}",
        citations=["karmakar2019", *fitted.citations],
        facts={
            "solver": listing(found.solvers),
            "total_distance": found.total,
            "unimproved_distance": found.unimproved,
            "lower_bound": found.lower_bound,
            "gap": found.gap,
            "guarantee": found.guarantee,
        },
    )


def _optimality(found: MultigroupMatch) -> list[str]:
    sentences = [
        f"The total distance is {number(found.total, 4)}. No design of this form and balance has "
        f"less than {number(found.lower_bound, 4)}, so the optimality gap is at most "
        f"{found.gap:.1%}."
    ]
    if found.total < found.unimproved:
        sentences.append(f"The improvement pass lowered it from {number(found.unimproved, 4)}.")
    if found.guarantee and found.guarantee > 1:
        sentences.append(
            "The distance meets the triangle inequality, so on any data the algorithm's total is "
            f"at most {found.guarantee} times the least possible."
        )
    return sentences


def _fallback_warnings(units: Units, sets: pd.Series, ratio: list[int]) -> list[str]:
    warnings = []
    sizes = sets.value_counts()
    if reduced := int((sizes < sum(ratio)).sum()):
        warnings.append(
            f"Some strata were too small for the ratio, so the design has {count(reduced, 'set')} "
            "with one unit of each group."
        )
    left = sets.isna().groupby(units.group, observed=False).sum()
    if left.all():
        warnings.append(
            "No group is matched whole, because some strata lack units of another group. "
            f"Left out: {listing(f'{n:,} {label}' for label, n in left.items())}."
        )
    return warnings


def _methods(groups: list[str], ratio: list[int], settings: Settings) -> str:
    form = f"{'-'.join(map(str, ratio))} ({', '.join(groups)})"
    sentences = [
        f"Sets of the form {form} were built by successive minimum-cost flows, from the "
        f"smallest group up, to make the {'average' if settings['average'] else 'total'} distance "
        "between the groups of a set small."
    ]
    if settings["fallback"]:
        sentences.append("A stratum too small for that form gave one unit of each group to a set.")
    if settings["improve"]:
        sentences.append("Each group was then matched afresh to the rest until nothing was gained.")
    if exact := settings.get("exact"):
        sentences.append(f"Sets agreed exactly on {listing(exact, len(exact))}.")
    if balanced := settings.get("fine_balance"):
        sentences.append(f"Near-fine balance was sought for {' × '.join(balanced)}.")
    return " ".join(sentences)
