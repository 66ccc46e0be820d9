"""What single screening and cross-screening share: writing a plan, and following it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import Basis
from hiddenbias.analyses.many_outcomes.candidates import (
    Choosing,
    Scored,
    in_the_running,
    one_sided_bounds,
)
from hiddenbias.analyses.many_outcomes.familywise import Familywise
from hiddenbias.analyses.method import Planning
from hiddenbias.analyses.sample import Sample, WrittenPlan
from hiddenbias.analyses.splitting import Split
from hiddenbias.analyses.terms import Terms
from hiddenbias.planning import OutcomeTests, Plan, follow_plan, make_plan
from hiddenbias.planning.plans import TAILS

_SIGNS = {tail: sign for sign, tail in TAILS.items()}


@dataclass(frozen=True, kw_only=True)
class Screening(Choosing, Planning):
    """An analysis in which one part chooses the outcomes, tails and statistics for another."""

    procedure: Literal["fixed_sequence", "fallback", "recycling", "holm", "bonferroni"]
    spread: int
    keep: int | None = None

    def plan(self, part: Sample) -> WrittenPlan:
        """The tests that this part proposes for the other, in order, and those it sets aside."""
        # Any plan is valid, so the quick Normal tail serves to make one.
        quick = replace(self, distribution="normal") if self.distribution == "auto" else self
        candidates = quick.scored(part, self.alpha)
        made = make_plan(candidates, alpha=self.alpha, alternative=self.alternative)
        outcomes, labels = list(part.outcomes), list(self.candidates)
        entries = [
            {
                "outcome": outcomes[outcome],
                "alternative": TAILS[sign],
                "statistic": labels[statistic],
                "sensitivity_value": float(f"{value:.6g}"),
            }
            for outcome, sign, statistic, value in zip(
                made.outcome, made.sign, made.statistic, made.sensitivity_value, strict=True
            )
        ]
        keep = self.keep or len(entries)
        return {
            "planned_on": {"sets": part.matched["set"].nunique(), "units": len(part.matched)},
            "procedure": self.procedure,
            "tests": entries[:keep],
            "set_aside": entries[keep:],
        }

    def balance(self, sample: Sample, result: "ScreeningResult") -> Iterator[pd.DataFrame]:
        """That of each planned test, in the part that made it."""
        part = sample.matched["part"].to_numpy()
        for outcome, numbers in (
            result.tests.groupby("outcome", sort=False)["part"].unique().items()
        ):
            yield sample.balance_among(str(outcome), {f"part {n}": part == n for n in numbers})


@dataclass(frozen=True)
class ScreeningResult:
    """The `adjusted` P-values, and the `plans`, `tests` and unplanned `candidates` of each part.

    `absent` has the planned outcomes that each part could not compare, and `opposed` those that
    two parts reject in opposite directions.
    """

    settings: Screening
    terms: Terms
    adjusted: Familywise
    split: Split
    plans: pd.DataFrame
    tests: pd.DataFrame
    candidates: pd.DataFrame
    bases: dict[str, Basis]
    absent: dict[int, list[str]]
    opposed: list[str]


class PlannedPart:
    """Part `number` of a sample, scored, with the plan that the other part made for it.

    The `parts` that are tested share the error rate equally.
    """

    def __init__(self, sample: Sample, number: int, settings: Screening, *, parts: int) -> None:
        self.number, self.settings, self._parts = number, settings, parts
        self.written = sample.plans[3 - number]
        tests = pd.DataFrame(self.written["tests"])
        shares = {"fixed_sequence": 1, "fallback": settings.spread, "recycling": settings.spread}
        level = settings.alpha / parts / shares.get(settings.procedure, len(tests))
        self.candidates = settings.scored(sample.part(number), level)
        self._plan = Plan(
            sample.values.columns.get_indexer(tests["outcome"]),
            pd.Index(list(settings.candidates)).get_indexer(tests["statistic"]),
            tests["alternative"].map(_SIGNS).to_numpy(),
            tests["sensitivity_value"].to_numpy(),
        )
        self._planned = [
            candidate.only(set(tests["outcome"][self._plan.statistic == position]))
            for position, candidate in enumerate(self.candidates)
        ]
        unbiased = self._follow(self._planned, 1.0).p_adjusted
        self._hopeful = in_the_running(self._planned, parts * unbiased)

    def test(self, gamma: float) -> OutcomeTests:
        """The planned tests at one Γ; bounds that cannot affect a decision are left at 1."""
        return self._follow(self._hopeful, gamma)

    def _follow(self, candidates: list[Scored], gamma: float) -> OutcomeTests:
        procedure, spread = self.settings.procedure, self.settings.spread
        return follow_plan(self._plan, candidates, gamma, procedure=procedure, spread=spread)

    def bases(self) -> dict[str, Basis]:
        """What the planned tests rest on."""
        return {
            f"{name} in part {self.number}": Basis.of(candidate.comparisons[name])
            for candidate in self._planned
            for name in candidate.bounds
        }

    def tests(self) -> pd.DataFrame:
        """Each planned test at each Γ."""
        plan, outcomes = self._plan, self.candidates[0].outcomes
        chosen = zip(plan.outcome, plan.statistic, strict=True)
        described = pd.DataFrame(
            {
                "part": self.number,
                "order": np.arange(1, len(plan.outcome) + 1),
                "outcome": [outcomes[position] for position in plan.outcome],
                "alternative": [TAILS[sign] for sign in plan.sign],
                "statistic": [self.candidates[s].label(outcomes[k]) for k, s in chosen],
            }
        )
        gammas = np.unique(self.settings.gamma).astype(float)
        at_each = [
            described.assign(
                gamma=gamma,
                p_upper=found.p_upper[plan.outcome],
                p_adjusted=np.minimum(self._parts * found.p_adjusted[plan.outcome], 1.0),
            )
            for gamma, found in ((gamma, self._follow(self._planned, gamma)) for gamma in gammas)
        ]
        return pd.concat(at_each).sort_values(["order", "gamma"])

    def plan(self) -> pd.DataFrame:
        """Each outcome as the planning part saw it, and whether it was passed on."""
        table = pd.DataFrame(self.written["tests"] + self.written["set_aside"])
        table.insert(0, "planning_part", 3 - self.number)
        table.insert(1, "order", table.index + 1)
        return table.assign(tested=table["order"] <= len(self.written["tests"]))

    def absent(self) -> list[str]:
        """The planned outcomes that no set of this part has for both groups."""
        planned = [test["outcome"] for test in self.written["tests"]]
        return [name for name in planned if name not in self.candidates[0].comparisons]


def screened(
    sample: Sample, parts: list[PlannedPart], adjusted: Familywise, opposed: list[str]
) -> ScreeningResult:
    """The result of testing `parts` as planned."""
    settings = parts[0].settings
    everything = {part.number: one_sided_bounds(part.candidates, settings) for part in parts}
    return ScreeningResult(
        settings,
        sample.terms,
        adjusted,
        settings.divide(sample),
        pd.concat([part.plan() for part in parts], ignore_index=True),
        pd.concat([part.tests() for part in parts], ignore_index=True),
        pd.concat(everything, names=["part"]).reset_index(0),
        {name: basis for part in parts for name, basis in part.bases().items()},
        {part.number: part.absent() for part in parts},
        opposed,
    )
