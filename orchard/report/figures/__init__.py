"""The figures. Each is laid out once, as a `Drawing`, and then encoded in every format and for the page."""

from collections.abc import Iterable, Sequence

from orchard.report.figures.charts import draw_clone_number, draw_vaf_fit
from orchard.report.figures.composition import draw_composition, draw_sites
from orchard.report.figures.drawing import Drawing
from orchard.report.figures.fish import draw_fish
from orchard.report.figures.heat_map import draw_heat_map
from orchard.report.figures.phylogram import draw_tree
from orchard.report.figures.spectra import draw_spectra
from orchard.report.figures.svg import encode_svg
from orchard.report.figures.tree import draw_consensus
from orchard.report.findings import Findings


def draw_figures(findings: Findings) -> dict[str, Drawing]:
    return {
        "tree": draw_tree(findings),
        "consensus": draw_consensus(findings),
        "composition": draw_composition(findings, findings.shows_cancer_cells),
        "fish": draw_fish(findings, findings.shows_cancer_cells),
        "vaf_fit": draw_vaf_fit(findings),
        "clone_number": draw_clone_number(findings),
        "heat_map": draw_heat_map(findings),
        "spectra": draw_spectra(findings),
        "sites": draw_sites(findings),
    }


def encode(drawings: Iterable[Drawing], kind: str) -> Sequence[str | bytes]:
    """Each format imports only as much of matplotlib as it needs, since that is most of its cost."""
    if kind == "png":
        from orchard.report.figures.png import encode_png

        return list(map(encode_png, drawings))
    if kind == "pdf":
        from orchard.report.figures.pdf import encode_pdf

        return list(map(encode_pdf, drawings))
    return list(map(encode_svg, drawings))
