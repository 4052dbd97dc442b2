"""The font that figures are measured in. It comes with matplotlib, so no figure depends on the system's fonts."""

import io
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

FONT_FILE = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
MISSING = "\N{WHITE SQUARE}"


@cache
def measuring_font() -> FT2Font:
    # From memory, since forked processes would share one position in an open file.
    font = FT2Font(io.BytesIO(FONT_FILE.read_bytes()))
    font.set_size(100, 72)
    return font


@cache
def in_font(character: str) -> bool:
    return measuring_font().get_char_index(ord(character)) != 0


@cache
def advance(character: str) -> float:
    """In units of the font size. A browser may have a glyph that this font lacks, and such glyphs tend to be square."""
    return measuring_font().load_char(ord(character)).linearHoriAdvance / 65536 / 100 if in_font(character) else 1.0


def text_width(text: str, size: float) -> float:
    return size * sum(map(advance, text))


def drawable(text: str) -> str:
    return "".join(character if in_font(character) else MISSING for character in text)
