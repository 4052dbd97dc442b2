"""The text of a VCF before htslib sees it: its header, whether its records need repair, and the repair.

htslib refuses a file that a spreadsheet has touched. Worse, it reads some malformed text without complaint: "-" as 0,
a huge count as missing, "2E1" in INFO as 2, and a row with too many or too few cells as if it were whole.
"""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from orchard.formats.table import DELIMITERS, parse_count, split_line
from orchard.formats.text import AnyPath, is_plain_unicode, read_chunks, read_lines
from orchard.model.arrays import Ints
from orchard.model.errors import InputError, name_some

FIXED_COLUMNS = ["CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]
INFO, FIRST_SAMPLE = 7, 9
LONG_RECORD = 400  # bytes
BLOCK_BYTES = 1 << 16
END_DECLARATION = '##INFO=<ID=END,Number=1,Type=Integer,Description="">'

NUMBER_SHAPES = bytes.maketrans(b"123456789\t\n,+", b"000000000:::-")
PADDED_CELL = re.compile(rb'[\t\n](?:[ "]|(?<= .))')
ODD_LINE_START = re.compile(rb"\n(?![^\t#`]+\t[0-9]{1,11}\t)")
NOT_IN_NAMES = re.compile(r"""[\s,<>"'=\[\]%\\]|^\.$""")
GENOTYPE = re.compile(r"(?:[0-9]{1,4}|\.)(?:[/|](?:[0-9]{1,4}|\.))*")
SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
END_FIELD = re.compile(r"(?<![^;])END=([^;]*)")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Header:
    meta: list[str]  # the "##" lines
    columns: list[str]  # of samples
    line: int  # of "#CHROM"
    delimiter: str
    width: int


def parse_header(lines: Iterable[str], path: AnyPath) -> Header:
    meta = []
    for number, line in enumerate(lines, 1):
        text = line.strip().removeprefix('"')
        if text.startswith("##"):
            meta.append(text.rstrip('\t,;" ').replace('""', '"'))
        elif text.upper().lstrip("# ").startswith("CHROM"):
            delimiter = next((mark for mark in DELIMITERS if mark in text), "\t")
            cells = tidy_cells(line, delimiter)
            names, columns = [cell.upper().lstrip("# ") for cell in cells[:FIRST_SAMPLE]], cells[FIRST_SAMPLE:]
            if names not in (FIXED_COLUMNS, [*FIXED_COLUMNS, "FORMAT"]):
                expected = " ".join(FIXED_COLUMNS)
                raise InputError(f"a VCF's columns must be #{expected} FORMAT, then the samples", path, number)
            if not all(columns) or len(set(columns)) < len(columns):
                raise InputError(f"the samples are {name_some(columns)}; give each its own name", path, number)
            return Header(meta, columns, number, delimiter, len(cells))
        elif re.match(r"[^#\t]+\t\d+\t", text):
            raise InputError("a record comes before the #CHROM line; restore the header", path, number)
    raise InputError("no line starts with #CHROM; the header is cut short or damaged", path)


def tidy_cells(line: str, delimiter: str) -> list[str]:
    cells = [cell.strip() for cell in line.split(delimiter)]
    if delimiter == " " or any(cell.startswith('"') for cell in cells):
        cells = split_line(line, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def well_formed_blocks(path: AnyPath, header: Header, info_numbers: Sequence[str]) -> Iterator[int]:
    """The number of records in each block of the text, or 0 for a block that htslib might misread."""
    row = b"\t" * (header.width - 1) + b"\n"
    # htslib takes END for the record's end only if it is declared as a number.
    is_end_declared = any(re.match(r"##INFO=<ID=END,.*Type=Integer", line) for line in header.meta)
    odd_values = [
        (f"{key}=".encode(), re.compile(rf"{key}=(?<![^\t;]{key}=)".encode() + odd))
        for key, odd in [
            ("END", rb"(?![0-9]{1,9}[;\t\n])" if is_end_declared else b""),
            *((key, rb"(?![0-9]{1,9}(?:,[0-9]{1,9})*[;\t\n])") for key in info_numbers),
        ]
    ]
    header_lines = header.line
    for text in line_blocks(path):
        *skipped, block = text.split(b"\n", header_lines)
        header_lines -= len(skipped)
        if b"\r" in text or not (text.isascii() or is_plain_unicode(text)):
            yield 0
            return
        if not block:
            continue
        codes = np.frombuffer(block, np.uint8)
        separators = np.flatnonzero(codes <= ord("\n"))
        count = len(separators) // len(row)
        is_aligned = block.endswith(b"\n") and codes[separators].tobytes() == row * count
        if not is_aligned or any(key in block and pattern.search(block) for key, pattern in odd_values):
            yield 0
            continue
        if len(block) > LONG_RECORD * count:
            block = with_short_info(block, separators.reshape(count, -1))
        is_well_formed = (
            not ODD_LINE_START.search(b"\n" + block[:-1])
            and not ((b" " in block or b'"' in block) and PADDED_CELL.search(b"\n" + block))
            and not (header.columns and has_misread_count(block))
        )
        yield count if is_well_formed else 0


def with_short_info(block: bytes, separators: Ints) -> bytes:
    """Only the first and last byte of each INFO, which is most of an annotated record and can only be padded."""
    before, after = separators[:, INFO - 1], separators[:, INFO]
    cuts = np.minimum(before + 2, after)
    starts, ends = [0, *np.maximum(after - 1, cuts).tolist()], [*cuts.tolist(), len(block)]
    return b"".join([block[start:end] for start, end in zip(starts, ends, strict=True)])


def line_blocks(path: AnyPath) -> Iterator[bytes]:
    """The text in blocks of whole lines, then whatever has no line end."""
    pending = b""
    for chunk in read_chunks(path, BLOCK_BYTES):
        block, line_end, pending = (pending + chunk).rpartition(b"\n")
        if line_end:
            yield (block + line_end).replace(b"\r\n", b"\n") if b"\r" in block else block + line_end
        elif len(pending) > 100 * BLOCK_BYTES:
            break
    if pending:
        yield pending


def has_misread_count(block: bytes) -> bool:
    """Whether a sample's value is a lone sign, or a number that may be past 32 bits."""
    codes = np.frombuffer(block, np.uint8)
    digits = codes - np.uint8(ord("0")) < 10
    has_loose_sign = (((codes[:-1] == ord("-")) | (codes[:-1] == ord("+"))) & ~digits[1:]).any()
    for shift in (1, 2, 4, 2):  # leaves the starts of 10 digits in a row
        digits = digits[shift:] & digits[:-shift]
    before = codes[: max(len(digits) - 1, 0)]
    has_long_number = (digits[1:] & ((before < ord(".")) | (before == ord(":")))).any()  # not ENST00000269305
    if not (has_loose_sign or has_long_number):
        return False
    samples = b"\t".join(line.split(b"\t", FIRST_SAMPLE)[-1] for line in block.split(b"\n"))
    shapes = (b"\t" + samples).translate(NUMBER_SHAPES)
    return any(shape in shapes for shape in (b":-:", b":" + b"0" * 10, b":-" + b"0" * 10))


def repaired_header(header: Header) -> str:
    """It declares no field but END, so htslib hands values over as text, to be read as those of any table are."""
    samples = ["FORMAT", *(name.replace("\t", " ") for name in header.columns)] if header.columns else []
    return f"##fileformat=VCFv4.2\n{END_DECLARATION}\n#" + "\t".join([*FIXED_COLUMNS, *samples]) + "\n"


def repaired_lines(path: AnyPath, header: Header, after: int) -> Iterator[tuple[int, str]]:
    """The line number and repaired text of each record below line `after`."""
    number, line, cells = 0, "", []
    unread: dict[str, int] = {}  # the first line of each field that was given up
    for number, line in enumerate(read_lines(path), 1):
        if number > after and (cells := record_cells(line, header, path, number)):
            faults: list[str] = []
            yield number, repaired_record(cells, faults)
            unread = dict.fromkeys(faults, number) | unread
    # Trailing fields may be left out, but in a last line with no line end they were cut off.
    is_open = line and cells and header.columns and not cells[-1].startswith(".")
    if is_open and cells[-1].count(":") < cells[FIRST_SAMPLE - 1].count(":"):
        raise InputError("the file is cut short inside this record; copy or write it again", path, number)
    for key, first in unread.items():
        log.warning("%s, line %d: %s cannot be read, and is taken as unknown wherever that is so", path, first, key)


def record_cells(line: str, header: Header, path: AnyPath, number: int) -> list[str]:
    """Empty if the line is no record."""
    cells = tidy_cells(line, header.delimiter)
    if cells and cells[0].upper() == "#CHROM" and cells[FIRST_SAMPLE:] != header.columns:
        raise InputError("a second header names other samples; give the joined files separately", path, number)
    if len(cells) == header.width and SPREADSHEET_ERROR.fullmatch(cells[0]):
        raise InputError(f"CHROM is the spreadsheet error {cells[0]}; name the chromosome", path, number)
    if not cells or cells[0].startswith(("#", "```")):
        return []
    if line.count(header.delimiter) == header.width - 1 and header.delimiter != " ":
        cells += [""] * (header.width - len(cells))
    if len(cells) != header.width:
        cause = "the file is cut short or damaged" if len(cells) < header.width else "remove the extra ones"
        raise InputError(f"{len(cells)} fields under a header of {header.width}; {cause}", path, number)
    if not cells[0]:
        raise InputError("CHROM is empty; name the chromosome", path, number)
    if not (cells[1].isascii() and cells[1].isdecimal() and len(cells[1]) < 12):
        if not (position := parse_count(cells[1])) >= 0:
            message = f"POS is {cells[1][:40]!r}, which is not a position; correct or remove the record"
            raise InputError(message, path, number)
        cells[1] = f"{position:.0f}"
    return cells


def repaired_record(cells: list[str], faults: list[str]) -> str:
    """`faults` gains the keys whose values had to be given up."""
    contig, position, name, ref, alt, quality, filters, info, *rest = (cell.replace("\t", " ") or "." for cell in cells)
    if filters != ".":
        filters = ";".join(map(escaped, filter(None, filters.split(";")))) or "."
    if info != ".":
        if end := END_FIELD.search(info):
            value = parse_count(end[1])
            faults += ["END"] if not value >= 0 and end[1] != "." else []
            info = info[: end.start()] + (f"END={value:.0f}" if value >= 0 else "") + info[end.end() :]
        pairs = (field.partition("=") for field in info.split(";"))
        info = ";".join(escaped(key) + sign + text for key, sign, text in pairs if key) or "."
    fixed = [escaped(contig), position, name, ref, alt, quality, filters, info]
    if len(rest) < 2:
        return "\t".join(fixed) + "\n"
    keys = [escaped(key or ".") for key in rest[0].split(":")]
    keys = [key if key not in keys[:place] else f"{key}.{place}" for place, key in enumerate(keys)]
    samples = [[value or "." for value in cell.split(":")[: len(keys)]] for cell in rest[1:]]
    for place in (place for place, key in enumerate(keys) if key == "GT"):
        for values in samples:
            if place < len(values) and not GENOTYPE.fullmatch(values[place]):
                values[place] = values[place].lstrip("/|")  # VCF 4.4 may give the first allele's phase
                if not GENOTYPE.fullmatch(values[place]):
                    values[place] = "."
                    faults.append("GT")
    return "\t".join([*fixed, *map(":".join, [keys, *samples])]) + "\n"


@lru_cache(maxsize=4096)
def escaped(name: str) -> str:
    """htslib declares each new name in a header line, which these characters would break. `unquote` undoes this."""
    return NOT_IN_NAMES.sub(lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), name)
