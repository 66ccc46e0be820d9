"""One P-value for the hypothesis that several null hypotheses are all true."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hiddenbias.arrays import Floats
from hiddenbias.errors import InputError, suggest

_USUAL_TRUNCATION = 0.2


@dataclass(frozen=True)
class Combiner:
    """A method of `combine`, with its parameters.

    Parameters
    ----------
    name : str
        A method listed under `combine`.
    truncation : float, optional
        For `truncated_product`, the largest P-value that enters the product; 0.2 unless given.
    weights : tuple of float, optional
        For `stouffer`, one positive number for each P-value.

    References
    ----------
    Zaykin, D. V., Zhivotovsky, L. A., Westfall, P. H. and Weir, B. S. (2002). Truncated product
    method for combining P-values. Genetic Epidemiology 22, 170-185.

    Lipták, T. (1958). On the combination of independent tests. Magyar Tudományos Akadémia
    Matematikai Kutató Intézetének Közleményei 3, 171-197.

    Examples
    --------
    >>> Combiner.parse({"name": "truncated_product", "truncation": 0.05}).label
    'the truncated product (truncation 0.05)'
    """

    name: str
    truncation: float | None = None
    weights: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if self.name not in _METHODS:
            raise InputError(f"There is no combiner {self.name!r}. {suggest(self.name, _METHODS)}")
        if self.name == "truncated_product":
            truncation = _USUAL_TRUNCATION if self.truncation is None else self.truncation
            if not 0 < truncation <= 1:
                raise InputError(f"`truncation` must be above 0 and at most 1, not {truncation}.")
            object.__setattr__(self, "truncation", truncation)
        elif self.truncation is not None:
            raise InputError(f"`truncation` belongs to truncated_product, not to {self.name}.")
        if self.weights is not None:
            if self.name != "stouffer":
                raise InputError(f"`weights` belong to stouffer, not to {self.name}.")
            if not all(0 < weight < np.inf for weight in self.weights):
                raise InputError("Every one of `weights` must be a positive number.")
            object.__setattr__(self, "weights", tuple(map(float, self.weights)))

    @classmethod
    def parse(cls, combiner: "CombinerLike") -> "Combiner":
        """The combiner that a name, or a mapping with `name` and parameters, describes.

        Parameters
        ----------
        combiner : str, mapping or Combiner
            As it would stand in a config.

        Returns
        -------
        Combiner
        """
        if isinstance(combiner, Combiner):
            return combiner
        return cls(combiner) if isinstance(combiner, str) else cls(**combiner)

    @property
    def label(self) -> str:
        """The method as it reads in a sentence."""
        if self.weights is not None:
            return f"Lipták's method (weights {', '.join(f'{w:g}' for w in self.weights)})"
        label = _METHODS[self.name].label
        return f"{label} (truncation {self.truncation:g})" if self.truncation else label

    @property
    def short_label(self) -> str:
        """The name in a table, with any parameters that tell it from its namesakes."""
        values = self.weights or ([self.truncation] if self.truncation else [])
        return self.name + (f"({','.join(f'{v:g}' for v in values)})" if values else "")

    @property
    def citation(self) -> str:
        """The key of the method's source in the list of citations."""
        return _METHODS[self.name].citation if self.weights is None else "liptak1958"

    @property
    def assumes_independence(self) -> bool:
        """Whether some kinds of dependence among the P-values would invalidate the result."""
        return self.name not in ("bonferroni", "holm")


CombinerLike = Combiner | str | Mapping[str, Any]


def combine(p: ArrayLike, combiner: CombinerLike = "fisher") -> Floats:
    """Combine the L P-values on the last axis of `p`, whose sorted values are p(1) ≤ ... ≤ p(L).

    ==================== ====================================================================
    `bonferroni`, `holm` L p(1)
    `simes`              the smallest of L p(j) / j
    `minimum_p`          1 - (1 - p(1))^L
    `fisher`             Pr(χ² on 2L degrees of freedom ≥ -2 Σ log p)
    `truncated_product`  Pr(W ≤ w), w being the product of those p ≤ truncation; 1 if none is
    `stouffer`           Φ(Σ w Φ⁻¹(p) / √Σ w²), with equal weights w unless given (Lipták)
    `modified_additive`  A^L / L! if A = Σ p is at most L (L / (L + 1))^L, and otherwise 1
    ==================== ====================================================================

    Only the first row is valid under any dependence. The others need P-values that are jointly no
    smaller than independent uniforms, as are the bounds of disjoint groups or of evidence factors.
    No result falls when an input grows. A P-value of 1 takes Stouffer's result to 1, even beside a
    0.

    Parameters
    ----------
    p : array_like, shape (..., hypotheses)
        P-values, or their bounds.
    combiner : str, mapping or Combiner, default "fisher"
        A method above; a mapping has its `name` and the parameters of `Combiner`.

    Returns
    -------
    ndarray
        In the shape of the leading axes.

    References
    ----------
    Zaykin, D. V., Zhivotovsky, L. A., Westfall, P. H. and Weir, B. S. (2002). Truncated product
    method for combining P-values. Genetic Epidemiology 22, 170-185.

    Karmakar, B. (2019). Evidence Factors for Observational Studies: Design, Analysis and
    Computation. PhD dissertation, University of Pennsylvania. Propositions 5 and 6.

    Examples
    --------
    >>> combine([0.05, 0.5]).round(4)
    np.float64(0.1172)
    >>> combine([[0.05, 0.5], [0.2, 0.5]], {"name": "truncated_product", "truncation": 0.1})
    array([0.1, 1. ])
    """
    p, combiner = as_p_values(p), Combiner.parse(combiner)
    check_weights(combiner, p.shape[-1])
    return combine_checked(p, combiner)


def combine_checked(p: Floats, combiner: Combiner) -> Floats:
    """`combine`, for callers that have checked their inputs once and make many calls."""
    with np.errstate(divide="ignore"):
        return np.minimum(_METHODS[combiner.name].kernel(p, combiner), 1.0)


def combined_slope(slopes: Floats, combiner: Combiner) -> Floats:
    """The r with which the combination falls like exp(-r n), from that of each P-value.

    Fisher's method and the truncated product add the slopes, and no method does better (Karmakar
    2019, Theorems 5 and 15). NaN where the slopes alone do not decide it.
    """
    return _METHODS[combiner.name].slope(slopes, combiner)


def as_p_values(p: ArrayLike) -> Floats:
    """`p` as floats, refused unless its last axis holds one or more numbers from 0 to 1."""
    p = np.asarray(p, dtype=float)
    if p.ndim == 0 or p.shape[-1] == 0:
        raise InputError("Give at least one P-value, in a list or along the last axis of an array.")
    sound = (p >= 0) & (p <= 1)
    if not sound.all():
        raise InputError(f"A P-value must be a number from 0 to 1, not {p[~sound].flat[0]}.")
    return p


def check_weights(combiner: Combiner, count: int) -> None:
    """Refuse a combiner whose weights are not one for each of `count` P-values."""
    if combiner.weights is not None and len(combiner.weights) != count:
        raise InputError(
            f"There are {len(combiner.weights)} `weights` for {count} P-values. Give one for each."
        )


def _bonferroni(p: Floats, _: Combiner) -> Floats:
    return p.shape[-1] * p.min(axis=-1)


def _simes(p: Floats, _: Combiner) -> Floats:
    count = p.shape[-1]
    return (np.sort(p, axis=-1) * (count / np.arange(1, count + 1))).min(axis=-1)


def _minimum_p(p: Floats, _: Combiner) -> Floats:
    return np.abs(np.expm1(p.shape[-1] * np.log1p(-p.min(axis=-1))))


def _fisher(p: Floats, _: Combiner) -> Floats:
    return special.gammaincc(p.shape[-1], -np.log(p).sum(axis=-1))


def _truncated_product(p: Floats, combiner: Combiner) -> Floats:
    # Given that k uniforms fall below the truncation τ, -log(W / τ^k) is Gamma(k). Mixing over the
    # binomial k adds only positive terms, so nothing cancels however many P-values there are.
    count, truncation = p.shape[-1], combiner.truncation
    assert truncation is not None
    kept = p <= truncation
    some = kept.any(axis=-1)
    evidence = -np.log(np.where(kept, p, 1.0)[some]).sum(axis=-1, keepdims=True)
    k = np.arange(1, count + 1)
    ways = -np.log(count + 1) - special.betaln(k + 1, count - k + 1)
    chance = np.exp(ways + k * np.log(truncation) + special.xlog1py(count - k, -truncation))
    tails = special.gammaincc(k, np.maximum(evidence + k * np.log(truncation), 0))
    combined = np.ones(p.shape[:-1])
    combined[some] = (tails * chance).sum(axis=-1)
    return combined


def _stouffer(p: Floats, combiner: Combiner) -> Floats:
    weights = np.array(combiner.weights or [1.0] * p.shape[-1])
    weights /= weights.max()
    # A 0 is a value too small to store. Keeping its deviate finite lets a 1 prevail over it.
    deviates = special.ndtri(np.maximum(p, np.finfo(float).smallest_subnormal))
    return special.ndtr((deviates * weights).sum(axis=-1) / np.linalg.norm(weights))


def _modified_additive(p: Floats, _: Combiner) -> Floats:
    count, total = p.shape[-1], p.sum(axis=-1)
    log_volume = count * np.log(total) - special.gammaln(count + 1)
    return np.exp(np.where(total <= count * (count / (count + 1)) ** count, log_volume, 0.0))


def _largest(slopes: Floats, _: Combiner) -> Floats:
    return slopes.max(axis=-1)


def _summed(slopes: Floats, _: Combiner) -> Floats:
    return slopes.sum(axis=-1)


def _stouffer_slope(slopes: Floats, combiner: Combiner) -> Floats:
    weights = np.array(combiner.weights or [1.0] * slopes.shape[-1])
    # A bound that rises to 1 counts against the others, at a rate that its slope of 0 leaves open.
    slope = (np.sqrt(slopes) @ weights) ** 2 / (weights @ weights)
    return np.where(slopes.all(axis=-1) | ~slopes.any(axis=-1), slope, np.nan)


def _additive_slope(slopes: Floats, _: Combiner) -> Floats:
    return slopes.shape[-1] * slopes.min(axis=-1)


class _Method(NamedTuple):
    kernel: Callable[[Floats, Combiner], Floats]
    slope: Callable[[Floats, Combiner], Floats]
    label: str
    citation: str


_METHODS = {
    "bonferroni": _Method(_bonferroni, _largest, "the Bonferroni inequality", "holm1979"),
    "holm": _Method(_bonferroni, _largest, "Holm's method", "holm1979"),
    "simes": _Method(_simes, _largest, "Simes' method", "simes1986"),
    "minimum_p": _Method(_minimum_p, _largest, "the minimum P-value method", "karmakar2019"),
    "fisher": _Method(_fisher, _summed, "Fisher's method", "fisher1932"),
    "truncated_product": _Method(
        _truncated_product, _summed, "the truncated product", "zaykin2002"
    ),
    "stouffer": _Method(_stouffer, _stouffer_slope, "Stouffer's method", "stouffer1949"),
    "modified_additive": _Method(
        _modified_additive, _additive_slope, "the modified additive method", "karmakar2019"
    ),
}
