"""Signs that an outcome is one half of a time to an event, of which the file has the other."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hiddenbias.cohort.columns import Columns
from hiddenbias.files import roles
from hiddenbias.files.values import is_text

# Follow-up differs if two groups' means are apart by this share, and by so many standard errors.
_SHARE, _ERRORS = 0.1, 3
_FEWEST = 5


def statuses(frame: pd.DataFrame) -> list[str]:
    """The columns that seem to say who had an event."""
    return [n for n in frame if roles.is_named(n, roles.STATUS) and 1 < frame[n].nunique() <= 3]


@dataclass(frozen=True)
class Censoring:
    """What the names of `columns` suggest, and the people of each `group` bear out."""

    columns: Columns
    group: pd.Series

    def status_of(self, name: str) -> str:
        """If measurement `name` is named like a time of follow-up, the status that goes with it."""
        return next(iter(statuses(self.columns.frame)), "") if name in self._times else ""

    def time_of(self, name: str, spared: pd.Series) -> str:
        """A time of follow-up that differs by group among those `spared` the event `name`."""
        # An event within 30 days needs no time.
        times = [] if re.search(r"\d", name) else self._times
        # As dtime goes with death, and rtime with recurrence.
        for time in sorted(times, key=lambda time: name not in time and time[0] != name[0]):
            by_group = self.columns.frame[time][spared].groupby(self.group, observed=True)
            found = by_group.agg(["mean", "sem", "count"]).sort_values("mean")
            if time == name or len(found := found[found["count"] >= _FEWEST]) < 2:
                continue
            (short, long), errors = found[["mean", "sem"]].iloc[[0, -1]].to_numpy().T
            if long - short > max(_SHARE * abs(long), _ERRORS * np.hypot(*errors)):
                return time
        return ""

    @cached_property
    def _times(self) -> list[str]:
        frame, dates = self.columns.frame, self.columns.dates
        named = [name for name in frame if roles.is_named(name, roles.FOLLOW_UP)]
        return [name for name in named if name not in dates and not is_text(frame[name])]
