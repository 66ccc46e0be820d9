"""What single screening and cross-screening share: writing a plan, and following it."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from hiddenbias.analyses.comparisons import Basis, about
from hiddenbias.analyses.many_outcomes.by_hand import HandPlan, number_of, seal_of, visible_rows
from hiddenbias.analyses.many_outcomes.candidates import (
    Choosing,
    Scored,
    in_the_running,
    one_sided_bounds,
    score_outcomes,
)
from hiddenbias.analyses.many_outcomes.familywise import Familywise
from hiddenbias.analyses.method import Planning
from hiddenbias.analyses.sample import Layout, Sample, WrittenPlan
from hiddenbias.analyses.splitting import Split
from hiddenbias.analyses.terms import Terms
from hiddenbias.errors import InputError
from hiddenbias.planning import OutcomeTests, Plan, follow_plan, make_plan
from hiddenbias.planning.plans import TAILS
from hiddenbias.sensitivity.statistic import as_statistic, suitable

_SIGNS = {tail: sign for sign, tail in TAILS.items()}


@dataclass(frozen=True, kw_only=True)
class Screening(Choosing, Planning):
    """An analysis in which one part chooses the outcomes, tails and statistics for another.

    `explore` shows one part to a person and tests nothing. `plans` has what such people decided.
    """

    procedure: Literal["fixed_sequence", "fallback", "recycling", "holm", "bonferroni"]
    spread: int
    keep: int | None = None
    plans: dict[str, HandPlan] = field(default_factory=dict)

    @abstractmethod
    def test(self, sample: Sample) -> "ScreeningResult":
        """The result of following the sample's plans."""

    def check(self, sample: Sample, layout: Layout | None) -> None:
        """Also refuse a plan whose outcomes, tails or statistics do not fit."""
        super().check(sample, layout)
        for hand in self.plans.values():
            for name, test in zip(hand.outcomes(list(sample.outcomes)), hand.tests, strict=True):
                if self.alternative not in ("two-sided", test.alternative):
                    raise InputError(
                        f"The plan tests {name} for `{test.alternative}`, and the analysis has "
                        f"`alternative: {self.alternative}`. Change the plan."
                    )
                if layout and test.statistic:
                    kind = "measurement" if self.adjust else sample.outcomes[name].kind
                    with about(name):
                        suitable(test.statistic, layout, kind)

    def run(self, sample: Sample) -> "ScreeningResult | Explored":
        """The planned tests; or what a person needs in order to plan, from the part on show."""
        if not self.explore:
            return self.test(sample)
        suggested = self._suggested(sample)
        return Explored(
            self,
            sample.terms,
            seal_of(sample, self.sealed),
            pd.DataFrame(suggested["tests"] + suggested["set_aside"]),
            one_sided_bounds(self.scored(sample, self.alpha), self),
            visible_rows(sample),
        )

    @property
    def sealed(self) -> object:
        """The settings that must not change once a person has seen a part."""
        return None

    def hand_plan(self, number: int) -> HandPlan | None:
        """The plan that a person made from part `number`, if any."""
        return self.plans.get(f"from_part{number}")

    def plan(self, part: Sample) -> WrittenPlan:
        """The tests that this part proposes for the other, in order, and those it sets aside."""
        written, number = self._suggested(part), number_of(part)
        if (hand := self.hand_plan(number)) is None:
            return written
        if hand.seal != seal_of(part, self.sealed):
            raise InputError(
                f"The plan from part {number} was not written for this analysis: its `seal` "
                "differs. Since that part was explored, the data, the matched sets, the split or a "
                "setting of the analysis has changed. Put it back; a change that was made after "
                "looking would void the P-values."
            )
        tests = [
            {
                "outcome": name,
                "alternative": tail,
                "statistic": label,
                "sensitivity_value": _rounded(scored.value_of(name, self.alpha, tail)),
            }
            for label, scored, name, tail in self.hand_tests(hand, part, self.alpha)
        ]
        names = [test["outcome"] for test in tests]
        rest = [
            one for one in written["tests"] + written["set_aside"] if one["outcome"] not in names
        ]
        return written | {"tests": tests, "set_aside": rest, "seal": hand.seal}

    def hand_tests(
        self, hand: HandPlan, part: Sample, level: float
    ) -> Iterator[tuple[str, Scored, str, str]]:
        """Each test's statistic by label, its one outcome scored in `part`, its name and tail."""
        for name, test in zip(hand.outcomes(list(part.outcomes)), hand.tests, strict=True):
            label, statistic = next(iter(self.candidates.items()))
            if test.statistic is not None:
                label, statistic = as_statistic(test.statistic).label, test.statistic
            scored = score_outcomes(part, replace(self, statistic=statistic), level, only=[name])
            yield label, scored, name, test.alternative

    def _suggested(self, part: Sample) -> WrittenPlan:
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
                "sensitivity_value": _rounded(value),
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

    def balance(
        self, sample: Sample, result: "ScreeningResult | Explored"
    ) -> Iterator[pd.DataFrame]:
        """That of each planned test, in the part that made it."""
        if isinstance(result, Explored):
            yield from super().balance(sample, result)
            return
        part = sample.matched["part"].to_numpy()
        for outcome, numbers in (
            result.tests.groupby("outcome", sort=False)["part"].unique().items()
        ):
            yield sample.balance_among(str(outcome), {f"part {n}": part == n for n in numbers})


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


@dataclass(frozen=True)
class Explored:
    """One part alone: the plan `suggested` by it, all its `candidates`' bounds, and its `rows`."""

    settings: Screening
    terms: Terms
    seal: str
    suggested: pd.DataFrame
    candidates: pd.DataFrame
    rows: pd.DataFrame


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
        part, hand = sample.part(number), settings.hand_plan(3 - number)
        if hand:
            # Each test has a candidate to itself: its statistic need not suit the other outcomes.
            self.candidates = [one for _, one, *_ in settings.hand_tests(hand, part, level)]
            chosen = np.arange(len(tests))
        else:
            self.candidates = settings.scored(part, level)
            chosen = pd.Index(list(settings.candidates)).get_indexer(tests["statistic"])
        self._plan = Plan(
            sample.values.columns.get_indexer(tests["outcome"]),
            chosen,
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

    def bases(self, terms: Terms) -> dict[str, Basis]:
        """What the planned tests rest on, by what sentences call them."""
        return {
            f"{terms.labels[name]} in part {self.number}": Basis.of(candidate.comparisons[name])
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
        return [name for name in planned if not any(name in c.comparisons for c in self.candidates)]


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
        {name: basis for part in parts for name, basis in part.bases(sample.terms).items()},
        {part.number: part.absent() for part in parts},
        opposed,
    )
