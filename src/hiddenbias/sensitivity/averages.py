"""The average of effects that may differ between units, and its bounds under hidden bias."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats, Ints
from hiddenbias.errors import InputError, suggest
from hiddenbias.results import Result, long_frame
from hiddenbias.sensitivity import hypergeometric
from hiddenbias.sensitivity.bound import (
    SMALLEST_P,
    USUAL_GAMMAS,
    checked_alpha,
    checked_gamma,
    largest_rejecting_gamma,
    over_gammas,
    signs_of,
)
from hiddenbias.sensitivity.designs import arrange, count_values
from hiddenbias.sensitivity.intervals import Intervals

if TYPE_CHECKING:
    import pandas as pd

_POPULATIONS = ("treated", "everyone")
# With fewer degrees of freedom between them, strata lend their own spread to the standard error.
_FEW_STRATA = 20
# A set's difference is multiplied by no more than e to this power, so that its square is finite.
_LARGEST_LOG = 100.0
# An end of an interval that lies this many ranges of the data away is taken as infinite.
_FAR = 1e6
_ROUNDING = 1e-12
# A skewness beyond this is calibrated on so many random assignments, of up to so many sets.
_SLIGHT, _DRAWS, _MOST_SETS_DRAWN = 0.1, 5000, 2000


@dataclass(frozen=True)
class _Limits:
    """What turns a set's difference into one whose expectation is at most its mean effect.

    A positive difference is multiplied by `shrink`, and a negative one by `stretch`. `log_chance`
    is the log of the largest chance that any one assignment of the set can have.
    """

    shrink: Floats
    stretch: Floats
    log_chance: Floats


class AverageEffect(Result):
    """The mean effect of treatment in matched sets, which need not be the same for everyone.

    The estimate is the weighted mean of the sets' treated-minus-control differences. Under a bias
    of Γ each difference is divided by the most, or the least, that bias can multiply the chance
    of the set's assignment by, and the mean of these is tested by Student's t.

    Three safeguards keep the level in small samples. The variance is at least what the worst bias
    gives a constant effect, since a sample can lack the rare contrary sets that would reveal it.
    Where sets larger than pairs skew the estimate, the tail that suffers is lengthened. And an
    outcome with two values, whose estimate moves in steps, has a continuity correction.

    Parameters
    ----------
    outcome : array_like
        One value for each unit; 0 and 1 give a risk difference. NaN leaves a unit out.
    treated : array_like
        True or 1 for treated units.
    sets : array_like, optional
        Each unit's matched set or stratum. Without it there are two unmatched samples.
    population : {"treated", "everyone"}
        Whether a set counts by its number of treated units, or by its size.

    Attributes
    ----------
    estimate, standard_error, degrees_of_freedom : float
        Without hidden bias. The standard error is too large if sets differ in their effects.
    bounds_bias : bool
        False for a few large strata, whose average effect has no useful bound above Γ = 1.

    References
    ----------
    Fogarty, C. B. (2020). Studentized sensitivity analysis for the sample average treatment
    effect in paired observational studies. Journal of the American Statistical Association.

    Fogarty, C. B. (2023). Testing weak nulls in matched observational studies. Biometrics.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> treated = np.tile([True, False, False], 200)
    >>> outcome = treated * rng.exponential(size=600) + rng.normal(size=600)
    >>> found = AverageEffect(outcome, treated, np.arange(600) // 3)
    >>> bool(found.intervals().ci_low < 1 < found.intervals().ci_high)
    True
    >>> bool(found.p_upper(2) < 0.05 < found.p_upper(6))
    True
    """

    def __init__(
        self,
        outcome: ArrayLike,
        treated: ArrayLike,
        sets: ArrayLike | None = None,
        *,
        population: str = "treated",
    ) -> None:
        if population not in _POPULATIONS:
            hint = suggest(population, _POPULATIONS)
            raise InputError(f"There is no population {population!r}. {hint}")
        self.population = population
        self._outcome, self._strata = values, strata = arrange(outcome, treated, sets)
        if strata.shape:
            raise InputError("An average effect is of one outcome. Give one value for each unit.")
        kept, sides = strata.compared, (strata.treated, ~strata.treated)
        counts = np.array([strata.count(side & strata.present) for side in sides])
        means = np.array([strata.total(values, side) for side in sides]) / np.maximum(counts, 1)
        residuals = values - means[sides[1].astype(int), strata.codes]
        self._squares = np.array([strata.total(residuals**2, side)[kept] for side in sides])
        self._counts, self._means = counts[:, kept], means[:, kept]
        self._large = self._counts.min(axis=0) > 1
        if kept.sum() < 2 and not self._large.any():
            raise InputError("An average effect needs two sets with this outcome in both groups.")
        weights = self._counts[0] if population == "treated" else self._counts.sum(axis=0)
        self._shares = shares = weights / weights.sum()
        self.differences = self._means[0] - self._means[1]
        self.estimate = float(shares @ self.differences)
        self.degrees_of_freedom = float((shares @ shares) ** 2 / (shares**4).sum() - 1)
        self.bounds_bias = not self._large.any() or self.degrees_of_freedom >= _FEW_STRATA
        if self.bounds_bias:
            variance = self._between(self.differences).sum()
            self.degrees_of_freedom = max(self.degrees_of_freedom, 1.0)
        else:
            variance, self.degrees_of_freedom = self._within()
        # Differences that are all the same leave nothing but rounding error.
        self.standard_error = math.sqrt(variance) * (variance > (_ROUNDING * self.estimate) ** 2)
        self._known: dict[float, _Limits] = {}

    @property
    def means(self) -> tuple[float, float]:
        """The weighted means of the treated units and of the controls."""
        treated, control = self._means @ self._shares
        return float(treated), float(control)

    def p_upper(
        self, gamma: ArrayLike = 1.0, alternative: str = "greater", *, null_effect: float = 0.0
    ) -> Floats:
        """The largest P-value, at each `gamma`, for an average effect of `null_effect`.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.
        null_effect : float, default 0
            The effect under the null hypothesis.

        Returns
        -------
        ndarray
            The bound at each `gamma`.
        """
        signs = signs_of(alternative)
        smaller = over_gammas(
            gamma, lambda at: min(self._tail(at, sign, null_effect) for sign in signs), np.maximum
        )
        return np.clip(len(signs) * smaller, SMALLEST_P, 1.0)

    def sensitivity_value(
        self, alpha: float = 0.05, alternative: str = "greater", *, null_effect: float = 0.0
    ) -> float:
        """The Γ at which `p_upper` reaches `alpha`; NaN if it is above it without bias.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the test, at most 0.5.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the effect that is looked for.
        null_effect : float, default 0
            The effect under the null hypothesis.

        Returns
        -------
        float
        """
        found = largest_rejecting_gamma(
            lambda gamma: self.p_upper(gamma, alternative, null_effect=null_effect), alpha
        )
        return found if self.bounds_bias or math.isnan(found) else 1.0

    def intervals(self, gamma: ArrayLike = 1.0, alpha: float = 0.05) -> Intervals:
        """At each `gamma`, the range of estimates and the two-sided 1 - `alpha` interval.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alpha : float, default 0.05
            The two-sided level.

        Returns
        -------
        Intervals
        """
        level = checked_alpha(alpha) / 2
        low, high = (
            sign * over_gammas(gamma, partial(self._ends, sign=sign, level=level), np.minimum) + 0.0
            for sign in (1, -1)
        )
        return Intervals(low[0], high[0], low[1], high[1])

    def ratio(self, alpha: float = 0.05) -> tuple[float, float, float]:
        """The ratio of the `means` and its interval without bias, by the delta method on its log.

        Parameters
        ----------
        alpha : float, default 0.05
            The two-sided level.

        Returns
        -------
        ratio, low, high : float
            The ends are NaN unless both means are positive.
        """
        treated, control = self.means
        ratio = treated / control if control else math.inf if treated else math.nan
        if min(treated, control) <= 0:
            return ratio, math.nan, math.nan
        strata = self._strata
        relative = self._outcome / np.where(strata.treated, treated, control)
        log = AverageEffect(relative, strata.treated, strata.codes, population=self.population)
        half = -special.stdtrit(log.degrees_of_freedom, alpha / 2) * log.standard_error
        return ratio, ratio * math.exp(-half), ratio * math.exp(half)

    def to_frame(
        self, gamma: ArrayLike = USUAL_GAMMAS, alternative: str = "greater"
    ) -> "pd.DataFrame":
        """The test of no average effect, the estimates and the 95% interval, at several biases.

        Parameters
        ----------
        gamma : array_like, default (1, 1.5, 2, 3)
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the test. The interval is always two-sided.

        Returns
        -------
        DataFrame
            A row for each `gamma`, with `p_upper` and the columns of `Intervals`.
        """
        gammas = np.ravel(checked_gamma(gamma))
        tests = {"alternative": alternative, "p_upper": self.p_upper(gammas, alternative)}
        return long_frame({"gamma": gammas, **tests, **vars(self.intervals(gammas))})

    def _facts(self) -> dict[str, Any]:
        found = {"estimate": self.estimate, "standard_error": self.standard_error}
        return found | {"sets": self.differences.size}

    def _between(self, values: Floats) -> Floats:
        """Each set's part of the variance of the weighted mean of `values`."""
        return self._inflation * (values - self._shares @ values) ** 2

    @cached_property
    def _inflation(self) -> Floats:
        # A residual is smaller than its error, the more so the more its set weighs (HC2).
        shares = self._shares
        return shares**2 / np.maximum(1 - 2 * shares + shares @ shares, np.finfo(float).eps)

    @cached_property
    def _steps(self) -> Floats:
        """How far the estimate moves if an event changes sides in each set; 0 if not a count."""
        values = self._outcome
        gap = np.nanmax(values) - np.nanmin(values) if count_values(values) == 2 else 0.0
        return gap * self._shares * (1 / self._counts).sum(axis=0)

    def _within(self) -> tuple[float, float]:
        """Neyman's variance in the sets that allow it, with Satterthwaite's degrees of freedom."""
        counts, large = self._counts[:, self._large], self._large
        own = self._shares[large] ** 2 * self._squares[:, large] / (counts * (counts - 1))
        others = self._between(self.differences)[~large]
        variance = own.sum() + others.sum()
        spread = (own**2 / (counts - 1)).sum() + others @ others
        return float(variance), float(variance**2 / spread) if spread else 1.0

    @cached_property
    def _skewness(self) -> float:
        """The skewness of the estimate over the assignments, if the effect is constant."""
        strata, (m, rest) = self._strata, self._counts.astype(float)
        values = self._outcome - self.estimate * strata.treated
        centred = (
            values
            - (strata.total(values, strata.present) / np.maximum(strata.sizes, 1))[strata.codes]
        )
        centred /= np.nanmax(np.abs(centred)) or 1.0
        squares, cubes = (strata.total(centred**k, strata.present)[strata.compared] for k in (2, 3))
        n = m + rest
        unit, drawn = self._shares * n / (m * rest), m * rest / (n * (n - 1))
        variance = (unit**2 * drawn) @ squares
        third = (unit**3 * drawn * (rest - m) / np.maximum(n - 2, 1)) @ cubes
        skewness = float(third / variance**1.5) if variance else 0.0
        if abs(skewness) < _SLIGHT or self._large.any() or len(n) > _MOST_SETS_DRAWN:
            return skewness
        # The difference that each unit gives if it is the one that stands alone in its set.
        scale = np.zeros(strata.sets)
        scale[strata.compared] = np.where(m == 1, n, -n) / (n - 1)
        units = strata.present & strata.compared[strata.codes]
        differences = -math.copysign(1, skewness) * (centred * scale[strata.codes])[units]
        return math.copysign(self._drawn_skewness(differences, strata.codes[units]), skewness)

    def _drawn_skewness(self, differences: Floats, sets: Ints) -> float:
        """The skewness at which the expansion gives the upper quantiles of t in random assignments.

        The expansion alone is too weak for sparse outcomes, and far too strong for one outlier.
        """
        differences = differences[np.lexsort((differences, sets))]
        sizes = self._counts.sum(axis=0)
        starts = sizes.cumsum() - sizes
        # In an order of their own, the sets get the same draws however they were numbered.
        order = np.lexsort((differences[starts], differences[starts + sizes - 1], self._shares))
        places = np.random.default_rng(0).random((_DRAWS, len(sizes))) * sizes[order]
        drawn = differences[starts[order] + places.astype(np.int64)]
        means = drawn @ self._shares[order]
        variances = (drawn - means[:, None]) ** 2 @ self._inflation[order]
        t = np.divide(means, np.sqrt(variances), out=np.zeros(_DRAWS), where=variances > 0)
        levels = np.array([0.95, 0.975])
        z = special.stdtrit(self.degrees_of_freedom, levels)
        return float(np.max(6 * (np.quantile(t, levels) - z) / (2 * z**2 + 1), initial=0))

    def _limits(self, gamma: float) -> _Limits:
        if gamma not in self._known:
            # An assignment is likeliest if its treated have the higher odds, and least likely if
            # its controls do. Any other differs from it by some number of swaps.
            base = int(self._counts.max()) + 1
            kinds, kind = np.unique(self._counts[0] * base + self._counts[1], return_inverse=True)
            m, rest = np.divmod(kinds, base)
            down, even, up = (
                hypergeometric.window(m + rest, m, rest, power * math.log(gamma)).log_total[kind]
                for power in (-1, 0, 1)
            )
            ways = -np.log(m + rest + 1.0) - special.betaln(m + 1, rest + 1)
            shrink, stretch = np.exp(np.clip([down - even, up - even], -_LARGEST_LOG, _LARGEST_LOG))
            self._known = {gamma: _Limits(shrink, stretch, even - down - ways[kind])}
        return self._known[gamma]

    def _worst(self, gamma: float, excess: Floats) -> Floats:
        limits = self._limits(gamma)
        return excess * np.where(excess > 0, limits.shrink, limits.stretch)

    def _tail(self, gamma: float, sign: int, effect: float) -> float:
        if gamma > 1 and not self.bounds_bias:
            return 1.0
        excess, limits = sign * (self.differences - effect), self._limits(gamma)
        worst, variance = self._worst(gamma, excess), self.standard_error**2
        if gamma > 1:
            unseen = self._inflation @ (excess**2 * limits.shrink * limits.stretch - worst**2)
            variance = self._between(worst).sum() + max(unseen, 0.0)
        mean = self._shares @ worst - (self._steps * (limits.shrink + limits.stretch) / 2).min() / 2
        t = mean / math.sqrt(variance) if variance else math.inf if mean > 0 else -math.inf
        tail = special.stdtr(self.degrees_of_freedom, -_unskewed(t, -sign * self._skewness))
        # No test can have a P-value below the chance of the assignment that occurred.
        return float(max(tail, math.exp(limits.log_chance[excess != 0].sum())))

    def _ends(self, gamma: float, sign: int, level: float) -> tuple[float, float]:
        """The least estimate of `sign` times the effect, and the least that is retained."""
        from scipy.optimize import brentq

        differences = sign * self.differences
        reach = float(np.ptp(differences)) + self.standard_error or 1.0
        if gamma > 1 and not self.bounds_bias:
            return -math.inf, -math.inf

        def mean(effect: float) -> float:
            return self._shares @ self._worst(gamma, differences - effect)

        def excess(effect: float) -> float:
            return self._tail(gamma, sign, sign * effect) - level

        estimate, close = sign * self.estimate, 1e-13 * reach
        if gamma > 1 and np.ptp(differences):
            estimate = brentq(mean, differences.min(), differences.max(), xtol=close, maxiter=500)
        least, step = estimate, 3 * self.standard_error or close
        if excess(estimate - _FAR * reach) > 0:
            return estimate, -math.inf
        if excess(estimate) > 0:
            while excess(estimate - step) > 0:
                step *= 4
            least = brentq(excess, estimate - step, estimate, xtol=close, maxiter=500)
        # Sets that tie at no effect carry no information, so 0 can be retained on its own.
        return estimate, min(least, 0.0) if excess(0.0) > 0 else least


def _unskewed(t: float, skewness: float) -> float:
    """The quantile z that the Cornish-Fisher expansion moves to t = z + skewness (2z² + 1) / 6.

    A studentised mean leans against the skew of its terms. The shortened tail is left as it is.
    """
    if skewness <= 0 or math.isinf(t):
        return t
    shifted = t - skewness / 6
    return 2 * shifted / (1 + math.sqrt(1 + 4 * skewness * max(shifted, 0) / 3))
