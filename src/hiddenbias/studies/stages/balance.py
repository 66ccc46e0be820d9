"""What a design did, in words, and how alike it made the groups."""

from dataclasses import replace

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.doubts import empty_covariates
from hiddenbias.cohort.units import Units
from hiddenbias.config.methods import code_of
from hiddenbias.designs.balance import assess
from hiddenbias.designs.balance_findings import balance_findings
from hiddenbias.designs.method import Sets
from hiddenbias.findings.findings import Findings
from hiddenbias.findings.titles import Titles


def balance(
    cohort: Cohort, sets: Sets, method: str, columns: list[str], titles: dict[str, str]
) -> tuple[Findings, Findings]:
    """The findings of the design, and of the balance of `columns`.

    The design is worded here, so that changing a sentence or a label does not repeat the match.
    """
    covariates = cohort.select(columns)
    assessed = assess(Units(cohort.group, covariates), sets)
    empty = empty_covariates([name for name in columns if covariates[name].isna().all()])
    title = cohort.titled(titles).columns.title
    words = Titles({name: title(name) for name in columns})
    design = code_of("designs", method, "findings")(sets, words)
    design = replace(design, warnings=[*cohort.warnings, *empty, *design.warnings])
    found = balance_findings(assessed, words)
    return replace(design, result=sets), replace(found, result=assessed)
