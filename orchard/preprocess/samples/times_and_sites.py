"""When and where each sample was taken."""

import math
import re
from collections.abc import Sequence
from datetime import date

from orchard.formats.table import MISSING, Table, parse_number, read_table
from orchard.formats.text import AnyPath
from orchard.model.errors import InputError, name_some
from orchard.preprocess.samples.patient import Patient
from orchard.preprocess.samples.rows import SAMPLE_COLUMNS, own_rows

TIME, SITE = "time", "site"
MIDNIGHT = r"(?:[ T]0?0:00(?::00)?)?"  # which spreadsheets add
# 01/02/2024 is not among them, since it can be read two ways.
DATES = (
    re.compile(rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){MIDNIGHT}"),
    re.compile(rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{{4}}){MIDNIGHT}"),
)

Labels = tuple[str, ...]


def times_and_sites(
    patient: Patient, sample_table: AnyPath | None, purity_rows: Sequence[Table | None]
) -> tuple[Labels, Labels]:
    """From the sample table, or else the samplesheet, or else the purity table. Each is empty if nothing is known."""
    listed = rows_in_sample_table(patient, sample_table) if sample_table is not None else [None] * len(purity_rows)
    sources = [
        [rows for rows in tables if rows is not None]
        for tables in zip(listed, (sample.sheet_rows for sample in patient.samples), purity_rows, strict=True)
    ]
    sites = tuple(text for text, *_ in (first_given(tables, SITE) for tables in sources))
    try:
        times = read_times(sources)
    except InputError as error:
        # In the other tables a column called "time" may be there for another program.
        if any(rows is not None and rows.has(TIME) for rows in listed):
            raise
        patient.warnings.append(f"The samples' times were not used: {error}.")
        times = ()
    return times if any(times) else (), sites if any(sites) else ()


def rows_in_sample_table(patient: Patient, path: AnyPath) -> list[Table | None]:
    table = read_table(path, [(SAMPLE_COLUMNS, (TIME, SITE))], "a sample table")
    listed = [own_rows(table, patient.owner(sample, None)) for sample in patient.samples]
    if absent := [sample.name for sample, rows in zip(patient.samples, listed, strict=True) if not len(rows)]:
        patient.warnings.append(f"{path} has no row for {name_some(absent)}; add one to give the time and site.")
    return [*listed]


def first_given(tables: list[Table], column: str) -> tuple[str, Table | None]:
    """One sample's value, and the row that has it."""
    for table in tables:
        given = [(row, cell) for row, cell in enumerate(table.optional_text(column)) if cell.casefold() not in MISSING]
        for row, cell in given[1:]:
            if cell != given[0][1]:
                raise table.fault(
                    row, f"{column} differs from that on line {table.lines[given[0][0]]}; make them agree"
                )
        if given:
            return given[0][1], table.take([given[0][0]])
    return "", None


def read_times(sources: list[list[Table]]) -> Labels:
    """Numbers with a decimal point, or dates as YYYY-MM-DD."""
    times, kinds = [], set()
    for cell, row in (first_given(tables, TIME) for tables in sources):
        if row is None:
            times.append("")
            continue
        is_number = not math.isnan(number := parse_number(cell))
        if not (time := repr(number).removesuffix(".0") if is_number else iso_date(cell)):
            raise row.fault(
                0, f"time is {cell[:40]!r}; write a number, such as days from diagnosis, or a date as 2024-01-31"
            )
        kinds.add(is_number)
        if len(kinds) > 1:
            raise row.fault(0, "one patient's times mix numbers and dates; use one kind")
        times.append(time)
    return tuple(times)


def iso_date(cell: str) -> str:
    for match in filter(None, (pattern.fullmatch(cell) for pattern in DATES)):
        try:
            return date(*(int(match[part]) for part in ("year", "month", "day"))).isoformat()
        except ValueError:
            break
    return ""
