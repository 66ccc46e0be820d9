"""A simulation, its blocks of replicates, and their division into jobs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# Long enough that starting a job costs little, short enough that a killed run loses little.
_CHUNK_SECONDS = 45

Replicate = Callable[[Any, np.random.Generator, int], Mapping[str, ArrayLike]]


@dataclass(frozen=True)
class Block:
    """The `number`-th run of `size` replicates of a scenario; it has a random stream to itself."""

    scenario: str
    number: int
    size: int


@dataclass(frozen=True)
class Simulation:
    """Scenarios, and the function that simulates one of them.

    `replicate(parameters, rng, n)` gets one value of `scenarios` and returns named arrays whose
    first axis has length `n`: what each replicate gave, never an average. It is called with `n` at
    most `block`, which therefore bounds its memory. `replicates` is the count for each scenario at
    each size (`quick` and `paper`). `seconds` is the rough CPU cost of one replicate of an average
    scenario; it decides the number of jobs, and no result. `at_least` gives some scenarios a
    count of their own wherever the size's is smaller.
    """

    scenarios: Mapping[str, Any]
    replicate: Replicate
    replicates: Mapping[str, int]
    block: int
    seconds: float
    at_least: Mapping[str, int] = field(default_factory=dict)

    def blocks(self, size: str) -> list[Block]:
        """Every block at `size`, scenario by scenario."""
        totals = {
            name: max(self.replicates[size], self.at_least.get(name, 0)) for name in self.scenarios
        }
        return [
            Block(scenario, number, min(self.block, total - start))
            for scenario, total in totals.items()
            for number, start in enumerate(range(0, total, self.block))
        ]

    def chunk_count(self, size: str) -> int:
        """How many jobs share the blocks at `size`."""
        blocks = self.blocks(size)
        seconds = self.seconds * sum(block.size for block in blocks)
        return max(1, min(math.ceil(seconds / _CHUNK_SECONDS), len(blocks)))

    def chunk(self, size: str, index: int) -> list[Block]:
        """The blocks of job `index`, dealt in turn so that costly scenarios are shared out."""
        return self.blocks(size)[index :: self.chunk_count(size)]
