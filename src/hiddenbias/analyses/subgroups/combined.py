"""The findings of tests in disjoint groups: a bound for each, their combination, closed testing."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hiddenbias import phrases
from hiddenbias.analyses.subgroups import wording
from hiddenbias.analyses.subgroups.grouping import Grouping
from hiddenbias.analyses.subgroups.tables import differences_table, stacked, widened
from hiddenbias.combining import Combiner, combine
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.matching.balance import covariate_balance
from hiddenbias.matching.covariates import MOST_LEVELS
from hiddenbias.sensitivity import Bound, Comparison
from hiddenbias.sensitivity.bound import SMALLEST_P
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.subgroups import GroupTests, group_tests

_CURVE_POINTS = 60
# With more groups than this, their subsets are too many to tabulate.
_MOST_GROUPS_IN_SUBSETS = 4
# Imbalance within a group is reported if it is this large, and beyond what chance would give.
_IMBALANCE, _STANDARD_ERRORS = 0.25, 3
_POOLED, _COMBINED = "all, in one test", "all, combined"


@dataclass(frozen=True)
class WithinGroups:
    """One outcome's comparison in all the sets, and in each group with the same statistic."""

    outcome: str
    grouping: Grouping
    settings: Settings
    pooled: Comparison
    within: dict[int, Comparison]

    @classmethod
    def of(cls, outcome: str, grouping: Grouping, settings: Settings) -> "WithinGroups":
        """Score `outcome` afresh within each group."""
        if not grouping.present:
            raise InputError(
                f"Outcome {outcome!r}: no matched set lies wholly in one subgroup. Match exactly "
                "on the modifiers."
            )
        pooled, within = bounding.comparison(grouping.sample, outcome, settings), {}
        with bounding.about(outcome):
            pooled.bound()
        of_unit = grouping.group_of_unit
        for group in grouping.present:
            members = grouping.sample.where(of_unit == group)
            within[group] = bounding.comparison(members, outcome, settings, pooled.statistic)
            with bounding.about(f"{outcome}, where {grouping.labels[group]}"):
                within[group].bound()
        return cls(outcome, grouping, settings, pooled, within)

    @cached_property
    def bounds(self) -> dict[int, Bound]:
        """The bound of each group that holds a set."""
        return {group: comparison.bound() for group, comparison in self.within.items()}

    def at(self, gamma: ArrayLike | dict[int, float]) -> GroupTests:
        """The tests at shared values of Γ, or at a mapping from each group to its own."""
        chosen = {key: self.settings[key] for key in ("combiner", "alternative")}
        return group_tests(self.bounds, gamma, **chosen)

    def by_gamma(self, gamma: np.ndarray, *, closed: bool) -> pd.DataFrame:
        """A row for each Γ and test. Without `closed`, the adjusted bounds are left out."""
        tests, sizes = self.at(gamma), np.bincount(self.grouping.group + 1)
        pooled = self.pooled.bound().p_upper(gamma, self.settings["alternative"])
        columns = {
            "test": ["pooled", "combined", *["group"] * len(self.bounds)],
            "number": [None, None, *(group + 1 for group in self.bounds)],
            "group": [_POOLED, _COMBINED, *(self.grouping.labels[g] for g in self.bounds)],
            "sets": [sizes.sum(), sizes[1:].sum(), *(sizes[g + 1] for g in self.bounds)],
        }
        rows = pd.DataFrame({"outcome": self.outcome, "gamma": gamma})
        rows = rows.merge(pd.DataFrame(columns).astype({"number": "Int64"}), how="cross")
        rows["p_upper"] = np.column_stack([pooled, tests.p_combined, tests.p_upper]).ravel()
        if closed:
            adjusted = [np.full(len(gamma), np.nan), tests.p_combined, tests.p_adjusted]
            rows["p_adjusted"] = np.column_stack(adjusted).ravel()
        return rows

    @cached_property
    def overview(self) -> pd.DataFrame:
        """A row for each test, with its sensitivity value and each group's size and balance."""
        alpha, tests = self.settings["alpha"], self.at(1.0)
        pooled = float(self.pooled.bound().sensitivity_value(alpha, self.settings["alternative"]))
        rows = self.by_gamma(np.ones(1), closed=False)[["outcome", "number", "group", "sets"]]
        medians = [np.median(one.differences()) for one in (self.pooled, *self.within.values())]
        rows["median_difference"] = [medians[0], np.nan, *medians[1:]]
        rows["sensitivity_value"] = [
            pooled if pooled >= 1 else np.nan,
            *(tests.sensitivity_value(alpha, group) for group in (None, *self.bounds)),
        ]
        balance = pd.DataFrame(self._least_balanced(), columns=["least_balanced", "std_diff"])
        return rows.join(balance.set_axis(balance.index + 2))

    def _least_balanced(self) -> list[tuple[str | None, float]]:
        sample, of_unit = self.grouping.sample, self.grouping.group_of_unit
        levels = sample.columns.select_dtypes(exclude="number").nunique()
        columns = sample.columns.drop(columns=levels.index[levels > MOST_LEVELS])
        found: list[tuple[str | None, float]] = []
        for group in self.bounds:
            sets = np.where(of_unit == group, sample.sets, -1)
            means = covariate_balance(columns, sample.matched["group"], sets).means
            differences = means.set_index("covariate")["std_diff_after"].fillna(0)
            worst = differences.abs().idxmax()
            found.append((worst, differences[worst]) if differences[worst] else (None, 0.0))
        return found


def combined_findings(tested: list[WithinGroups], settings: Settings, how: str) -> Findings:
    """The findings for every outcome; `how` is a sentence or two on how the groups were formed."""
    gamma, combiner = (
        np.unique(settings["gamma"]).astype(float),
        Combiner.parse(settings["combiner"]),
    )
    table = stacked([one.by_gamma(gamma, closed=True) for one in tested])
    groups = stacked([one.overview for one in tested])
    grid = bounding.gamma_grid(settings, groups["sensitivity_value"], _CURVE_POINTS)
    methods, citations = bounding.described({one.outcome: one.pooled for one in tested}, settings)
    small = {
        f"{one.outcome} in group {group + 1}": comparison
        for one in tested
        for group, comparison in one.within.items()
        if comparison.contrasts != 1  # One pair's two values do not make an outcome binary.
    }
    described = tested[: wording.MOST_OUTCOMES_DESCRIBED]
    return Findings(
        Table(table, "The bound for each test at each Γ, alone and after closed testing.", False),
        extras={
            "groups": Table(
                groups,
                "The subgroups. A sensitivity value is the largest Γ at which an effect is "
                f"found at level {settings['alpha']:g}, for a subgroup by closed testing; it is "
                "blank if there is none. The last columns give the covariate that is least "
                "balanced within the subgroup, and its standardised difference.",
            ),
            "adjusted": Table(
                _wide(table[table["test"] != "pooled"], "p_adjusted"),
                "The largest P-value at each Γ after closed testing. All of these may be compared "
                "with α: the chance of any false claim in a row is at most α.",
            ),
            "bounds": Table(
                _with_subsets(_wide(table, "p_upper"), combiner),
                "The largest P-value at each Γ before closed testing: for one test of all the "
                f"sets, for groups combined by {combiner.label}, and for each group alone."
                + " The product is 1 if no bound is at or below the truncation."
                * bool(combiner.truncation),
            ),
            "curves": Table(
                stacked([one.by_gamma(grid, closed=False) for one in described]),
                "Bounds on a fine grid of Γ.",
                False,
            ),
            "differences": differences_table({one.outcome: one.grouping for one in tested}),
        },
        summary=[
            *(sentence for one in described for sentence in _verdicts(one)),
            wording.NOT_A_CONTRAST,
            *wording.several_outcomes(len(tested)),
        ],
        warnings=wording.by_outcome(
            {one.outcome: one.grouping.warnings + _imbalance(one) for one in tested}
        )
        + bounding.cautions(small, combined=max(len(one.within) for one in tested)),
        methods=f"{how} {methods} Each group was scored on its own. The groups' bounds were "
        f"combined by {combiner.label}, and closed testing controlled the family-wise error rate "
        f"of claims about single groups. {wording.sides(settings)}",
        citations=["hsu2013", *citations, combiner.citation, "marcus1976"],
        facts={"alpha": settings["alpha"]},
    )


def _wide(table: pd.DataFrame, value: str) -> pd.DataFrame:
    heading = table["test"].where(table["number"].isna(), "group " + table["number"].astype(str))
    order = heading[table["number"].fillna(0).sort_values(kind="stable").index].unique()
    return widened(table.assign(group=heading), value)[["outcome", "gamma", *order]]


def _with_subsets(wide: pd.DataFrame, combiner: Combiner) -> pd.DataFrame:
    """Beside the bounds of a few groups, those of the subsets that closed testing visits."""
    groups = list(wide.columns[4:])
    if len(groups) > _MOST_GROUPS_IN_SUBSETS or combiner.weights:
        return wide
    for size in range(len(groups) - 1, 1, -1):
        for subset in combinations(groups, size):
            p = wide[list(subset)].dropna()
            heading = "groups " + "+".join(name.removeprefix("group ") for name in subset)
            combined = pd.Series(combine(p, combiner), p.index).clip(lower=SMALLEST_P)
            wide.insert(wide.shape[1] - len(groups), heading, combined)
    return wide


def _imbalance(tested: WithinGroups) -> list[str]:
    rows = tested.overview[2:]
    limit = np.maximum(_IMBALANCE, _STANDARD_ERRORS * np.sqrt(2 / rows["sets"]))
    poor = [
        f"{row.least_balanced} in group {row.number} ({row.std_diff:.2f})"
        for row in rows[rows["std_diff"].abs() > limit].itertuples()
    ]
    text = (
        "Balance overall does not ensure it within subgroups, and these standardised differences "
        f"are large: {phrases.listing(poor)}. Γ must cover any bias that they cause."
    )
    return [text] * bool(poor)


def _verdicts(tested: WithinGroups) -> list[str]:
    name, rows = tested.outcome, tested.overview
    (pooled, overall), groups = rows["sensitivity_value"][:2], rows[2:]
    test = (
        f"combining {len(groups):,} subgroups" if len(groups) > 1 else "the test in the only group"
    )
    p = float(tested.at(1.0).p_combined)
    sentences = [wording.overall(name, test, p, overall, tested.settings)]
    shown = groups.dropna(subset="sensitivity_value")
    shown = shown.sort_values("sensitivity_value", ascending=False, kind="stable")
    if len(groups) > 1 and not np.isnan(overall):
        claims = [
            f"group {row.number} ({row.group}) up to "
            + bounding.gamma_in_words(row.sensitivity_value)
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
