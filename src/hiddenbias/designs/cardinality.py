"""The largest sample of pairs with strength-k balance."""

import math

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.layout import Layout
from hiddenbias.errors import InputError
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.matching import CardinalityMatch, cardinality_match
from hiddenbias.phrases import count, listing
from hiddenbias.seeds import stream
from hiddenbias.settings import Settings

_MOST_COLUMNS_NAMED = 40


def build(units: Units, settings: Settings) -> Findings:
    """The largest balanced sample, paired exactly on the basic covariates where it can be."""
    if len(units.groups) != 2:
        raise InputError("Cardinality matching needs two groups. Use `method: multigroup`.")
    named = {key: settings.get(key, []) for key in ("basic", "covariates", "exact")}
    if not any(named.values()):
        raise InputError("The design has nothing to balance. List `basic:` or `covariates:`.")
    treated = (units.group == units.groups[0]).to_numpy()
    found = cardinality_match(
        treated,
        basic=units.columns[named["basic"]],
        strength=int(settings["strength"]),
        covariates=units.columns[named["covariates"]],
        max_std_diff=settings["max_std_diff"],
        exact=units.columns[named["exact"]],
        gap=settings["gap"],
        time_limit=settings["time_limit"],
        rng=stream(settings["seed"], "cardinality"),
    )
    sets = pd.Series(found.sets, units.group.index).where(found.sets > 0)
    layout = Layout(units, sets, "not in the balanced sample")
    extras = layout.extras()
    if tabulated := named["basic"][: int(settings["strength"])]:
        extras["strength_table"] = _strength_table(units, tabulated, sets.notna())
    return Findings(
        layout.matched(),
        extras,
        summary=layout.summary() + _achievements(found, named["basic"], int(settings["strength"])),
        warnings=_warnings(found, int(treated.sum()), settings),
        methods=_methods(named, settings),
        citations=["zubizarreta2014", *["hsu2015"] * bool(named["basic"])],
        facts={
            "solver": "HiGHS",
            "pairs": found.pairs,
            "most_pairs": found.most_pairs,
            "gap": 1 - found.pairs / found.most_pairs,
            "exact_pairs": found.exact_pairs,
            "basic": named["basic"],
            "strength": settings["strength"],
            "exact": named["exact"],
        },
    )


def _strength_table(units: Units, names: list[str], matched: pd.Series) -> Table:
    counts = pd.get_dummies(units.group[matched], prefix="count", dtype=int)
    cells = counts.groupby([units.columns[name] for name in names], dropna=False).sum()
    caption = f"Matched units by {listing(names)}: one of the tables that are balanced exactly."
    return Table(cells.reset_index(), caption)


def _achievements(found: CardinalityMatch, basic: list[str], strength: int) -> list[str]:
    sentences = [
        "No balanced sample is larger."
        if found.pairs == found.most_pairs
        else f"No balanced sample has more than {count(found.most_pairs, 'pair')}, "
        f"a gap of {1 - found.pairs / found.most_pairs:.2%}."
    ]
    if basic:
        sentences.append(
            f"The groups have equal counts in {count(math.comb(len(basic), strength), 'table')}, "
            f"one for each choice of {strength} of the {count(len(basic), 'basic covariate')}. "
            f"Pairs that agree on every basic covariate: {found.exact_pairs:,} of {found.pairs:,}."
        )
    return sentences


def _warnings(found: CardinalityMatch, treated: int, settings: Settings) -> list[str]:
    warnings = []
    if found.pairs < (1 - settings["gap"]) * found.most_pairs:
        warnings.append(
            f"The search stopped at its limit of {settings['time_limit']:g} seconds, with "
            f"{count(found.pairs, 'pair')} of at most {found.most_pairs:,}. The sample is "
            "balanced, but another run may give another. Raise `time_limit` or `gap`."
        )
    if found.pairs < treated:
        warnings.append(
            f"The sample leaves out {treated - found.pairs:,} of the {treated:,} treated units. "
            "The results describe those who were kept."
        )
    return warnings


def _methods(named: dict[str, list[str]], settings: Settings) -> str:
    basic, covariates, exact = (listing(names, _MOST_COLUMNS_NAMED) for names in named.values())
    demands = {
        f"equal counts in every {settings['strength']}-way table of {basic}": basic,
        f"standardised differences of at most {settings['max_std_diff']:g} in {covariates}": (
            covariates
        ),
        f"exact agreement on {exact}": exact,
    }
    pairing = {
        "to agree on all the tabulated covariates as often as possible": basic,
        "to be close in the rank-based Mahalanobis distance on the other covariates": covariates,
    }
    aims = ", and then ".join(aim for aim, applies in pairing.items() if applies)
    return (
        "An integer program sought the largest sample of pairs with "
        f"{'; '.join(demand for demand, applies in demands.items() if applies)}. "
        f"Its units were paired {aims or 'at random'}."
    )
