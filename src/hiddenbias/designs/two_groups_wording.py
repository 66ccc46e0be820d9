"""What a match says of its limits on balance, of those whom it dropped, and of its ties."""

import math

from hiddenbias.cohort.units import CONTROL, TREATED
from hiddenbias.designs.optimal import Limited, OptimalSets
from hiddenbias.designs.two_groups import FlowDesign, FlowSets
from hiddenbias.designs.wording import treated_used
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import apart, count, listing, number

_MOST_CONTRASTS = 3
_MOST_STRATIFIERS = 10
_ALL_NAMED = "each covariate of the distance"
# Ties call for a warning if they are in this share of the sets, and the seed picks this share of
# the units. The latter moves an average effect by about a tenth of its standard error.
_MANY_TIES, _MANY_REPLACED = 0.2, 0.01


def limits_methods(found: OptimalSets, limited: Limited, titles: Titles) -> str:
    """The limits, for a methods paragraph that has named the covariates of the distance."""
    covariates = found.distance.columns
    by_limit: dict[float, list[str]] = {}
    for name, limit in limited.limits.items():
        by_limit.setdefault(limit, []).append(name)
    parts = []
    for limit, names in by_limit.items():
        if len(covariates) > 1 and set(covariates) <= set(names):
            names = [_ALL_NAMED, *(name for name in names if name not in covariates)]
        parts.append(f"{limit:g} for {titles.listing(names)}")
    how = ", by pricing these constraints in the flow" * (limited.unlimited_total is not None)
    held = ", and ".join(parts) if len(parts) < 3 else f"{'; '.join(parts[:-1])}; and {parts[-1]}"
    dropped = " Units were dropped to meet them." * bool(found.sets.max() < limited.unlimited_sets)
    return f"Standardised differences in means were held to at most {held}{how}.{dropped}"


def limits_summary(found: OptimalSets, limited: Limited, titles: Titles) -> list[str]:
    """What the limits cost in units and in distance, and how near to the best the match is."""
    if limited.unlimited_total is None:
        return ["The closest match met `max_std_diff` as it was."]
    sets, sentences = int(found.sets.max()), []
    whole = "whole " * (found.links > sets)
    rules = "the requirements"
    if (softer := found.settings.fine_balance + found.settings.almost_exact) and len(found.lost):
        # Once units may be dropped, these goals are held exactly, and the bounds assume so.
        rules += f" (with no concession on {titles.listing(dict.fromkeys(softer))})"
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


def left_out(found: FlowSets, titles: Titles) -> list[str]:
    """Warnings of whom the results do not describe, and of how they differ from those kept."""
    sizes, lost, warnings = found.group.value_counts(), found.lost.value_counts(sort=False), []
    lost, first = lost[lost > 0], found.group.cat.categories[0]
    if len(lost):
        shares = [f"{n:,} of {sizes[label]:,} {_side(found, label)}" for label, n in lost.items()]
        warnings.append(
            f"This is a partial match: {listing(shares)} units are in no set, and the results "
            "say nothing about them. They are listed in `details/design/unmatched.csv`."
            + "".join(_contrast(found, str(label), titles) for label in lost.index)
        )
    if first not in lost and (used := treated_used(found)) < sizes[first]:
        warnings.append(
            f"The sets were built around the controls, and use only {used:,} of the "
            f"{sizes[first]:,} treated units. The results describe these, who were chosen to "
            "resemble the matched controls, and not all the treated."
            + _contrast(found, first, titles)
        )
    return warnings


def _side(found: FlowSets, group: object) -> str:
    """A group's part in the match. Its own label may be a number, as in "the 0 units"."""
    return TREATED if group == found.group.cat.categories[0] else CONTROL


def _contrast(found: FlowSets, group: str, titles: Titles) -> str:
    """A sentence on the covariates in which those left out differ most from those kept."""
    rows = found.dropped[found.dropped["group"] == group].dropna()
    rows = rows[rows["std_diff"] != 0].sort_values(
        "std_diff", key=abs, ascending=False, kind="stable"
    )
    # The levels of one covariate would tell the same story.
    rows = rows[~rows["covariate"].map(titles.column).duplicated()]
    named = []
    for row in rows.head(_MOST_CONTRASTS).itertuples():
        if row.covariate in found.measured:
            values = "mean {} against {}".format(*apart(row.mean_dropped, row.mean_kept))
        else:
            values = "{}% against {}%".format(*apart(100 * row.mean_dropped, 100 * row.mean_kept))
        named.append(f"{titles(row.covariate)} ({values})")
    text = f" The {_side(found, group)} units left out differ from those kept most in "
    return f"{text}{listing(named)}." * bool(named)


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
    # Where the tied units are all used, the seed only deals them among the sets.
    if found.tied_sets < _MANY_TIES * sets or replaced < _MANY_REPLACED * units:
        return [text], []
    columns = found.compared
    strata = ", ".join(columns) if 0 < len(columns) <= _MOST_STRATIFIERS else "COLUMNS"
    full = ", or `method: full`, which also keeps those with no identical counterpart"
    return [], [
        f"Much of this match is arbitrary. {text} The results move with the seed and with the "
        "order of the rows, so choose neither after seeing them. To use every tied unit, compare "
        f"within strata by `design: {{method: given, sets: [{strata}]}}`"
        f"{full * (not settings.uses_everyone)}."
    ]
