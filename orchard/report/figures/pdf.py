"""A drawing as a one-page PDF with editable text.

matplotlib's PDF backend takes longer to import than a whole exome takes to cluster, and five kinds of shape need little
of it. Text is in Helvetica, which every viewer has, so no font is embedded.
"""

import re
import zlib
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from matplotlib.path import Path

from orchard.report.colours import WHITE
from orchard.report.figures.drawing import ANCHOR_SHIFT, DASHES, MARGIN, Areas, Dots, Drawing, Lines, Raster, Text
from orchard.report.figures.font import FONT_FILE, FONT_FOLDER, drawable, measuring_font, text_width

FONT = "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>"
CATALOG, PAGES, PAGE, CONTENTS, INFO, FIRST_IMAGE = range(1, 7)  # object numbers
PIXELS_PER_POINT = 2  # a heat map is enlarged to this, since some viewers would blur its cells
ARC = 0.5523  # how far a Bezier curve's handles reach for a quarter of the unit circle
UNIT_CIRCLE = (
    f"1 0 m 1 {ARC} {ARC} 1 0 1 c -{ARC} 1 -1 {ARC} -1 0 c -1 -{ARC} -{ARC} -1 0 -1 c {ARC} -1 1 -{ARC} 1 0 c f"
)


def encode_pdf(drawing: Drawing) -> bytes:
    width, height = drawing.outer_size
    images: list[bytes] = []
    opacities: set[float] = set()
    # From here on, y runs down from the top left corner of the content, as in the drawing.
    operators = [f"1 0 0 -1 {MARGIN:g} {height - MARGIN:g} cm 1 j"]
    for shape in drawing.shapes:
        if isinstance(shape, Raster):
            place = f"{shape.width:.2f} 0 0 {-shape.height:.2f} {shape.left:.2f} {shape.top + shape.height:.2f} cm"
            painted = f"{place} /Image{len(images)} Do"
            images.append(image_object(shape))
        elif isinstance(shape, Dots):
            opacities.add(shape.opacity)
            size = f"{shape.radius:g} 0 0 {shape.radius:g}"
            circles = "\n".join(f"q {size} {x:.2f} {y:.2f} cm {UNIT_CIRCLE} Q" for x, y in shape.centres)
            painted = f"/Opacity{shape.opacity:g} gs {rgb(shape.colour)} rg {circles}"
        elif isinstance(shape, Areas):
            outlines = " ".join(f"{polyline(outline.tolist())} h" for outline in shape.outlines)
            painted = f"{rgb(shape.colour)} rg {rgb(WHITE)} RG {shape.rim:g} w {outlines} {'B' if shape.rim else 'f'}"
        elif isinstance(shape, Lines):
            dashes = f"[{DASHES[0]:g} {DASHES[1]:g}] 0 d " if shape.dashed else ""
            painted = f"{rgb(shape.colour)} RG {shape.width:g} w {dashes}{' '.join(map(polyline, shape.paths))} S"
        else:
            painted = text_operators(shape)
        operators.append(f"q {painted} Q")
    named_images = " ".join(f"/Image{index} {FIRST_IMAGE + index} 0 R" for index in range(len(images)))
    named_opacities = " ".join(f"/Opacity{opacity:g} << /ca {opacity:g} >>" for opacity in sorted(opacities))
    resources = f"/Font << /Text {FONT} >> /XObject << {named_images} >> /ExtGState << {named_opacities} >>"
    page = f"/Parent {PAGES} 0 R /MediaBox [ 0 0 {width} {height} ] /Contents {CONTENTS} 0 R"
    return pdf_file(
        [
            f"<< /Type /Catalog /Pages {PAGES} 0 R >>".encode(),
            f"<< /Type /Pages /Kids [ {PAGE} 0 R ] /Count 1 >>".encode(),
            f"<< /Type /Page {page} /Resources << {resources} >> >>".encode(),
            stream("\n".join(operators).encode()),
            f"<< /Title <feff{drawing.title.encode('utf-16-be').hex()}> >>".encode(),
            *images,
        ]
    )


def rgb(colour: str) -> str:
    return " ".join(f"{channel / 255:.4f}" for channel in bytes.fromhex(colour[1:]))


def polyline(points: Iterable[Sequence[float]]) -> str:
    return " ".join(f"{x:.2f} {y:.2f} {'l' if index else 'm'}" for index, (x, y) in enumerate(points))


def text_operators(label: Text) -> str:
    """Text that Helvetica cannot spell is drawn as outlines. The rest is written in hex, which needs no escapes."""
    text, (x, y), widths = drawable(label.printable), label.baseline, helvetica_widths()
    if all(character in widths for character in text):
        width = label.size * sum(widths[character] for character in text)
        painted = f"BT /Text {label.size:g} Tf <{text.encode('cp1252').hex()}> Tj ET"
    else:
        width, painted = text_width(text, label.size), letter_outlines(text, label.size)
    shift = ANCHOR_SHIFT[label.anchor] * width
    place = f"0 -1 -1 0 {x:.2f} {y + shift:.2f}" if label.upright else f"1 0 0 -1 {x - shift:.2f} {y:.2f}"
    return f"{rgb(label.colour)} rg {place} cm {painted}"


@cache
def helvetica_widths() -> dict[str, float]:
    """Of the Western European characters, in units of the font size. The metrics go by the glyphs' standard names."""
    metrics, font = (FONT_FOLDER / "pdfcorefonts" / "Helvetica.afm").read_text("latin-1"), measuring_font()
    by_name = {name: int(width) / 1000 for width, name in re.findall(r"WX (\d+) ; N (\w+)", metrics)}
    characters = bytes(range(32, 256)).decode("cp1252", "ignore")
    names = {character: font.get_glyph_name(font.get_char_index(ord(character))) for character in characters}
    return {character: by_name[name] for character, name in names.items() if name in by_name}


def letter_outlines(text: str, size: float) -> str:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextToPath

    converter = TextToPath()
    vertices, codes = converter.get_text_path(FontProperties(fname=FONT_FILE), text)
    if not len(vertices):
        return ""
    outlines = (np.asarray(outline) * size / converter.FONT_SCALE for outline in Path(vertices, codes).to_polygons())
    return " ".join(f"{polyline(outline.tolist())} h" for outline in outlines) + " f"


def image_object(raster: Raster) -> bytes:
    pixels = raster.pixels
    for axis, points in enumerate((raster.height, raster.width)):
        pixels = pixels.repeat(max(1, round(PIXELS_PER_POINT * points / pixels.shape[axis])), axis)
    size = f"/Height {pixels.shape[0]} /Width {pixels.shape[1]}"
    return stream(pixels.tobytes(), f"/Type /XObject /Subtype /Image {size} /ColorSpace /DeviceRGB /BitsPerComponent 8")


def stream(data: bytes, entries: str = "") -> bytes:
    packed = zlib.compress(data)
    return f"<< {entries} /Filter /FlateDecode /Length {len(packed)} >>\nstream\n".encode() + packed + b"\nendstream"


def pdf_file(objects: Sequence[bytes]) -> bytes:
    """The objects, numbered from 1, and the table of where each starts."""
    out, table = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), "0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(out):010} 00000 n \n"
        out += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    trailer = f"<< /Size {len(objects) + 1} /Root {CATALOG} 0 R /Info {INFO} 0 R >>"
    ending = f"xref\n0 {len(objects) + 1}\n{table}trailer\n{trailer}\nstartxref\n{len(out)}\n%%EOF\n"
    return bytes(out + ending.encode())
