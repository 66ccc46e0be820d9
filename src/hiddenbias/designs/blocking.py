"""Blocks of similar units, made without regard to their groups."""

import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.designs.distance import build_distance
from hiddenbias.designs.layout import Layout
from hiddenbias.findings.findings import Findings, Table
from hiddenbias.matching import make_blocks, within_block_distance
from hiddenbias.phrases import count, number
from hiddenbias.seeds import stream
from hiddenbias.settings import Settings


def search(units: Units, settings: Settings, job: int) -> pd.DataFrame:
    """The blockings of this job's starts, as `start`, `row`, `set` and the start's `distance`."""
    distance = build_distance(units, settings).distance
    found = []
    for start in range(job + 1, int(settings["starts"]) + 1, int(settings["jobs"])):
        rng = stream(settings["seed"], "blocking", start)
        sets = make_blocks(distance, int(settings["size"]), rng=rng)
        blocking = pd.DataFrame({"start": start, "row": units.group.index, "set": sets})
        found.append(blocking[sets > 0].assign(distance=within_block_distance(distance, sets)))
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame()


def build(units: Units, settings: Settings, searched: list[pd.DataFrame]) -> Findings:
    """The blocking with the least distance within blocks."""
    fitted = build_distance(units, settings)
    every = pd.concat(part for part in searched if len(part))
    every = every.sort_values(["start", "set", "row"], ignore_index=True)
    totals = every.groupby("start")["distance"].first()
    best = every[every["start"] == totals.idxmin()]
    sets = best.set_index("row")["set"].reindex(units.group.index)
    layout = Layout(units, sets, "too few to fill another block")

    summary = layout.summary()
    summary.append(
        f"This is the best of {count(len(totals), 'random start')}, with a total distance within "
        f"blocks of {number(totals.min(), 4)}; the worst has {number(totals.max(), 4)}. "
        "It is not proved to be the best possible."
    )
    lonely = int((units.group.groupby(sets).nunique() == 1).sum())
    if lonely and len(units.groups) > 1:
        summary.append(
            f"In {count(lonely, 'block')} all units are of one group; such blocks are kept, but "
            "add nothing to a comparison of the groups."
        )
    extras = {
        "distances": Table(
            totals.reset_index(), "Each start's distance within blocks.", shown=False
        ),
        "starts": Table(every[["start", "row", "set"]], "Every start's blocks.", shown=False),
    }
    return Findings(
        layout.matched(),
        layout.extras() | extras,
        summary=summary,
        warnings=fitted.warnings,
        methods=(
            f"Blocks of {settings['size']} were grown from random units by optimal matching, and "
            "the most distant unit of each block was reassigned until nothing was gained. Of "
            f"{count(len(totals), 'start')}, the one with the least total distance within blocks "
            f"was kept. {fitted.description}"
        ),
        citations=["karmakar2019", *fitted.citations],
        facts={"best_start": int(totals.idxmin()), "total_distance": float(totals.min())},
    )
