"""Dividing a matched sample into two parts, without a look at its outcomes."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.sample import Sample
from hiddenbias.cohort import conditions
from hiddenbias.errors import InputError
from hiddenbias.phrases import count, listing
from hiddenbias.planning.splits import PLANNING_FRACTION, linked_clusters, random_split
from hiddenbias.seeds import stream
from hiddenbias.settings import Settings

# A set with this many units of each of its groups is a stratum, and is itself divided. Given how
# many of each group fall on each side, the two sides are strata in their own right.
_STRATUM_SIZE = 5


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


@dataclass(frozen=True, kw_only=True)
class CovariateSplit:
    """The units that meet the condition `first`."""

    method: Literal["covariate"]
    first: conditions.Condition


SplitRule = RandomSplit | GivenSplit | CovariateSplit


@dataclass(frozen=True)
class Split:
    """Whether each unit is in part 1, a sentence that says how it was decided, and any doubts."""

    first: pd.Series
    description: str
    warnings: list[str] = field(default_factory=list)


def assign_parts(sample: Sample, settings: Settings) -> pd.Series:
    """Each unit's part, 1 or 2."""
    return (2 - split_sample(sample, settings).first.astype(int)).rename("part")


def split_sample(sample: Sample, settings: Settings) -> Split:
    """The split that an analysis's `split` setting describes; the same on every call."""
    method = settings["split"]["method"]
    divide = {"random": _at_random, "given": _as_given, "covariate": _by_covariate}[method]
    split = divide(sample.matched[["set", "group"]], sample.columns, settings)
    if split.first.all() or not split.first.any():
        raise InputError(
            f"The split puts every matched unit in part {1 if split.first.all() else 2}. "
            "Change `split:` so that both parts hold matched sets."
        )
    return split


def _at_random(matched: pd.DataFrame, columns: pd.DataFrame, settings: Settings) -> Split:
    split, rng = settings["split"], stream(settings["seed"], "split")
    usual = 0.5 if settings["method"] == "cross_screening" else PLANNING_FRACTION
    fraction = split.get("fraction", usual)
    if "clusters" in split:
        return _by_cluster(matched["set"], columns[split["clusters"]], fraction, rng)
    in_stratum, first = _in_stratum(matched), pd.Series(False, matched.index)
    whole = matched["set"][~in_stratum]
    # Beside strata, a lone small set may simply stay in part 2.
    if whole.nunique() > 1 or not in_stratum.any():
        first[whole.index] = random_split(whole, fraction, rng=rng)
    description = f"The sample was split at random, with {fraction:.0%} of it in part 1."
    if in_stratum.any():
        strata = matched[in_stratum].sort_index()
        lots = pd.Series(rng.random(len(strata)), strata.index)
        cells = lots.groupby([strata["set"], strata["group"]], observed=True)
        sizes = cells.transform("size")
        first[strata.index] = cells.rank() <= (fraction * sizes).round().clip(1, sizes - 1)
        description += (
            f" Strata with {_STRATUM_SIZE} or more units of each group were divided group by "
            "group; smaller sets stayed whole."
        )
    return Split(first, description)


def _by_cluster(
    sets: pd.Series, clusters: pd.Series, fraction: float, rng: np.random.Generator
) -> Split:
    name = clusters.name
    bundles = linked_clusters(pd.factorize(sets, sort=True)[0], pd.factorize(clusters)[0])
    n_bundles, warnings = len(np.unique(bundles)), []
    if n_bundles < 2:
        raise InputError(
            f"The matched sets link all the clusters of {name!r} into one, which cannot be split. "
            f"Match within clusters (`exact: [{name}]`), or use smaller clusters."
        )
    if spanning := int((clusters.groupby(sets).nunique() > 1).sum()):
        warnings.append(
            f"Members of {count(spanning, 'matched set')} come from different clusters of {name}. "
            f"Clusters linked in this way stayed together, which left {n_bundles:,} to be split."
        )
    if unknown := int(clusters.isna().sum()):
        warnings.append(
            f"The cluster ({name}) is missing for {count(unknown, 'unit')}. They stayed with their "
            "matched sets, and are taken to be independent of units in the other part."
        )
    description = (
        f"The sample was split at random, keeping each cluster of {name} whole, with "
        f"{fraction:.0%} of the clusters in part 1."
    )
    first = pd.Series(random_split(bundles, fraction, rng=rng), sets.index)
    return Split(first, description, warnings)


def _as_given(matched: pd.DataFrame, _: pd.DataFrame, settings: Settings) -> Split:
    given = settings["split"]["sets"]
    listed = given if isinstance(given, list) else _read_numbers(Path(given))
    warnings = []
    if absent := sorted(set(listed) - set(matched["set"])):
        warnings.append(
            f"The split lists {count(len(absent), 'set')} that this analysis does not hold "
            f"({listing(absent, 5)}). Sets are numbered as in matched.csv."
        )
    return Split(matched["set"].isin(listed), "The sets of part 1 were given.", warnings)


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


def _by_covariate(matched: pd.DataFrame, columns: pd.DataFrame, settings: Settings) -> Split:
    condition, sets = settings["split"]["first"], matched["set"]
    meets, words = conditions.holds(condition, columns), conditions.describe(condition)
    # Following the treated member would make the part depend on who was treated, and so bias the
    # tests. A rule that treats a set's members alike does not.
    unanimous, in_stratum = meets.groupby(sets).transform("all"), _in_stratum(matched)
    first, warnings = meets & (unanimous | in_stratum), []
    if mixed := sets[meets & ~first].nunique():
        warnings.append(
            f"In {count(mixed, 'matched set')} only some members meet the condition ({words}). "
            "These sets are in part 2, which is therefore not a clean subpopulation; "
            "match exactly on the covariate to avoid this."
        )
    if unknown := int(conditions.unknown(condition, columns).sum()):
        warnings.append(
            f"For {count(unknown, 'unit')} a missing value leaves it open whether {words}. "
            "They count as not meeting the condition."
        )
    if alone := int((matched["group"].groupby([sets, first]).transform("nunique") == 1).sum()):
        warnings.append(
            f"The split leaves {count(alone, 'unit')} with no one of another group in the same "
            "stratum and part. They enter no test."
        )
    return Split(first, f"Part 1 holds those for whom {words}, and part 2 the rest.", warnings)


def _in_stratum(matched: pd.DataFrame) -> pd.Series:
    sizes = matched.groupby(["set", "group"], observed=True)["set"].transform("size")
    return sizes.groupby(matched["set"]).transform("min") >= _STRATUM_SIZE
