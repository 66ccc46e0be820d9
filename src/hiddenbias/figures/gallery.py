"""A folder of saved figures with their captions."""

import json
import os
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context, parent_process
from pathlib import Path
from threading import Thread

from hiddenbias.figures.style import Plot, save_figure

# Saving is most of a small study's time. A fork finds the figures here, as not all can be pickled.
_WAITING: list[Callable[[], None]] = []


def save_gallery(
    plots: Mapping[str, Plot], folder: Path, stand_in: str | None = None, *, cores: int = 1
) -> None:
    """Save each plot under its key, which may name a subfolder, on up to `cores` cores."""
    folder.mkdir(parents=True, exist_ok=True)
    _WAITING[:] = [
        partial(save_figure, plot.figure, folder / key, stand_in=stand_in)
        for key, plot in plots.items()
    ]
    if min(cores, len(plots)) > 1 and sys.platform == "linux":
        with ProcessPoolExecutor(cores, get_context("fork"), _end_with_parent) as pool:
            list(pool.map(_save, range(len(plots))))
    else:
        for save in _WAITING:
            save()
    _WAITING.clear()
    captions = {key: plot.caption for key, plot in plots.items()}
    (folder / "captions.json").write_text(json.dumps(captions, indent=1), encoding="utf-8")


def _save(number: int) -> None:
    _WAITING[number]()


def _end_with_parent() -> None:
    """A pool's workers would wait for ever if their job were killed."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()
