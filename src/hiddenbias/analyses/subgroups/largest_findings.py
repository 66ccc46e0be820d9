"""The tables and sentences of tests by the largest deviate."""

import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.sample import ALL_SETS
from hiddenbias.analyses.subgroups import wording
from hiddenbias.analyses.subgroups.headlines import largest_headlines
from hiddenbias.analyses.subgroups.largest import Largest, LargestResult
from hiddenbias.analyses.subgroups.nested_subgroups import NestedResult
from hiddenbias.analyses.subgroups.submax import SubmaxResult
from hiddenbias.analyses.subgroups.tables import stacked, widened
from hiddenbias.analyses.subgroups.trees import minority
from hiddenbias.analyses.wording import (
    MOST_OUTCOMES_DESCRIBED,
    described,
    several_outcomes,
    sides,
    titles_of,
)
from hiddenbias.findings.findings import Findings, Table

_CAPTION = "Each comparison's deviate at each Γ, and the bound for the largest."


def nested_findings(result: NestedResult) -> Findings:
    """Whether anyone is affected, and the tree that said where to look."""
    settings, tests, trees = result.settings, result.tested, result.trees
    methods, citations = described(_bases(tests), result.terms)
    fate = "Such a pair enters only the comparisons that hold both its members."
    doubts = {
        one.outcome: minority(trees[one.outcome].used, trees[one.outcome].total)
        + wording.across_leaves(one.unplaced, "pair", fate)
        for one in tests
    }
    first = tests[:MOST_OUTCOMES_DESCRIBED]
    return Findings(
        Table(result.table, _CAPTION, False),
        extras={
            "groups": Table(
                result.leaves,
                "The leaves of the tree, in falling order of the mean rank of their absolute "
                "differences (scaled to at most 1), with the pairs that grew them.",
            ),
            **_deviate_tables(result),
            "tree": Table(stacked(one.nodes for one in trees.values()), wording.NODES, False),
            "differences": Table(result.differences, wording.DIFFERENCES, False),
        },
        summary=[
            *(s for one in first for s in _verdicts(one, "the test by nested subgroups", result)),
            "This method tests only whether anyone is affected, and makes no claim about a "
            "particular subgroup; `subgroup_tree` does that.",
            *several_outcomes(len(tests)),
        ],
        headlines=largest_headlines(result),
        warnings=wording.by_outcome(doubts, result.terms) + cautions(_bases(tests), result.terms),
        methods=f"{wording.tree_methods(settings, result.terms, signed=False)} The hypothesis of "
        "no effect was tested in the leaf with the largest mean rank, in the two largest together, "
        f"and so on up to all pairs, and the largest deviate {_reference(tests)}. "
        f"{methods} Tests were {sides(settings.alternative, result.terms)}.",
        citations=["hsu2013", "breiman1984", "rosenbaum2012", *citations],
        facts={"alpha": settings.alpha, "response": wording.RESPONSES[False]},
    )


def submax_findings(result: SubmaxResult) -> Findings:
    """Whether anyone is affected, and at which levels of the modifiers."""
    settings, tests, table, summary = result.settings, result.tested, result.table, []
    for one in tests[:MOST_OUTCOMES_DESCRIBED]:
        overall, *rest = _verdicts(one, "the submax method", result)
        summary += [overall, *_claims(one.outcome, result), *rest]
    fate = "enter no subgroup of that modifier"
    doubts = {one.outcome: wording.inexact(one.unplaced, fate, result.terms) for one in tests}
    for name, refusal in result.refusals.items():
        doubts[name].append(f"No claim is made about single subgroups. {refusal}")
    methods, citations = described(_bases(tests), result.terms)
    modifiers = titles_of(result.terms).listing(settings.modifiers)
    groups = table[table["test"] == "group"]
    grouped = any(one.basis.statistic.scaled for one in tests) and settings.scale == "group"
    return Findings(
        Table(table, _CAPTION, False),
        extras={
            "groups": Table(
                groups[["outcome", "group", "sets"]].drop_duplicates(ignore_index=True),
                "The comparisons, and the matched sets in each.",
            ),
            **_deviate_tables(result),
            "adjusted": Table(widened(groups, "p_adjusted"), wording.AFTER_CLOSED_TESTING),
            "differences": Table(
                result.differences,
                "Each set's levels, and its difference and score in the same units.",
                False,
            ),
        },
        summary=[*summary, wording.NOT_A_CONTRAST, *several_outcomes(len(tests))],
        headlines=largest_headlines(result),
        warnings=wording.by_outcome(doubts, result.terms) + cautions(_bases(tests), result.terms),
        methods="By the submax method, the hypothesis of no effect was tested in all matched sets "
        f"and at each level of {modifiers}, and the largest "
        f"deviate {_reference(tests)}. {methods}"
        + " Differences were trimmed within each combination of levels, at its own scale."
        * grouped
        + " Claims about subgroups come from closed testing, each union of subgroups being scored "
        f"on its own sets. Tests were {sides(settings.alternative, result.terms)}.",
        citations=["lee2018", *["fan2024"] * grouped, *citations, "marcus1976"],
        facts={"alpha": settings.alpha},
    )


def _bases(tests: list[Largest]) -> dict[str, Basis]:
    return {one.outcome: one.basis for one in tests}


def _reference(tests: list[Largest]) -> str:
    """What the largest deviate was compared with, to end a sentence."""
    tails = {one.basis.distribution for one in tests}
    if tails == {"bonferroni"}:
        return "was the test statistic"
    unless = ", except where the Bonferroni inequality is named below" * ("bonferroni" in tails)
    return f"was referred to the multivariate Normal distribution of them all{unless}"


def _verdicts(one: Largest, test: str, result: LargestResult) -> list[str]:
    """Sentences on the hypothesis of no effect, in which the method is called `test`."""
    terms, value, label = result.terms, one.sensitivity_value, result.terms.labels[one.outcome]
    overall = wording.overall(one.outcome, test, one.p, value, result.settings, terms)
    if len(one.labels) == 1:
        return [overall, f"{label}: no subgroup was found, so there is one test."]
    if one.strongest:
        strongest = titles_of(terms).subgroup(one.strongest)
        overall += f" At that Γ the largest deviate is that of {strongest}."
    return [overall, wording.beside_pooled(label, one.pooled_value)]


def _claims(outcome: str, result: LargestResult) -> list[str]:
    table, alpha, name = result.table, result.settings.alpha, result.terms.labels[outcome]
    rejected = table[(table["outcome"] == outcome) & (table["p_adjusted"] <= alpha)]
    if rejected.empty:
        return []
    own = rejected[(rejected["test"] == "group") & (rejected["group"] != ALL_SETS)]
    if own.empty:
        return [f"{name}: closed testing cannot say which of the subgroups are affected."]
    largest = own.groupby("group", sort=False)["gamma"].max()
    largest = largest.sort_values(ascending=False, kind="stable")
    words = titles_of(result.terms).subgroup
    claims = phrases.listing(f"{words(label)} (Γ = {gamma:g})" for label, gamma in largest.items())
    return [
        f"{name}: closed testing shows an effect among those with {claims}, each at the "
        "largest tabulated Γ that it withstands."
    ]


def _deviate_tables(result: LargestResult) -> dict[str, Table]:
    """The deviates laid out for reading, the sensitivity values, and the curves of the figure."""
    table, alpha = result.table, result.settings.alpha
    maximum = table[table["test"] == "maximum"]
    wide = widened(table[table["test"] == "group"], "deviate")
    wide = wide[["outcome", "gamma", *_headings(result.tested)]]
    wide["maximum"] = maximum["deviate"].to_numpy()
    wide[["critical_value", "p_upper"]] = maximum[["critical_value", "p_upper"]].to_numpy()
    values = pd.DataFrame(result.tested)[["outcome", "sensitivity_value"]]
    return {
        "deviates": Table(
            wide,
            f"Each comparison's deviate at each Γ. The test finds an effect at level {alpha:g} "
            "when the maximum reaches the critical value; `p_upper` is its largest P-value.",
        ),
        "values": Table(values, f"The Γ at which the largest P-value reaches {alpha:g}.", False),
        "curves": Table(result.curves, "Deviates on a grid of Γ.", False),
    }


def _headings(tests: list[Largest]) -> list[str]:
    """Every outcome's labels, in the order of the outcome that has the most."""
    fullest = sorted(tests, key=lambda one: -len(one.labels))
    return list(dict.fromkeys(label for one in fullest for label in one.labels))
