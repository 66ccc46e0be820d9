"""Table 10: design sensitivities of the valid factors, from very many simulated strata.

A design sensitivity is the Γ at which the statistic's mean equals its largest null expectation.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.polynomial import polynomial

from hiddenbias.arrays import Floats
from hiddenbias.papers.cells import Cell, mean
from hiddenbias.papers.karmakar2019.instrument_model import CASES, Model
from hiddenbias.papers.sources import Sources
from hiddenbias.simulation.plan import Simulation

_EFFECT = 0.5
_STRATA = 250
_STRENGTHS = [(0.20, 0.25), (0.09, 0.09), (0.09, 0.25), (0.20, 0.09)]
# The expectation is almost linear in log Γ, so a parabola through three values finds the crossing.
NODES = {"1": (1, 1.15, 1.3), "2": (1, 1.15, 1.3), "3": (2, 2.5, 3)}
_PRINTED_NOISE = 0.01


def _replicate(model: Model, rng: np.random.Generator, n: int) -> dict[str, Floats]:
    factors, untreated, treated = model.draw(rng, n, _STRATA)
    outcome, excesses = untreated + _EFFECT * treated, {}
    for factor, valid in zip(factors, model.valid, strict=True):
        if valid:
            moments = map(factor.bound(outcome, ties="raw").moments, NODES[factor.name])
            excesses[factor.name] = np.transpose(
                [(one.observed - one.expectation).sum(axis=-1) for one in moments]
            )
    return excesses


SIMULATION = Simulation(
    scenarios={
        f"{model.key}|psi_1={one:.2f};psi_2={two:.2f}": replace(model, strengths=(one, two))
        for one, two in _STRENGTHS
        for model in CASES
        if any(model.valid)
    },
    replicate=_replicate,
    replicates={"quick": 50, "paper": 1000},
    block=50,
    seconds=0.0035,
)


def cells(sources: Sources) -> Iterator[Cell]:
    """The Γ at which each valid factor's evidence runs out."""
    for scenario, drawn in sources.draws.items():
        row, strengths = scenario.split("|")
        for factor, excesses in drawn.items():
            cell = mean(row, f"{strengths};factor={factor}", crossings(NODES[factor], excesses))
            span = (cell.value - _PRINTED_NOISE, cell.value + _PRINTED_NOISE)
            yield replace(cell, span=span)


def crossings(nodes: tuple[float, ...], excesses: Floats) -> Floats:
    """The Γ at which the mean excess is zero, plus each replicate's first-order pull on it."""
    curves = polynomial.polyfit(np.log(nodes), excesses.T, 2)
    pooled = curves.mean(axis=1)
    root = min(polynomial.polyroots(pooled), key=lambda x: abs(x - np.log(nodes[1])))
    slope = polynomial.polyval(root, polynomial.polyder(pooled))
    return np.exp(root) * (1 - polynomial.polyval(root, curves) / slope)
