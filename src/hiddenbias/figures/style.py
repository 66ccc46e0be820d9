"""The one look of every figure, and how a figure is saved."""

import base64
import html
import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

from hiddenbias.figures.fonts import lend_fonts

# Okabe and Ito's palette stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
GREY, PALE = "#666666", "#E3E3E3"
WIDTH = 7.0

_RC: dict[Any, Any] = {
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":", "-."]) * cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    # A dollar sign in a user's label is text, not the start of a formula.
    "text.parse_math": False,
}


@dataclass(frozen=True)
class Plot:
    """A figure and the caption that tells how to read it."""

    figure: Figure
    caption: str

    def _repr_html_(self) -> str:
        picture = io.BytesIO()
        with house_style():
            self.figure.savefig(picture, format="png", dpi=100, bbox_inches="tight")
        source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
        caption = f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(self.caption)}</p>'
        return f'<img src="{source}" alt="">{caption}'


@contextmanager
def house_style() -> Iterator[None]:
    """Create and save figures inside this context."""
    with mpl.rc_context(_RC):
        yield


def new_figure(height: float = 4.0, width: float = WIDTH) -> Figure:
    """An empty figure of the given size in inches, unknown to pyplot."""
    return Figure(figsize=(width, height))


def finish(figure: Figure, stand_in: str | None) -> None:
    """Find fonts for the labels, and say what the data are if they are not the real thing."""
    lend_fonts(figure)
    if stand_in:
        # A legend follows the edge of the saved picture, onto the note, unless it is pinned.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        for legend in figure.legends:
            legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
        # Above the canvas, where it cannot collide with a title; a tight box takes it in.
        note = textwrap.fill(stand_in, int(figure.get_figwidth() * 16))
        figure.text(0.5, 1.005, note, ha="center", va="bottom", fontsize=8, color=VERMILION)
        lend_fonts(figure)


def save_figure(figure: Figure, stem: Path, *, stand_in: str | None = None) -> None:
    """Write `stem` as PDF and PNG, the same bytes on every run, marked with any `stand_in` text."""
    finish(figure, stand_in)
    box = "tight" if stand_in else None
    stem.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(f"{stem}.png", bbox_inches=box)
    # The layout is settled now, and solving it again is much of the cost of a figure.
    figure.set_layout_engine("none")
    figure.savefig(f"{stem}.pdf", bbox_inches=box, metadata={"CreationDate": None})
