"""What a design did, in words, and how alike it made the groups."""

from dataclasses import replace

from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.units import Units
from hiddenbias.config.methods import code_of
from hiddenbias.designs.balance import assess
from hiddenbias.designs.balance_findings import balance_findings
from hiddenbias.designs.method import Sets
from hiddenbias.findings.findings import Findings


def balance(
    cohort: Cohort, sets: Sets, method: str, columns: list[str]
) -> tuple[Findings, Findings]:
    """The findings of the design, and of the balance of `columns`.

    The design is worded here, so that changing a sentence does not repeat the match.
    """
    assessed = assess(Units(cohort.group, cohort.select(columns)), sets)
    design = code_of("designs", method, "findings")(sets)
    design = replace(design, warnings=[*cohort.warnings, *design.warnings])
    return replace(design, result=sets), replace(balance_findings(assessed), result=assessed)
