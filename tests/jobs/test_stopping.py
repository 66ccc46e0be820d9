"""Signals that arrive at a bad moment."""

import queue
import signal
import threading

import pytest

from hiddenbias.jobs.failures import watch_for_stop


@pytest.fixture(autouse=True)
def restored_handlers():
    earlier = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield
    for number, handler in earlier.items():
        signal.signal(number, handler)


def test_sigterm_waits_for_a_lock_that_the_interrupted_code_holds():
    lock, taken, stops = threading.Lock(), queue.SimpleQueue(), set()
    signal.signal(signal.SIGTERM, lambda *_: taken.put(lock.acquire(timeout=30)))
    watch_for_stop(stops)
    with lock:
        signal.raise_signal(signal.SIGTERM)
        assert stops == {signal.SIGTERM}
    assert taken.get(timeout=60)


def test_ctrl_c_still_interrupts_at_once():
    stops = set()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    watch_for_stop(stops)
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    assert stops == {signal.SIGINT}
