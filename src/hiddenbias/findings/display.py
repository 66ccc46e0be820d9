"""Results as people read them: the cells of a table, and the HTML that a notebook shows."""

import numbers
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from hiddenbias import phrases
from hiddenbias.findings.numbers import decimals, fixed, journal_p, withstood

_MOST_ROWS = 20
_ONE_SCALE = ("estimate", "estimate_low", "estimate_high", "ci_low", "ci_high", "standard_error")
_GAMMAS_WITHSTOOD = ("sensitivity_value", "bonferroni_value")


def cell(value: Any, column: str = "") -> str:
    """`value` as plain text. A P-value, known by the name of its `column`, is never shown as 0.

    >>> cell(0.0, "p_upper"), cell(0.0, "estimate"), cell(-2e-17, "std_diff_after"), cell(12345)
    ('< 1e-300', '0', '0.000', '12,345')
    """
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return f"{value:,}"
    if not isinstance(value, numbers.Real):
        return str(value)
    amount = float(value) + 0.0
    if column.startswith(("p_", "p at ")):
        return phrases.p_value(amount)
    if column.startswith("std_diff") and abs(amount) < 100:
        return f"{amount:z.3f}"
    ordinary = amount == 0 or 1e-4 <= abs(amount) < 1e12 or abs(amount) == float("inf")
    return phrases.number(amount, 4) if ordinary else f"{amount:.2e}"


def cells(frame: pd.DataFrame) -> dict[str, list[str]]:
    """Each column as text, with one number of decimals all the way down.

    >>> cells(pd.DataFrame({"gamma": [1, 1.25], "p_upper": [2e-9, 0.0312], "ci_low": [2.5, -0.3]}))
    {'gamma': ['1.00', '1.25'], 'p_upper': ['<0.001', '0.031'], 'ci_low': ['2.50', '-0.30']}
    >>> cells(pd.DataFrame({"coefficient": [-1.5, -7.178e-5]}))
    {'coefficient': ['-1.5', '-7.18e-05']}
    """
    if (collapsed := is_point(frame)).any():
        frame = frame.assign(**{end: frame[end].mask(collapsed) for end in ("ci_low", "ci_high")})
    return {name: _column(frame, name) for name in frame}


def is_point(frame: pd.DataFrame) -> pd.Series:
    """Whether each row has a confidence interval that ties have shrunk to a point."""
    has_interval = {"ci_low", "ci_high"} <= set(frame)
    return frame["ci_low"] == frame["ci_high"] if has_interval else pd.Series(False, frame.index)


def _column(frame: pd.DataFrame, name: str) -> list[str]:
    if not pd.api.types.is_float_dtype(frame[name]):
        return [cell(value, name) for value in frame[name]]
    values = frame[name].to_numpy(dtype=float, na_value=np.nan)
    if name.startswith(("p_", "p at ")):
        return list(map(journal_p, values))
    if name == "coefficient":
        # Each row has its own unit, and one for each dollar must not round to zero.
        return list(map(cell, values))
    if name in _GAMMAS_WITHSTOOD:
        return [fixed(value, 2) if value < 0.995 else withstood(value) for value in values]
    if name.startswith("std_diff"):
        places = 3
    elif name in _ONE_SCALE:
        together = frame[[other for other in _ONE_SCALE if other in frame]].astype(float)
        # Each outcome has its own scale, and the finest of them decides.
        blocks = together.groupby(frame["outcome"]) if "outcome" in frame else [(0, together)]
        places = max((_estimate_decimals(block) for _, block in blocks), default=0)
    else:
        known = values[np.isfinite(values)]
        sizes = np.abs(known[known != 0])
        most = max(decimals(sizes), min(decimals([sizes.min()], 2), 3)) if sizes.size else 0
        exact = (n for n in range(most) if np.allclose(known.round(n), known, rtol=1e-12, atol=0))
        places = next(exact, most)
    return [fixed(value, places) for value in values]


def _estimate_decimals(block: pd.DataFrame) -> int:
    """Bias widens the later rows without limit, so the first row sets the scale if it can."""
    return decimals(block.iloc[0]) or (0 if block.iloc[0].abs().min() >= 100 else decimals(block))


def table(frame: pd.DataFrame) -> str:
    """The first rows of `frame` as HTML."""
    first = frame.head(_MOST_ROWS)
    cut = f"The first {_MOST_ROWS} of {len(frame):,} rows."
    return pd.DataFrame(cells(first)).to_html(index=False, border=0) + (
        paragraph(cut) if len(frame) > len(first) else ""
    )


def paragraph(text: str) -> str:
    """Plain text as an HTML paragraph."""
    return f"<p>{escape(text)}</p>"


def heading(text: str, level: int) -> str:
    """Plain text as an HTML heading."""
    return f"<h{level}>{escape(text)}</h{level}>"


def block(*pieces: str) -> str:
    """The pieces of HTML together, marked so that a notebook takes no $ for a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(pieces)}</div>'
