"""Fitting users' labels into a figure."""


def shortened(label: str, most: int) -> str:
    """`label` in at most `most` characters, cut in the middle, since its end often names a level.

    >>> shortened("systolic blood pressure: high", 12)
    'systol… high'
    """
    return label if len(label) <= most else f"{label[: most // 2]}…{label[-(most // 2 - 1) :]}"
