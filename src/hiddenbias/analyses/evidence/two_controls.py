"""A treated group against two control groups, tested in order."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hiddenbias.analyses.evidence.declaring import observed_outcome, outcome_names, three_marks
from hiddenbias.analyses.sample import Sample
from hiddenbias.evidence.control_groups import control_groups_in_order
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import listing
from hiddenbias.sensitivity import Comparison
from hiddenbias.settings import Settings
from hiddenbias.studies.bounding import about, cautions, described

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_MOST_SUMMARISED = 6


def run(sample: Sample, settings: Settings) -> Findings:
    """Each step's P-value bound at each Γ, adjusted for the steps before it."""
    treated, first, second = three_marks(sample, "the treated and then the two control groups")
    gammas, frames, plain = np.unique(settings["gamma"]).astype(float), [], {}
    top, one, other = sample.groups
    for outcome in outcome_names(sample):
        values = observed_outcome(sample, outcome)
        with about(outcome):
            for name, controls in [("both", first | second), (one, first), (other, second)]:
                among = np.where(treated | controls, values, np.nan)
                plain[f"{outcome} against {name}"] = Comparison(
                    among, treated, sample.sets, settings.get("statistic"), alpha=settings["alpha"]
                )
            found = control_groups_in_order(
                values,
                treated,
                first,
                second,
                sample.sets,
                gamma=gammas,
                alternative=settings["alternative"],
                statistic=settings.get("statistic"),
                ties=settings["ties"],
            )
        steps = {f"p_{step}": p for step, p in vars(found).items()}
        frames.append(pd.DataFrame({"outcome": outcome, "gamma": gammas, **steps}))
    claims = {
        "p_pooled": "the two control groups together",
        "p_first": one,
        "p_second": other,
        "p_beyond": "both, by more than they differ from each other",
    }
    caption = (
        f"Bounds on the one-sided P-values for {top} against the control groups pooled; against "
        f"{one} (first); against {other} (second); and for differing from both by more than they "
        "differ from each other (beyond; not for binary outcomes). Each allows for the steps "
        "before it, and is read against the full level."
    )
    warnings, (how, sources) = cautions(plain), described(plain, settings)
    if len(frames) > 1:
        warnings.append("Each outcome is tested at the full level, with no correction for others.")
    return Findings(
        Table(pd.concat(frames, ignore_index=True), caption),
        summary=[_conclusion(f, top, claims, settings) for f in frames[:_MOST_SUMMARISED]],
        warnings=warnings,
        methods=(
            f"Hypotheses were tested in order, each only if those before it were rejected: {top} "
            "against both control groups, then against each, and then, assuming additive effects, "
            f"whether it differs from both by more than they differ from each other. {how}"
        ),
        citations=["rosenbaum2008", *sources],
        facts={"alpha": settings["alpha"], "steps": ["pooled", one, other, "beyond both"]},
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The steps' bounds against Γ, for the first outcome."""
    from hiddenbias.figures.sensitivity import sensitivity_curves

    table = findings.table.frame
    outcome = table["outcome"].iloc[0]
    steps = table[table["outcome"] == outcome].set_index("gamma").drop(columns="outcome")
    steps = steps.set_axis(findings.facts["steps"], axis=1).dropna(axis=1)
    curves = steps.melt(var_name="outcome", value_name="p_upper", ignore_index=False).reset_index()
    plot = sensitivity_curves(curves, list(steps), findings.facts["alpha"])
    return {"curves": replace(plot, caption=f"{outcome}, a curve for each step. {plot.caption}")}


def _conclusion(rows: pd.DataFrame, top: str, claims: dict[str, str], settings: Settings) -> str:
    reach = {key: rows["gamma"][rows[key] <= settings["alpha"]].max() for key in claims}
    way = "higher" if settings["alternative"] == "greater" else "lower"
    outcome = rows["outcome"].iloc[0]
    if math.isnan(reach["p_pooled"]):
        return (
            f"{outcome} is not shown to be {way} in {top} than in the control groups, at "
            f"Γ = {rows['gamma'].iloc[0]:g}. No further step is taken."
        )
    shown = [f"in {claims[key]} (Γ = {at:g})" for key, at in reach.items() if not math.isnan(at)]
    unshown = [claims[key] for key in ("p_first", "p_second") if math.isnan(reach[key])]
    text = (
        f"{outcome} is {way} in {top} than {listing(shown)}; in brackets is the largest Γ tried "
        "at which each claim stands."
    )
    if unshown:
        return f"{text} No difference from {listing(unshown)} is shown, which calls for caution."
    if math.isnan(reach["p_beyond"]) and rows["p_beyond"].notna().all():
        return f"{text} The control groups may differ from each other by as much."
    return text
