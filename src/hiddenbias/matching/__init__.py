"""Matched designs, built from covariates alone."""

from hiddenbias.matching.distances import Distance, caliper, mahalanobis, mismatch, rank_mahalanobis
from hiddenbias.matching.propensity import PropensityScore, propensity_score

__all__ = [
    "Distance",
    "PropensityScore",
    "caliper",
    "mahalanobis",
    "mismatch",
    "propensity_score",
    "rank_mahalanobis",
]
