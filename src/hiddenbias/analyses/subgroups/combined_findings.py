"""The tables and sentences of tests in disjoint groups."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.cautions import cautions
from hiddenbias.analyses.split_wording import split_cautions, split_in_words
from hiddenbias.analyses.subgroups import wording
from hiddenbias.analyses.subgroups.combined import GroupsResult
from hiddenbias.analyses.subgroups.headlines import groups_headlines
from hiddenbias.analyses.subgroups.planned_subgroups import PlannedResult
from hiddenbias.analyses.subgroups.subgroup_tree import TreeResult
from hiddenbias.analyses.subgroups.subgroups import SubgroupsResult
from hiddenbias.analyses.subgroups.tables import by_number, stacked
from hiddenbias.analyses.subgroups.trees import minority
from hiddenbias.analyses.wording import (
    MOST_OUTCOMES_DESCRIBED,
    described,
    gamma_in_words,
    several_outcomes,
    sides,
    titles_of,
)
from hiddenbias.combining import Combiner
from hiddenbias.findings.findings import Findings, Table


def subgroups_findings(result: SubgroupsResult) -> Findings:
    """Which of the groups that were fixed in advance are affected."""
    modifiers = titles_of(result.terms).listing(result.settings.modifiers)
    how = f"Matched sets were divided by {modifiers}."
    doubts = {
        name: wording.inexact(one.unplaced, "are in no subgroup", result.terms)
        for name, one in result.tested.items()
    }
    found = _findings(result, how, doubts)
    if result.cases is None:
        return found
    caption = (
        "Cases in which each group has a Γ of its own: its bound alone and after closed testing, "
        "and the bound for all groups combined."
    )
    return replace(found, extras=found.extras | {"group_gamma": Table(result.cases, caption)})


def tree_findings(result: TreeResult) -> Findings:
    """Which leaves are affected, and what became of the pairs that did not grow the tree."""
    how = wording.tree_methods(result.settings, result.terms, signed=False) + (
        " The other pairs were broken, and their members paired again within the leaves; this "
        "assumes that the modifiers on which a new pair still differs do not affect treatment."
        if result.settings.re_pair
        else " Another pair joined a leaf only if both its members belong to it."
    )
    doubts = {
        name: _beyond_strength(grown.columns, result) + _unpaired(name, result)
        for name, grown in result.trees.items()
    }
    found = _in_leaves(result, how, doubts, signed=False)
    accounts = {n: [_account(n, result)] for n in list(result.trees)[:MOST_OUTCOMES_DESCRIBED]}
    return replace(
        found,
        summary=found.summary + wording.by_outcome(accounts, result.terms),
        citations=["hsu2015", "breiman1984", *found.citations],
    )


def planned_findings(result: PlannedResult) -> Findings:
    """Which of the leaves that part 1 planned are affected in part 2."""
    how = (
        f"{split_in_words(result.split)} Part 1 was used for planning and then set aside. "
        f"{wording.tree_methods(result.settings, result.terms, signed=True)} Its leaves were "
        "tested in part 2."
    )
    found, sets = _in_leaves(result, how, {}, signed=True), result.planning_sets
    aside = f"The groups were chosen with {sets:,} planning sets, which enter no test."
    return replace(
        found,
        summary=[*found.summary, aside],
        warnings=split_cautions(result.split) + found.warnings,
        citations=[*found.citations, "breiman1984", "heller2009"],
    )


def _in_leaves(
    result: GroupsResult, how: str, own: dict[str, list[str]], *, signed: bool
) -> Findings:
    fate = "These sets are in no subgroup."
    doubts = {
        name: minority(grown.used, grown.total)
        + own.get(name, [])
        + wording.across_leaves(result.tested[name].unplaced, "matched set", fate)
        for name, grown in result.trees.items()
    }
    found, nodes = _findings(result, how, doubts), stacked(g.nodes for g in result.trees.values())
    return replace(
        found,
        extras=found.extras | {"tree": Table(nodes, wording.NODES, False)},
        facts=found.facts | {"response": wording.RESPONSES[signed]},
    )


def _findings(result: GroupsResult, how: str, doubts: dict[str, list[str]]) -> Findings:
    """`how` is a sentence or two on how the groups were formed, and `doubts` are by outcome."""
    settings, tested, table = result.settings, result.tested, result.table
    combiner, rows = Combiner.parse(settings.combiner), dict(list(result.groups.groupby("outcome")))
    within = {
        f"{result.terms.labels[name]} in group {group + 1}": basis
        for name, one in tested.items()
        for group, basis in one.within.items()
    }
    pooled = {name: one.pooled for name, one in tested.items()}
    methods, citations = described(pooled | within, result.terms)
    verdicts = [
        sentence
        for name in list(tested)[:MOST_OUTCOMES_DESCRIBED]
        for sentence in _verdicts(name, rows[name], result)
    ]
    return Findings(
        Table(table, "The bound for each test at each Γ, alone and after closed testing.", False),
        extras={
            "groups": Table(
                result.groups,
                "The subgroups. A sensitivity value is the largest Γ at which an effect is "
                f"found at level {settings.alpha:g}, for a subgroup by closed testing; it is "
                "blank if there is none. The last columns give the covariate that is least "
                "balanced within the subgroup, and its difference over the standard deviation "
                "of the matched units.",
            ),
            "adjusted": Table(
                by_number(table[table["test"] != "pooled"], "p_adjusted"),
                wording.AFTER_CLOSED_TESTING,
            ),
            "bounds": Table(
                result.bounds,
                "The largest P-value at each Γ before closed testing: for one test of all the "
                f"sets, for groups combined by {combiner.label}, and for each group alone."
                + " The product is 1 if no bound is at or below the truncation."
                * bool(combiner.truncation),
            ),
            "curves": Table(result.curves, "Bounds on a fine grid of Γ.", False),
            "differences": Table(result.differences, wording.DIFFERENCES, False),
        },
        headlines=groups_headlines(result),
        summary=[*verdicts, wording.NOT_A_CONTRAST, *several_outcomes(len(tested))],
        warnings=wording.by_outcome(doubts, result.terms) + cautions(within, result.terms),
        methods=f"{how} {methods} Each group was scored on its own. The groups' bounds were "
        f"combined by {combiner.label}, and closed testing controlled the family-wise error rate "
        f"of claims about single groups. Tests were {sides(settings.alternative, result.terms)}.",
        citations=["hsu2013", *citations, combiner.citation, "marcus1976"],
        facts={"alpha": settings.alpha},
    )


def _verdicts(outcome: str, rows: pd.DataFrame, result: GroupsResult) -> list[str]:
    name, p = result.terms.labels[outcome], result.tested[outcome].p
    (pooled, overall), groups = rows["sensitivity_value"][:2], rows[2:]
    test = (
        f"combining {len(groups):,} subgroups" if len(groups) > 1 else "the test in the only group"
    )
    sentences = [wording.overall(outcome, test, p, overall, result.settings, result.terms)]
    shown = groups.dropna(subset="sensitivity_value")
    shown = shown.sort_values("sensitivity_value", ascending=False, kind="stable")
    if len(groups) > 1 and not np.isnan(overall):
        words = titles_of(result.terms).subgroup
        claims = [
            f"group {row.number} ({words(row.group)}) up to "
            + gamma_in_words(row.sensitivity_value)
            for row in shown.itertuples()
        ]
        rest = "; it leaves the rest open" * (len(shown) < len(groups))
        sentences.append(
            f"{name}: closed testing shows an effect in {phrases.listing(claims)}{rest}."
            if claims
            else f"{name}: closed testing cannot say which of the subgroups are affected."
        )
    if groups["sets"].max() < rows["sets"].max():
        sentences.append(wording.beside_pooled(name, pooled))
    return sentences


def _beyond_strength(used: list[str], result: TreeResult) -> list[str]:
    if not result.basic:
        return []
    titles = titles_of(result.terms)
    if others := [name for name in used if name not in result.basic]:
        cause = f"The tree splits on {titles.listing(others, 8)}, not among the basic covariates"
    elif len(used) > result.strength:
        cause = (
            f"The tree uses {len(used)} covariates ({titles.listing(used, 8)}), more than the "
            f"match's strength of {result.strength}"
        )
    else:
        return []
    return [f"{cause}, so the match does not ensure that every unit has a partner in its leaf."]


def _unpaired(name: str, result: TreeResult) -> list[str]:
    lost = 2 * (result.trees[name].total - result.tested[name].unplaced.total)
    return [
        f"Re-pairing found no partner in the same subgroup for {lost:,} units, who "
        "are left out of every test."
    ] * bool(lost)


def _account(name: str, result: TreeResult) -> str:
    grown, unplaced = result.trees[name], result.tested[name].unplaced
    columns = titles_of(result.terms).listing(grown.columns, 8)
    found = f"split on {columns}" if columns else "found no split"
    text = f"The tree {found}, seeing only the sizes of the differences in {grown.used:,} pairs."
    if spare := grown.total - grown.used:
        fate = "and were paired again within the subgroups"
        if not result.settings.re_pair:
            fate = "and join a subgroup only if both members belong to it"
        text += (
            f" The other {spare:,} do not agree on every modifier, {fate}; in all, the subgroups "
            f"hold {phrases.count(unplaced.total - unplaced.sets, 'pair')}."
        )
    return text
