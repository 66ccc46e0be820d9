"""What single screening and cross-screening share: writing a plan, and following it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.analyses.many_outcomes.candidates import (
    Scored,
    in_the_running,
    one_sided_bounds,
    score_outcomes,
    statistics_of,
)
from hiddenbias.analyses.many_outcomes.familywise import PROCEDURE_SOURCES, draw_curves
from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.splitting import split_sample
from hiddenbias.combining.adjusting import PROCEDURES
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.planning import OutcomeTests, Plan, follow_plan, make_plan
from hiddenbias.planning.plans import TAILS
from hiddenbias.sensitivity import Comparison
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

WrittenPlan = dict[str, Any]
_SIGNS = {tail: sign for sign, tail in TAILS.items()}


def plan(sample: Sample, settings: Settings) -> WrittenPlan:
    """The tests that this part proposes for the other, in their order, and those it sets aside."""
    candidates = score_outcomes(sample, settings, settings["alpha"])
    made = make_plan(candidates, alpha=settings["alpha"], alternative=settings["alternative"])
    labels = list(statistics_of(settings))
    entries = [
        {
            "outcome": str(sample.outcomes.columns[outcome]),
            "alternative": TAILS[sign],
            "statistic": labels[statistic],
            "sensitivity_value": float(f"{value:.6g}"),
        }
        for outcome, sign, statistic, value in zip(
            made.outcome, made.sign, made.statistic, made.sensitivity_value, strict=True
        )
    ]
    keep = settings.get("keep", len(entries))
    return {
        "planned_on": {"sets": sample.matched["set"].nunique(), "units": len(sample.matched)},
        "procedure": settings["procedure"],
        "tests": entries[:keep],
        "set_aside": entries[keep:],
    }


class PlannedPart:
    """Part `number` of a sample, scored, with the plan that the other part made for it.

    The `parts` that are tested share the error rate equally.
    """

    def __init__(
        self, sample: Sample, number: int, written: WrittenPlan, settings: Settings, *, parts: int
    ) -> None:
        self.number, self.written, self.settings, self._parts = number, written, settings, parts
        tests = pd.DataFrame(written["tests"])
        shares = {"fixed_sequence": 1} | dict.fromkeys(
            ["fallback", "recycling"], settings["spread"]
        )
        level = settings["alpha"] / parts / shares.get(settings["procedure"], len(tests))
        self.candidates = score_outcomes(sample.part(number), settings, level)
        self._plan = Plan(
            sample.outcomes.columns.get_indexer(tests["outcome"]),
            pd.Index(list(statistics_of(settings))).get_indexer(tests["statistic"]),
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
        procedure, spread = self.settings["procedure"], self.settings["spread"]
        return follow_plan(self._plan, candidates, gamma, procedure=procedure, spread=spread)

    def comparisons(self) -> dict[str, Comparison]:
        """The comparisons behind the planned tests."""
        return {
            f"{name} in part {self.number}": candidate.comparisons[name]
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
        gammas = np.unique(self.settings["gamma"]).astype(float)
        at_each = [
            described.assign(
                gamma=gamma,
                p_upper=found.p_upper[plan.outcome],
                p_adjusted=np.minimum(self._parts * found.p_adjusted[plan.outcome], 1.0),
            )
            for gamma, found in ((gamma, self._follow(self._planned, gamma)) for gamma in gammas)
        ]
        return pd.concat(at_each).sort_values(["order", "gamma"])


def with_plans(found: Findings, sample: Sample, parts: list[PlannedPart], how: str) -> Findings:
    """`found` with the plans and tests of `parts`, their warnings, and `how` they were used."""
    settings = parts[0].settings
    split = split_sample(sample, settings)
    comparisons = {key: value for part in parts for key, value in part.comparisons().items()}
    bounds, citations = bounding.described(comparisons, settings)
    everything = [one_sided_bounds(part.candidates, settings) for part in parts]
    extras = {
        "plans": Table(
            pd.concat(map(_plan_table, parts), ignore_index=True),
            "Each outcome's best tail, statistic and sensitivity value in the planning part.",
            shown=False,
        ),
        "tests": Table(
            pd.concat([part.tests() for part in parts], ignore_index=True),
            "The one-sided tests made in each part, before and after adjustment.",
            shown=False,
        ),
        "candidates": Table(
            pd.concat(everything, keys=[p.number for p in parts], names=["part"]).reset_index(0),
            "Every one-sided bound, planned or not. Choosing among these voids the error rate.",
            shown=False,
        ),
    }
    return replace(
        found,
        extras=found.extras | extras,
        warnings=[
            *found.warnings,
            *split.warnings,
            *_doubts(parts),
            *bounding.cautions(comparisons),
        ],
        methods=f"{split.description} {how} {_planning_in_words(parts[0])} {bounds}",
        citations=[*found.citations, *PROCEDURE_SOURCES[settings["procedure"]], *citations],
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The adjusted P-values against Γ, and what the plans rested on."""
    from hiddenbias.figures.plans import planning_values

    return {
        "curves": draw_curves(findings),
        "plans": planning_values(findings.extras["plans"].frame),
    }


def _plan_table(part: PlannedPart) -> pd.DataFrame:
    tests, table = (
        part.written["tests"],
        pd.DataFrame(part.written["tests"] + part.written["set_aside"]),
    )
    table.insert(0, "planning_part", 3 - part.number)
    table.insert(1, "order", table.index + 1)
    return table.assign(tested=table["order"] <= len(tests))


def _planning_in_words(part: PlannedPart) -> str:
    settings, kept = part.settings, len(part.written["tests"])
    chosen = ["tail"] * (settings["alternative"] == "two-sided")
    if len(statistics := statistics_of(settings)) > 1:
        chosen.append(f"statistic (from {phrases.listing(statistics)})")
    choice = f", giving each the {phrases.listing(chosen)} that made it so" if chosen else ""
    which = f"The first {kept:,}" if part.written["set_aside"] else "All"
    procedure = PROCEDURES[settings["procedure"]]
    if settings["procedure"] in ("fallback", "recycling"):
        procedure += f", with the level shared among the first {min(settings['spread'], kept)}"
    return (
        f"A plan ordered the outcomes by their sensitivity values, least sensitive first{choice}. "
        f"{which} of them went on to one-sided tests, by {procedure}."
    )


def _doubts(parts: list[PlannedPart]) -> list[str]:
    settings, doubts = parts[0].settings, []
    if settings["procedure"] in ("bonferroni", "holm") and not parts[0].written["set_aside"]:
        doubts.append(
            f"Every outcome is tested, and `procedure: {settings['procedure']}` ignores their "
            "order, so the split gains little. Set a small `keep:`, or use `fixed_sequence`."
        )
    for part in parts:
        scored = part.candidates[0].comparisons
        if absent := [t["outcome"] for t in part.written["tests"] if t["outcome"] not in scored]:
            doubts.append(
                f"Part {part.number} has no set with {phrases.listing(absent)} for both groups. "
                "Those planned tests count as not significant."
            )
    return doubts
