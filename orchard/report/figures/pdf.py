"""A drawing as a one-page PDF with editable text."""

import io

from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure

from orchard.report.figures.drawing import Drawing
from orchard.report.figures.paint import DOTS_PER_INCH, own_style, paint


class WholeDrawing(Artist):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self.drawing = drawing

    def draw(self, renderer: RendererBase) -> None:
        paint(renderer, self.drawing, 1, "Helvetica")


def encode_pdf(drawing: Drawing) -> bytes:
    out, (width, height) = io.BytesIO(), drawing.outer_size
    with own_style():
        figure = Figure((width / 72, height / 72), DOTS_PER_INCH, frameon=False)
        figure.add_artist(WholeDrawing(drawing))
        FigureCanvasPdf(figure).print_figure(out, format="pdf", metadata={"Title": drawing.title, "CreationDate": None})
    return out.getvalue()
