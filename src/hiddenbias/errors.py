"""The errors that users are meant to read."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

_MOST_NAMES_LISTED = 12
_NEGATION = re.compile(r"(?<![a-z])(?:anti|non|not|no|never|un|in(?=exact|depend|elig|act))[\W_]*")
_OPPOSITES = [
    ("min", "max"),
    ("least", "most"),
    ("lo", "hi"),
    ("low", "upp"),
    ("below", "above"),
    ("under", "over"),
    ("less", "greater"),
    ("less", "more"),
    ("small", "large"),
    ("one", "two"),
    ("first", "last"),
    ("before", "after"),
    ("pre", "post"),
    ("start", "end"),
    ("includ", "exclud"),
    ("keep", "drop"),
    ("treat", "control"),
    ("case", "control"),
    ("male", "female"),
    ("men", "women"),
]


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the cause and the remedy."""


class InfeasibleDesign(InputError):
    """No matched design meets the constraints."""


def suggest(name: object, valid: Iterable[object]) -> str:
    """A sentence that offers the valid name nearest to `name`, or else lists the valid ones.

    A name that looks alike and means the opposite is never offered.

    >>> suggest("wilcoxn", ["sign", "wilcoxon"])
    "Did you mean 'wilcoxon'?"
    >>> suggest("untreated", ["treated", "control"])
    'Choose from: treated, control.'
    """
    by_folded = {str(option).casefold(): str(option) for option in valid}
    nearest = get_close_matches(str(name).casefold(), by_folded, n=1)
    if nearest and not _opposed(str(name).casefold(), nearest[0]):
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    names = list(by_folded.values())
    if not names:
        return "There is nothing to choose from."
    rest = len(names) - _MOST_NAMES_LISTED
    listed = ", ".join(names[:_MOST_NAMES_LISTED])
    return f"Choose from: {listed}" + (f" and {rest} more." if rest > 0 else ".")


def _opposed(one: str, other: str) -> bool:
    def has(name: str, stem: str) -> bool:
        return any(word.startswith(stem) for word in re.findall("[a-z]+", name))

    def negates(name: str, plain: str) -> bool:
        rest = _NEGATION.sub("", name, count=1)
        # A slip such as "ominal" for "nominal" is nearer to the whole word than to its rest.
        return rest != name and get_close_matches(plain, [name, rest], 1, 0) == [rest]

    return any(
        negates(a, b) or any(has(a, x) > has(b, x) and has(b, y) > has(a, y) for x, y in _OPPOSITES)
        for a, b in [(one, other), (other, one)]
    )
