"""What the library's results share: each is a table, and prints as one."""

from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 12


class Result:
    """Prints as its name, its single values and its table. A dataclass needs `repr=False`."""

    # The name, in the table, of the position along the arrays' last axis.
    _last_axis: ClassVar[str | None] = None

    def to_frame(self) -> "pd.DataFrame":
        """The result as a table.

        Returns
        -------
        DataFrame
            A column for each attribute, and a row for each entry of the arrays.
        """
        return long_frame(self._fields(), self._last_axis)

    def __repr__(self) -> str:
        facts = ", ".join(f"{name}={_brief(value)}" for name, value in self._facts().items())
        heading, table = f"{type(self).__name__.lstrip('_')}({facts})", self._preview()
        if table is None:
            return heading
        rows = table.to_string(index=False, max_rows=_ROWS_SHOWN, float_format=_brief)
        return f"{heading if facts else heading[:-2]}\n{rows}"

    def _fields(self) -> dict[str, Any]:
        names: list[str] = [one.name for one in fields(self)] if is_dataclass(self) else []
        return {name: getattr(self, name) for name in names if not name.startswith("_")}

    def _facts(self) -> dict[str, Any]:
        """The values in the heading."""
        return {name: value for name, value in self._fields().items() if np.isscalar(value)}

    def _preview(self) -> "pd.DataFrame | None":
        """The table under the heading, if it has more to say."""
        table = self.to_frame()
        table = table.drop(columns=list(self._facts()), errors="ignore")
        return table if table.size else None


def long_frame(columns: dict[str, Any], last_axis: str | None = None) -> "pd.DataFrame":
    """Arrays that broadcast, as a table with a row for each entry.

    Columns `axis_0`, `axis_1`, ... give the position on the leading axes, and `last_axis`, if
    it is named, that on the last.

    >>> long_frame({"gamma": [1, 2], "p": [[0.1, 0.2], [0.3, 0.4]]})
       axis_0  gamma    p
    0       0      1  0.1
    1       0      2  0.2
    2       1      1  0.3
    3       1      2  0.4
    """
    import pandas as pd

    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    *leading, last = np.indices(arrays[0].shape)
    places = {f"axis_{axis}": place for axis, place in enumerate(leading)}
    places |= {last_axis: last} if last_axis else {}
    named = places | dict(zip(columns, arrays, strict=True))
    return pd.DataFrame({name: values.ravel() for name, values in named.items()})


def _brief(value: Any) -> str:
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, list):
        return f"[{', '.join(map(_brief, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)
