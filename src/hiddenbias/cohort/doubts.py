"""Signs in the data that a study is not what its design takes it for."""

import pandas as pd

from hiddenbias.cohort.censoring import statuses
from hiddenbias.cohort.columns import Columns
from hiddenbias.cohort.repeats import repeated_people, shared_controls
from hiddenbias.cohort.settings import CohortSettings, DesignOutline
from hiddenbias.files import roles
from hiddenbias.files.exports import bookkeeping
from hiddenbias.files.names import fold
from hiddenbias.phrases import listing


def design_doubts(columns: Columns, study: CohortSettings, design: DesignOutline) -> list[str]:
    """Warnings about the included people. What would certainly be wrong is an error instead."""
    frame, spelling = columns.frame, {fold(name): name for name in columns.frame}

    def present(names: list[str]) -> list[str]:
        # A column that is absent is reported by the stage that needs it.
        return [
            name if name in frame else spelling[fold(name)]
            for name in names
            if fold(name) in spelling
        ]

    warnings = []
    if not study.data.counts:
        treatment = columns.find(study.treatment.column) if study.treatment else None
        sets = present(design.sets)
        # Derived columns tell nothing new.
        own = frame.drop(columns=[n for n in study.derive if n not in (*sets, treatment)])
        warnings += repeated_people(
            own, treatment, sets, [n for n in present(design.exact) if n in own]
        )
        if rows := study.data.pairs or study.data.sets:
            warnings += shared_controls(own, columns.find(rows.set))
        elif study.data.differences:
            warnings += shared_controls(own, columns.find("set"))
    if design.pairs_by_position and study.id:
        warnings.append(
            f"The table of pairs was read as row positions, although people have the id "
            f"{study.id}. If it holds ids, these are the wrong pairs: add `by: id` under `pairs:`. "
            "If it does hold positions, say `by: row`."
        )
    return warnings + _odd_covariates(frame, present(design.doubtful))


def empty_covariates(names: list[str]) -> list[str]:
    """A warning if there are covariates, the `names`, of which nothing is known."""
    return [
        f"Nobody has a value of {listing(names)}, so the groups may differ there unseen. Check "
        "the file and its missing codes, or remove what is empty from the covariates."
    ] * bool(names)


def _odd_covariates(frame: pd.DataFrame, names: list[str]) -> list[str]:
    warnings = []
    times = [name for name in names if roles.is_named(name, roles.FOLLOW_UP)]
    events = statuses(frame)
    if times and events:
        warnings.append(
            f"The design uses {listing(times)}, which looks like a time of follow-up. Matching on "
            "what is known only afterwards biases the comparison. If it is one, remove it from the "
            f"design and make it part of the outcome: {{column: {events[0]}, time: {times[0]}}}."
        )
    scores = ("distance", "_pscore", "prop.score", "_ps_", "_lps_")
    if added := [name for name in bookkeeping(frame) if name in names and fold(name) not in scores]:
        warnings.append(
            f"The design uses {listing(added)}, which another program seems to have added in "
            "matching or imputing. Remove from the design whatever does not describe the person."
        )
    return warnings
