"""Turns a report's tables and trees into text, and reads the exclusions that a report lists."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from orchard.formats.newick import format_newick
from orchard.formats.table import read_table
from orchard.formats.text import AnyPath
from orchard.formats.tsv import format_cell, format_tsv
from orchard.model.arrays import Ints

EXCLUDED_COLUMNS = ("name", "sample", "reason", "detail", "gene")


class Contents(Protocol):
    """What `orchard.report.render_report` returns, by relative file name."""

    @property
    def files(self) -> Mapping[str, str | bytes]: ...

    @property
    def tables(self) -> Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]: ...

    @property
    def trees(self) -> Mapping[str, tuple[Ints, Sequence[str], Sequence[float]] | None]: ...


def format_report(report: Contents) -> dict[str, str | bytes]:
    """Every file of a report. A tree that the result does not have is an empty file."""
    return {
        **report.files,
        **{name: format_tsv(*table) for name, table in report.tables.items()},
        **{name: f"{format_newick(*tree)}\n" if tree else "" for name, tree in report.trees.items()},
    }


def read_exclusions(path: AnyPath) -> list[tuple[str, ...]]:
    """The name, sample, reason, detail and gene of each row of an .excluded.tsv. Only name and reason must be there."""
    table = read_table(path, [("name", "reason")], "an .excluded.tsv table")
    columns = [table.text(name) if table.has(name) else [""] * len(table) for name in EXCLUDED_COLUMNS]
    return list(zip(*(map(unguarded, column) for column in columns), strict=True))


def unguarded(cell: str) -> str:
    """Without the apostrophe that `format_tsv` puts before a would-be formula."""
    return cell[1:] if cell.startswith("'") and format_cell(cell[1:]) == cell else cell
