"""The balance of what an analysis tests, which can be poor although that of the design is good."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from hashlib import blake2b
from statistics import NormalDist

import numpy as np
import pandas as pd

from hiddenbias.arrays import Bools, Floats, Ints
from hiddenbias.designs.balance import ACCEPTABLE, FALSE_ALARMS
from hiddenbias.designs.method import Sets
from hiddenbias.matching.balance import ordered_codes, pooled_sd
from hiddenbias.matching.lean import Sides

# Levels with less of the cohort than this get no row, so a covariate has a hundred at most.
_RARE = 0.01
_SMALLEST_STRATUM = 10
_NUMBERS = ["mean_treated", "mean_control", "std_diff", "deviate"]


@dataclass(frozen=True)
class _Row:
    """A numeric covariate, or one `level` of the codes of a nominal one."""

    column: str
    name: str
    values: Floats | Ints
    level: int | None = None

    def at(self, positions: Ints | slice) -> Floats:
        values = self.values[positions]
        return np.asarray(values if self.level is None else values == self.level, dtype=float)


class Covariates:
    """The `columns` of a whole cohort, on the scale of the balance table of its `design`."""

    def __init__(self, columns: pd.DataFrame, design: Sets) -> None:
        self._index, group = columns.index, design.group.cat.codes.to_numpy(np.int64)
        self._rows = [row for name in columns for row in _rows(str(name), columns[name])]
        self._scales = [
            pooled_sd(values, group) or float(np.nanstd(values))
            for values in (row.at(slice(None)) for row in self._rows)
        ]
        self._known: dict[bytes, Floats] = {}
        matched = design.matched()
        side, rows = matched["group"].cat.codes.to_numpy(), pd.Index(matched["row"])
        self._design = self._key(rows, Sides(side == 0, side == 1, matched["set"].to_numpy()))

    def balance(
        self, rows: pd.Index, treated: Bools, control: Bools, sets: Ints, but: Collection[str] = ()
    ) -> pd.DataFrame:
        """A row for each covariate `but` some, in one comparison of the cohort's `rows`."""
        sides = Sides(treated, control, sets)
        key = self._key(rows, sides)
        if key not in self._known and len(sides.units):
            self._known[key] = np.reshape(list(self._numbers(rows, sides)), (-1, len(_NUMBERS)))
        kept = [k for k, row in enumerate(self._rows) if row.column not in but and len(sides.units)]
        numbers = self._known.get(key, np.empty((0, len(_NUMBERS))))[kept]
        return pd.DataFrame(
            {
                "treated": sides.treated.sum(),
                "control": (~sides.treated).sum(),
                "column": [self._rows[k].column for k in kept],
                "covariate": [self._rows[k].name for k in kept],
                **dict(zip(_NUMBERS, numbers.T, strict=True)),
                "as_designed": key == self._design,
            }
        )

    def _numbers(self, rows: pd.Index, sides: Sides) -> Iterator[tuple[float, ...]]:
        positions = self._index.get_indexer(rows[sides.units])
        for row, scale in zip(self._rows, self._scales, strict=True):
            values = row.at(positions)
            high, low = sides.means(values)
            same = np.isclose(high, low, rtol=1e-11, atol=0)
            yield high, low, 0.0 if same else (high - low) / scale, sides.deviate(values)

    @staticmethod
    def _key(rows: pd.Index, sides: Sides) -> bytes:
        """Many outcomes share one comparison, which is then computed once."""
        return blake2b(np.stack([rows[sides.units], sides.treated, sides.sets]).tobytes()).digest()


def with_strata(columns: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """`columns` with the `labels` of given strata, such as sites, and without ids of small sets."""
    large = labels.loc[:, labels.count() >= _SMALLEST_STRATUM * labels.nunique()]
    return columns.join(large.drop(columns=columns.columns, errors="ignore"))


def judged(frames: Iterable[pd.DataFrame], adjust: Collection[str]) -> pd.DataFrame:
    """The balance of all of an analysis's comparisons, with the rows that are `poor` marked.

    A poor row is both too large to ignore and too large for chance, given how many rows an outcome
    has. What the analysis `adjust`s for is never poor.
    """
    table = pd.concat(frames, ignore_index=True)
    looks = table.groupby("outcome")["covariate"].transform("size")
    limits = {n: -NormalDist().inv_cdf(FALSE_ALARMS / 2 / n) for n in looks.unique()}
    poor = (table["std_diff"].abs() > ACCEPTABLE + 1e-6) & ~table["column"].isin(adjust)
    return table.assign(poor=poor & (table["deviate"].abs() > looks.map(limits)))


def _rows(name: str, column: pd.Series) -> Iterator[_Row]:
    """The rows that `covariate_balance` gives a column, less the constant and the rare."""
    missing = column.isna().to_numpy()
    if not pd.api.types.is_numeric_dtype(column):
        codes, levels = ordered_codes(column)
        shares = np.bincount(codes + 1, minlength=len(levels) + 1)[1:] / len(codes)
        first = int(len(levels) == 2 and not missing.any())
        for code in np.flatnonzero((shares >= _RARE) & (shares < 1)).tolist():
            if code >= first:
                yield _Row(name, f"{name}: {levels[code]}", codes, code)
    elif column.min() < column.max():
        yield _Row(name, name, column.to_numpy(float, na_value=np.nan))
    if missing.any() and not missing.all():
        yield _Row(name, f"{name} (missing)", missing.astype(np.int64), 1)
