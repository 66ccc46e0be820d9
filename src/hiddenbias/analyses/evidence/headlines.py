"""The rows that analyses by evidence factors give the first screen."""

import math

from hiddenbias.analyses.evidence.result import FactorResult
from hiddenbias.analyses.evidence.two_controls import TwoControlResult
from hiddenbias.findings.headlines import Headline
from hiddenbias.phrases import number


def factor_headlines(result: FactorResult) -> list[Headline]:
    """The joint test of each hypothesis."""
    limit = "at most" if result.settings.alternative == "greater" else "at least"
    return [
        Headline(
            outcome=one.outcome,
            comparison=f"against an effect of {limit} {number(one.effect, 6)}" * bool(one.effect),
            p=one.p,
            alternative=result.settings.alternative,
            sensitivity_value=one.rows(result.claims)["sensitivity_value"].iloc[0],
            note=f"P and Γ are those of {len(result.names)} evidence factors together, each of "
            "which makes its own comparison.",
        )
        for one in result.hypotheses
    ]


def two_control_headlines(result: TwoControlResult) -> list[Headline]:
    """The first step for each outcome: the treated against both control groups."""
    settings, lines = result.settings, []
    for name, rows in result.table.groupby("outcome", sort=False):
        p = rows.set_index("gamma")["p_pooled"]
        lines.append(
            Headline(
                outcome=str(name),
                p=p.get(1.0, math.nan),
                alternative=settings.alternative,
                sensitivity_value=p.index[p <= settings.alpha].max(),
                note=f"P compares {result.terms.groups[0]} with both control groups together. Γ "
                "is the largest of those tried at which that stays significant.",
            )
        )
    return lines
