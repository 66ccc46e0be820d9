"""Why a two-group design cannot be built, in words that say what to change."""

from numbers import Integral, Real

import numpy as np

from hiddenbias import phrases
from hiddenbias.arrays import Ints
from hiddenbias.errors import InfeasibleDesign, InputError
from hiddenbias.matching.covariates import category_codes
from hiddenbias.matching.problem import Problem
from hiddenbias.matching.terms import Caliper

_PARTIAL = "or set `partial` to true to match as many as can be matched and list the others"
_MOST_STRATA_NAMED = 4
_MOST_A_SET = 10**7


def checked_range(name: str, ratio: float | tuple[int, int]) -> tuple[int, int]:
    """The fewest and the most that `ratio`, a number or a pair of numbers, allows."""
    ends = [*ratio] if isinstance(ratio, tuple | list) else [ratio, ratio]
    whole = len(ends) == 2 and all(isinstance(end, Integral) for end in ends)
    if not (whole and 1 <= ends[0] <= ends[1] <= _MOST_A_SET):
        raise InputError(
            f"`{name}` must be a whole number from 1 to {_MOST_A_SET:,}, or the fewest and the "
            f"most in that order, not {ratio}."
        )
    return int(ends[0]), int(ends[1])


def treated_a_control(controls: object) -> int | None:
    """The k of a ratio 1/k, with k of 2 or more, which may be rounded as 0.33 is."""
    if not (isinstance(controls, Real) and 0 < float(controls) < 1):
        return None
    treated = round(1 / float(controls))
    if treated < 2 or abs(treated * float(controls) - 1) > 0.021:
        raise InputError(
            f"`controls` below 1 must be 1/2, 1/3, 1/4 and so on, such as 0.5 for two treated "
            f"units with each control, not {controls}."
        )
    return treated


def check_counts(problem: Problem, fewest: int) -> None:
    """Refuse a ratio that the sizes of the groups, overall or in some stratum, rule out."""
    row, col = problem.nouns
    sets, available = len(problem.rows), len(problem.cols)
    if fewest * sets > available:
        raise InfeasibleDesign(
            f"A ratio of 1 to {fewest} needs {phrases.count(fewest * sets, col)} for "
            f"{phrases.count(sets, row)}, but the data have {available:,}, so "
            f"{phrases.count(sets - available // fewest, row)} would lack a whole set. "
            f"Ask for fewer {col}s, {_PARTIAL}."
        )
    needy, offered = stratum_sizes(problem)
    lacking = (needy - offered // fewest).clip(0)
    if lacking.any():
        raise InfeasibleDesign(
            f"Exact matching at a ratio of 1 to {fewest} leaves "
            f"{phrases.count(lacking.sum(), row)} without a whole set: "
            f"{_strata(problem, lacking)}. Merge levels or match almost exactly, {_PARTIAL}."
        )


def check_sets(problem: Problem, got: Ints, fewest: int) -> None:
    """Refuse a match whose rows `got` too few columns although the counts would do."""
    if (got >= fewest).all():
        return
    row, col = problem.nouns
    short = problem.rows[got < fewest, 0]
    lack = f"any {col}" if fewest == 1 else f"the {fewest} {col}s of a whole set"
    raise InfeasibleDesign(
        f"{_calipers(problem)}, {phrases.count(len(short), row)} of {len(got):,} would lack "
        f"{lack}{_where(problem, short)}. Widen the caliper or give it a penalty, {_PARTIAL}."
    )


def check_total(problem: Problem, used: int, wanted: int | None) -> None:
    """Refuse a variable-ratio match that has fewer controls in all than were asked for."""
    if wanted is not None and used < wanted:
        raise InfeasibleDesign(
            f"The ratio asks for {wanted:,} controls in all, but only {used:,} of the "
            f"{len(problem.cols):,} can be placed. Ask for fewer, {_PARTIAL}."
        )


def check_cover(problem: Problem, left_out: Ints, most_controls: int, most_treated: int) -> None:
    """Refuse a full match that leaves units out, blaming the counts if they are enough to."""
    if len(left_out):
        check_cover_counts(problem, most_controls, most_treated)
        raise InfeasibleDesign(
            f"{_calipers(problem)}, a full match leaves out {phrases.count(len(left_out), 'unit')}"
            f"{_where(problem, left_out)}. Widen the caliper or give it a penalty, {_PARTIAL}."
        )


def check_cover_counts(problem: Problem, most_controls: int, most_treated: int) -> None:
    """Refuse a full match that the sizes of the groups, overall or in some stratum, rule out."""
    treated, controls = stratum_sizes(problem)
    lacking = (treated - most_treated * controls).clip(0)
    lacking += (controls - most_controls * treated).clip(0)
    if not lacking.any():
        return
    if ((treated == 0) | (controls == 0))[lacking > 0].all():
        cause, remedy = "Because some strata hold one group only", "Merge levels"
    else:
        cause, remedy = "Because of the limits on the ratio in a set", "Allow larger sets"
    raise InfeasibleDesign(
        f"{cause}, a full match leaves out {phrases.count(lacking.sum(), 'unit')}: "
        f"{_strata(problem, lacking)}. {remedy}, {_PARTIAL}."
    )


def stratum_sizes(problem: Problem) -> tuple[Ints, Ints]:
    """The numbers of rows and of columns in each exact stratum."""
    codes = category_codes(problem.exact)
    rows, cols = codes[problem.rows[:, 0]], codes[problem.cols]
    return np.bincount(rows, minlength=codes.max() + 1), np.bincount(
        cols, minlength=codes.max() + 1
    )


def _stratum_names(problem: Problem, affected: Ints) -> dict[int, str]:
    """Names for the worst of the strata that have units `affected`."""
    codes = category_codes(problem.exact)
    worst = np.argsort(-affected, kind="stable")[
        : min(np.count_nonzero(affected), _MOST_STRATA_NAMED)
    ]
    names = {}
    for stratum in worst:
        labels = problem.exact.iloc[[np.argmax(codes == stratum)]]
        parts = [f"{name} = {_label(column.iloc[0])}" for name, column in labels.items()]
        names[stratum] = f"stratum ({', '.join(parts)})" if parts else "the sample"
    return names


def _label(value: object) -> str:
    if isinstance(value, float):
        return "missing" if np.isnan(value) else f"{value:.15g}"
    return str(value)


def _strata(problem: Problem, affected: Ints) -> str:
    (row, col), (rows, cols) = problem.nouns, stratum_sizes(problem)
    parts = [
        f"{name} has {phrases.count(rows[stratum], row)} and {phrases.count(cols[stratum], col)}"
        for stratum, name in _stratum_names(problem, affected).items()
    ]
    return "; ".join(parts) + _others(affected)


def _where(problem: Problem, units: Ints) -> str:
    if not problem.exact.shape[1]:
        return ""
    affected = np.bincount(category_codes(problem.exact)[units])
    named = _stratum_names(problem, affected).items()
    return ": " + "; ".join(f"{affected[s]:,} in {name}" for s, name in named) + _others(affected)


def _others(affected: Ints) -> str:
    rest = int(np.count_nonzero(affected)) - _MOST_STRATA_NAMED
    return f"; and {phrases.count(rest, 'more stratum', 'more strata')}" if rest > 0 else ""


def _calipers(problem: Problem) -> str:
    names = [t.name for t in problem.distance.terms if isinstance(t, Caliper) and t.is_hard]
    if not names:
        return "Among the pairs that the distance allows"
    return f"Within the caliper{'s' * (len(names) > 1)} on {phrases.listing(names)}"
