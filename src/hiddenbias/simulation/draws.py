"""Running blocks of replicates, and putting them together again."""

import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hiddenbias.seeds import stream
from hiddenbias.simulation.plan import Block, Simulation

# draws[scenario][quantity] is an array with one entry for each replicate along its first axis.
Draws = dict[str, dict[str, np.ndarray]]
_Pieces = dict[tuple[str, int, str], np.ndarray]


def simulate(simulation: Simulation, size: str, *, name: str, seed: int) -> Draws:
    """All replicates in one process: the same numbers as the chunks give together."""
    return _joined(_run(simulation, simulation.blocks(size), name, seed))


def write_chunk(
    simulation: Simulation, size: str, index: int, path: Path, *, name: str, seed: int
) -> None:
    """Run the blocks of job `index` and store them in `path`."""
    pieces = _run(simulation, simulation.chunk(size, index), name, seed)
    with path.open("wb") as file:
        np.savez(file, *pieces.values(), keys=json.dumps(list(pieces)))


def gather(paths: Iterable[Path]) -> Draws:
    """The replicates of all the chunk files, in the order of their blocks."""
    pieces: _Pieces = {}
    for path in paths:
        with np.load(path) as stored:
            for position, key in enumerate(json.loads(str(stored["keys"]))):
                pieces[tuple(key)] = stored[f"arr_{position}"]
    return _joined(pieces)


def _run(simulation: Simulation, blocks: Iterable[Block], name: str, seed: int) -> _Pieces:
    pieces = {}
    for block in blocks:
        rng = stream(seed, name, block.scenario, block.number)
        found = simulation.replicate(simulation.scenarios[block.scenario], rng, block.size)
        for quantity, values in found.items():
            array = np.asarray(values)
            if array.shape[:1] != (block.size,):
                raise ValueError(f"{name}: {quantity} must have one entry for each replicate.")
            pieces[block.scenario, block.number, quantity] = array
    return pieces


def _joined(pieces: _Pieces) -> Draws:
    runs: dict[str, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
    for key in sorted(pieces):
        scenario, _, quantity = key
        runs[scenario][quantity].append(pieces[key])
    return {
        scenario: {quantity: np.concatenate(parts) for quantity, parts in quantities.items()}
        for scenario, quantities in runs.items()
    }
