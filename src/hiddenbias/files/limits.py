"""How large a table may be."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from hiddenbias.errors import InputError

MOST_ROWS = 20_000_000
MOST_COLUMNS = 50_000
MOST_BYTES = 8 * 2**30
# Titles, the header and footnotes are lines but not rows.
_OTHER_LINES = 1000
_REMEDY = "Keep only what the study needs."


def check_size(what: str, *, rows: float = 0, columns: int = 0, size: int = 0) -> None:
    """Refuse a table that is beyond a limit; `size` is in bytes."""
    for amount, limit, unit in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (size, MOST_BYTES, "bytes"),
    ):
        if amount > limit:
            raise InputError(
                f"{what} has {amount:,.0f} {unit}, and the limit is {limit:,}. {_REMEDY}"
            )


def check_lines(lines: int) -> None:
    """Refuse a text, of which these are the `lines` so far, that must have too many rows."""
    if lines > MOST_ROWS + _OTHER_LINES:
        raise InputError(f"it has too many rows: the limit is {MOST_ROWS:,}. {_REMEDY}")


def check_unpacked(size: int) -> None:
    """Refuse a file, of which `size` bytes are unpacked so far, that cannot be held."""
    if size > MOST_BYTES:
        raise InputError(f"it is too large unpacked: the limit is {MOST_BYTES:,} bytes. {_REMEDY}")
    # The bytes and the text or table that is made of them are held at the same time.
    if 2 * size > _memory():
        raise InputError(
            f"it unpacks to more than {size:,} bytes, too large for the {_memory() / 2**30:.1f} "
            f"GiB of memory at hand; with more memory, the limit is {MOST_BYTES:,}. {_REMEDY}"
        )


@cache
def _memory() -> float:
    """The bytes that this process may use, as far as the system tells."""
    caps = [float("inf")]
    with suppress(ImportError, ValueError, OSError):
        import resource

        caps.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        caps += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
        caps.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(cap for cap in caps if cap > 0)
