"""Numbers and lists as they read in a sentence."""

import math
from collections.abc import Iterable


def p_value(p: float) -> str:
    """A P-value to three significant digits, or two when it is tiny.

    >>> p_value(0.04987), p_value(3.4863e-9), p_value(0.0)
    ('0.0499', '3.5e-09', '< 1e-300')
    """
    if p < 1e-300:
        return "< 1e-300"
    return f"{p:.1e}" if p < 1e-4 else f"{p:.3g}"


def number(value: float, digits: int = 3) -> str:
    """`value` to `digits` significant digits; large values keep their whole part.

    >>> number(12345.678), number(0.12345), number(float("inf"))
    ('12,346', '0.123', '∞')
    """
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"


def apart(first: float, second: float, digits: int = 3) -> tuple[str, str]:
    """Two numbers to `digits` significant digits, or as many more as it takes to tell them apart.

    >>> apart(76.8, 58.39), apart(7.3912, 7.3887)
    (('76.8', '58.4'), ('7.391', '7.389'))
    """
    pairs = [(number(first, n), number(second, n)) for n in range(digits, 8)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def between(low: float, high: float) -> str:
    """The ends of an interval.

    >>> between(0.12345, float("inf"))
    '0.123 to ∞'
    """
    return f"{number(low)} to {number(high)}"


def count(n: int, noun: str, plural: str | None = None) -> str:
    """`n` with its noun.

    >>> count(1, "pair"), count(1200, "stratum", "strata")
    ('1 pair', '1,200 strata')
    """
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], most: int | None = 8) -> str:
    """The items joined by commas and "and", cut short after `most`. Methods list them all.

    >>> listing("abc"), listing("abcd", most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    names = [str(item) for item in items]
    if most is not None and len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def the_group(name: str) -> str:
    """A group as a sentence calls it.

    >>> the_group("treated"), the_group("2")
    ('the treated group', 'group 2')
    """
    return f"the {name} group" if name[:1].isalpha() and len(name) > 1 else f"group {name}"


def printable(text: str) -> str:
    """`text` with a space for each character that could end a line or steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
