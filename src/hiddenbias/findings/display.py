"""Results as people read them: the cells of a table, and the HTML that a notebook shows."""

import numbers
from html import escape
from typing import Any

import pandas as pd

from hiddenbias import phrases

_MOST_ROWS = 20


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


def table(frame: pd.DataFrame) -> str:
    """The first rows of `frame` as HTML."""
    first = frame.head(_MOST_ROWS)
    cells = pd.DataFrame({name: [cell(value, name) for value in first[name]] for name in first})
    cut = f"The first {_MOST_ROWS} of {len(frame):,} rows."
    return cells.to_html(index=False, border=0) + (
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
