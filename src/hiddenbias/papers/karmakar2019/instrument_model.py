"""The model of section 5.5: two instruments, either of which may be invalid, and a treatment."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from hiddenbias.arrays import Bools, Floats
from hiddenbias.evidence import Factor, reinforced_factors

_STRATUM_SIZE = 25
_FIRST_SHARE, _SECOND_SHARE = 0.33, 0.40
_UPTAKE_VARIANCE = 0.06


@dataclass(frozen=True)
class Model:
    """The instruments move the outcome by `leaks` (λ) and the uptake by `strengths` (ψ).

    `confounding` (ρ) is the correlation of the errors in outcome and uptake, and `dependence` (δ)
    is how much the first instrument raises the chance of the second.
    """

    leaks: tuple[float, float]
    confounding: float
    dependence: float
    strengths: tuple[float, float] = (0.20, 0.25)

    @property
    def key(self) -> str:
        """The thesis's parameters, as in the keys of its rows."""
        values = (*self.leaks, self.confounding, self.dependence)
        named = zip(("lambda_1", "lambda_2", "rho", "delta"), values, strict=True)
        return ";".join(f"{name}={value:.2f}" if value else f"{name}=0" for name, value in named)

    @property
    def valid(self) -> tuple[bool, bool, bool]:
        """Whether each factor is free of bias."""
        first, second = self.leaks
        return not (first or second * self.dependence), not second, not self.confounding

    def draw(
        self, rng: np.random.Generator, n: int, strata: int
    ) -> tuple[list[Factor], Floats, Bools]:
        """The factors of `n` studies, the outcomes without treatment, and who is treated."""
        shape = (n, strata * _STRATUM_SIZE)
        first = rng.random(shape) < _FIRST_SHARE
        second = rng.random(shape) < _SECOND_SHARE + self.dependence * (first - _FIRST_SHARE)
        error, lean = rng.standard_normal((2, *shape))
        if self.confounding:
            lean = self.confounding * error + np.sqrt(1 - self.confounding**2) * lean
        uptake = self.strengths[0] * first + self.strengths[1] * second
        treated = rng.random(shape) < uptake + np.sqrt(_UPTAKE_VARIANCE) * lean
        steps = {"1": first, "2": second, "3": treated}
        factors = reinforced_factors(steps, np.arange(shape[1]) // _STRATUM_SIZE)
        return factors, self.leaks[0] * first + self.leaks[1] * second + error, treated


CASES = [
    Model((first, second), rho, delta)
    for delta, rho, second, first in product((0, 0.14), (0, 0.82), (0, 0.1), (0, 0.1))
]
