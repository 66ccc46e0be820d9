"""Warnings about ways of choosing units that can bias a test."""

from hiddenbias.analyses.selection import Selection
from hiddenbias.phrases import listing


def include_cautions(columns: list[str]) -> list[str]:
    """A warning if `include:` tests these `columns`, which are outcomes or go into one."""
    return [
        f"`include:` chooses people by {listing(columns)}, and so by an outcome. If treatment "
        "affects that, the treated and the controls who remain are not comparable: estimates are "
        "biased, and an effect on one outcome can pass for an effect on another. Choose people by "
        "what was known before treatment; for impossible values, use `missing:` under `data:`."
    ] * bool(columns)


def where_cautions(selection: Selection) -> list[str]:
    """A warning if treated units were chosen by something in which their controls vary too."""
    return [
        f"Treated units were chosen by {listing(selection.personal)}, and their controls were not, "
        "although controls vary in it too. That is valid if it measures the treatment, as a dose "
        "does. If it describes the person, the choice itself makes the sides differ: use `where:`."
    ] * bool(selection.personal)
