"""Installed fonts for the letters that matplotlib's own font lacks, such as Chinese ones."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

_OWN = "DejaVu Sans"


def lend_fonts(figure: Figure) -> None:
    """Give each text of `figure` the installed fonts that it needs."""
    for text in figure.findobj(Text):
        if not text.get_text().isascii() and (more := fonts_for(text.get_text())):
            text.set_fontfamily([_OWN, *more])


@cache
def fonts_for(text: str) -> list[str]:
    """The families that have the letters of `text` which the usual font lacks."""
    lacking = {ord(letter) for letter in text if letter.isprintable()}
    lacking -= _letters(font_manager.findfont(_OWN))
    families = []
    for path in _installed() if lacking else []:
        if found := lacking & _letters(path):
            font_manager.fontManager.addfont(path)
            families.append(font_manager.get_font(path).family_name)
            if not (lacking := lacking - found):
                break
    return families


@cache
def _installed() -> list[str]:
    """The likeliest first. matplotlib's own list misses what was installed after its first use."""

    def rank(path: str) -> tuple[bool | str, ...]:
        name = path.casefold()
        return "cjk" not in name, "serif" in name, "bold" in name, path

    return sorted(font_manager.findSystemFonts(), key=rank)


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
