"""Deliberate faults in the methods, put in from outside, and the tables that must notice each."""

import sys
from dataclasses import replace

import numpy as np

from hiddenbias.combining import closure, combiners
from hiddenbias.evidence import factor
from hiddenbias.planning import screening
from hiddenbias.sensitivity import bound, normal_maximum
from hiddenbias.subgroups import submax, tree

FAULTS = {}


def noticed_by(*tables):
    def register(fault):
        FAULTS[fault] = tables
        return fault

    return register


def swap(patch, right, wrong):
    """Replace a function in every module of the library that has imported it."""
    for name, module in list(sys.modules.items()):
        if name.startswith("hiddenbias."):
            for key in [key for key, value in vars(module).items() if value is right]:
                patch.setattr(module, key, wrong)


@noticed_by(
    "hsu2013.table2",
    "fan2024.table2",
    "karmakar2019.table5",
    "karmakar2019.table11",
    "karmakar2019.table14",
    "zhao2018.table1",
)
def gamma_5_percent_too_large(patch):
    right = bound.checked_gamma
    swap(patch, right, lambda gamma: np.where(right(gamma) > 1, 1.05 * right(gamma), 1.0))


@noticed_by("karmakar2019.table5", "karmakar2019.table14", "zhao2018.table1")
def variance_10_percent_too_large(patch):
    right = bound.standardised
    swap(patch, right, lambda excess, variance: right(excess, 1.1 * variance))


@noticed_by("zhao2018.table1", "zhao2018.table5")
def no_factor_of_2_in_cross_screening(patch):
    either = property(lambda tests: np.minimum(tests.first.p_adjusted, tests.second.p_adjusted))
    patch.setattr(screening.CrossScreening, "p_adjusted", either)


@noticed_by("zhao2018.table1")
def bonferroni_pays_for_one_tail(patch):
    right = screening.adjust_unsplit

    def wrong(*args, **options):
        tests = right(*args, **options)
        return replace(tests, p_adjusted=np.where(tests.p_adjusted < 1, tests.p_adjusted / 2, 1))

    swap(patch, right, wrong)


@noticed_by("hsu2015.table3")
def no_closed_testing(patch):
    swap(patch, closure.closed_testing, lambda p, combiner=None: np.asarray(p))


@noticed_by("hsu2013.table4")
def tree_sees_the_signs(patch):
    right = tree.magnitude_tree
    swap(patch, right, lambda values, *rest, **how: right(values - values.min(), *rest, **how))


@noticed_by("fan2024.table2")
def maximum_judged_as_one_test(patch):
    swap(patch, normal_maximum.maximum_is_significant, lambda deviate, *_: deviate >= 1.645)


@noticed_by("fan2024.table2")
def one_scale_for_all_cells(patch):
    right = submax.pair_submax
    swap(patch, right, lambda *args, **how: right(*args, **how | {"scale": "pooled"}))


@noticed_by("hsu2013.table1", "hsu2013.table2", "hsu2015.table2", "karmakar2019.table13")
def truncation_ignored(patch):
    right = combiners.combine_checked
    fisher = combiners.Combiner("fisher")
    swap(patch, right, lambda p, how: right(p, fisher if how.truncation else how))


@noticed_by("karmakar2019.table12", "karmakar2019.table13")
def partial_conjunction_of_the_smallest(patch):
    def wrong(p, combiner="fisher"):
        rising = np.sort(p, axis=-1)
        sizes = range(rising.shape[-1], 0, -1)
        return np.stack([combiners.combine(rising[..., :n], combiner) for n in sizes], axis=-1)

    swap(patch, closure.partial_conjunction, wrong)


@noticed_by("karmakar2019.table9", "karmakar2019.table11")
def factors_not_stratified_on_earlier_ones(patch):
    right = factor.crossed
    swap(patch, right, lambda strata, *splits: right(strata))
