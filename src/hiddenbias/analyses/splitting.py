"""Dividing a matched sample into two parts, without a look at its outcomes."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.sample import Sample
from hiddenbias.arrays import Ints
from hiddenbias.cohort import conditions
from hiddenbias.errors import InputError
from hiddenbias.planning.splits import PLANNING_FRACTION, linked_clusters, random_split
from hiddenbias.seeds import stream

# A set with this many units of each of its groups is a stratum, and is itself divided. Given how
# many of each group fall on each side, the two sides are strata in their own right.
STRATUM_SIZE = 5


@dataclass(frozen=True, kw_only=True)
class RandomSplit:
    """A `fraction` of the sets, or of the `clusters`, drawn at random."""

    method: Literal["random"]
    fraction: float | None = None
    clusters: str | None = None


@dataclass(frozen=True, kw_only=True)
class GivenSplit:
    """The `sets` of part 1, or the path of a file that lists them."""

    method: Literal["given"]
    sets: list[int] | str

    def numbers(self) -> list[int]:
        """The sets of part 1."""
        return self.sets if isinstance(self.sets, list) else _read_numbers(Path(self.sets))


@dataclass(frozen=True, kw_only=True)
class CovariateSplit:
    """The units that meet the condition `first`."""

    method: Literal["covariate"]
    first: conditions.Condition


SplitRule = RandomSplit | GivenSplit | CovariateSplit


@dataclass(frozen=True)
class Split:
    """Each unit's part, 1 or 2, the `rule` with its fraction filled in, and what it ran into."""

    rule: SplitRule
    parts: pd.Series
    divided_strata: bool = False
    bundles: int = 0  # What was left to split once sets had linked their clusters.
    mixed_sets: int = 0  # Sets whose members differ in their cluster, or in the condition.
    unknown_units: int = 0  # Units that lack a cluster, or a value for the condition.
    stranded_units: int = 0  # Units with no one of another group in their set and part.
    absent_sets: list[int] = field(default_factory=list)


def split_sample(
    sample: Sample, rule: SplitRule, seed: int, usual: float = PLANNING_FRACTION
) -> Split:
    """The split by `rule`, the same on every call; `usual` is the fraction if it names none."""
    matched = sample.matched[["set", "group"]]
    if isinstance(rule, GivenSplit):
        split = _as_given(matched, rule)
    elif isinstance(rule, CovariateSplit):
        split = _by_covariate(matched, sample.columns, rule)
    else:
        fraction, rng = rule.fraction or usual, stream(seed, "split")
        rule = replace(rule, fraction=fraction)
        if rule.clusters:
            split = _by_cluster(matched["set"], sample.columns[rule.clusters], rule, fraction, rng)
        else:
            split = _at_random(matched, rule, fraction, rng)
    refuse_one_part(split.parts)
    return split


def refuse_one_part(parts: pd.Series) -> None:
    """Raise if `parts` leaves one of the two empty."""
    if parts.nunique() == 1:
        raise InputError(
            f"The split puts every matched unit in part {parts.iloc[0]}. "
            "Change `split:` so that both parts hold matched sets."
        )


def refuse_one_cluster(sample: Sample, name: str) -> None:
    """Raise if one of two groups lies in one cluster, to which any match would link the others."""
    for group in sample.groups if len(sample.groups) <= 2 else []:
        clusters = sample.columns[name][sample.matched["group"] == group]
        _bundles(np.arange(len(clusters)), clusters)


def _bundles(sets: Ints, clusters: pd.Series) -> Ints:
    bundles, name = linked_clusters(sets, pd.factorize(clusters)[0]), clusters.name
    if len(np.unique(bundles)) < 2:
        raise InputError(
            f"The matched sets link all the clusters of {name!r} into one, which cannot be split. "
            f"Match within clusters (`exact: [{name}]`), or use smaller clusters."
        )
    return bundles


def _parts(first: pd.Series) -> pd.Series:
    return (2 - first.astype(int)).rename("part")


def _at_random(
    matched: pd.DataFrame, rule: RandomSplit, fraction: float, rng: np.random.Generator
) -> Split:
    in_stratum, first = _in_stratum(matched), pd.Series(False, matched.index)
    whole = matched["set"][~in_stratum]
    # Beside strata, a lone small set may simply stay in part 2.
    if whole.nunique() > 1 or not in_stratum.any():
        first[whole.index] = random_split(whole, fraction, rng=rng)
    if in_stratum.any():
        strata = matched[in_stratum].sort_index()
        lots = pd.Series(rng.random(len(strata)), strata.index)
        cells = lots.groupby([strata["set"], strata["group"]], observed=True)
        sizes = cells.transform("size")
        first[strata.index] = cells.rank() <= (fraction * sizes).round().clip(1, sizes - 1)
    return Split(rule, _parts(first), divided_strata=bool(in_stratum.any()))


def _by_cluster(
    sets: pd.Series,
    clusters: pd.Series,
    rule: RandomSplit,
    fraction: float,
    rng: np.random.Generator,
) -> Split:
    bundles = _bundles(pd.factorize(sets, sort=True)[0], clusters)
    return Split(
        rule,
        _parts(pd.Series(random_split(bundles, fraction, rng=rng), sets.index)),
        bundles=len(np.unique(bundles)),
        mixed_sets=int((clusters.groupby(sets).nunique() > 1).sum()),
        unknown_units=int(clusters.isna().sum()),
    )


def _as_given(matched: pd.DataFrame, rule: GivenSplit) -> Split:
    listed = rule.numbers()
    absent = sorted(set(listed) - set(matched["set"]))
    return Split(rule, _parts(matched["set"].isin(listed)), absent_sets=absent)


def _read_numbers(path: Path) -> list[int]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"The split's file {path} cannot be read: {error.strerror}.") from error
    encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    words = re.findall(r"[^\s,;]+", re.sub("#.*", "", raw.decode(encoding, errors="replace")))
    for word in words:
        if not re.fullmatch("[0-9]{1,18}", word):
            raise InputError(
                f"The split's file {path.name} holds {word[:20]!r}, which is not a set number. "
                "List whole numbers only; start a heading or comment with #."
            )
    return [int(word) for word in words]


def _by_covariate(matched: pd.DataFrame, columns: pd.DataFrame, rule: CovariateSplit) -> Split:
    meets, sets = conditions.holds(rule.first, columns), matched["set"]
    # Following the treated member would make the part depend on who was treated, and so bias the
    # tests. A rule that treats a set's members alike does not.
    unanimous, in_stratum = meets.groupby(sets).transform("all"), _in_stratum(matched)
    first = meets & (unanimous | in_stratum)
    alone = matched["group"].groupby([sets, first]).transform("nunique") == 1
    return Split(
        rule,
        _parts(first),
        mixed_sets=sets[meets & ~first].nunique(),
        unknown_units=int(conditions.unknown(rule.first, columns).sum()),
        stranded_units=int(alone.sum()),
    )


def _in_stratum(matched: pd.DataFrame) -> pd.Series:
    sizes = matched.groupby(["set", "group"], observed=True)["set"].transform("size")
    return sizes.groupby(matched["set"]).transform("min") >= STRATUM_SIZE
