"""The tables and sentences of the designs that match two groups by a minimum-cost flow."""

from dataclasses import replace

from hiddenbias.designs.case_sets import PooledCases
from hiddenbias.designs.distance import DistanceDesign
from hiddenbias.designs.full import FullSets
from hiddenbias.designs.optimal import OptimalSets
from hiddenbias.designs.two_groups import FlowSets
from hiddenbias.designs.wording import (
    design_findings,
    distance_citations,
    distance_methods,
    distance_warnings,
)
from hiddenbias.findings.findings import Findings
from hiddenbias.phrases import count, listing, number

_SOLVERS = {"networkx": "networkx", "ortools": "OR-Tools"}


def optimal_findings(found: OptimalSets) -> Findings:
    """A pair, 1:k or variable-ratio match."""
    settings, warnings = found.settings, []
    fewest, most = settings.ratio.min, settings.ratio.max
    if most == 1 and 2 * (found.group.cat.codes == 0).sum() > len(found.group):
        design = "Each control was paired with a treated unit"
        warnings.append(
            "Controls are the smaller group, so each control got a treated unit. The results "
            "describe treated units who resemble the controls, not all the treated."
        )
    else:
        ratio = count(most, "control") if fewest == most else f"{fewest} to {most} controls"
        design = f"Each treated unit was matched to {ratio}"
    if settings.partial:
        design += ", where that was possible,"
    opening = f"{design} by a minimum-cost flow that minimised the total distance."
    findings = _match_findings(found, settings, opening)

    if found.short:
        warnings.append(
            f"The match leaves {count(found.short, 'set')} with fewer than {fewest} controls."
        )
    if found.asked is not None and found.links < found.asked:
        warnings.append(
            f"Only {found.links:,} of the {found.asked:,} controls asked for were placed."
        )
    findings = replace(
        findings,
        warnings=findings.warnings + warnings,
        citations=["rosenbaum1989", *["ming2000"] * (fewest < most), *findings.citations],
    )
    return _with_fine_balance(findings, found) if settings.fine_balance else findings


def full_findings(found: FullSets) -> Findings:
    """A full match."""
    settings = found.settings
    limits = {"control": settings.max_controls, "treated unit": settings.max_treated}
    controls, treated = (
        f"at most {count(most, noun)}" if most else f"any number of {noun}s"
        for noun, most in limits.items()
    )
    opening = (
        f"An optimal full match divided the units into sets of one treated unit with {controls}, "
        f"or one control with {treated}, by a minimum-cost flow that minimised the total distance."
    )
    findings = _match_findings(found, settings, opening)
    return replace(findings, citations=["hansen2006", *findings.citations])


def case_sets_findings(found: PooledCases) -> Findings:
    """Pairs of cases that pool their controls."""
    cases = int((found.group.cat.codes < 2).sum())
    summary = (
        f"{count(found.pairs, 'pair')} of cases are at a total distance of "
        f"{number(found.total, 6)}; {count(cases - 2 * found.pairs, 'case')} without a partner "
        "can only be compared with controls."
    )
    methods = [
        "Narrow cases were paired with marginal cases at the least total distance, and each pair "
        "was joined by the controls already matched to its two cases. A case without a partner "
        "formed a set with its own controls.",
        distance_methods(found.distance),
    ]
    if exact := found.settings.exact:
        methods.append(f"Pairing was exact for {listing(exact, None)}.")
    if balanced := found.settings.fine_balance:
        methods.append(
            f"The paired cases were balanced as finely as can be for {listing(balanced, None)}."
        )
    return design_findings(
        found,
        {},
        [summary],
        warnings=distance_warnings(found.distance),
        methods=" ".join(methods),
        citations=["karmakar2019", *distance_citations(found.distance)],
        facts={"solver": found.solver, "total_distance": found.total},
    )


def _match_findings(found: FlowSets, settings: DistanceDesign, opening: str) -> Findings:
    """`opening` is the first sentence of the methods."""
    methods, summary = [opening, distance_methods(found.distance)], []
    if exact := settings.exact:
        methods.append(f"Matching was exact for {listing(exact, None)}.")
    if almost := settings.almost_exact:
        methods.append(f"Disagreements on {listing(almost, None)} were as few as possible.")
        summary.append(
            f"The match has {count(found.mismatches, 'disagreement')} on {listing(almost, None)} "
            f"in {count(found.links, 'treated-control comparison')}."
        )
    summary.append(
        f"The total distance is {number(found.total, 6)}, proved the least possible "
        f"(solved with {_SOLVERS[found.solver]})."
    )
    return design_findings(
        found,
        {},
        summary,
        warnings=[*_left_out(found), *_coarse(found), *distance_warnings(found.distance)],
        methods=" ".join(methods),
        citations=distance_citations(found.distance),
        facts={"solver": found.solver, "total_distance": found.total, "optimality_gap": found.gap},
    )


def _left_out(found: FlowSets) -> list[str]:
    if found.lost.empty:
        return []
    sizes, lost = found.group.value_counts(), found.lost.value_counts()
    shares = [f"{n:,} of {sizes[label]:,} {label}" for label, n in lost.items() if n]
    return [
        f"This is a partial match: {listing(shares)} units could not be matched, and the results "
        "say nothing about them. They are in the table of unmatched units."
    ]


def _coarse(found: FlowSets) -> list[str]:
    if found.gap <= 1e-3 * found.links * max(found.median_distance, 1):
        return []
    return [
        "The weights or penalties differ so much in size that the total distance is proved least "
        f"only to within {number(found.gap)}. Smaller penalties would sharpen the match."
    ]


def _with_fine_balance(findings: Findings, found: OptimalSets) -> Findings:
    names, misplaced = found.settings.fine_balance, found.misplaced
    what = listing(names, None) + (" jointly" if len(names) > 1 else "")
    sentence = f"The matched groups are finely balanced for {what}."
    if misplaced:
        sentence = (
            f"Fine balance for {what} is out of reach. The match is as near to it as can be: "
            f"{misplaced:,} of the {found.links:,} controls would have to change level."
        )
    how = "near-finely" if misplaced else "finely"
    warnings = []
    if found.shortfall:
        warnings.append(
            f"Exact matching or calipers cost {count(found.shortfall, 'control')} of the "
            f"near-fine balance for {what} that the data would otherwise allow."
        )
    return replace(
        findings,
        summary=[*findings.summary, sentence],
        warnings=findings.warnings + warnings,
        methods=f"{findings.methods} The match was {how} balanced for {what}.",
        citations=[*findings.citations, "yang2012"],
        facts=findings.facts | {"fine_balance_deviation": misplaced},
    )
