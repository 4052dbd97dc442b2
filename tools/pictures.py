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
from orchard.report import ShownAnswers
from orchard.report.render import PAGE, figure_files
from orchard.workflow.report_files import picture_files

Pictures = Callable[[ShownAnswers], dict[str, Content]]
# Mutations x samples. The figures are bounded, so above this a copy of the reads costs more than a second core saves.
MOST_CELLS_SENT = 500_000


@contextmanager
def pictures_ahead(formats: Sequence[str], cores: int) -> Iterator[Pictures]:
    """Get ready now, on another core, to draw one report. Its files are waited for only as they are written."""
    if cores == 1 or not CAN_FORK:
        yield draw_here
        return
    with Worker(picture_files, True, partial(warm_up, tuple(formats))) as worker:
        drawn = cache(worker.result)

        def later(name: str) -> Iterator[bytes]:
            content = drawn()[name]
            yield content.encode(errors="replace") if isinstance(content, str) else content

        def pictures(answers: ShownAnswers) -> dict[str, Content]:
            if answers.reads.variant.size > MOST_CELLS_SENT:
                worker.close()
                return draw_here(answers)
            worker.start(answers)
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


def draw_here(answers: ShownAnswers) -> dict[str, Content]:
    warm_up(answers.options.figure_formats)
    return dict(picture_files(answers))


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
