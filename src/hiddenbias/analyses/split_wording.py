"""How a sample was split, in words."""

from hiddenbias.analyses.splitting import STRATUM_SIZE, CovariateSplit, GivenSplit, Split
from hiddenbias.cohort.conditions import describe
from hiddenbias.phrases import count, listing


def split_in_words(split: Split) -> str:
    """A sentence or two for a methods section."""
    rule = split.rule
    if isinstance(rule, GivenSplit):
        return "The sets of part 1 were given."
    if isinstance(rule, CovariateSplit):
        return f"Part 1 holds those for whom {describe(rule.first)}, and part 2 the rest."
    if rule.clusters:
        return (
            f"The sample was split at random, keeping each cluster of {rule.clusters} whole, with "
            f"{rule.fraction:.0%} of the clusters in part 1."
        )
    return f"The sample was split at random, with {rule.fraction:.0%} of it in part 1." + (
        f" Strata with {STRATUM_SIZE} or more units of each group were divided group by "
        "group; smaller sets stayed whole." * split.divided_strata
    )


def split_cautions(split: Split) -> list[str]:
    """Warnings about the sets and units that the rule did not divide cleanly."""
    rule, absent = split.rule, split.absent_sets
    mixed, unknown = count(split.mixed_sets, "matched set"), count(split.unknown_units, "unit")
    if isinstance(rule, GivenSplit):
        return [
            f"The split lists {count(len(absent), 'set')} that this analysis does not hold "
            f"({listing(absent, 5)}). Sets are numbered as in matched.csv."
        ] * bool(absent)
    if isinstance(rule, CovariateSplit):
        words = describe(rule.first)
        of_mixed = (
            f"In {mixed} only some members meet the condition ({words}). "
            "These sets are in part 2, which is therefore not a clean subpopulation; "
            "match exactly on the covariate to avoid this."
        )
        of_unknown = (
            f"For {unknown} a missing value leaves it open whether {words}. "
            "They count as not meeting the condition."
        )
    else:
        of_mixed = (
            f"Members of {mixed} come from different clusters of {rule.clusters}. Clusters "
            f"linked in this way stayed together, which left {split.bundles:,} to be split."
        )
        of_unknown = (
            f"The cluster ({rule.clusters}) is missing for {unknown}. They stayed with their "
            "matched sets, and are taken to be independent of units in the other part."
        )
    of_stranded = (
        f"The split leaves {count(split.stranded_units, 'unit')} with no one of another group in "
        "the same stratum and part. They enter no test."
    )
    due = {of_mixed: split.mixed_sets, of_unknown: split.unknown_units}
    return [text for text, n in (due | {of_stranded: split.stranded_units}).items() if n]
