"""How often a study with no effect rejects, and how often its balance is warned of.

    python benchmarks/balance_warnings.py [REPLICATES]

Each replicate is a whole study on synthetic data. In a sound one, treatment is random within the
sets that are tested, or nearly so; in a faulty one, a measured covariate confounds it.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from hiddenbias import run_study
from hiddenbias.seeds import stream

Study = tuple[pd.DataFrame, dict[str, Any], dict[str, Any]]
_TEST = {"method": "multiple_outcomes", "alternative": "two-sided"}
_LIMITS = {"default": 0.1, "propensity": 0.01}
_GIVEN = {"method": "given", "sets": "pair", "covariates": ["x", "cost", "rare", "site", "sex"]}


def _pairs(rng: np.random.Generator, n: int = 300) -> pd.DataFrame:
    """Pairs that agree on sex. Two of their other covariates are far from Normal."""
    pair = np.arange(2 * n) // 2
    return pd.DataFrame(
        {
            "pair": pair,
            "z": 1 - np.arange(2 * n) % 2,
            "sex": pair % 2,
            "x": 0.7 * rng.normal(size=n)[pair] + 0.7 * rng.normal(size=2 * n),
            "cost": rng.lognormal(size=2 * n),
            "rare": (rng.random(2 * n) < 0.04) * 1,
            "site": rng.choice(list("abcde"), 2 * n),
        }
    )


def subgroup(fault: float, rng: np.random.Generator) -> Study:
    """The treated have more of x in one sex, and less in the other."""
    data = _pairs(rng)
    data["x"] += fault * data["z"] * (2 * data["sex"] - 1)
    data["y"] = data["x"] + rng.normal(size=len(data))
    return data, _GIVEN, _TEST | {"where": {"column": "sex", "equals": 1}}


def factor(fault: float, rng: np.random.Generator) -> Study:
    """Heavier exposure goes with x, and a step compares across the pairs."""
    data = _pairs(rng)
    data["heavy"] = (rng.random(len(data)) < expit(fault * data["x"])) * data["z"]
    data["y"] = data["x"] + rng.normal(size=len(data))
    steps = {"heavy": {"column": "heavy", "equals": 1}}
    return data, _GIVEN, {"method": "elaborate_theory", "steps": steps}


def missing(fault: float, rng: np.random.Generator) -> Study:
    """Treated units with little of x lack the outcome."""
    data = _pairs(rng)
    lost = rng.random(len(data)) < expit(-1.5 - fault * data["x"] * data["z"])
    data["y"] = (data["x"] + rng.normal(size=len(data))).mask(lost)
    return data, _GIVEN, _TEST


def caliper(confounding: float, share: float, rng: np.random.Generator, **more: Any) -> Study:
    """As many pairs as fit within a caliper; `share` sets how common treatment is."""
    data = pd.DataFrame(rng.normal(size=(1500, 4)), columns=list("abcd"))
    score = data @ [0.6, 0.5, 0.4, 0.3]
    data["z"] = (rng.random(len(data)) < expit(share + confounding * score)) * 1
    data["y"] = score + rng.normal(size=len(data))
    design = {"method": "optimal", "covariates": list("abcd"), "distance": "propensity"}
    return data, design | {"propensity_caliper": 0.2, "partial": True} | more, _TEST


SCENARIOS: dict[str, Callable[[np.random.Generator], Study]] = {
    "sound: subgroup": partial(subgroup, 0),
    "sound: step across sets": partial(factor, 0),
    "sound: outcome missing at random": partial(missing, 0),
    "sound: caliper, no confounding": partial(caliper, 0, -0.6),
    "sound: caliper, controls to spare": partial(caliper, 1, -2.5),
    "faulty: subgroup, 0.6 apart": partial(subgroup, 0.6),
    "faulty: subgroup, 0.25 apart": partial(subgroup, 0.25),
    "faulty: step across sets": partial(factor, 0.8),
    "faulty: outcome missing by x": partial(missing, 3),
    "faulty: caliper, controls scarce": partial(caliper, 1, -0.6),
    "the same, with a limit on the logit": partial(caliper, 1, -0.6, max_std_diff=_LIMITS),
}


def replicate(data: pd.DataFrame, design: dict[str, Any], analysis: dict[str, Any]) -> list[bool]:
    """Whether the study rejects at 0.05, whether it is warned of, and whether it only rejects."""
    study = {"data": data, "treatment": {"column": "z", "treated": 1}, "outcomes": ["y"]}
    study |= {"design": design, "gamma": [1], "analyses": {"main": analysis}}
    result = run_study({"studies": {"study": study}})
    found = result.analyses["main"]
    rejects = found.table.frame.filter(regex="p_joint|p_adjusted").iloc[0, 0] <= 0.05
    warned = any("more than chance" in line for line in found.warnings + result.balance.warnings)
    return [rejects, warned, rejects and not warned]


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    print(f"Of {replicates} studies: rejected, warned, rejected without a warning")
    for name, scenario in SCENARIOS.items():
        rng = stream(1, "balance warnings", name)
        counts = np.sum([replicate(*scenario(rng)) for _ in range(replicates)], axis=0)
        print(f"{name:36}", *(f"{count:5}" for count in counts), flush=True)
