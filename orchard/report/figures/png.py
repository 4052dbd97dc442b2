"""A drawing as a PNG, painted by matplotlib's Agg renderer through the interface that it documents for artists."""

import io
import zlib
from functools import cache

import matplotlib
import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from orchard.report.colours import WHITE
from orchard.report.figures.drawing import ANCHOR_SHIFT, DASHES, MARGIN, Areas, Dots, Drawing, Lines, Raster, Text
from orchard.report.figures.font import FONT_FILE, drawable, text_width

DOTS_PER_INCH = 200
MOST_PIXELS = 12_000_000


def encode_png(drawing: Drawing) -> bytes:
    out, (width, height) = io.BytesIO(), drawing.outer_size
    dpi = min(DOTS_PER_INCH, int(72 * (MOST_PIXELS / (width * height)) ** 0.5))
    size = round(width * dpi / 72), round(height * dpi / 72)
    renderer = RendererAgg(*size, dpi)
    np.asarray(renderer.buffer_rgba()).fill(255)
    with matplotlib.rc_context():
        # The user's settings must not change a figure.
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({"text.hinting": "no_hinting", "path.snap": False, "path.simplify": False})
        paint(renderer, drawing, dpi / 72)
    # Flat colours are long runs, which this strategy finds in a fraction of the time.
    image = Image.frombytes("RGB", size, renderer.buffer_rgba(), "raw", "RGBX")
    image.save(out, "PNG", dpi=(dpi, dpi), compress_type=zlib.Z_RLE)
    return out.getvalue()


def paint(renderer: RendererAgg, drawing: Drawing, scale: float) -> None:
    """`scale` is in pixels per point."""
    to_canvas = Affine2D().translate(MARGIN, MARGIN - drawing.outer_size[1]).scale(scale, -scale)
    for shape in drawing.shapes:
        pen = renderer.new_gc()
        pen.set_foreground(WHITE if isinstance(shape, Areas | Raster) else shape.colour)
        if isinstance(shape, Raster):
            paint_raster(renderer, pen, shape, to_canvas)
        elif isinstance(shape, Text):
            paint_text(renderer, pen, shape, to_canvas)
        elif isinstance(shape, Dots):
            pen.set_linewidth(0)
            pen.set_alpha(shape.opacity)
            size, centres = Affine2D().scale(shape.radius * scale), Path(np.array(shape.centres))
            fill = to_rgba(shape.colour, shape.opacity)
            renderer.draw_markers(pen, Path.unit_circle(), size, centres, to_canvas, fill)
        elif isinstance(shape, Areas):
            pen.set_linewidth(shape.rim)
            closed = (Path(np.vstack([outline, outline[:1]]), closed=True) for outline in shape.outlines)
            renderer.draw_path(pen, Path.make_compound_path(*closed), to_canvas, to_rgba(shape.colour))
        else:
            paint_lines(renderer, pen, shape, to_canvas)
        pen.restore()


def paint_text(renderer: RendererAgg, pen: GraphicsContextBase, label: Text, to_canvas: Affine2D) -> None:
    text, (x, y) = drawable(label.printable), label.baseline
    if text.strip():
        shift = ANCHOR_SHIFT[label.anchor] * text_width(text, label.size)
        x, y = to_canvas.transform((x, y + shift) if label.upright else (x - shift, y))
        # Agg counts the rows of text, and of nothing else, from the top.
        from_top = renderer.get_canvas_width_height()[1] - y
        renderer.draw_text(pen, x, from_top, text, font_of(label.size), 90 * label.upright)


def paint_lines(renderer: RendererAgg, pen: GraphicsContextBase, lines: Lines, to_canvas: Affine2D) -> None:
    pen.set_linewidth(lines.width)
    pen.set_dashes(0, list(DASHES) if lines.dashed else None)
    renderer.draw_path(pen, Path.make_compound_path(*(Path(np.array(path)) for path in lines.paths)), to_canvas)


def paint_raster(renderer: RendererAgg, pen: GraphicsContextBase, raster: Raster, to_canvas: Affine2D) -> None:
    corners = to_canvas.transform([(raster.left, raster.top + raster.height), (raster.left + raster.width, raster.top)])
    (left, bottom), (right, top) = np.rint(corners).astype(int).tolist()
    image = Image.fromarray(raster.pixels[::-1]).convert("RGBA")
    image = image.resize((max(right - left, 1), max(top - bottom, 1)), Image.Resampling.NEAREST)
    renderer.draw_image(pen, left, bottom, np.array(image))


@cache
def font_of(size: float) -> FontProperties:
    return FontProperties(fname=FONT_FILE, size=size)
