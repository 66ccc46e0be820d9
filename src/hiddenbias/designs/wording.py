"""What the findings of every design say: who is in which set, and by what distance."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from hiddenbias.designs.distance import Caliper, Component, DistanceFit, PropensityModel
from hiddenbias.designs.method import Sets
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import count, listing, number, the_group

_MOST_SHAPES_NAMED = 3
REASONS = {
    "spare": "not needed",
    "no_counterpart": "no counterpart left that the design allows",
    "unbalancing": "no counterpart left that keeps the groups balanced",
    "lonely_stratum": "its exact stratum holds one group only",
    "lonely_set": "its set holds one group only",
    "no_pair": "in no pair",
    "no_id": "no set id",
    "no_case": "no case has its id",
    "lone_case": "no control and no partner",
    "no_block": "too few to fill another block",
    "no_place": "no place in a set",
    "not_selected": "not in the balanced sample",
}
_DISTANCES = {
    "rank_mahalanobis": "the rank-based Mahalanobis distance on",
    "mahalanobis": "the Mahalanobis distance on",
    "propensity": "the standardised gap in propensity logits fitted to",
    "mismatch": "the number of disagreements on",
}


def design_findings(
    found: Sets, extras: dict[str, Table], summary: Iterable[str], **others: Any
) -> Findings:
    """The matched and the unmatched units, followed by a design's own `extras` and `summary`."""
    unmatched = found.group.to_frame("group").assign(reason=found.reasons.map(REASONS))
    unmatched = unmatched[found.sets.isna()].rename_axis("row").reset_index()
    sentences = [_composition(found)]
    if len(unmatched):
        sentences.append(_left_out(unmatched))
    return Findings(
        Table(found.matched(), "The matched units.", shown=False),
        {"unmatched": Table(unmatched, "Units in no set.", shown=False)} | extras,
        summary=[*sentences, *summary],
        **others,
    )


def _left_out(unmatched: pd.DataFrame) -> str:
    parts, several = [], len(unmatched["group"].cat.categories) > 1
    for reason in unmatched["reason"].value_counts().index:
        sizes = unmatched["group"][unmatched["reason"] == reason].value_counts(sort=False)
        whose = (
            count(n, "unit") + f" of {the_group(str(label))}" * several
            for label, n in sizes[sizes > 0].items()
        )
        parts.append(f"{listing(whose)} ({reason})")
    return f"Left out: {'; '.join(parts)}."


def _composition(found: Sets) -> str:
    group = found.group
    sizes = group.groupby([found.sets, group], observed=False).size().unstack()
    shapes = sizes.value_counts()
    if shapes.index.tolist() == [(1, 1)]:
        made = count(len(sizes), "pair")
    elif min(sizes.shape) > 1 and len(shapes) <= _MOST_SHAPES_NAMED:
        made = listing(
            f"{count(n, 'set')} of the form {'-'.join(map(str, shape))}"
            for shape, n in shapes.items()
        )
    else:
        low, high = sizes.sum(axis=1).agg(["min", "max"])
        size = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        made = f"{count(len(sizes), 'set')} of {size} units"
    totals = group.value_counts()
    shares = [f"{n:,} of {totals[label]:,} ({label})" for label, n in sizes.sum().items()]
    if len(totals) == 1:
        shares = [f"{found.sets.count():,} of {len(group):,}"]
    return f"The design has {made}. Units used: {listing(shares)}."


def left_out_methods(found: Sets) -> list[str]:
    """For a methods paragraph: whom the results describe, unless that is all the treated."""
    used, size = treated_used(found), int((found.group.cat.codes == 0).sum())
    text = (
        f"The match kept {used:,} of the {size:,} treated units, and the results describe only "
        "those."
    )
    return [text] * (used < size)


def treated_used(found: Sets) -> int:
    """The number of units of the first group that are in a set."""
    return int(found.sets[found.group.cat.codes == 0].count())


def distance_methods(fit: DistanceFit, titles: Titles) -> str:
    """Whole sentences on a distance, for a methods paragraph."""
    summands = [_summand(part, titles) for part in fit.components]
    sentences = [
        f"The distance was {'; plus '.join(summands)}."
        if summands
        else "Units that met the design's requirements were chosen at random."
    ]
    if fit.propensity_caliper:
        unit = "standard deviations of the logit of the propensity score"
        sentences.append(_caliper(fit.propensity_caliper, unit))
    sentences += [
        _caliper(rule, f"{'days ' * (name in fit.dates)}in {titles(name)}")
        for name, rule in fit.calipers.items()
    ]
    sentences += [_model(model, fit, titles) for model in fit.models]
    if fit.given_score:
        sentences.append(f"A propensity score was supplied, in the column {fit.given_score}.")
    if fit.filled:
        sentences.append(
            f"Missing values of {titles.listing(fit.filled)} were flagged by indicators, which "
            "served as covariates too, and numeric ones were replaced by the mean."
        )
    return " ".join(sentences)


def distance_warnings(fit: DistanceFit, titles: Titles) -> list[str]:
    """What went less than well in fitting a distance."""
    return [
        f"Some pattern of {titles.listing(model.covariates, 8)} is absent from a group, so the "
        "propensity model had no maximum-likelihood fit and its slopes were shrunk. "
        "Units with that pattern have no close counterparts."
        for model in fit.models
        if model.separated
    ] + [
        f"The caliper on {titles(name)} used the mean in place of its missing values ({missing:,})."
        for name, missing in fit.imputed.items()
        if missing
    ]


def distance_citations(fit: DistanceFit) -> list[str]:
    """The sources of a distance's parts."""
    several = any(model.multinomial for model in fit.models)
    scored = fit.propensity_caliper is not None
    return ["rosenbaum2010", *["imai2004"] * several, *["rosenbaum1985"] * scored]


def _model(model: PropensityModel, fit: DistanceFit, titles: Titles) -> str:
    same = [part.covariates for part in fit.components] == [model.covariates]
    columns = "each covariate of the distance" if same else titles.listing(model.covariates)
    return (
        f"The propensity score was fitted to everyone before matching, by a "
        f"{'multinomial ' * model.multinomial}logit model with a linear term, or an indicator of "
        f"each level, for {columns}, and no interactions."
        + " For want of a maximum-likelihood fit, its slopes had a standard Normal prior."
        * model.separated
    )


def _summand(part: Component, titles: Titles) -> str:
    times = "" if part.weight == 1 else f"{number(part.weight)} times "
    times += "the square of " * part.squared
    if not part.covariates:
        return f"{times}the standardised gap in the logits of the supplied propensity score"
    names = titles.listing(part.covariates)
    return f"{times}{_DISTANCES[part.distance]} {names}"


def _caliper(rule: Caliper, what: str) -> str:
    gap = f"Differences of more than {rule.width:g} {what}"
    if rule.penalty:
        return f"{gap} were penalised by {number(rule.penalty)} times the excess."
    return f"{gap} were not allowed."
