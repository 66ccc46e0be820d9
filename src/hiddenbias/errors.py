"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_NAMES_LISTED = 12


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the cause and the remedy."""


class InfeasibleDesign(InputError):
    """No matched design meets the constraints."""


def suggest(name: object, valid: Iterable[object]) -> str:
    """A sentence that offers the valid name nearest to `name`, or else lists the valid ones.

    >>> suggest("wilcoxn", ["sign", "wilcoxon"])
    "Did you mean 'wilcoxon'?"
    """
    by_folded = {str(option).casefold(): str(option) for option in valid}
    nearest = get_close_matches(str(name).casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    names = list(by_folded.values())
    if not names:
        return "There is nothing to choose from."
    rest = len(names) - _MOST_NAMES_LISTED
    listed = ", ".join(names[:_MOST_NAMES_LISTED])
    return f"Choose from: {listed}" + (f" and {rest} more." if rest > 0 else ".")
