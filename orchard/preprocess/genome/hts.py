"""Guards around htslib, which opens URLs, guesses formats and writes to standard error if it is let."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pysam

from orchard.formats.text import AnyPath, read_chunks
from orchard.model.errors import InputError

SNIFF_BYTES = 1 << 16


def first_bytes(path: AnyPath) -> bytes:
    """The decompressed start of a local file, by which its format is told before htslib sees it."""
    if "://" in str(path):
        raise InputError("this is a web address, and Orchard reads only local files; download it first", path)
    if Path(path).is_fifo() or Path(path).is_char_device():
        raise InputError("this is a pipe or device, and it has to be read twice; save it to a file first", path)
    return next(read_chunks(path, SNIFF_BYTES), b"")


def local_name(path: AnyPath) -> str:
    """An absolute path, which htslib cannot take for a URL or for standard input."""
    return str(Path(path).absolute())


@contextmanager
def quiet_htslib() -> Iterator[None]:
    level = pysam.set_verbosity(0)
    try:
        yield
    finally:
        pysam.set_verbosity(level)
