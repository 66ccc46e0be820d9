"""The numbers in the thesis's prose."""

from collections.abc import Iterator

import numpy as np

from hiddenbias.combining import partial_conjunction
from hiddenbias.evidence.overlap import amplify_overlapping
from hiddenbias.matching import Distance, match, multigroup_match
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.lead import TESTS, lead_bound, lead_claim
from hiddenbias.papers.karmakar2019.printed_bounds import school_bounds
from hiddenbias.papers.printed_products import combined_cell, rising_cell
from hiddenbias.papers.sources import Sources
from hiddenbias.sensitivity import amplified_gamma, pair_bound

_AMPLIFICATIONS = [
    ("4.4.2", 4, 3.5, "gamma_nm"),
    ("4.4.2", 4, 8, "gamma_bc"),
    ("4.4.2", 5, 7, "gamma_nm"),
    ("4.4.2", 5, 3, "gamma_bc"),
    ("5.5.4", 4, 6, "gamma"),
    ("5.5.4", 2, 2, "gamma"),
    ("5.6.3", 1.75, 2, "gamma"),
    ("5.6.3", 2, 2, "gamma"),
]
# The share of each factor's confounding that each critic calls on.
_SHARES = {"v1": (3 / 4, 1 / 5), "v2": (1 / 4, 4 / 5), "both": (1, 1)}


def cells(sources: Sources) -> Iterator[Cell]:
    """Chapter by chapter."""
    yield from _worst_case()
    for section, treatment, outcome, column in _AMPLIFICATIONS:
        gamma = float(amplified_gamma(treatment, outcome))
        yield Cell(f"section={section};lambda={treatment};delta={outcome}", column, gamma)
    for source, shares in _SHARES.items():
        row = f"section=4.6;gamma=2;lambda=4;bias_from={source}"
        for factor, needed in zip(("bc", "nm"), amplify_overlapping(2, 4, shares), strict=True):
            yield Cell(row, f"log_delta_{factor}", float(np.log(needed)))
    yield from _schools(sources)
    if "lead" in sources.studies:
        yield from _lead(sources)


def _worst_case() -> Iterator[Cell]:
    """Section 3.3.5. Distances are linear in ε, so two small values of it give both terms."""
    epsilons, first_steps, totals = (0.004, 0.008), [], []
    for epsilon in epsilons:
        x = np.array([1, 0, 2 - epsilon, 0, 3 - 2 * epsilon])
        gaps = abs(x[:, None] - x)
        distance = Distance.from_matrix(gaps)
        first_steps.append(match(distance, [0], [1, 2]).total)
        totals.append(multigroup_match(distance, list("ijjkk")).total)
    best = min(gaps[0, j] + gaps[0, k] + gaps[j, k] for j in (1, 2) for k in (3, 4))
    yield Cell("section=3.3.5;match=optimal", "total_distance", best)
    for name, column, values in [
        ("step_1", "distance", first_steps),
        ("approximate", "total_distance", totals),
    ]:
        slope, constant = np.polyfit(epsilons, values, 1)
        yield Cell(f"section=3.3.5;match={name}", f"{column}_constant", constant)
        yield Cell(f"section=3.3.5;match={name}", f"{column}_epsilon_coefficient", slope)
    yield Cell("section=3.3.5;match=approximate", "limiting_ratio_to_optimal", constant / best)


def _schools(sources: Sources) -> Iterator[Cell]:
    row = "analysis=adjusted;beta=500;gamma=1"
    yield combined_cell(
        f"section=5.6.2;{row}",
        "religion_and_direct_combined",
        school_bounds(sources, row)[1:],
        "truncated_product",
    )
    # One pair's exact P-value is the chance that its higher outcome is the treated unit's.
    pair = pair_bound([1], {"name": "sign", "distribution": "exact"})
    yield Cell("section=5.6.3;gamma=1.2", "pair_probability_low", float(pair.p_lower(1.2)))
    yield Cell("section=5.6.3;gamma=1.2", "pair_probability_high", float(pair.p_upper(1.2)))
    for gamma in (1, 1.1, 1.2):
        row = f"analysis=adjusted;beta=0;gamma={gamma}"
        yield rising_cell(
            f"section=5.6.4;{row}",
            "partial_conjunction_p",
            school_bounds(sources, row),
            lambda p: partial_conjunction(p, "truncated_product")[..., 1],
        )


def _lead(sources: Sources) -> Iterator[Cell]:
    found = sources.analysis("lead", "theory")
    for section, test in [*(("6.2.2", test) for test in TESTS), ("6.7", 1)]:
        yield Cell(f"section={section};test={test}", "p", lead_bound(found, test))
    for k, method in [(1, "fisher"), (3, "holm"), (4, "holm")]:
        yield Cell(f"section=6.2.2;k={k}", f"method={method}", lead_claim(found, method, k))
