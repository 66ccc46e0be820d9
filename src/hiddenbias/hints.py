"""What our settings are called in R and Stata, for users who write those names."""

import re
from collections.abc import Iterable

from hiddenbias.errors import suggest

# Each of our keys or values, as it is written, with other programs' names for it. A name may
# stand in several rows; the first row that fits the place is offered.
_NAMES = {
    # Designs: MatchIt, optmatch, Matching, designmatch, psmatch2 and teffects.
    "controls": "ratio m k neighbor nneighbor n_controls ncontrol",
    "controls: {min: 1, max: 3}": "min.controls max.controls",
    "controls: {max: 3, mean: 2}": "mean.controls",
    "min": "min.controls",
    "max": "max.controls",
    "mean": "mean.controls t ttest t.test permutational_t",
    "max_controls": "ratio controls",
    "ratio": "controls",
    "propensity_caliper": "caliper radius std.caliper",
    "covariates": "formula x mahvars mahalanobis varlist indepvars",
    "exact": "ematch exactMatch within strata",
    "almost_exact": "near_exact",
    "fine_balance": "fine near_fine",
    "max_std_diff": "tols smd mom_tols",
    "partial": "omit.fraction",
    "sets": "subclass mset strata stratum st block",
    "distance": "metric",
    "propensity_score": "pscore ps",
    "propensity": "glm logit pscore ps",
    "rank_mahalanobis": "robust_mahalanobis smahal",
    "optimal": "nearest greedy pairmatch matchit psmatch2 psmatch nnmatch",
    "full": "fullmatch",
    "given": "exact cem subclass",
    "cardinality": "cardmatch",
    # Analyses: sensitivitymv and its kin, DOS2, CrossScreening, rbounds, mhbounds and rpart.
    "sensitivity": "senm senmv senmw senmCI senfm senstrat senWilcox senU sen psens hlsens "
    "binarysens rbounds mhbounds",
    "cross_screening": "cross.screen",
    "composite": "comparison principal",
    "multiple_outcomes": "bonferroni bonferroni.fg holm p.adjust",
    "lo": "m1 m_lower lower",
    "hi": "m2 m_upper upper",
    "quantile": "lambda",
    "truncation": "trunc tau",
    "null_effect": "tau mu null",
    "null_effects": "tau mu null",
    "statistic": "test score scores phi psi",
    "statistics": "test score scores mm",
    "statistic: {name: huber, inner: 0, trim: 3, quantile: 0.5}": "inner trim lambda",
    "statistic: {name: u, m: 8, lo: 7, hi: 8}": "m m1 m2",
    "alpha: 0.05": "level conf.level sig.level",
    "alternative": "twosided tail side",
    "two-sided": "two.sided both",
    "greater": "upper higher right increase",
    "less": "lower left decrease",
    "wilcoxon": "wilcox.test signrank signed_rank",
    "sign": "signtest",
    "van_elteren": "ranksum",
    "aligned_rank": "hodgeslehmann",
    "weighted_rank": "wgtRank quade",
    "weighted_huber": "senmw",
    "adaptive": "wgtRanktt",
    "weights": "TonT w",
    "centre": "align",
    "planned": "apriori",
    "mantel_haenszel": "mh cmh mantelhaen.test mhodds fisher fisher.test",
    "mcnemar": "mcc mcnemar.test",
    "truncated_product": "truncatedP tpm zaykin",
    "where": "subset if",
    "include": "subset if where",
    "adjust": "covariates biasadj BiasAdjust",
    "modifiers": "by over cmat",
    "complexity": "cp",
    "min_split": "minsplit",
    "min_leaf": "minbucket",
    "treatment": "treat tr z tvar",
    "outcomes": "y depvar ovar",
    "nominal": "factors",
}
# What other programs offer and this one does not, with what to do instead.
_ABSENT = {
    "antiexact": "No setting makes the units of a set differ on a column. Match elsewhere, and "
    "bring the sets with `method: given`.",
    "replace replacement noreplacement reuse.max": "Matching is always without replacement, "
    "since the bounds need sets that share nobody. With few controls, use `method: full`.",
    "m.order descending": "The match is optimal, so no order is needed.",
    "discard common CommonSupport": "To leave out units without a counterpart, use a "
    "`propensity_caliper` with `partial: true`.",
    "s.weights pweight": "Sampling weights are not used.",
    "link probit": "The propensity model is always a logit.",
    "exclude": "State who stays instead, under `include:`, with `not_in` if need be.",
}


def hint(name: object, valid: Iterable[object]) -> str:
    """As `suggest`, for a setting or its value that may have been learnt in R or Stata.

    >>> hint("m1", ["m", "lo", "hi"]), hint("wilcoxn", ["sign", "wilcoxon"])
    ('Here that is written `lo`.', "Did you mean 'wilcoxon'?")
    """
    valid = list(valid)
    for ours, theirs in _NAMES.items():
        if _among(name, theirs) and ours.partition(":")[0] in valid:
            return f"Here that is written `{ours}`."
    absent = (advice for theirs, advice in _ABSENT.items() if _among(name, theirs))
    return next(absent, None) or suggest(name, valid)


def _among(name: object, names: str) -> bool:
    def bare(text: str) -> str:
        return re.sub(r"[\W_]", "", text).casefold()

    return bare(str(name)) in map(bare, names.split())
