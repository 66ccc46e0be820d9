"""Sensitivity analysis of each outcome: bounds on P-values, estimates and intervals at each Γ."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.boxes import tukey_box
from hiddenbias.sensitivity import Bound, Comparison
from hiddenbias.sensitivity.counts import CountBound
from hiddenbias.sensitivity.sets import SetBound
from hiddenbias.settings import Settings
from hiddenbias.studies import bounding
from hiddenbias.studies.findings import Findings, Table
from hiddenbias.studies.sample import Sample

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_OUTCOMES_DESCRIBED = 5
_CURVE_POINTS = 25
_FEWEST_FOR_A_BOX = 5
_BOX_PARTS = {
    "whislo": "whisker_low",
    "q1": "quartile_low",
    "med": "median",
    "q3": "quartile_high",
    "whishi": "whisker_high",
}
_ESTIMATES = {"additive": "effect", "tobit": "Tobit effect", "odds_ratio": "odds ratio"}
_DIRECTIONS = {"greater": "higher", "less": "lower", "two-sided": "different"}


def run(sample: Sample, settings: Settings) -> Findings:
    """Bound each outcome's P-value, estimate and confidence interval at each Γ."""
    alpha, alternative = settings["alpha"], settings["alternative"]
    comparisons = {name: bounding.comparison(sample, name, settings) for name in sample.outcomes}
    bounds: dict[str, Bound] = {}
    tables = []
    for name, comparison in comparisons.items():
        with bounding.about(name):
            bounds[name] = comparison.bound(settings["null_effect"])
            tables.append(_rows(name, comparison, bounds[name], settings))
    table = pd.concat(tables, ignore_index=True)
    values = pd.DataFrame(_value(name, bound, settings) for name, bound in bounds.items())
    methods, citations = bounding.described(comparisons, settings)
    level, sides = f"{100 * (1 - alpha):g}%", bounding.SIDES[alternative]
    return Findings(
        Table(
            table,
            f"At each Γ, the largest and smallest P-value for {_hypothesis(settings)} "
            f"({sides}), the range of point estimates, and the two-sided {level} "
            "confidence interval. Γ = 1 means no hidden bias.",
        ),
        extras={
            "values": Table(
                values,
                f"The Γ at which the largest P-value reaches {alpha:g}. A value below 1 means "
                "that the result is not significant even without hidden bias.",
            ),
            "curves": Table(
                _curves(bounds, values, settings), "Bounds on a fine grid of Γ.", False
            ),
            "differences": Table(
                _boxes(comparisons), "Box plot statistics of the differences within sets.", False
            ),
        },
        summary=_summary(table, values, bounds, settings),
        warnings=bounding.cautions(comparisons) + bounding.tie_cautions(comparisons, table),
        methods=f"{methods} Tests were {sides}. Estimates and {level} confidence "
        "intervals were found by inverting the tests, and Γ was interpreted by amplification.",
        citations=[*citations, "hodges1963", "rosenbaum2009amplification"],
        facts={"alpha": alpha, "null_effect": settings["null_effect"], "paired": sample.is_paired},
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """Sensitivity curves, intervals against Γ, amplification, and the differences themselves."""
    from hiddenbias.figures import differences, sensitivity

    facts, values = findings.facts, findings.extras["values"].frame
    ranked = values.sort_values("sensitivity_value", ascending=False, kind="stable")
    order, alpha = ranked["outcome"].tolist(), facts["alpha"]
    plots = {
        "curves": sensitivity.sensitivity_curves(findings.extras["curves"].frame, order, alpha),
        "intervals": sensitivity.intervals_by_gamma(findings.table.frame, order, 1 - alpha),
    }
    withstood = ranked.set_index("outcome")["sensitivity_value"].map(bounding.rounded_down)
    if not (robust := withstood[withstood > 1]).empty:
        plots["amplification"] = sensitivity.amplification_curves(list(robust), list(robust.index))
    elif (gammas := np.setdiff1d(findings.table.frame["gamma"], 1)).size:
        plots["amplification"] = sensitivity.amplification_curves(gammas.tolist())
    if not (boxes := findings.extras["differences"].frame).empty:
        plots["differences"] = differences.difference_boxes(boxes, paired=facts["paired"])
    return plots


def _rows(name: str, comparison: Comparison, bound: Bound, settings: Settings) -> pd.DataFrame:
    gamma, alternative = np.asarray(settings["gamma"], dtype=float), settings["alternative"]
    columns = {
        "outcome": name,
        "gamma": gamma,
        "p_upper": bound.p_upper(gamma, alternative),
        "p_lower": bound.p_lower(gamma, alternative),
        **asdict(comparison.intervals(gamma)),
        "effect": "odds_ratio" if isinstance(bound, CountBound) else comparison.effect,
        "statistic": comparison.statistic.label,
    }
    if isinstance(bound, SetBound) and comparison.design == "strata":
        for way in ("separable", "taylor"):
            columns[f"p_{way}"] = bound.using(way).p_upper(gamma, alternative)
    return pd.DataFrame(columns)


def _value(name: str, bound: Bound, settings: Settings) -> dict[str, object]:
    value = float(bound.sensitivity_value(settings["alpha"], settings["alternative"]))
    return {"outcome": name, "sensitivity_value": value, "informative_sets": int(bound.informative)}


def _curves(bounds: dict[str, Bound], values: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    gamma = bounding.gamma_grid(settings, values["sensitivity_value"], _CURVE_POINTS)
    return pd.concat(
        [
            pd.DataFrame(
                {
                    "outcome": name,
                    "gamma": gamma,
                    "p_upper": b.p_upper(gamma, settings["alternative"]),
                }
            )
            for name, b in bounds.items()
        ],
        ignore_index=True,
    )


def _boxes(comparisons: dict[str, Comparison]) -> pd.DataFrame:
    """Tukey's box for each outcome, one number to a row."""
    rows = []
    for name, comparison in comparisons.items():
        differences = comparison.differences()
        if comparison.binary or differences.size < _FEWEST_FOR_A_BOX:
            continue
        box = tukey_box(differences)
        rows += [(name, part, box[key]) for key, part in _BOX_PARTS.items()]
        rows += [(name, "outlier", value) for value in box["fliers"]]
    return pd.DataFrame(rows, columns=["outcome", "part", "value"])


def _hypothesis(settings: Settings) -> str:
    return f"an effect of {settings['null_effect']:g}" if settings["null_effect"] else "no effect"


def _summary(
    table: pd.DataFrame, values: pd.DataFrame, bounds: dict[str, Bound], settings: Settings
) -> list[str]:
    ranked = values.sort_values("sensitivity_value", ascending=False, kind="stable")
    sentences = []
    for name, value in ranked[["outcome", "sensitivity_value"]].to_numpy()[:_OUTCOMES_DESCRIBED]:
        estimate = _estimate(table[table["outcome"] == name], settings["alpha"])
        sentences.append(f"{name}: {_verdict(bounds[name], value, settings)} {estimate}")
    if len(ranked) > _OUTCOMES_DESCRIBED:
        rest = ranked["sensitivity_value"].iloc[_OUTCOMES_DESCRIBED:]
        sentences.append(
            f"Of the other {phrases.count(len(rest), 'outcome')}, {(rest >= 1).sum():,} would be "
            "significant without hidden bias; none withstands more bias than those above."
        )
    if len(ranked) > 1:
        sentences.append(
            f"These P-values and intervals are not adjusted for looking at {len(ranked):,} "
            "outcomes. The methods `multiple_outcomes` and `cross_screening` allow for that."
        )
    return sentences


def _verdict(bound: Bound, value: float, settings: Settings) -> str:
    alpha, alternative = settings["alpha"], settings["alternative"]
    sided = "two-sided" if alternative == "two-sided" else "one-sided"
    test = f"{sided} {bounding.p_in_words(float(bound.p_upper(1, alternative)))}"
    if alternative == "two-sided" and value >= 1:
        alternative = "greater" if bound.deviate(1, "greater") > 0 else "less"
    claim = f"treated units have {_DIRECTIONS[alternative]} outcomes than their controls"
    if settings["null_effect"]:
        claim += f" once {_hypothesis(settings)} is taken away"
    if value >= 1:
        return (
            f"{claim} ({test} without hidden bias). The P-value stays at or below {alpha:g} for "
            f"any hidden bias up to {bounding.bias_in_words(value)}"
        )
    verdict = f"even without hidden bias, the data do not show that {claim} ({test})."
    if alternative != "two-sided" and bound.p_upper(1, "two-sided") <= alpha:
        verdict += (
            " The difference lies in the direction that was not tested; unless the direction was "
            "fixed beforehand, use `alternative: two-sided`."
        )
    return verdict


def _estimate(rows: pd.DataFrame, alpha: float) -> str:
    row = rows.loc[rows["gamma"].idxmin()]
    if row["ci_low"] == row["ci_high"]:
        return "Ties shrink the confidence interval to a point, so no estimate is quoted."
    if row["effect"] == "odds_ratio" and row["ci_low"] == 0 and np.isinf(row["ci_high"]):
        return "The outcome differs within too few sets for an effect to be estimated."
    what = _ESTIMATES[row["effect"]]
    low, high = phrases.number(row["estimate_low"]), phrases.number(row["estimate_high"])
    estimate = low if low == high else f"between {low} and {high}"
    bias = "Without hidden bias" if row["gamma"] == 1 else f"At Γ = {row['gamma']:g}"
    return (
        f"{bias}, the estimated {what} is {estimate} ({100 * (1 - alpha):g}% confidence interval "
        f"{phrases.number(row['ci_low'])} to {phrases.number(row['ci_high'])})."
    )
