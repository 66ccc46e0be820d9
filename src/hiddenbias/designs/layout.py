"""Who a design put in which set, and who it left out, as tables and sentences."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hiddenbias.cohort.units import Units
from hiddenbias.findings.findings import Table
from hiddenbias.phrases import count, listing

_MOST_SHAPES_NAMED = 3


@dataclass(frozen=True)
class Layout:
    """`sets` gives each unit's set, missing if it has none; `reasons` says why it has none."""

    units: Units
    sets: pd.Series
    reasons: pd.Series | str

    def matched(self) -> Table:
        """The table of `row`, `set` and `group`, sorted by set and then group."""
        frame = self._frame(set=self.sets).dropna(subset="set").astype({"set": np.int64})
        frame = frame.sort_values(["set", "group", "row"], ignore_index=True)
        return Table(frame[["row", "set", "group"]], "The matched units.", shown=False)

    def extras(self) -> dict[str, Table]:
        """The unmatched units, each with its reason."""
        frame = self._frame(reason=self.reasons)[self.sets.isna().to_numpy()]
        return {"unmatched": Table(frame.reset_index(drop=True), "Units in no set.", shown=False)}

    def summary(self) -> list[str]:
        """What the sets are made of, and how many units were left out for each reason."""
        group, inside = self.units.group, self.sets.notna()
        sizes = group.groupby([self.sets, group], observed=False).size().unstack()
        shapes = sizes.value_counts()
        if shapes.index.tolist() == [(1, 1)]:
            made = count(len(sizes), "pair")
        elif min(sizes.shape) > 1 and len(shapes) <= _MOST_SHAPES_NAMED:
            made = listing(
                f"{count(n, 'set')} of the form {'-'.join(map(str, shape))}"
                for shape, n in shapes.items()
            )
        else:
            low, high = sizes.sum(axis=1).agg(["min", "max"])
            size = f"{low:,}" if low == high else f"{low:,} to {high:,}"
            made = f"{count(len(sizes), 'set')} of {size} units"
        totals = group.value_counts()
        shares = [f"{n:,} of {totals[label]:,} ({label})" for label, n in sizes.sum().items()]
        if len(totals) == 1:
            shares = [f"{inside.sum():,} of {len(group):,}"]
        sentences = [f"The design has {made}. Units used: {listing(shares)}."]
        if not inside.all():
            reasons = pd.Series(self.reasons, group.index)[~inside].value_counts()
            left = [f"{count(n, 'unit')} ({reason})" for reason, n in reasons.items()]
            sentences.append(f"Left out: {listing(left)}.")
        return sentences

    def _frame(self, **columns: pd.Series | str) -> pd.DataFrame:
        frame = self.units.group.to_frame("group").assign(**columns)
        return frame.rename_axis("row").reset_index()
