"""The rows that analyses of one outcome at a time give the first screen."""

import math

import pandas as pd

from hiddenbias.analyses.one_outcome.equivalence import EquivalenceResult
from hiddenbias.analyses.one_outcome.sensitivity import SensitivityResult
from hiddenbias.findings.headlines import Headline

_NO_ESTIMATE = "Add 1 to `gamma:` for the estimate without hidden bias."


def sensitivity_headlines(result: SensitivityResult) -> list[Headline]:
    """Each outcome's estimate and test."""
    null, unbiased = result.settings.null_effect, _unbiased(result.table)
    return [
        Headline(
            outcome=one.outcome,
            comparison=f"against an effect of {null:g}" * bool(null),
            p=one.p,
            alternative=result.settings.alternative,
            sensitivity_value=one.sensitivity_value,
            **_estimate(unbiased.get(one.outcome)),
            note=_NO_ESTIMATE * (not unbiased),
        )
        for one in result.verdicts
    ]


def equivalence_headlines(result: EquivalenceResult) -> list[Headline]:
    """Each outcome's estimate, and the test that its effect is within the margin."""
    unbiased = _unbiased(result.table.assign(effect=result.settings.effect))
    return [
        Headline(
            outcome=name,
            comparison=f"within ±{margin:g}",
            level=1 - 2 * result.settings.alpha,
            p=unbiased[name]["p_upper"] if unbiased else math.nan,
            sensitivity_value=result.values[name],
            **_estimate(unbiased.get(name)),
            note="A test of equivalence: a small P shows that the effect is within the margin.",
        )
        for name, margin in result.margins.items()
    ]


def _unbiased(table: pd.DataFrame) -> dict[str, dict]:
    return {row["outcome"]: row for row in table[table["gamma"] == 1].to_dict("records")}


def _estimate(row: dict | None) -> dict:
    if row is None:
        return {}
    same = ("effect", "estimate_high", "ci_low", "ci_high")
    return {"estimate": row["estimate_low"]} | {key: row[key] for key in same}
