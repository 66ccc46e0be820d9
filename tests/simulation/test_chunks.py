from dataclasses import replace

import numpy as np
import pytest

from hiddenbias.simulation.draws import gather, simulate, write_chunk
from hiddenbias.simulation.plan import Simulation

SIMULATION = Simulation(
    scenarios={"low": 0, "high": 5},
    replicate=lambda shift, rng, n: {"x": rng.normal(shift, size=(n, 2))},
    replicates={"quick": 30, "paper": 125},
    block=10,
    seconds=1e-6,
)


@pytest.mark.parametrize("seconds", [1e-6, 1, 1000])
def test_draws_do_not_depend_on_the_jobs_or_their_order(seconds, tmp_path):
    scattered = replace(SIMULATION, seconds=seconds)
    paths = [tmp_path / f"{job}.npz" for job in range(scattered.chunk_count("paper"))]
    for job, path in enumerate(paths):
        write_chunk(scattered, "paper", job, path, name="toy", seed=3)
    whole = simulate(SIMULATION, "paper", name="toy", seed=3)
    np.testing.assert_equal(gather(paths[::-1]), whole)
    assert whole["high"]["x"].shape == (125, 2)


def test_a_scenario_with_more_replicates_starts_with_the_same_ones():
    more = replace(SIMULATION, at_least={"low": 50})
    usual, found = (simulate(one, "quick", name="toy", seed=3) for one in (SIMULATION, more))
    assert [len(found[name]["x"]) for name in ("low", "high")] == [50, 30]
    np.testing.assert_equal(found["low"]["x"][:30], usual["low"]["x"])
    assert more.blocks("paper") == SIMULATION.blocks("paper")


def test_no_two_blocks_share_a_stream():
    runs = [
        simulate(SIMULATION, "paper", name=n, seed=s) for n, s in [("a", 1), ("a", 2), ("b", 1)]
    ]
    noise = np.concatenate([[run["low"]["x"], run["high"]["x"] - 5] for run in runs]).round(10)
    assert len(np.unique(noise)) == noise.size


def test_an_average_is_refused_in_place_of_replicates():
    averaged = replace(SIMULATION, replicate=lambda *_: {"x": 0.5})
    with pytest.raises(ValueError, match="each replicate"):
        simulate(averaged, "quick", name="toy", seed=1)
