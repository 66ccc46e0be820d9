"""Simulating many studies a few at a time, so that memory does not grow with their number."""

from collections.abc import Callable, Iterable

import numpy as np

from hiddenbias.arrays import Bools

# Values scored in one call: enough to hide the cost of the call, and little memory.
_BATCH = 2_000_000


def in_batches(
    studies: Callable[[int], Iterable[tuple[str, Bools]]], n: int, values: int
) -> dict[str, Bools]:
    """The named results of `n` studies of so many `values`, from calls of `studies(count)`."""
    step = max(1, _BATCH // values)
    batches = [dict(studies(min(step, n - done))) for done in range(0, n, step)]
    return {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}
