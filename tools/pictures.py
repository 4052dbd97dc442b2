"""Makes the page and the figures beside other work. Importing matplotlib is most of their cost."""

import os
import signal
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from orchard.formats.outputs import Content
from orchard.model.processes import CAN_FORK, Worker
from orchard.report import Findings
from orchard.report.render import PAGE, figure_files
from orchard.report_files import encoded_figures, picture_files

Pictures = Callable[[Findings], dict[str, Content]]


@contextmanager
def pictures_ahead(formats: Sequence[str], cores: int, is_early: bool = True) -> Iterator[Pictures]:
    """Get ready now, on another core, to draw one report. Its files are waited for only as they are written.

    Unless it `is_early`, there is no other work to wait for, and each of two processes loads only what it needs.
    """
    if cores == 1 or not CAN_FORK:
        yield draw_on_one_core
        return
    with Worker(draw_on_two_cores, True, partial(warm_up, tuple(formats)) if is_early else None) as worker:
        drawn = cache(worker.result)

        def later(name: str) -> Iterator[bytes]:
            content = drawn()[name]
            yield content.encode(errors="replace") if isinstance(content, str) else content

        def pictures(findings: Findings) -> dict[str, Content]:
            worker.start(findings)
            return {name: later(name) for name in (PAGE, *figure_files(formats))}

        yield pictures


@cache
def warm_up(formats: tuple[str, ...]) -> None:
    """Load the libraries, fonts and template."""
    # Ctrl-C while one of matplotlib's extensions starts up would crash the process, so it has to wait.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        from orchard.report.figures import encode
        from orchard.report.figures.drawing import placeholder
        from orchard.report.templates import template

        template("page.html")
        for kind in formats:
            encode([placeholder("", "0")], kind)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def draw_on_one_core(findings: Findings) -> dict[str, Content]:
    warm_up(findings.options.figure_formats)
    return dict(picture_files(findings))


def draw_on_two_cores(findings: Findings) -> dict[str, str | bytes]:
    from orchard.report.figures import draw_figures, encode

    drawings, formats = draw_figures(findings), findings.options.figure_formats
    if "png" in formats:
        encode([], "png")  # loads what PDF needs too
    # PNG takes about as long as SVG and PDF together.
    raster, vector = [kind for kind in formats if kind == "png"], [kind for kind in formats if kind != "png"]
    with Worker(partial(encoded_figures, drawings, vector), "pdf" in vector).start() as worker:
        from orchard.report.page import render_page

        return {PAGE: render_page(findings, drawings), **encoded_figures(drawings, raster), **worker.result()}


@contextmanager
def matplotlib_scratch(outdir: Path) -> Iterator[None]:
    """Give matplotlib a cache folder for its first import: in a container only the output may be writable.

    The figures use no system font, and without those the cache is quick to make.
    """
    try:
        scratch = tempfile.TemporaryDirectory(prefix="orchard-")
    except OSError:
        nearest = next(folder for folder in (outdir.resolve(), *outdir.resolve().parents) if folder.exists())
        scratch = tempfile.TemporaryDirectory(prefix=".orchard-", dir=nearest)
    with scratch as folder:
        settings = {"MPLCONFIGDIR": folder, "MPL_IGNORE_SYSTEM_FONTS": "1", "MPLBACKEND": "agg"}
        before = {name: os.environ[name] for name in settings if name in os.environ}
        os.environ.update(settings)
        try:
            yield
        finally:
            for name in settings:
                del os.environ[name]
            os.environ.update(before)
