"""The tables and sentences of the largest balanced sample."""

import math

from hiddenbias.designs.cardinality import Cardinality, CardinalitySets
from hiddenbias.designs.wording import design_findings, left_out_methods
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import count


def cardinality_findings(found: CardinalitySets, titles: Titles) -> Findings:
    """The sample, and how near it is to the largest."""
    extras = {}
    if found.counts is not None:
        names = titles.listing(found.basic[: found.strength])
        caption = f"Matched units by {names}: one of the tables that are balanced exactly."
        extras["strength_table"] = Table(found.counts, caption)
    return design_findings(
        found,
        extras,
        _achievements(found, found.basic, found.strength),
        warnings=_warnings(found, int((found.group.cat.codes == 0).sum()), found.settings),
        methods=" ".join([_methods(found, titles), *left_out_methods(found)]),
        citations=["zubizarreta2014", *["hsu2015"] * bool(found.basic)],
        facts={
            "solver": "HiGHS",
            "pairs": found.pairs,
            "most_pairs": found.most_pairs,
            "gap": 1 - found.pairs / found.most_pairs,
            "exact_pairs": found.exact_pairs,
            "basic": found.basic,
            "strength": found.strength,
            "exact": found.exact,
        },
    )


def _achievements(found: CardinalitySets, basic: list[str], strength: int) -> list[str]:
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


def _warnings(found: CardinalitySets, treated: int, settings: Cardinality) -> list[str]:
    warnings = []
    if found.pairs < (1 - settings.gap) * found.most_pairs:
        warnings.append(
            f"The search stopped at its limit of {settings.time_limit:g} seconds, with "
            f"{count(found.pairs, 'pair')} of at most {found.most_pairs:,}. The sample is "
            "balanced, but another run may give another. Raise `time_limit` or `gap`."
        )
    if found.pairs < treated:
        warnings.append(
            f"The sample leaves out {treated - found.pairs:,} of the {treated:,} treated units. "
            "The results describe those who were kept."
        )
    return warnings


def _methods(found: CardinalitySets, titles: Titles) -> str:
    settings = found.settings
    filled = (
        f" For that limit, missing values of {titles.listing(found.filled)} were flagged and "
        "replaced by the mean; the balance table leaves them out, and so can show more."
    )
    named = settings.basic, settings.covariates, settings.exact
    basic, covariates, exact = map(titles.listing, named)
    demands = {
        f"equal counts in every {settings.strength}-way table of {basic}": basic,
        f"standardised differences of at most {settings.max_std_diff:g} in {covariates}": (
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
        f"{'; '.join(demand for demand, applies in demands.items() if applies)}."
        f"{filled * bool(found.filled)} Its units were paired {aims or 'at random'}."
    )
