import gzip
import math
import unicodedata

import pysam
import pytest

from orchard.formats import text
from orchard.formats.table import parse_count, parse_number, parse_table, read_table
from orchard.formats.text import read_lines, read_text
from orchard.model.errors import InputError

CLEAN = "sample\treads\tpurity\nNA\t20\t0.5\n001\t1500\t0.25\nRezidiv ä\t0\t1\n"
LAYOUT = [("sample", ("reads", "depth"))]


def cells_changed(change, delimiter="\t"):
    return "".join(delimiter.join(change(line.split("\t"))) + "\n" for line in CLEAN.splitlines())


SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "two encodings": "# für\n".encode("cp1252") + CLEAN.encode(),
    "decomposed accent": unicodedata.normalize("NFD", CLEAN),
    "gzip": gzip.compress(CLEAN.encode()),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\t\t\n", "\n \n\t\t\n")},
    "no last line end": CLEAN.rstrip(),
    "commas": CLEAN.replace("\t", ", "),
    "decimal commas": CLEAN.replace("\t", ";").replace(".", ","),
    "quotes": cells_changed(lambda cells: [f'"{cell}"' for cell in cells], ","),
    "quotes and spaces": cells_changed(lambda cells: [f'"{cell}"' for cell in cells], " "),
    "stray spaces": cells_changed(lambda cells: [f" {cell} " for cell in cells]),
    "other order": cells_changed(reversed),
    "extra column": cells_changed(lambda cells: ["5' end", *cells]).replace("5' end", "note", 1),
    "header case": CLEAN.replace("sample\treads", "#Sample\tDEPTH"),
    "title": f'Our "cohort\n# sample reads purity\n\n{CLEAN}# the end\n',
    "fence": f"```\n{CLEAN}```\n",
    "header repeated": CLEAN.replace("001", "sample\treads\tpurity\n001"),
    "row names": CLEAN.replace("\n", "\n7\t", 3),
    "spelt numbers": CLEAN.replace("20", "20.0").replace("1500", "1,500").replace("0.25", "2.5E-1"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, way):
    path, data = tmp_path / "a.dat", SAVED[way]
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    table = read_table(path, LAYOUT, "a test table")
    assert table.text("sample") == ["NA", "001", "Rezidiv ä"]
    assert table.counts("reads", "depth").tolist() == [20, 1500, 0]
    assert table.numbers("purity").tolist() == [0.5, 0.25, 1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "the file is empty"),
        (b"PK\x03\x04rest", "workbook"),
        (b"BZh91AY&SY", "bzip2"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary data"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (CLEAN.encode("utf-16")[:-1], "broken UTF-16"),
        (CLEAN.replace("Rezidiv ä", "Рецидив").encode("cp1251"), "line 4: the text is neither"),
        (b"some\tother\n", "this is not a test table"),
        (b"sample\tother\n", "line 1: .* needs the column 'reads'"),
        (b"sample,reads\na,1,5\n", "line 2: 3 cells under a header of 2"),
        (b'sample,reads\n"a,1\nb,2\n"c,3\n', "line 2: a quote is opened"),
        (b'sample,reads\na,"1\nb,"2\n', "line 2: a quote is opened"),
        (b"sample,reads,x\na,1,1\nb,2", "line 3: .* cut short"),
        (b"sample,reads,reads\na,1,2\n", "two columns"),
        (b"title\n\nsample,reads\na,1\nb,1.5\n", "line 5: reads is '1.5'"),
        (b"sample,reads\na,\n", "line 2: reads is ''"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, data, message):
    (tmp_path / "a.dat").write_bytes(data)
    with pytest.raises(InputError, match=f"a.dat.*{message}"):
        read_table(tmp_path / "a.dat", LAYOUT, "a test table").counts("reads")


def test_rows_keep_their_lines():
    table = parse_table('sample,reads,note\n#1,1,"two\nlines"\n\nb,NA\n', "a", LAYOUT, "a test table")
    assert (table.rows, table.lines) == ([["#1", "1", "two lines"], ["b", "NA", ""]], [2, 5])
    assert math.isnan(table.whole_numbers("reads", allow_missing=True)[1])
    assert str(table.take([1]).fault(0, "wrong")) == "a, line 5: wrong"
    assert table.optional_text("absent") == ["", ""]


def test_numbers():
    assert [*map(parse_count, ["1e3", "1 234", "1.234.567", "12,345", "20,0"])] == [1000, 1234, 1234567, 12345, 20]
    assert all(map(math.isnan, map(parse_count, ["20.000", "20,000", "1.234", "-1", "1e13", "1_0", ""])))
    assert all(map(math.isnan, map(parse_number, ["inf", "nan", "1,2,3", "1,234.5", "#DIV/0!"])))


@pytest.mark.parametrize("way", ["mark", "utf-16", "gzip", repr("\r\n"), repr("\r"), "no last line end", "cp1252"])
def test_lines_are_the_same_in_small_chunks(tmp_path, monkeypatch, way):
    path, data = tmp_path / "a.dat", SAVED[way]
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    whole, read_chunks = read_text(path).split("\n"), text.read_chunks
    monkeypatch.setattr(text, "read_chunks", lambda path, *_: read_chunks(path, 7))
    assert list(read_lines(path)) == whole


def test_bgzip_cut_between_blocks_is_refused(tmp_path):
    path = tmp_path / "a.gz"
    with pysam.BGZFile(str(path), "wb") as file:
        file.write(CLEAN.encode())
    assert read_text(path) == CLEAN
    path.write_bytes(path.read_bytes().removesuffix(text.BGZF_END))
    with pytest.raises(InputError, match="cut short"):
        read_text(path)
