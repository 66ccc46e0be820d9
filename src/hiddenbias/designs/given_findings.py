"""The tables and sentences of a design that the user brings."""

from hiddenbias.designs.given import GivenSets
from hiddenbias.designs.wording import design_findings
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.findings.titles import Titles
from hiddenbias.phrases import count, listing


def given_findings(found: GivenSets, titles: Titles) -> Findings:
    """The given sets, and those that could not be used."""
    extras, warnings, lonely = {}, [], found.lonely
    if found.paired:
        methods = "The matched pairs were given with the data."
    elif found.ids is not None:
        extras["sets"] = Table(found.ids, "The given ids of each set.", shown=False)
        methods = f"Units were compared within the sets given by {titles.listing(found.columns)}."
    else:
        methods = "The groups were compared as one stratum, without matching."
    if len(lonely):
        warnings.append(
            f"Left out for holding one group only: {count(lonely.nunique(), 'set')}, "
            f"with {count(len(lonely), 'unit')} (at row {listing(lonely.index, 5)})."
        )
    return design_findings(found, extras, [], warnings=warnings, methods=methods)
