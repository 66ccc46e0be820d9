"""Random streams named by what they are for, so that no result depends on the order of jobs."""

import hashlib

import numpy as np


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """The generator that belongs to `seed` and `names`; other names give independent ones.

    >>> bool(stream(1, "split").random() == stream(1, "split").random())
    True
    """
    digest = hashlib.sha256("\x1f".join(map(str, names)).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "big")])
