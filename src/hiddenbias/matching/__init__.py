"""Matched designs, built from covariates alone."""

from hiddenbias.matching.balance import Balance, covariate_balance
from hiddenbias.matching.blocking import make_blocks, within_block_distance
from hiddenbias.matching.cardinality import CardinalityMatch, cardinality_match, re_pair
from hiddenbias.matching.distances import Distance, caliper, mahalanobis, mismatch, rank_mahalanobis
from hiddenbias.matching.full import full_match
from hiddenbias.matching.multigroup import MultigroupMatch, multigroup_match
from hiddenbias.matching.optimal import match
from hiddenbias.matching.problem import Match
from hiddenbias.matching.propensity import PropensityScore, propensity_score

__all__ = [
    "Balance",
    "CardinalityMatch",
    "Distance",
    "Match",
    "MultigroupMatch",
    "PropensityScore",
    "caliper",
    "cardinality_match",
    "covariate_balance",
    "full_match",
    "mahalanobis",
    "make_blocks",
    "match",
    "mismatch",
    "multigroup_match",
    "propensity_score",
    "rank_mahalanobis",
    "re_pair",
    "within_block_distance",
]
