"""One outcome in one design: tests of any effect, estimates, intervals and equivalence."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError, suggest
from hiddenbias.results import Result
from hiddenbias.sensitivity import designs
from hiddenbias.sensitivity.adjustment import Adjustment
from hiddenbias.sensitivity.bound import USUAL_GAMMAS
from hiddenbias.sensitivity.counts import CountBound
from hiddenbias.sensitivity.designs import DesignBound
from hiddenbias.sensitivity.intervals import Intervals, Search, invert
from hiddenbias.sensitivity.pairs import score_pairs
from hiddenbias.sensitivity.scores import ZeroScale
from hiddenbias.sensitivity.sets import SetBound
from hiddenbias.sensitivity.sorted_pairs import Pairs
from hiddenbias.sensitivity.statistic import Statistic, StatisticLike, as_statistic
from hiddenbias.sensitivity.ties import TYPICAL_QUANTILE, is_tolerant

if TYPE_CHECKING:
    import pandas as pd

_EFFECTS = ("additive", "tobit")


@dataclass(frozen=True, repr=False)
class Equivalence(Result):
    """Two one-sided tests that together show an effect to be smaller than a margin.

    Attributes
    ----------
    p_low, p_high : ndarray
        At each Γ, the bounds for an effect of -margin or less, and for one of +margin or more.
    p_upper : ndarray
        The larger of the two, which is the bound for either.
    sensitivity_value : float
        The Γ up to which both are rejected.
    """

    p_low: Floats
    p_high: Floats
    p_upper: Floats
    sensitivity_value: float


class Comparison(Result):
    """Treated units against controls within sets, on one outcome: tests, estimates and intervals.

    Under an `additive` effect τ, treatment adds τ to every outcome. A `tobit` effect is for
    outcomes that cannot be negative: the lower of a unit's two potential outcomes is the higher one
    less |τ|, or zero if that is more. Negative τ means that treatment lowers it.

    Parameters
    ----------
    outcome : array_like
        One value for each unit. NaN leaves a unit out.
    treated : array_like
        True or 1 for treated units, and false or 0 for controls.
    sets : array_like, optional
        Each unit's matched set or stratum. Without it there are two unmatched samples.
    statistic : str, mapping or Statistic, optional
        By default, the one that `set_bound` picks.
    ties : {"tolerant", "raw"}, default "tolerant"
        Whether values that differ only by rounding error are ties.
    effect : {"additive", "tobit"}, default "additive"
        The model of the effect.
    covariates : array_like, optional
        A row for each unit. Each hypothesis is then tested on the residuals of a robust regression
        on these of the outcome less its effect.
    alpha : float, default 0.05
        The level of intervals and of equivalence, and that at which the Taylor correction for
        strata is most accurate.
    kind : {"measurement", "event", "time"}, optional
        What the outcome is. Without it, an outcome with two values is taken for an event.
    distribution : {"normal", "exact", "auto"}, optional
        The tail, unless the statistic names its own or counts events; see `Statistic`.
    level : float, optional
        The smallest one-sided P-value at which `auto` needs the Normal tail to be accurate; by
        default, half of the test's level.
    adjust_for_sets : bool, default True
        Whether the regression on `covariates` has an indicator for each set.

    References
    ----------
    Rosenbaum, P. R. (2002). Observational Studies, 2nd edition. New York: Springer. Chapter 4.

    Rosenbaum, P. R. (2002). Covariance adjustment in randomized experiments and observational
    studies. Statistical Science 17, 286-327.

    Hsu, J. Y., Small, D. S. and Rosenbaum, P. R. (2013). Effect modification and design sensitivity
    in observational studies. Journal of the American Statistical Association 108, 135-148. Section
    2.3.

    Examples
    --------
    >>> outcome = [5, 3, 7, 4, 6, 5, 9, 4, 8, 4, 7, 1, 6, 7, 9, 2]
    >>> found = Comparison(outcome, [1, 0] * 8, np.arange(16) // 2).intervals([1, 2])
    >>> found.estimate_low, found.ci_low
    (array([3.5, 2.5]), array([  1., -inf]))
    """

    def __init__(
        self,
        outcome: ArrayLike,
        treated: ArrayLike,
        sets: ArrayLike | None = None,
        statistic: StatisticLike | None = None,
        *,
        ties: str = "tolerant",
        effect: str = "additive",
        covariates: ArrayLike | None = None,
        alpha: float = 0.05,
        kind: str | None = None,
        distribution: str | None = None,
        level: float | None = None,
        adjust_for_sets: bool = True,
    ) -> None:
        self._outcome, self._strata = designs.arrange(outcome, treated, sets)
        if self._strata.shape:
            raise InputError("A comparison has one outcome. For many at once, use `set_bound`.")
        if not self._strata.compared.any():
            raise InputError("No set has both a treated unit and a control with this outcome.")
        self.effect, self.alpha, self._tolerant = effect, alpha, is_tolerant(ties)
        if kind is None and statistic is not None and as_statistic(statistic).definition.timed:
            kind = "time"
        if kind == "time" and (covariates is not None or effect != "additive"):
            raise InputError("A time to an event takes no `adjust` and no `effect`. Remove them.")
        self._check_effect()
        self._adjustment, self._kind, self.adjust_for_sets = None, kind, adjust_for_sets
        if covariates is not None:
            if statistic is not None and as_statistic(statistic).definition.counts:
                raise InputError(
                    "Adjusted outcomes are no longer binary. Remove `adjust`, or use a statistic "
                    "for scores, such as `aligned_rank`."
                )
            within = self._strata.codes if adjust_for_sets else None
            self._adjustment = Adjustment(covariates, within, self._strata.present)
            self._adjustment.refuse_determining(self._strata.treated)
        values, magnitude = self._without(0.0)
        # Residuals are measurements, whatever they came from.
        scored = "measurement" if kind == "event" and self._adjustment else kind
        tail = distribution, level or alpha / 2
        chosen = designs.fitting_statistic(statistic, values, self._strata, scored)
        self.statistic = chosen.with_tail(*tail)
        self._no_effect = designs.score(values, self._strata, self.statistic, magnitude, alpha)
        if statistic is None and not designs.has_scale(
            self._no_effect, values, self._strata, magnitude
        ):
            self.statistic = Statistic("aligned_rank").with_tail(*tail)
            self._no_effect = self._test(0.0)

    @property
    def no_effect(self) -> DesignBound:
        """The bound for no effect. Unlike `bound`, it does not refuse a scale of zero."""
        return self._no_effect

    @property
    def binary(self) -> bool:
        """Whether the outcome records an event."""
        return self._kind == "event" if self._kind else designs.is_binary(self._outcome)

    @property
    def contrasts(self) -> int:
        """The information in the sample, in pairs: the smaller group, over the sets that matter."""
        strata = self._strata
        fewer = np.minimum(strata.treated_counts, strata.sizes - strata.treated_counts)
        return int(fewer[self._no_effect.moments().variance > 0].sum())

    @property
    def skewness(self) -> float:
        """The skewness of a sum of scores under no effect and no bias; 0 for pairs and counts."""
        return float(self._no_effect.skewness) if isinstance(self._no_effect, SetBound) else 0.0

    @property
    def tied_share(self) -> float:
        """How often two units of a set have one outcome, but for the zeros of a Tobit effect."""
        strata = self._strata
        kept = strata.present & strata.compared[strata.codes]
        if self.effect == "tobit":
            kept &= self._outcome > 0
        values = np.unique(self._outcome[kept], return_inverse=True)[1]
        alike = np.unique(values * strata.sets + strata.codes[kept], return_counts=True)[1]
        sizes = strata.sizes[strata.compared]
        return float((alike * (alike - 1)).sum() / (sizes * (sizes - 1)).sum())

    @property
    def design(self) -> str:
        """`pairs`, `sets` (each with one treated unit or one control), `strata` or `samples`."""
        if self._strata.paired:
            return "pairs"
        if self._strata.compared.sum() == 1:
            return "samples"
        return "sets" if self._strata.matched else "strata"

    def differences(self) -> Floats:
        """The treated mean less the control mean in each compared set, after any adjustment.

        Returns
        -------
        ndarray
            A value for each set that has both groups.
        """
        if self._kind == "time":
            raise InputError("A time to an event has no differences, since it may be censored.")
        strata, values = self._strata, self._without(0.0)[0]
        kept, treated = strata.compared, strata.treated_counts
        return (
            strata.total(values, strata.treated)[kept] / treated[kept]
            - strata.total(values, ~strata.treated)[kept] / (strata.sizes - treated)[kept]
        )

    def bound(self, null_effect: float = 0.0) -> DesignBound:
        """The bound for the hypothesis that the effect is `null_effect`.

        Parameters
        ----------
        null_effect : float, default 0
            The effect under the null hypothesis.

        Returns
        -------
        Bound
        """
        if not math.isfinite(null_effect):
            raise InputError(f"The effect to test must be a finite number, not {null_effect}.")
        if null_effect and isinstance(self._no_effect, CountBound):
            raise InputError(
                "A binary outcome or a time to an event cannot be shifted by an effect. Test for "
                "no effect, and read the confidence interval of the odds or hazard ratio."
            )
        bound = self._test(null_effect) if null_effect else self._no_effect
        if any(part.scaled for part in self.statistic.parts):
            values, magnitude = self._without(null_effect)
            if not designs.has_scale(bound, values, self._strata, magnitude):
                raise ZeroScale
        return bound

    def intervals(self, gamma: ArrayLike = 1.0, alpha: float | None = None) -> Intervals:
        """Hodges-Lehmann estimates and 1 - alpha intervals; for counts, of the odds ratio.

        Parameters
        ----------
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.
        alpha : float, optional
            The two-sided level; by default the comparison's.

        Returns
        -------
        Intervals

        References
        ----------
        Hodges, J. L. and Lehmann, E. L. (1963). Estimates of location based on rank tests. Annals
        of Mathematical Statistics 34, 598-611.
        """
        alpha = self.alpha if alpha is None else alpha
        if isinstance(self._no_effect, CountBound):
            return self._no_effect.odds_ratio(gamma, alpha)
        plain = self.effect == "additive" and not self._adjustment
        if not (plain and designs.by_differences(self.statistic, self._strata)):
            return invert(self._test, gamma, alpha, self._search())
        # Differences that are equal stay so under any shift, so ties need settling only once.
        values, magnitude = self._without(0.0)
        settled = designs.differences(values, self._strata, magnitude)[self._strata.compared]

        def shifted(effect: float) -> DesignBound:
            return score_pairs(Pairs(settled - effect, "raw"), self.statistic)

        return invert(shifted, gamma, alpha, self._search())

    def equivalence(self, margin: float, gamma: ArrayLike = 1.0) -> Equivalence:
        """Two one-sided tests of the hypothesis that the effect is at least `margin` in size.

        Parameters
        ----------
        margin : float
            The smallest effect that matters, in the outcome's units.
        gamma : array_like, default 1
            The biases to allow for, each 1 or more.

        Returns
        -------
        Equivalence

        References
        ----------
        Rosenbaum, P. R. and Silber, J. H. (2009). Sensitivity analysis for equivalence and
        difference in an observational study of neonatal intensive care units. Journal of the
        American Statistical Association 104, 501-511.
        """
        if not margin > 0:
            raise InputError(f"The margin of equivalence must be positive, not {margin}.")
        tests = ((self.bound(-margin), "greater"), (self.bound(margin), "less"))
        low, high = (bound.p_upper(gamma, tail) for bound, tail in tests)
        value = min(float(bound.sensitivity_value(self.alpha, tail)) for bound, tail in tests)
        return Equivalence(low, high, np.maximum(low, high), value)

    def to_frame(
        self, gamma: ArrayLike = USUAL_GAMMAS, alternative: str = "greater"
    ) -> "pd.DataFrame":
        """The test of no effect, the estimates and the interval, at several biases.

        Parameters
        ----------
        gamma : array_like, default (1, 1.5, 2, 3)
            The biases to allow for, each 1 or more.
        alternative : {"greater", "less", "two-sided"}, default "greater"
            The direction of the test. The interval is always two-sided.

        Returns
        -------
        DataFrame
            A row for each `gamma`, with the columns of `Bound.to_frame` and of `Intervals`.
        """
        gammas = np.ravel(gamma)
        return self.bound().to_frame(gammas, alternative).join(self.intervals(gammas).to_frame())

    def _facts(self) -> dict[str, Any]:
        return {"design": self.design} | self._no_effect._facts()

    def _preview(self) -> "pd.DataFrame | None":
        try:
            return self.bound().to_frame()
        except ZeroScale:
            return None

    def _check_effect(self) -> None:
        if self.effect not in _EFFECTS:
            raise InputError(
                f"There is no effect {self.effect!r}. {suggest(self.effect, _EFFECTS)}"
            )
        if self.effect == "tobit" and (self._outcome < 0).any():
            raise InputError(
                "A Tobit effect is for outcomes that are never negative. Use `effect: additive`."
            )

    def _without(self, effect: float) -> tuple[Floats, Floats | None]:
        """Outcomes that do not depend on treatment if `effect` is true, and their magnitude."""
        if self.effect == "tobit":
            shift = abs(effect) * (self._strata.treated == (effect > 0))
            values = np.maximum(self._outcome - shift, 0.0)
        else:
            shift = effect * self._strata.treated
            values = self._outcome - shift
        if self._adjustment:
            values = self._adjustment.residuals(values)
        return values, np.abs(self._outcome) + np.abs(shift) if self._tolerant else None

    def _test(self, effect: float) -> DesignBound:
        values, magnitude = self._without(effect)
        return designs.score(values, self._strata, self.statistic, magnitude, self.alpha)

    def _search(self) -> Search:
        strata = self._strata
        compared = strata.present & strata.compared[strata.codes]
        means = strata.total(self._outcome, compared) / np.maximum(strata.sizes, 1)
        deviations = (self._outcome - means[strata.codes])[compared]
        treated, sizes = strata.treated[compared], 2 * np.abs(deviations)
        centre = float(np.median(deviations[treated]) - np.median(deviations[~treated]))
        reach = float(sizes.max()) or 1.0
        spread = float(np.quantile(sizes, TYPICAL_QUANTILE)) or reach
        return Search(centre, spread / math.sqrt(deviations.size), spread, reach)
