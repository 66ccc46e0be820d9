"""Plans that a person writes after looking at one part (Zhao, Small and Rosenbaum 2018, 2.2)."""

import hashlib
import json
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from hiddenbias.analyses.sample import Sample
from hiddenbias.analyses.selection import chosen_outcomes
from hiddenbias.errors import InputError
from hiddenbias.phrases import listing
from hiddenbias.sensitivity.statistic import StatisticLike
from hiddenbias.sensitivity.survival import times_and_events


@dataclass(frozen=True)
class HandTest:
    """One planned test; without a `statistic`, by the analysis's first or the outcome's default."""

    outcome: str
    alternative: Literal["greater", "less"]
    statistic: StatisticLike | None = None


@dataclass(frozen=True)
class HandPlan:
    """The `tests` to make in one part, in order, from a person who saw the other's `seal`."""

    seal: str
    tests: list[HandTest]

    def outcomes(self, known: list[str]) -> list[str]:
        """The outcome of each test, as the study spells it."""
        names = [chosen_outcomes(known, [test.outcome])[0] for test in self.tests]
        if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
            raise InputError(f"A plan tests {listing(twice)} twice. Keep one test of each outcome.")
        return names


def seal_of(part: Sample, settings: object) -> str:
    """A short digest of who is in `part`, their outcomes, and the plain values `settings`.

    A plan is valid only for the split that its author saw, and only if looking changed nothing
    about the tests of the part that was seen. The digest catches either change, if not a cheat.
    """
    # Six digits, so that another machine's logarithms give the same text.
    data = (
        part.matched[["set", "group"]]
        .join(part.values)
        .to_csv(float_format="%.6g", lineterminator="\n")
    )
    text = data + json.dumps(settings, sort_keys=True)
    # The letters keep YAML from reading it as a number.
    return f"part{number_of(part)}-{hashlib.sha256(text.encode()).hexdigest()[:10]}"


def number_of(part: Sample) -> int:
    """Which part of a split sample this is."""
    return int(part.matched["part"].iloc[0])


def visible_rows(part: Sample) -> pd.DataFrame:
    """The units of a part with their outcomes and covariates. An event is 1 or 0."""
    own = part.matched[["set", "group"]].rename_axis("row").reset_index()
    outcomes = {}
    for name, outcome in part.outcomes.items():
        values = part.values[name]
        outcomes[name] = outcome.happened(values) if outcome.event else values
        if outcome.is_time:
            outcomes[f"{name} (time)"] = pd.Series(times_and_events(values)[0], values.index)
    data = pd.concat([pd.DataFrame(outcomes), part.columns], axis=1).reset_index(drop=True)
    taken = {name: f"{name} (data)" for name in own}
    return pd.concat([own, data.rename(columns=taken)], axis=1)
