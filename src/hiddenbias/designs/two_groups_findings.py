"""The tables and sentences of the designs that match two groups by a minimum-cost flow."""

from dataclasses import replace

from scipy import special

from hiddenbias.designs.case_sets import PooledCases
from hiddenbias.designs.full import FullSets
from hiddenbias.designs.optimal import OptimalSets
from hiddenbias.designs.two_groups import FlowDesign, FlowSets
from hiddenbias.designs.two_groups_wording import (
    left_out,
    limits_methods,
    limits_summary,
    ties,
)
from hiddenbias.designs.wording import (
    design_findings,
    distance_citations,
    distance_methods,
    distance_warnings,
    left_out_methods,
)
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import count, number

_SOLVERS = {"networkx": "with networkx", "ortools": "with OR-Tools", "sorting": "by sorting"}


def optimal_findings(found: OptimalSets, titles: Titles) -> Findings:
    """A pair, 1:k or variable-ratio match."""
    settings = found.settings
    fewest, most = settings.ratio.min, settings.ratio.max
    partners = "treated units"
    if settings.treated_a_control:
        design = f"Each control was matched to {most} treated units"
    elif most == 1 and 2 * (found.group.cat.codes == 0).sum() > len(found.group):
        design = "Each control was paired with a treated unit"
    else:
        partners = "controls"
        ratio = count(most, "control") if fewest == most else f"{fewest} to {most} controls"
        design = f"Each treated unit was matched to {ratio}"
    if settings.partial:
        design += ", where that was possible,"
    opening, closeness, held = f"{design} {_how(found)}.", [_proved_least(found)], []
    if limited := found.limited:
        if limited.unlimited_total is not None:
            opening, closeness = f"{design} by a minimum-cost flow on the distance.", []
        held.append(limits_methods(found, limited, titles))
        closeness += limits_summary(found, limited, titles)
    if settings.fine_balance:
        held.append(_fine_methods(found, titles))
    exactly = limited is None or limited.unlimited_total is None
    held += _short_methods(found.short, fewest, partners)
    warnings = _coarse(found) * exactly + _short_sets(found.short, fewest, partners)
    findings = _match_findings(found, settings, titles, [opening, *held], closeness, warnings)
    if limited:
        facts = {"most_sets": limited.most_sets, "unlimited_distance": limited.unlimited_total}
        findings = replace(findings, facts=findings.facts | facts)

    warnings = []
    if found.asked is not None and found.links < found.asked:
        warnings.append(
            f"Only {found.links:,} of the {found.asked:,} controls asked for were placed."
        )
    findings = replace(
        findings,
        warnings=findings.warnings + warnings,
        citations=["rosenbaum1989", *["ming2000"] * (fewest < most), *findings.citations],
    )
    if settings.fine_balance:
        return _with_fine_balance(findings, found, partners, titles)
    return findings


def full_findings(found: FullSets, titles: Titles) -> Findings:
    """A full match."""
    settings = found.settings
    controls = _between(settings.min_controls, settings.max_controls, "control")
    treated = _between(settings.min_treated, settings.max_treated, "treated unit")
    forms = [f"one treated unit with {controls}"] * (settings.min_treated == 1)
    forms += [f"one control with {treated}"] * (settings.min_controls == 1)
    opening = (
        f"An optimal full match divided the units into sets of {', or '.join(forms)}, "
        f"{_how(found)}."
    )
    fewest, partners = max(
        (settings.min_controls, "controls"), (settings.min_treated, "treated units")
    )
    warnings = _coarse(found) + _short_sets(found.short, fewest, partners)
    methods = [opening, *_short_methods(found.short, fewest, partners)]
    findings = _match_findings(found, settings, titles, methods, [_proved_least(found)], warnings)
    return replace(findings, citations=["hansen2006", *findings.citations])


def case_sets_findings(found: PooledCases, titles: Titles) -> Findings:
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
        distance_methods(found.distance, titles),
    ]
    if exact := found.settings.exact:
        methods.append(f"Pairing was exact for {titles.listing(exact)}.")
    if balanced := found.settings.fine_balance:
        methods.append(
            f"The paired cases were balanced as finely as can be for {titles.listing(balanced)}."
        )
    return design_findings(
        found,
        {},
        [summary],
        warnings=distance_warnings(found.distance, titles),
        methods=" ".join(methods),
        citations=["karmakar2019", *distance_citations(found.distance)],
        facts={"solver": found.solver, "total_distance": found.total},
    )


def _how(found: FlowSets) -> str:
    means = "a sorting method" if found.solver == "sorting" else "a minimum-cost flow"
    return f"by {means} that minimised the total distance"


def _proved_least(found: FlowSets) -> str:
    return (
        f"The total distance is {number(found.total, 6)}, proved the least possible for this "
        f"design (solved {_SOLVERS[found.solver]})."
    )


def _between(fewest: int, most: int | None, noun: str) -> str:
    if fewest == 1:
        return f"at most {count(most, noun)}" if most else f"any number of {noun}s"
    return f"{fewest} to {most} {noun}s" if most else f"at least {fewest} {noun}s"


def _short_sets(short: int, fewest: int, partners: str) -> list[str]:
    warning = f"The match leaves {count(short, 'set')} with fewer than {fewest} {partners}."
    return [warning] if short else []


def _short_methods(short: int, fewest: int, partners: str) -> list[str]:
    return [f"Sets with fewer than {fewest} {partners} were kept."] if short else []


def _match_findings(
    found: FlowSets,
    settings: FlowDesign,
    titles: Titles,
    own: list[str],
    closeness: list[str],
    warnings: list[str],
) -> Findings:
    """The first of the design's `own` methods comes before the distance, and the rest after.

    `closeness` tells of the total distance.
    """
    methods, summary = [own[0], distance_methods(found.distance, titles)], []
    if exact := settings.exact:
        methods.append(f"Matching was exact for {titles.listing(exact)}.")
    if almost := settings.almost_exact:
        methods.append(f"Disagreements on {titles.listing(almost)} were as few as possible.")
        summary.append(
            f"The match has {count(found.mismatches, 'disagreement')} on "
            f"{titles.listing(almost)} in {count(found.links, 'treated-control comparison')}."
        )
    methods += [*own[1:], *["Ties were broken at random."] * bool(found.tied_sets)]
    methods += left_out_methods(found)
    few_ties, many_ties = ties(found, settings)
    warnings = [*left_out(found, titles), *warnings, *many_ties]
    return design_findings(
        found,
        _tables(found),
        [*summary, *closeness, *few_ties],
        warnings=warnings + distance_warnings(found.distance, titles),
        methods=" ".join(methods),
        citations=distance_citations(found.distance),
        facts={
            "solver": found.solver,
            "total_distance": found.total,
            "optimality_gap": found.gap,
            "tied_sets": found.tied_sets,
        },
    )


def _tables(found: FlowSets) -> dict[str, Table]:
    """Those who were dropped; and each propensity score, with its model."""
    tables, first = {}, found.group.cat.categories[0]
    if len(found.dropped):
        tables["dropped"] = Table(
            found.dropped,
            "Covariate means among the units that the match left out and among those that it kept, "
            "and their difference over the pooled standard deviation of the two.",
        )
    for position, score in enumerate(found.distance.scores, 1):
        suffix = f"_{position}" * (position > 1)
        scores = found.group.to_frame("group").assign(
            propensity=special.expit(score.logits), logit=score.logits
        )
        tables[f"propensity{suffix}"] = Table(
            scores.rename_axis("row").reset_index(),
            f"Each unit's probability of being in the {first} group, and its log odds.",
            shown=False,
        )
        if score.coefficients is not None:
            tables[f"coefficients{suffix}"] = Table(
                score.coefficients.rename_axis("term").reset_index(name="coefficient"),
                f"The propensity model, for the log odds of being in the {first} group. A level "
                "with no row is the reference, and any other term with none is redundant.",
            )
    return tables


def _coarse(found: FlowSets) -> list[str]:
    if found.gap <= 1e-3 * found.links * max(found.median_distance, 1):
        return []
    return [
        "The weights or penalties differ so much in size that the total distance is proved least "
        f"only to within {number(found.gap)}. Smaller penalties would sharpen the match."
    ]


def _fine_columns(found: OptimalSets, titles: Titles) -> str:
    names = found.settings.fine_balance
    return titles.listing(names) + " jointly" * (len(names) > 1)


def _fine_methods(found: OptimalSets, titles: Titles) -> str:
    what = _fine_columns(found, titles)
    if found.short:
        return f"Fine balance was sought for {what}, over all treated-control comparisons."
    return f"The match was {'near-finely' if found.misplaced else 'finely'} balanced for {what}."


def _with_fine_balance(
    findings: Findings, found: OptimalSets, partners: str, titles: Titles
) -> Findings:
    """`partners` names the group of which a set may have several."""
    what, misplaced = _fine_columns(found, titles), found.misplaced
    sentence = f"The matched groups are finely balanced for {what}."
    if misplaced:
        sentence = (
            f"Fine balance for {what} is out of reach. The match is as near to it as can be: "
            f"{misplaced:,} of the {found.links:,} {partners} would have to change level."
        )
    elif found.short:
        sentence = f"The treated-control comparisons are finely balanced for {what}."
    if found.short:
        sentence += (
            " That counts a unit once for each of its partners. The sets differ in size, so the "
            "balance table, which weights them otherwise, can show another difference."
        )
    warnings = []
    if found.shortfall:
        warnings.append(
            f"Exact matching or calipers cost {count(found.shortfall, partners[:-1])} of the "
            f"near-fine balance for {what} that the data would otherwise allow."
        )
    return replace(
        findings,
        summary=[*findings.summary, sentence],
        warnings=findings.warnings + warnings,
        citations=[*findings.citations, "yang2012"],
        facts=findings.facts | {"fine_balance_deviation": misplaced},
    )
