"""`orchard merge`: pool searches that ran apart."""

import time
from pathlib import Path
from typing import Annotated

import typer

from orchard.formats.archive import read_archive, write_archive
from orchard.formats.outputs import check_outputs
from orchard.formats.provenance import with_step
from orchard.model.errors import InputError
from orchard.reconstruct import merge_trees
from orchard.reconstruct.merge import check_comparable

from .reconstruct import log_summary


def merge(
    archives: Annotated[
        list[Path], typer.Argument(metavar="RESULT.npz...", readable=False, help="Searches of the same input.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", readable=False, help="The result archive to write.")],
) -> None:
    """Pool searches that ran with different seeds, as if they were instances of one."""
    started = time.perf_counter()
    check_outputs([output], archives)
    results = [read_archive(path) for path in archives]
    for path, result in zip(archives, results, strict=True):
        try:
            check_comparable(results[0], result)
        except InputError as error:
            raise InputError(str(error), path) from None
    trees = merge_trees(results)
    write_archive(with_step(trees, "merge", {}, archives, after=results[0]), output)
    log_summary(trees, started)
