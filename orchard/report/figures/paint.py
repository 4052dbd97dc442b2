"""PNG and PDF, by handing a drawing's shapes straight to matplotlib's renderers."""

import io
import zlib
from collections.abc import Iterable
from functools import cache

import matplotlib.style
import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from orchard.report.colours import WHITE
from orchard.report.figures.drawing import DASHES, MARGIN, Areas, Dots, Drawing, Lines, Raster, Text
from orchard.report.figures.font import FONT_FILE, drawable, text_width

DOTS_PER_INCH = 200
MOST_PIXELS = 12_000_000
# Over matplotlib's defaults, not the user's settings. PDF text is in the standard Helvetica, which stays editable:
# embedding a TrueType font in each figure would take longer than all the rest of a report.
STYLE = {"pdf.use14corefonts": True, "text.hinting": "no_hinting", "path.snap": False, "path.simplify": False}
ANCHOR_SHIFT = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Painter:
    def __init__(self, drawing: Drawing, core_font: str | None) -> None:
        """`core_font` names one of PDF's standard fonts, to use for the text that it can spell."""
        self.drawing, self.core_font = drawing, core_font

    def draw(self, renderer: RendererBase) -> None:
        scale = float(np.asarray(renderer.points_to_pixels(1.0)))
        to_canvas = Affine2D().translate(MARGIN, MARGIN - self.drawing.outer_size[1]).scale(scale, -scale)
        for shape in self.drawing.shapes:
            pen = renderer.new_gc()
            pen.set_foreground(WHITE if isinstance(shape, Areas | Raster) else shape.colour)
            if isinstance(shape, Raster):
                paint_raster(renderer, pen, shape, to_canvas)
            elif isinstance(shape, Text):
                self.paint_text(renderer, pen, shape, to_canvas)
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

    def paint_text(self, renderer: RendererBase, pen: GraphicsContextBase, label: Text, to_canvas: Affine2D) -> None:
        text, (x, y) = drawable(label.printable), label.baseline
        if not text.strip():
            return
        font, width = font_of(None, label.size), text_width(text, label.size)
        in_core_font = text.encode("cp1252", "ignore").decode("cp1252") == text
        if self.core_font and in_core_font:
            font = font_of(self.core_font, label.size)
            width = renderer.get_text_width_height_descent(text, font, False)[0]
        shift, angle = ANCHOR_SHIFT[label.anchor] * width, 90 * label.upright
        x, y = to_canvas.transform((x, y + shift) if label.upright else (x - shift, y))
        if renderer.flipy():
            y = renderer.get_canvas_width_height()[1] - y
        if self.core_font is None or in_core_font:
            renderer.draw_text(pen, x, y, text, font, angle)
        else:
            # The base class draws the letters' outlines.
            RendererBase.draw_text(renderer, pen, x, y, text, font, angle)


def paint_lines(renderer: RendererBase, pen: GraphicsContextBase, lines: Lines, to_canvas: Affine2D) -> None:
    pen.set_linewidth(lines.width)
    pen.set_dashes(0, list(DASHES) if lines.dashed else None)
    renderer.draw_path(pen, Path.make_compound_path(*(Path(np.array(path)) for path in lines.paths)), to_canvas)


def paint_raster(renderer: RendererBase, pen: GraphicsContextBase, raster: Raster, to_canvas: Affine2D) -> None:
    """Enlarged here, since a viewer would blur the cells."""
    corners = to_canvas.transform([(raster.left, raster.top + raster.height), (raster.left + raster.width, raster.top)])
    magnification = renderer.get_image_magnification()
    (left, bottom), (right, top) = np.rint(corners * magnification).astype(int).tolist()
    image = Image.fromarray(raster.pixels[::-1]).convert("RGBA")
    image = image.resize((max(right - left, 1), max(top - bottom, 1)), Image.Resampling.NEAREST)
    renderer.draw_image(pen, left / magnification, bottom / magnification, np.array(image))


@cache
def font_of(family: str | None, size: float) -> FontProperties:
    if family is None:
        return FontProperties(fname=FONT_FILE, size=size)
    return FontProperties(family=[family], size=size, weight="medium")


def encode_painted(drawings: Iterable[Drawing], kind: str) -> list[bytes]:
    """As "png" or as "pdf"."""
    with matplotlib.style.context(["default", STYLE]):
        return list(map(encode_png if kind == "png" else encode_pdf, drawings))


def encode_png(drawing: Drawing) -> bytes:
    out, (width, height) = io.BytesIO(), drawing.outer_size
    dpi = min(DOTS_PER_INCH, int(72 * (MOST_PIXELS / (width * height)) ** 0.5))
    size = round(width * dpi / 72), round(height * dpi / 72)
    renderer = RendererAgg(*size, dpi)
    np.asarray(renderer.buffer_rgba()).fill(255)
    Painter(drawing, None).draw(renderer)
    # Flat colours are long runs, which this strategy finds in a fraction of the time.
    image = Image.frombytes("RGB", size, renderer.buffer_rgba(), "raw", "RGBX")
    image.save(out, "PNG", dpi=(dpi, dpi), compress_type=zlib.Z_RLE)
    return out.getvalue()


def encode_pdf(drawing: Drawing) -> bytes:
    # Importing this takes as long as drawing every figure.
    from matplotlib.backends.backend_pdf import PdfFile, RendererPdf

    out, (width, height) = io.BytesIO(), (points / 72 for points in drawing.outer_size)
    file = PdfFile(out, {"Title": drawing.title, "CreationDate": None})
    file.newPage(width, height)
    renderer = RendererPdf(file, DOTS_PER_INCH, height, width)
    Painter(drawing, "Helvetica").draw(renderer)
    renderer.finalize()
    file.finalize()
    file.close()
    return out.getvalue()
