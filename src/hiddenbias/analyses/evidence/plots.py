"""The figures that every analysis by evidence factors shares."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.analyses.evidence.tables import combiner_label
from hiddenbias.combining.combiners import CombinerLike
from hiddenbias.evidence import joint_evidence
from hiddenbias.figures.evidence import Decisions, decision_map, evidence_curves
from hiddenbias.figures.sensitivity import amplification_curves
from hiddenbias.figures.style import Plot
from hiddenbias.findings.findings import Findings
from hiddenbias.phrases import number
from hiddenbias.studies.bounding import rounded_down

_MOST_OUTCOMES = 3
_MAP_POINTS = 201


@dataclass(frozen=True)
class Drawn:
    """One outcome's part of some findings, at the first null effect."""

    findings: Findings
    outcome: str
    position: int

    def rows(self, extra: str | None = None) -> pd.DataFrame:
        """Its rows of the main table, or of an `extra` one."""
        frame = (self.findings.extras[extra] if extra else self.findings.table).frame
        return frame[(frame["outcome"] == self.outcome) & (frame["null_effect"] == self._effect)]

    def decisions(self) -> Decisions:
        """The joint test of two factors on a fine grid."""
        facts, fine = self.findings.facts, self.rows("curves")
        gammas, curves = (fine[key].to_numpy().reshape(2, -1) for key in ("gamma", "p_upper"))
        grids = np.linspace(1, gammas[:, -1], _MAP_POINTS, axis=-1)
        # Deviates are close to linear in log Γ, so a few bounds are enough for a picture.
        deviates = np.clip(special.ndtri(curves), -38, 8)
        between = special.ndtr(list(map(np.interp, np.log(grids), np.log(gammas), deviates)))
        rising = np.maximum.accumulate(between, axis=-1)
        return decide(facts["factors"], grids, rising, facts["combiner"], facts["alpha"])

    def named(self, key: str, plot: Plot) -> dict[str, Plot]:
        """`plot` under a key of its own, with the outcome in its caption."""
        effect = f", testing an effect of {number(self._effect, 6)}" if self._effect else ""
        captioned = replace(plot, caption=f"{self.outcome}{effect}. {plot.caption}")
        return {f"{key}_{self.position}" if self.position > 1 else key: captioned}

    @property
    def _effect(self) -> float:
        return self.findings.table.frame["null_effect"].iloc[0]


def decide(
    names: list[str], gammas: ArrayLike, curves: ArrayLike, combiner: CombinerLike, alpha: float
) -> Decisions:
    """The decisions of two factors, from a row of Γs and a row of bounds for each."""
    found = joint_evidence(list(np.asarray(curves)), combiner)
    return Decisions(names, np.asarray(gammas), found.joint <= alpha, found.closed <= alpha)


def drawn_outcomes(findings: Findings) -> Iterator[Drawn]:
    """The first few outcomes."""
    outcomes = findings.table.frame["outcome"].unique()[:_MOST_OUTCOMES]
    return (Drawn(findings, name, position) for position, name in enumerate(outcomes, start=1))


def factor_plots(findings: Findings) -> dict[str, Plot]:
    """The bounds against Γ, the decision map of two factors, and the amplification curves."""
    facts = findings.facts
    plots: dict[str, Plot] = {}
    for one in drawn_outcomes(findings):
        main, claims = one.rows().set_index("gamma"), one.rows("partial_conjunction")
        claims = claims[claims["combiner"] == combiner_label(facts["combiner"])]
        alone = main[[f"p_{name}" for name in facts["factors"]]].set_axis(facts["factors"], axis=1)
        together = claims.set_index("gamma").filter(like="p_at_least_")
        plots |= one.named("curves", evidence_curves(alone, together, facts["alpha"]))
        factors = one.rows("factors")
        if "curves" in findings.extras:
            plots |= one.named("map", decision_map(one.decisions(), factors["bonferroni_value"]))
        strong = factors[factors["sensitivity_value"].between(1.01, 1000)]
        if len(strong) and one.position == 1:
            withstood = strong["sensitivity_value"].map(rounded_down)
            curves = amplification_curves(list(withstood), list(strong["factor"]))
            plots |= one.named("amplification", curves)
    return plots
