"""The submax method (Lee, Small and Rosenbaum 2018) with the scores of Fan and Small (2024)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias import subgroups
from hiddenbias.analyses.comparisons import about, comparison
from hiddenbias.analyses.sample import ALL_SETS, Layout, Sample
from hiddenbias.analyses.subgroups.grouping import (
    Subgrouping,
    Unplaced,
    crossed,
    level_label,
    matched_levels,
    possible_groups,
)
from hiddenbias.analyses.subgroups.largest import Deviates, LargestResult, deviate_curves
from hiddenbias.analyses.subgroups.tables import stacked
from hiddenbias.errors import InputError
from hiddenbias.sensitivity.scores import ZeroScale
from hiddenbias.sensitivity.statistic import StatisticLike, suitable
from hiddenbias.subgroups.membership import refuse_too_many
from hiddenbias.subgroups.submax import TooManyUnions, submax_statistic


@dataclass(frozen=True)
class SubmaxResult(LargestResult):
    """`refusals` has the error of each outcome for which closed testing could not be done."""

    settings: "Submax"
    refusals: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Submax(Subgrouping):
    """The largest deviate of all sets and of each level of each modifier."""

    statistic: StatisticLike
    scale: Literal["group", "pooled"]
    preset = True

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse strata, scores that cannot be added, and modifiers without levels."""
        submax_statistic(self.statistic, self.scale)
        super().check(sample, layout)
        if layout == "strata" and len(sample.groups) == 2:
            raise InputError(
                "The submax method needs matched sets with one treated unit or one control, and "
                "some have several of both. For strata, use the method `subgroups`."
            )
        if layout:
            refuse_too_many(1 + sum(possible_groups(sample, [name]) for name in self.modifiers))

    def run(self, sample: Sample) -> SubmaxResult:
        """Test no effect in all the comparisons at once, and find where there is one."""
        tests, tested, tables, scores, balance, refusals = [], [], [], [], [], {}
        for outcome in sample.outcomes:
            observed = sample.observed(outcome)
            with about(outcome):
                levels = matched_levels(observed, self.modifiers)
                test = _scored(observed, outcome, self)
            labels = [level_label(*one) if one else ALL_SETS for one in test.comparisons]
            pooled = comparison(observed, outcome, self)
            tests.append(Deviates(outcome, test, labels, test.sizes.tolist(), pooled, self))
            with about(outcome):
                table = tests[-1].table()
                tested.append(tests[-1].largest(Unplaced.of(levels)))
                try:
                    table["p_adjusted"] = _adjusted(test, table, self)
                except (TooManyUnions, ZeroScale) as error:
                    table["p_adjusted"], refusals[outcome] = np.nan, str(error)
            tables.append(table)
            scores.append(_scores(outcome, observed, levels, test))
            of_set = np.unique(observed.sets, return_inverse=True)[1]
            members = test.cells.holds[:, test.cells.of_set[of_set]]
            balance.append(observed.balance_among(outcome, dict(zip(labels, members, strict=True))))
        table, curves = stacked(tables), deviate_curves(tests, tested)
        frames = stacked(scores), stacked(balance)
        return SubmaxResult(self, sample.terms, tested, table, curves, *frames, {}, refusals)


def _scored(sample: Sample, outcome: str, settings: Submax) -> subgroups.Submax:
    kind = sample.outcomes[outcome].kind
    test = subgroups.set_submax(
        sample.values[outcome],
        sample.treated,
        sample.sets,
        sample.columns[settings.modifiers],
        settings.tailed(suitable(settings.suited(settings.statistic, kind), "sets", kind)),
        scale=settings.scale,
        ties=settings.ties,
    )
    try:
        test.deviates()
    except ZeroScale:
        raise InputError(
            "So many differences are zero, in all the sets or in one combination of the modifiers, "
            "that the M-statistic has a scale of zero. Use `statistic: mean`, or a higher "
            "quantile, as in {name: huber, quantile: 0.9}."
        ) from None
    return test


def _adjusted(test: subgroups.Submax, table: pd.DataFrame, settings: Submax) -> np.ndarray:
    p = np.array([test.p_adjusted(g, settings.alternative) for g in table["gamma"].unique()])
    return np.maximum.accumulate(np.column_stack([p[:, 0], p])).ravel()


def _scores(
    outcome: str, sample: Sample, levels: pd.DataFrame, test: subgroups.Submax
) -> pd.DataFrame:
    """Each set's difference and score, once under its level of each modifier."""
    frames, before = [], 0
    for name in levels:
        grouping = crossed(sample, [str(name)])
        rows = grouping.differences(outcome)
        frames.append(rows.assign(number=rows["number"] + before, modifier=name, score=test.scores))
        before += len(grouping.labels)
    return stacked(frames)
