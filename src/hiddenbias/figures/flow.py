"""A flow chart, from the rows of a file to the people analysed."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.patches import Rectangle

from hiddenbias.figures.labels import shortened
from hiddenbias.figures.style import GREY, WIDTH, Plot, new_figure

# Lengths are in inches.
_LINE, _PAD, _GAP = 0.16, 0.08, 0.14
_BOX, _SIDE = 3.1, 2.5
_LETTERS_AN_INCH = 14


@dataclass(frozen=True)
class Step:
    """A box of `lines` under a `title`, and the lines on who was `lost` on the way to it."""

    title: str
    lines: Sequence[str] = ()
    lost: Sequence[str] = ()


def flow_chart(steps: Sequence[Step], caption: str) -> Plot:
    """The steps from top to bottom, with the losses between them to the right."""
    figure = new_figure()
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()

    def box(left: float, top: float, width: float, title: str, lines: Sequence[str]) -> float:
        bottom = top + _PAD
        for text, weight in (([title], "bold"), (lines, "normal")):
            for line in _wrapped(text, width):
                axes.text(left + _PAD, bottom + _LINE / 2, line, va="center", size=8, weight=weight)
                bottom += _LINE
        axes.add_patch(Rectangle((left, top), width, bottom + _PAD - top, fill=False, ec=GREY))
        return bottom + _PAD

    def arrow(start: tuple[float, float], end: tuple[float, float]) -> None:
        look = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.8}
        axes.annotate("", end, start, arrowprops=look)

    middle, bottom = _GAP + _BOX / 2, 0.0
    for place, step in enumerate(steps):
        top = bottom + _GAP * (2 if place else 1)
        if step.lost:
            end = box(_SIDE, bottom + _GAP, WIDTH - _SIDE - _GAP, step.lost[0], step.lost[1:])
            level = (bottom + _GAP + end) / 2
            arrow((middle, level), (_SIDE, level))
            top = end + _GAP
        if place:
            arrow((middle, bottom), (middle, top))
        bottom = box(_GAP, top, _BOX, step.title, step.lines)
    axes.set(xlim=(0, WIDTH), ylim=(bottom + _GAP, 0))
    figure.set_figheight(bottom + _GAP)
    return Plot(figure, caption)


def _wrapped(texts: Sequence[str], width: float) -> list[str]:
    letters = int((width - 2 * _PAD) * _LETTERS_AN_INCH)
    lines = []
    for text in texts:
        # A Chinese character is twice as wide as a Latin one.
        room = letters * len(text) // max(sum(1 + (letter > "\u2e7f") for letter in text), 1)
        lines += textwrap.wrap(shortened(text, 400), max(room, 1), subsequent_indent="   ")
    return lines
