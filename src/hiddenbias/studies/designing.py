"""The design stage: from units without outcomes to matched sets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hiddenbias.settings import Settings
from hiddenbias.studies.findings import Findings
from hiddenbias.studies.methods import method_module
from hiddenbias.studies.units import Units


def search_design(units: Units, settings: Settings, job: int) -> pd.DataFrame:
    """One job's share of the restarts of a design that has `jobs`."""
    return method_module("designs", settings).search(units, settings, job)


def build_design(units: Units, settings: Settings, searched: Sequence[pd.DataFrame]) -> Findings:
    """The design's findings, with its table sorted by set and then group."""
    method = method_module("designs", settings)
    extra = [list(searched)] if "jobs" in settings else []
    found: Findings = method.build(units, settings, *extra)
    matched = found.table.frame
    # Every P-value rests on this table, so a method's mistake must not pass silently.
    if matched["row"].duplicated().any():
        raise RuntimeError(f"Design {settings['method']} put a unit in two sets.")
    group = units.group.loc[matched["row"]]
    if (group.to_numpy() != matched["group"].to_numpy()).any():
        raise RuntimeError(f"Design {settings['method']} changed a unit's group.")
    matched = matched.assign(group=group.array).sort_values(["set", "group", "row"])
    return replace(found, table=replace(found.table, frame=matched.reset_index(drop=True)))


def with_tables(settings: Any, tables: Sequence[tuple[Settings, pd.DataFrame]]) -> Any:
    """`settings` with each data source replaced by its table."""
    if not isinstance(settings, dict):
        return settings
    for source, table in tables:
        if settings == source:
            return table
    return {key: with_tables(value, tables) for key, value in settings.items()}
