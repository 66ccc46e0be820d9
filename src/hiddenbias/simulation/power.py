"""Power for a user's own plan: how many pairs, which statistic and which screening method."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import stats

from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.phrases import count, listing, number
from hiddenbias.planning.plans import by_label
from hiddenbias.planning.sample_size import crossing, power_error
from hiddenbias.sensitivity import Statistic, design_sensitivity
from hiddenbias.sensitivity.definitions import names_with
from hiddenbias.settings import Settings
from hiddenbias.simulation.draws import Draws
from hiddenbias.simulation.many_outcomes import Scenario, replicate
from hiddenbias.simulation.plan import Simulation

if TYPE_CHECKING:
    from hiddenbias.figures.style import Plot

_ADAPTIVE = "adaptive"
_CURVE = ["gamma", "method", "statistic"]
_METHODS = {
    "bonferroni": "Bonferroni, whole sample",
    "cross_screening": "Cross-screening",
    "single_screening": "Single screening",
}
# One simulated study must fit in memory several times over.
_MOST_DIFFERENCES = 10_000_000
_SECONDS_PER_DIFFERENCE = 5e-8


def simulation(settings: Settings) -> Simulation:
    """A scenario for each number of pairs."""
    largest, given = _scenario(settings), settings.get("replicates")
    scenarios = {f"pairs={n}": replace(largest, pairs=n) for n in sorted(settings["pairs"])}
    seconds = _SECONDS_PER_DIFFERENCE * largest.outcomes * float(np.mean(settings["pairs"]))
    return Simulation(
        scenarios,
        replicate,
        replicates={"quick": given or 1000, "paper": given or 10_000},
        block=int(np.clip(1e8 // (largest.outcomes * largest.pairs), 10, 1000)),
        seconds=seconds,
    )


def summarise(draws: Draws, settings: Settings) -> Findings:
    """Power curves, the pairs that each method needs, design sensitivities and a recommendation."""
    scenario = _scenario(settings)
    curves = _curves(draws, scenario, settings)
    needs, limits = _needs(curves, settings["target"]), _design_sensitivities(scenario, settings)
    summary = [
        _recommendation(rows, curves, limits, settings) for _, rows in needs.groupby("gamma")
    ]
    return Findings(
        Table(curves, "Power of the sensitivity analysis, with its Monte Carlo standard error."),
        extras={
            "pairs_needed": Table(
                needs,
                f"Pairs for {settings['target']:.0%} power, best first: the smallest number tried "
                "that is enough, and the interpolated number with its Monte Carlo error. A blank "
                "lies outside the numbers tried.",
            ),
            "design_sensitivity": Table(
                limits, "Design sensitivity: at a larger Γ, power falls to zero as the study grows."
            ),
        },
        summary=summary,
        methods=_methods(scenario, settings, int(curves["replicates"].iloc[0])),
        citations=["zhao2018", "heller2009"],
        facts={"target": settings["target"]},
    )


def draw(findings: Findings) -> "dict[str, Plot]":
    """The power curves."""
    from hiddenbias.figures.power import power_curves

    curves = findings.table.frame
    named = curves.assign(method=curves["method"].map(_METHODS))
    return {"curves": power_curves(named, findings.facts["target"])}


def _scenario(settings: Settings) -> Scenario:
    """The scenario with the most pairs."""
    effects = tuple(np.atleast_1d(settings["effects"]).tolist())
    outcomes, pairs = settings.get("outcomes", len(effects)), max(settings["pairs"])
    if outcomes < len(effects):
        raise InputError(
            f"There are {len(effects)} `effects`, but `outcomes` is {outcomes}. "
            "Count the affected outcomes among `outcomes`."
        )
    if outcomes * pairs > _MOST_DIFFERENCES:
        raise InputError(
            f"`outcomes` times the largest of `pairs` may be at most {_MOST_DIFFERENCES:,}, "
            f"and is {outcomes * pairs:,}. Try fewer of either."
        )
    return Scenario(
        pairs,
        outcomes,
        effects,
        _differences(settings, 0.0),
        _choices(by_label(settings["statistics"])),
        gammas=tuple(sorted(np.atleast_1d(settings["gamma"]).astype(float).tolist())),
        methods=tuple(settings.get("methods", _METHODS if outcomes > 1 else ["bonferroni"])),
        alpha=settings["alpha"],
        alternative=settings["alternative"],
    )


def _choices(statistics: dict[str, Statistic]) -> dict[str, tuple[Statistic, ...]]:
    choices: dict[str, tuple[Statistic, ...]] = {}
    for label, statistic in statistics.items():
        if not statistic.definition.pair_scores or statistic.exact:
            others = names_with(lambda row: row.pair_scores)
            raise InputError(
                f"Power is simulated for pair differences and Normal tails, which rules out "
                f"{statistic.label} as given. Choose from: {others}."
            )
        choices[label] = (statistic,)
    return choices | {_ADAPTIVE: tuple(statistics.values())} if len(statistics) > 1 else choices


def _differences(settings: Settings, effect: float) -> Any:
    """The distribution of a pair's difference, with mean `effect` and standard deviation 1."""
    name, df = _errors(settings)
    family = {"normal": stats.norm, "logistic": stats.logistic, "t": stats.t}[name]
    shape = [df] if name == "t" else []
    return family(*shape, loc=effect, scale=1 / family.std(*shape))


def _errors(settings: Settings) -> tuple[str, float]:
    errors = settings["errors"]
    return (errors, 4) if isinstance(errors, str) else (errors["name"], errors.get("df", 4))


def _curves(draws: Draws, scenario: Scenario, settings: Settings) -> pd.DataFrame:
    succeeded = np.all if settings["detect"] == "all" else np.any
    rows = []
    for position, gamma in enumerate(scenario.gammas):
        for method in scenario.methods:
            for choice in scenario.choices:
                for pairs in sorted(settings["pairs"]):
                    found = draws[f"pairs={pairs}"][f"{method}/{choice}"][:, position]
                    power, n = succeeded(found, axis=-1).mean(), len(found)
                    rows.append((gamma, method, choice, pairs, power, power_error(power, n), n))
    return pd.DataFrame(rows, columns=[*_CURVE, "pairs", "power", "power_error", "replicates"])


def _needs(curves: pd.DataFrame, target: float) -> pd.DataFrame:
    rows = []
    for key, curve in curves.groupby(_CURVE, sort=False):
        power, replicates = curve["power"].to_numpy(), curve["replicates"].iloc[0]
        enough, needed, error = crossing(curve["pairs"].to_numpy(), power, replicates, target)
        # Where the curve does not cross the target, its nearer end decides the order.
        rows.append((*key, enough, needed, error, -power[-1 if math.isnan(enough) else 0]))
    columns = [*_CURVE, "pairs_enough", "pairs_needed", "pairs_needed_error", "weakness"]
    needs = pd.DataFrame(rows, columns=columns)
    needs = needs.sort_values(["gamma", "pairs_enough", "pairs_needed", "weakness"])
    needs["pairs_enough"] = needs["pairs_enough"].astype("Int64")
    needs["pairs_needed"] = np.ceil(needs["pairs_needed"]).astype("Int64")
    return needs.drop(columns="weakness").reset_index(drop=True)


def _design_sensitivities(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    rows = [
        (effect, label, float(design_sensitivity(_differences(settings, effect), choice[0])))
        for effect in sorted(set(scenario.effects))
        for label, choice in scenario.choices.items()
        if label != _ADAPTIVE
    ]
    return pd.DataFrame(rows, columns=["effect", "statistic", "design_sensitivity"])


def _recommendation(
    needs: pd.DataFrame, curves: pd.DataFrame, limits: pd.DataFrame, settings: Settings
) -> str:
    best, target = needs.iloc[0], f"{settings['target']:.0%} power"
    opening, curve = f"At Γ = {best['gamma']:g}", curves.merge(needs[_CURVE].head(1))
    if pd.isna(best["pairs_enough"]):
        decisive = limits["effect"].agg("min" if settings["detect"] == "all" else "max")
        limit = limits.loc[limits["effect"] == decisive, "design_sensitivity"].max()
        if limit <= best["gamma"]:
            return (
                f"{opening}, more pairs will not bring {target}: for an effect of {decisive:g}, "
                f"the largest design sensitivity of these statistics is {number(limit)}."
            )
        return (
            f"{opening}, none of the numbers of pairs tried gives {target}. The best is "
            f"{_approach(best, settings)}, with {_power(curve.iloc[-1])}. Add larger `pairs`."
        )
    reached = _power(curve[curve["pairs"] == best["pairs_enough"]].iloc[0])
    if pd.isna(best["pairs_needed"]):
        return (
            f"{opening}, the fewest pairs tried already give {target}: "
            f"{_approach(best, settings)} has {reached}. Add smaller `pairs` to find the least."
        )
    needed, error = best["pairs_needed"], best["pairs_needed_error"]
    gaps = (needs["pairs_needed"] - needed) / np.hypot(needs["pairs_needed_error"], error)
    close = [_approach(row, settings) for _, row in needs[(gaps < 2).fillna(False)][1:].iterrows()]
    return (
        f"{opening}, {target} takes about {count(needed, 'pair')} (Monte Carlo error "
        f"{number(error, 2)}) by the best approach tried: {_approach(best, settings)}. "
        f"It has {reached}."
    ) + (f" As good within that error: {listing(close, 3)}." if close else "")


def _approach(row: pd.Series, settings: Settings) -> str:
    statistic = row["statistic"]
    if statistic == _ADAPTIVE:
        statistic = "the statistic chosen from the data"
    if row["method"] != "bonferroni":
        return f"{_METHODS[row['method']].lower()} with {statistic}"
    several = settings.get("outcomes", np.size(settings["effects"])) > 1
    return f"{'the Bonferroni method' if several else 'a whole-sample test'} with {statistic}"


def _power(row: pd.Series) -> str:
    return f"power {row['power']:.2f} (± {row['power_error']:.3f}) at {row['pairs']:,} pairs"


def _methods(scenario: Scenario, settings: Settings, replicates: int) -> str:
    name, df = _errors(settings)
    errors = {"normal": "Normal", "logistic": "logistic", "t": f"t ({df:g} df)"}[name]
    sides = "two-sided" if scenario.alternative == "two-sided" else "one-sided"
    return (
        f"For each number of pairs, {replicates:,} studies were simulated with no hidden bias and "
        f"{count(scenario.outcomes, 'independent outcome')}, whose pair differences had {errors} "
        f"errors of standard deviation 1. Treatment shifted {len(scenario.effects)} of them, by "
        f"{listing(f'{effect:g}' for effect in scenario.effects)}. Power is the share of studies "
        f"in which a {sides} sensitivity analysis, at family-wise level {scenario.alpha:g}, found "
        f"{settings['detect']} of these. Screening ordered the outcomes by their sensitivity "
        "values in a planning sample (each half in turn, or one fifth) and tested them in that "
        "fixed sequence. An adaptive statistic was picked by the planning sample, or paid for in "
        "the Bonferroni correction."
    )
