"""A figure as a list of shapes, in points from the top left corner.

Laying shapes out ourselves costs a small part of what matplotlib's axes do, and it lets the page know which clone each
shape belongs to.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from orchard.model.arrays import Floats
from orchard.report.colours import INK
from orchard.report.figures.font import text_width

FONT_SIZE, SMALL = 8.0, 7.0
MARGIN = 8.0
DASHES = (3.0, 2.0)
ANCHOR_SHIFT = {"start": 0.0, "middle": 0.5, "end": 1.0}  # the share of a text that lies before its anchor

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True, eq=False)
class Areas:
    """Filled polygons. A white rim keeps neighbours of like colour apart, but hides a very thin shape."""

    outlines: Sequence[Floats]  # each is corners x 2
    colour: str
    clone: int | None = None
    rim: float = 0.0


@dataclass(frozen=True, eq=False)
class Lines:
    paths: Sequence[Sequence[Point]]
    colour: str = INK
    width: float = 0.6
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Dots:
    centres: Sequence[Point]
    radius: float
    colour: str
    clone: int | None = None
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Text:
    """One line. `y` is the middle of its digits; upright text reads upwards, and `x` is then that middle."""

    x: float
    y: float
    text: str
    anchor: Anchor = "start"
    size: float = FONT_SIZE
    colour: str = INK
    clone: int | None = None
    upright: bool = False

    @property
    def printable(self) -> str:
        if self.text.isprintable():
            return self.text
        return "".join(character if character.isprintable() else " " for character in self.text)

    @property
    def baseline(self) -> Point:
        drop = 0.36 * self.size
        return (self.x + drop, self.y) if self.upright else (self.x, self.y + drop)


@dataclass(frozen=True, eq=False)
class Raster:
    """A grid of colours that is stretched over a box, where a shape for each cell would be too many."""

    left: float
    top: float
    width: float
    height: float
    pixels: NDArray[np.uint8]  # rows x columns x RGB
    clone: int | None = None


Shape = Areas | Lines | Dots | Text | Raster


@dataclass(eq=False)
class Drawing:
    """`width` and `height` are those of the content; the encoders put MARGIN around it."""

    title: str
    width: float = 0
    height: float = 0
    shapes: list[Shape] = field(default_factory=list)

    @property
    def outer_size(self) -> tuple[int, int]:
        return round(self.width + 2 * MARGIN), round(self.height + 2 * MARGIN)

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes

    def add_note(self, note: str, colour: str = INK) -> None:
        """Append wrapped text below everything so far."""
        self.width = max(self.width, 220)
        lines = [""]
        for word in note.split():
            if text_width(f"{lines[-1]} {word}", SMALL) > self.width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
        self.height += 4
        for line in lines:
            self.add(Text(0, self.height + 5, line, size=SMALL, colour=colour))
            self.height += 10


def box(left: float, top: float, width: float, height: float) -> Floats:
    return np.array([(left, top), (left + width, top), (left + width, top + height), (left, top + height)])


def placeholder(title: str, reason: str) -> Drawing:
    drawing = Drawing(title)
    drawing.add_note(reason)
    return drawing
