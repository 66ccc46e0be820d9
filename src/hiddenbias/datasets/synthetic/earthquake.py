"""A made-up survey with the shape of the Chilean earthquake study (Hsu et al. 2015).

Six basic covariates make 360 types of people. The outcome is the change in monthly work income.
Exposure lowers the chance that someone without work finds some, more for men than for women, and
takes a little from those who had work.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from hiddenbias.arrays import Bools, Floats
from hiddenbias.seeds import stream

STAND_IN = (
    "Synthetic data shaped like the survey of the 2010 Chilean earthquake, which is not public; "
    "these are not findings about Chile."
)

_PEOPLE = 20_000


def generate() -> pd.DataFrame:
    """One row for each person, the same on every call."""
    rng = stream(2010, "synthetic earthquake")
    male = _chance(rng, 0.34)
    age = np.floor(15 + 75 * rng.beta(2.2, 2.6, _PEOPLE))
    years = (age - 48) / 16
    education = np.clip(np.round(rng.normal(9.5 - 1.6 * years, 3.4)), 0, 20)
    frailty = 0.55 * years - 0.05 * (education - 9.5) + rng.normal(size=_PEOPLE)
    health = np.array(["good", "fair", "poor"])[np.digitize(frailty, [-0.4, 2.1])]
    problem = _chance(rng, expit(-2 + 0.9 * frailty))
    married = _chance(rng, expit(1.1 + 0.3 * years - 0.45 * years**2))
    household = 1 + married + rng.poisson(np.exp(0.45 - 0.25 * years))
    works = _chance(rng, expit(-0.25 + 1.1 * male - 0.4 * years - 0.55 * years**2))
    wage = np.round(rng.lognormal(11.85 + 0.06 * (education - 9.5) + 0.2 * male, 0.55), -3)
    income = np.where(works, wage, 0)
    other_income = np.round(rng.lognormal(11.3 + 0.05 * (education - 9.5), 0.7), -3)
    housing = rng.choice(["owned", "rented", "ceded"], _PEOPLE, p=[0.68, 0.15, 0.17])
    exposed = _chance(
        rng,
        expit(
            -2.15
            + 0.12 * years
            - 0.04 * (education - 9.5)
            - 0.2 * male
            - 0.2 * works
            + 0.25 * problem
            + 0.3 * (housing == "ceded")
            - 0.25 * (np.log(other_income) - 11.3)
        ),
    )
    finds_work = _chance(rng, np.where(male, 0.32 - 0.14 * exposed, 0.13 - 0.05 * exposed))
    keeps_work = _chance(rng, 0.86 - 0.02 * exposed)
    later_wage = np.round(wage * rng.lognormal(0.03 - 0.02 * exposed, 0.3), -3)
    later_income = np.where(np.where(works, keeps_work, finds_work), later_wage, 0)
    return pd.DataFrame(
        {
            "exposed": exposed.astype(int),
            "sex": np.where(male, "male", "female"),
            "married": np.where(married, "married", "other"),
            "household_size": np.array(["one", "two", "three", "four or five", "six or more"])[
                np.digitize(household, [2, 3, 4, 6])
            ],
            "health_problem": np.where(problem, "problem", "no problem"),
            "self_rated_health": health,
            "income_group": np.array(["zero", "low", "high"])[np.digitize(income, [1, 150_001])],
            "age": age,
            "education": education,
            "work_income": income,
            "other_income": other_income,
            "housing": housing,
            "income_change": later_income - income,
        }
    )


def _chance(rng: np.random.Generator, probability: Floats | float) -> Bools:
    return rng.random(_PEOPLE) < probability
