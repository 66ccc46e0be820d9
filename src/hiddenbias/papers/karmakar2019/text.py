"""The numbers in the thesis's prose."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.combining import partial_conjunction
from hiddenbias.evidence.overlap import amplify_overlapping
from hiddenbias.findings.findings import Findings
from hiddenbias.matching import Distance, match, multigroup_match
from hiddenbias.papers.cells import Cell
from hiddenbias.papers.karmakar2019.lead import TESTS, lead_bound, lead_cells, lead_claim
from hiddenbias.papers.karmakar2019.printed_bounds import school_bounds
from hiddenbias.papers.karmakar2019.screening_counts import COMPARISONS, unstratified_bound
from hiddenbias.papers.karmakar2019.table14 import TEST_GAMMAS
from hiddenbias.papers.printed_products import combined_cell, rising_cell
from hiddenbias.papers.study_sources import StudySources
from hiddenbias.sensitivity import amplified_gamma, pair_bound
from hiddenbias.storage import restore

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


def cells(sources: StudySources) -> Iterator[Cell]:
    """Chapter by chapter."""
    if "airbags" in sources.studies:
        yield Cell("section=3.2.2", "dodge_ram_crashes", len(_cohort(sources, "airbags").group))
    yield from _worst_case()
    for section, treatment, outcome, column in _AMPLIFICATIONS:
        gamma = float(amplified_gamma(treatment, outcome))
        yield Cell(f"section={section};lambda={treatment};delta={outcome}", column, gamma)
    for source, shares in _SHARES.items():
        row = f"section=4.6;gamma=2;lambda=4;bias_from={source}"
        for factor, needed in zip(("bc", "nm"), amplify_overlapping(2, 4, shares), strict=True):
            yield Cell(row, f"log_delta_{factor}", float(np.log(needed)))
    for comparison in COMPARISONS:
        ratio = float(unstratified_bound(sources, comparison).odds_ratio().estimate_low)
        yield Cell(f"section=4.7;comparison={comparison}", "raw_odds_ratio", ratio)
    yield from _schools(sources)
    if "schools_thesis" in sources.studies:
        yield from _men(sources)
    yield from lead_cells(sources, _lead)


def _cohort(sources: StudySources, study: str) -> Cohort:
    return restore(sources.studies[study].cohort)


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


def _schools(sources: StudySources) -> Iterator[Cell]:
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


def _men(sources: StudySources) -> Iterator[Cell]:
    """The blocks' F-ratio for IQ, and median wages."""
    densities = sources.analysis("schools_thesis", "adjusted").extras["densities"].frame
    yield Cell(
        "section=5.6.1", "f_ratio_iq", densities.groupby("covariate")["f_ratio"].first()["iq"]
    )
    blocked = sources.design("schools_thesis").table.frame["row"]
    men = _cohort(sources, "schools_thesis").select(["wage", "res57Dic", "relfml", "hsdm57"])
    men = men.loc[blocked]
    yield Cell("section=5.6.2", "median_wage", men["wage"].median())
    medians = men[men["hsdm57"] == 0].groupby(["res57Dic", "relfml"])["wage"].median()
    for (urban, area), (catholic, religion) in product(
        enumerate(["rural", "urban"]), enumerate(["other", "catholic"])
    ):
        row = f"section=5.6.3;area={area};religion={religion};school=public"
        yield Cell(row, "median_wage", medians[urban, catholic])


def _lead(found: Findings) -> Iterator[Cell]:
    for section, test in [*(("6.2.2", test) for test in TESTS), ("6.7", 1)]:
        yield Cell(f"section={section};test={test}", "p", lead_bound(found, test))
    for k, method in [(1, "fisher"), (3, "holm"), (4, "holm")]:
        yield Cell(f"section=6.2.2;k={k}", f"method={method}", lead_claim(found, method, k))
    for alpha, test in product((0.05, 0.01), (1, 2, 4)):
        sensitive = (gamma for gamma in TEST_GAMMAS if lead_bound(found, test, gamma) > alpha)
        yield Cell(
            f"section=6.7;alpha={alpha};test={test}", "sensitive_at", next(sensitive, np.nan)
        )
