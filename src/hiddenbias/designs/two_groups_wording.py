"""What a match says of its limits on balance, of those whom it dropped, and of its ties."""

import math

import pandas as pd

from hiddenbias.designs.optimal import Limited, OptimalSets
from hiddenbias.designs.two_groups import FlowDesign, FlowSets
from hiddenbias.phrases import count, listing, number

_MOST_CONTRASTS = 3
_MOST_STRATIFIERS = 10
# The share of the sets at which ties call for a warning.
_MANY_TIES = 0.2


def limits_methods(limited: Limited, covariates: list[str]) -> str:
    """A sentence on the limits, for a methods paragraph that names the distance's `covariates`."""
    by_limit: dict[float, list[str]] = {}
    for name, limit in limited.limits.items():
        by_limit.setdefault(limit, []).append(name)
    parts = []
    for limit, names in by_limit.items():
        if len(covariates) > 1 and set(covariates) <= set(names):
            names = ["every covariate", *(name for name in names if name not in covariates)]
        parts.append(f"{limit:g} for {listing(names, None)}")
    how = ", by pricing these constraints in the flow" * (limited.unlimited_total is not None)
    return f"Standardised differences in means were held to at most {', and '.join(parts)}{how}."


def limits_summary(found: OptimalSets, limited: Limited) -> list[str]:
    """What the limits cost in units and in distance, and how near to the best the match is."""
    if limited.unlimited_total is None:
        return ["The closest match met `max_std_diff` as it was."]
    sets, sentences = int(found.sets.max()), []
    whole = "whole " * (found.links > sets)
    rules = "the requirements"
    if (softer := found.settings.fine_balance + found.settings.almost_exact) and len(found.lost):
        # Once units may be dropped, these goals are held exactly, and the bounds assume so.
        rules += f" (with no concession on {listing(dict.fromkeys(softer))})"
    total, least = number(found.total, 6), found.total - found.gap
    if sets < limited.unlimited_sets:
        most = "" if sets == limited.most_sets else f" than {limited.most_sets:,}"
        sentences.append(
            f"To meet `max_std_diff`, the match keeps {count(sets, whole + 'set')} in place of "
            f"{limited.unlimited_sets:,}. No match {'of whole sets ' * bool(whole)}that meets "
            f"{rules} keeps more{most}."
        )
    if found.links == limited.unlimited_links:
        rise = found.total / limited.unlimited_total - 1 if limited.unlimited_total else 0
        share = f" ({number(100 * rise, 2)}% more)" if rise > 0 else ""
        sentences.append(
            f"Meeting `max_std_diff` took the total distance from "
            f"{number(limited.unlimited_total, 6)} to {total}{share}."
        )
    else:
        sentences.append(
            f"The total distance is {total}, or {number(found.total / found.links)} a comparison, "
            f"against {number(limited.unlimited_total / limited.unlimited_links)} with no limit."
        )
    if least > 0:
        # Rounded up, so that the claim stays true.
        near = math.ceil(1e4 * found.gap / found.total) / 1e4 or 1e-4
        alike = "" if found.lost.empty else f"of as many {whole}sets "
        sentences.append(
            f"No match {alike}that meets {rules} is closer by more than {100 * near:.2f}%."
        )
    return sentences


def dropped_contrast(dropped: pd.DataFrame) -> str:
    """A sentence on the covariates in which those left out differ most from those kept."""
    sentences = []
    for label, rows in dropped.dropna().groupby("group", sort=False):
        largest = rows.loc[rows["std_diff"].abs().nlargest(_MOST_CONTRASTS).index]
        named = [
            f"{row.covariate} (mean {number(row.mean_dropped)} against {number(row.mean_kept)})"
            for row in largest[largest["std_diff"] != 0].itertuples()
        ]
        if named:
            sentences.append(
                f" The {label} units left out differ from those kept most in {listing(named)}."
            )
    return "".join(sentences)


def ties(found: FlowSets, settings: FlowDesign) -> tuple[list[str], list[str]]:
    """How much of the match the seed chose: a remark if little, and a warning if much."""
    sets, units = int(found.sets.max()), int(found.sets.count())
    if not found.tied_sets:
        return [], []
    text = (
        f"In {found.tied_sets:,} of the {count(sets, 'set')}, the seed chose between units that "
        "are identical in all that the design looks at."
    )
    if replaced := round(found.replaceable):
        text += f" Another seed would replace about {replaced:,} of the {units:,} matched units."
    # A full match uses every tied unit, so the seed only deals them among the sets.
    if found.tied_sets < _MANY_TIES * sets or (settings.method == "full" and not replaced):
        return [text], []
    columns = list(dict.fromkeys(settings.exact + found.compared))
    strata = ", ".join(columns) if 0 < len(columns) <= _MOST_STRATIFIERS else "COLUMNS"
    full = ", or `method: full`, which also keeps those with no identical counterpart"
    return [], [
        f"Much of this match is arbitrary. {text} The results move with the seed and with the "
        "order of the rows, so choose neither after seeing them. To use every tied unit, compare "
        f"within strata by `design: {{method: given, sets: [{strata}]}}`"
        f"{full * (settings.method != 'full')}."
    ]
