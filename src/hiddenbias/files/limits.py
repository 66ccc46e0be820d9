"""How large a table may be."""

from hiddenbias.errors import InputError

MOST_ROWS = 20_000_000
MOST_COLUMNS = 50_000
MOST_BYTES = 8 * 2**30


def check_size(what: str, *, rows: float = 0, columns: int = 0, size: int = 0) -> None:
    """Refuse a table that is beyond a limit; `size` is in bytes."""
    for amount, limit, unit in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (size, MOST_BYTES, "bytes"),
    ):
        if amount > limit:
            raise InputError(
                f"{what} has {amount:,.0f} {unit}, and the limit is {limit:,}. "
                "Keep only what the study needs."
            )
