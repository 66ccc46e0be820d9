"""The rows that analyses of subgroups give the first screen."""

from hiddenbias.analyses.subgroups.combined import GroupsResult
from hiddenbias.analyses.subgroups.largest import LargestResult
from hiddenbias.findings.headlines import Headline

_NOTE = (
    "P and Γ test for an effect in any of the subgroups, which may hold only some of the people "
    "summarised."
)


def groups_headlines(result: GroupsResult) -> list[Headline]:
    """Each outcome's test in disjoint groups, combined."""
    return [
        Headline(
            outcome=str(name),
            p=result.tested[str(name)].p,
            alternative=result.settings.alternative,
            # The first row is the one test of all sets, and the second the groups combined.
            sensitivity_value=rows["sensitivity_value"].iloc[1],
            note=_NOTE,
        )
        for name, rows in result.groups.groupby("outcome", sort=False)
    ]


def largest_headlines(result: LargestResult) -> list[Headline]:
    """Each outcome's test by the largest deviate."""
    return [
        Headline(
            outcome=one.outcome,
            p=one.p,
            alternative=result.settings.alternative,
            sensitivity_value=one.sensitivity_value,
            note=_NOTE,
        )
        for one in result.tested
    ]
