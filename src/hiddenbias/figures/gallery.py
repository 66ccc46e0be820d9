"""A folder of saved figures with their captions."""

import json
from collections.abc import Mapping
from pathlib import Path

from hiddenbias.figures.style import Plot, save_figure


def save_gallery(plots: Mapping[str, Plot], folder: Path, stand_in: str | None = None) -> None:
    """Save each plot under its key, which may name a subfolder."""
    folder.mkdir(parents=True, exist_ok=True)
    for key, plot in plots.items():
        save_figure(plot.figure, folder / key, stand_in=stand_in)
    captions = {key: plot.caption for key, plot in plots.items()}
    (folder / "captions.json").write_text(json.dumps(captions, indent=1), encoding="utf-8")
