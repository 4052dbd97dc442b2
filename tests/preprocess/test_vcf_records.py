"""What reaches htslib: the file itself where it is sound, and repaired text where it is not."""

import gzip
import re

import pysam
import pytest

from orchard.model.errors import InputError
from orchard.preprocess.vcf import file as vcf_module
from orchard.preprocess.vcf.file import as_text, open_vcf
from orchard.preprocess.vcf.text import well_formed_blocks
from tests.preprocess.files import call, counts, run, vcf

DECLARED = [
    '##FORMAT=<ID=AD,Number=R,Type=Integer,Description="">',
    '##INFO=<ID=DP4,Number=4,Type=Integer,Description="">',
]


@pytest.mark.parametrize("save", [bytes, gzip.compress, lambda data: data.replace(b"\n", b"\r\n")])
def test_sound_text_is_not_repaired(save, monkeypatch, capfd):
    records = [call(f"1:{n}", "20,7:x", keys="AD:NEW", info="NOTE=é~b,-,c;ID=12345678901") for n in range(1, 4000)]
    path = vcf("a.vcf", *records, meta=DECLARED)
    path.write_bytes(save(path.read_bytes().replace(b"~", b" ")))
    monkeypatch.delattr(vcf_module, "repaired_lines")
    read = list(open_vcf(path).records())
    assert [(line, record.pos) for line, record in read] == [(n + 4, n) for n in range(1, 4000)]
    assert all(isinstance(record, pysam.VariantRecord) for _, record in read)
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("20,7", "20.0,7.0"),
        ("20,7", "20, 7"),
        ("20,7", " 20,7 "),
        ("0/1:20,7", '"0/1:20,7"'),
        ("20,7", "20,7:extra"),
        ("20,7", "20,7\t\t"),
        ("20,7", "20,7\n\n# a note"),
        ("0/1", "|0|1"),
        ("0/1", ""),
        ("GT:AD\t0/1:20,7", "GT:AD:AD:\t0/1:20,7:1,1"),
        ("\t.\tGT", "\ta>b=1;;c,d;END=x\tGT"),
        ("\tPASS", "\t"),
        ("\tPASS", "\tPASS,PASS"),
        ("\tPASS", "\tPASS\u00a0"),
        ("1\t3000", " 1\t3000.0"),
    ],
)
def test_one_odd_record_among_sound_ones(old, new, capfd):
    path = vcf("a.vcf", *(call(f"1:{n}", "0/1:20,7", keys="GT:AD") for n in range(1, 4000)), meta=DECLARED)
    lines = path.read_text().split("\n")
    lines[3003] = lines[3003].replace(old, new)
    path.write_text("\n".join(lines), encoding="utf-8")
    result = run(path)
    assert counts(result) == {f"1:{n}:A:T": [(7, 27)] for n in range(1, 4000)}
    assert not result.exclusions
    assert not re.search(r"\[[EW]::", capfd.readouterr().err)


@pytest.mark.parametrize("line", [b"##a=1\r##b=2", b'##INFO=<ID=Gr\xf6sse,Number=1,Type=String,Description="">'])
def test_an_odd_header_does_not_hide_a_fault_in_the_first_record(line):
    path = vcf("a.vcf", call("1:5", "9,-"), call("1:6", "9,9"), meta=["##odd", *DECLARED])
    path.write_bytes(path.read_bytes().replace(b"##odd", line))
    with pytest.raises(InputError, match="'9,-' is not"):
        run(path)


def test_names_that_a_header_cannot_hold_come_back_whole():
    path = vcf("a.vcf", call("a,b>:5", "9,9"), call("1:6", "9,9", filters="DP<5;q=1"))
    result = run(path)
    assert (result.reads.names, result.exclusions[0].detail) == (("a,b>:5:A:T",), "DP<5;q=1")


@pytest.mark.parametrize("meta", [[], DECLARED])
def test_an_empty_last_cell_has_no_counts(meta):
    result = run(vcf("a.vcf", call("1:5", "_"), call("1:6", "9,9"), meta=meta))
    assert [exclusion.reason for exclusion in result.exclusions] == ["no read counts"]


def test_a_field_first_met_late_is_read():
    records = [call(f"1:{n}", "20,7") for n in range(1, 4000)]
    result = run(vcf("a.vcf", *records, call("2:1", "9:3", keys="RO:AO"), call("2:2", "9,9", info="SS=1")))
    assert counts(result)["2:1:A:T"] == [(3, 12)]
    assert [exclusion.name for exclusion in result.exclusions] == ["2:2:A:T"]


def test_numbers_in_info_are_not_cut_short():
    def counted(values):
        return counts(run(vcf("a.vcf", call("1:5", info=f"DP4={values}"), columns="", meta=DECLARED)))

    assert counted("1E1,10.0,3,4") == {"1:5:A:T": [(7, 27)]}
    with pytest.raises(InputError, match=r"line 5: '10,10,3x,4' is not"):
        counted("10,10,3x,4")


def test_a_count_past_32_bits_is_not_lost():
    assert counts(run(vcf("a.vcf", call("1:5", "4294967303,7"), meta=DECLARED))) == {"1:5:A:T": [(7, 4294967310)]}


def test_an_unreadable_genotype_is_reported(caplog):
    assert counts(run(vcf("a.vcf", call("1:5", "A/T:20,7", keys="GT:AD")))) == {"1:5:A:T": [(7, 27)]}
    assert "a.vcf, line 3: GT cannot be read" in caplog.text


@pytest.mark.parametrize("meta", [[], ['##INFO=<ID=END,Number=1,Type=Integer,Description="">']])
@pytest.mark.parametrize("end", ["9000", "9e+03"])
def test_end_is_the_records_stop(meta, end):
    path = vcf("a.vcf", call("1:5:N:<CNV>", info=f"TCN=3;END={end}"), columns="", meta=meta)
    assert [(record.stop, as_text(record.info["TCN"])) for _, record in open_vcf(path).records()] == [(9000, "3")]


def test_a_record_that_htslib_refuses_is_named():
    keys = ":".join(f"K{number}" for number in range(300))
    vcf("a.vcf", call("1:5", "9,9"), call("1:6", "1", keys=keys))
    with pytest.raises(InputError, match=r"a.vcf, line 4: htslib cannot read the record at 1:6"):
        run("a.vcf")


@pytest.mark.parametrize("info", ["", ".", "AB", " A=1", "A=1 ", '"A=1"', "A=1-", "END=2E1"])
@pytest.mark.parametrize("counts", ["5,6", "5,-", "5,99999999999", " 5,6"])
def test_long_records_are_checked_as_short_ones_are(info, counts):
    def checked(padding):
        rows = [f"1\t1\t.\tA\tT\t.\t.\tX={padding}\tAD\t1,2", f"1\t2\t.\tA\tT\t.\t.\t{info}\tAD\t{counts}"]
        with (path := vcf("a.vcf")).open("a") as file:
            print(*rows, sep="\n", file=file)
        return [*well_formed_blocks(path, open_vcf(path).header, ())]

    is_well_formed = counts == "5,6" and info in ("", ".", "AB", "A=1-")
    assert checked("x" * 5000) == checked("x") == [2 * is_well_formed]
