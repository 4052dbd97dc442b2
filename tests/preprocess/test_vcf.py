import gzip
import re
from pathlib import Path

import pysam
import pytest

from orchard.model.errors import InputError, OptionError
from orchard.preprocess.genome.sites import minimal_site
from tests.preprocess.files import call, counts, reasons, run, vcf, warned

CAVEMAN = ":".join(f"{strand}{base}Z" for strand in "FR" for base in "ACGT")
DECLARED = ["##contig=<ID=1,length=9000>", '##FORMAT=<ID=AD,Number=R,Type=Integer,Description="">']


@pytest.mark.parametrize(
    ("alleles", "keys", "cell"),
    [
        pytest.param("A:T", "GT:AD:AF:DP", "0/1:20,7:0.9:99", id="Mutect2"),
        pytest.param("A:T", "GT:SQ:AD:AF:F1R2", "0/1:9.1:20,7:0.2:1,1", id="DRAGEN"),
        pytest.param("C:G", "DP:AU:CU:GU:TU", "31:4,4:20,25:7,9:0,0", id="Strelka SNV"),
        pytest.param("C:G", "AU:CU:GU:TU:TAR:TIR", "4,4:20,25:7,9:0,0:.:.", id="Strelka merged SNV"),
        pytest.param("CA:C", "AU:CU:GU:TU:TAR:TIR", ".:.:.:.:20,22:7,8", id="Strelka merged indel"),
        pytest.param("A:T", "GT:DP:RD:AD:DP4", "0/1:30:20:7:1,1,1,1", id="VarScan2"),
        pytest.param("A:T", "GT:VD:RD", "0/1:7:12,8", id="VarDict"),
        pytest.param("A:T", "GT:DP:RO:AO", "0/1:40:20:7", id="FreeBayes"),
        pytest.param("A:T", "GT:DP:AO", "0/1:27:7", id="FreeBayes without RO"),
        pytest.param("A:T", "GT:GL:NR:NV", "0/1:1,2,3:27:7", id="Platypus"),
        pytest.param("A:T", "GT:DP4:SS", "0/1:11,9,3,4:2", id="SomaticSniper"),
        pytest.param("C:G", "GT:BCOUNT", "0/1:1,20,7,2", id="base counts"),
        pytest.param("C:G", CAVEMAN, "1:11:3:0:0:9:4:0", id="CaVEMan"),
        pytest.param("CA:GT", CAVEMAN.replace("Z", "Z_1"), "1:11:3:0:0:9:4:0", id="CaVEMan, two bases"),
        pytest.param("C:G", "GT:AA:CA:GA:TA", "0|1:1:20:7:0", id="old CaVEMan"),
        pytest.param("C:G", "GT:DP4:BCOUNT", "0/1:11,9,5,5:1,20,7,2", id="SomaticSniper with a third base"),
        pytest.param("c:g", "AU:CU:GU:TU", "4,4:20,25:7,9:0,0", id="Strelka in lower case"),
        pytest.param("c:g", CAVEMAN, "1:11:3:0:0:9:4:0", id="CaVEMan in lower case"),
        pytest.param("A:AT", "GT:DP:FDP:RO:FRO:AO:FAO", "0/1:40:27:39:20:0:7", id="Ion Torrent"),
        pytest.param("A:T", "DP:AF:SAOBS:SROBS", "25:0.3:4V2s1B:18V2P9E", id="Varlociraptor"),
        pytest.param("A:T,<*>", "GT:LAA:LAD", "0/1:1:20,7", id="local alleles"),
        pytest.param("A:T", "AD:RO:AO", "20,.:20:7", id="a field without its ALT count"),
        pytest.param("A:T,<NON_REF>", "AD", "20,7,0", id="gVCF"),
        pytest.param("A:T", "AD", "20.0,7.0", id="counts with decimals"),
    ],
)
@pytest.mark.parametrize("kind", [None, "Integer", "Float", "String"])
def test_each_dialect(alleles, keys, cell, kind):
    """A field's type decides what pysam gives for it, and may be declared wrongly or not at all."""
    meta = [
        f'##FORMAT=<ID={key},Number=1,Type={kind},Description="">' for key in keys.split(":") if kind and key != "GT"
    ]
    result = run(vcf("a.vcf", call(f"1:5:{alleles}", cell, keys=keys), meta=meta))
    assert list(counts(result).values()) == [[(7, 27)]]
    assert not result.exclusions


def test_counts_in_info():
    result = run(vcf("left.vcf", call("1:5", info="DP=40;DP4=11,9,3,4"), columns=""))
    assert (result.reads.samples, counts(result)) == (("left",), {"1:5:A:T": [(7, 27)]})


def test_counts_in_info_serve_only_a_sample_that_was_called_alone():
    def record(*cells, alt="T"):
        return call(f"1:5:A:{alt}", *cells, keys="GT:PL", info="DP4=11,9,3,4")

    assert counts(run(vcf("a.vcf", record("0/1:9,0,9", alt="T,<*>")))) == {"1:5:A:T": [(7, 27)]}
    with pytest.raises(InputError, match="2 no read counts"):
        run(vcf("a.vcf", record("1/2:.", alt="T,G")))
    for path in (
        vcf("two.vcf", record("0/0:.", "0/1:."), columns="NORMAL S"),
        vcf("picked.vcf", record("0/1:."), meta=["##bcftools_viewCommand=view -s S two.vcf"]),
    ):
        with pytest.raises(InputError, match=r"INFO/DP4 is the sum .* `bcftools mpileup -a AD`"):
            run(path)


@pytest.mark.parametrize(("keys", "cell"), [("AD", "20,.,7"), ("RO:AO", "20:.,7"), ("LAA:LAD", "2:20,7")])
def test_an_allele_without_a_count_leaves_the_others_theirs(keys, cell):
    result = run(vcf("a.vcf", call("1:5:CA:C,CAA", cell, keys=keys)))
    assert (counts(result), reasons(result)) == ({"1:5:CA:CAA": [(7, 27)]}, {"1:5:CA:C": "no read counts"})


@pytest.mark.parametrize(
    ("columns", "meta", "info", "tumours"),
    [
        ("X Y", ["##tumor_sample=Y"], ".", ("Y",)),
        ("X Y", ["##normal_sample=Y"], ".", ("X",)),
        ("X Y Z", ["##normal_sample=Y", "##tumor_sample=X"], ".", ("X", "Z")),
        ("X Y", ['##DRAGENCommandLine=<ID=dragen,CommandLineOptions="--RGSM X --RGSM-tumor Y">'], ".", ("Y",)),
        ("X Y", ["##PEDIGREE=<Derived=X,Original=Y>"], ".", ("X",)),
        ("X Y", [], "STATUS=StrongSomatic;SAMPLE=Y", ("Y",)),
        ("P1_germline P1_a P1_b", [], ".", ("P1_a", "P1_b")),
        ("12T 12R 12T_RNA", [], ".", ("12T",)),
        ("P1-N P1-left", [], ".", ("P1-left",)),
        ("Met1 Met2 primary", [], ".", ("Met1", "Met2", "primary")),
        ("TCGA-AA-0001-10A TCGA-AA-0001-01A", [], ".", ("TCGA-AA-0001-01A",)),
        ("blood marrow normal", [], ".", ("blood", "marrow")),
    ],
)
def test_tumour_columns(columns, meta, info, tumours):
    cells = [f"20,{index + 1}" for index, _ in enumerate(columns.split())]
    reads = run(vcf("a.vcf", call("1:5", *cells, info=info), columns=columns, meta=meta)).reads
    assert reads.samples == tumours
    assert reads.variant[0].tolist() == [columns.split().index(name) + 1 for name in tumours]


def test_unmarked_columns_need_an_option():
    path = vcf("a.vcf", call("1:5", "20,1", "20,7"), columns="X Y")
    with pytest.raises(InputError, match=r"tumour column is unknown among 'X', 'Y'.*--tumour-column"):
        run(path)
    assert run(path, tumour_columns="Y").reads.samples == run(path, normal_columns="X").reads.samples == ("Y",)
    assert run(path, tumour_columns="all").reads.samples == ("X", "Y")
    with pytest.raises(OptionError, match="no file has the column 'Z'"):
        run(path, tumour_columns="Z")


def test_every_record_is_accounted_for():
    def record(place, normal="0/0:30,0", tumour="0/1:20,7", **fields):
        return call(place, normal, tumour, **{"keys": "GT:AD"} | fields)

    path = vcf(
        "a.vcf",
        record("1:1"),
        record("1:2", filters="."),
        record("1:3", filters="Tier1"),
        record("1:4", info="DP=5;SS=1"),
        record("1:5", info="STATUS=Germline"),
        record("1:6", "0/1:15,15"),
        record("1:7", "0/0:9,0:0", "0/1:9,9:3", keys="GT:AD:SS"),
        record("1:8", tumour="./.:."),
        record("1:9:A:<DEL>"),
        record("1:10", tumour="0/0:20,0"),
        record("1:11:A:C,G", "0/0:30,0,0", "0/1/2:20,5,3"),
        record("1:12:A:C,G", "0/0:30,0,0", "0/1:20,5,0"),
        record("1:13", info="QSS=1"),
        record("MT:1"),
        record("X:1"),
        columns="NORMAL S",
    )
    result = run(path)
    assert list(counts(result)) == ["1:1:A:T", "1:2:A:T", "1:12:A:C", "1:13:A:T"]
    assert reasons(result) == {
        "1:3:A:T": "failed the caller's filter",
        **{f"1:{position}:A:T": "not somatic" for position in (4, 5, 6, 7)},
        "1:8:A:T": "no read counts",
        "1:9:A:<DEL>": "not an SNV or indel",
        "1:10:A:T": "too few variant reads",
        "1:12:A:G": "listed but not called",
        **dict.fromkeys(["1:11:A:C", "1:11:A:G"], "multi-allelic site"),
        "MT:1:A:T": "mitochondrial",
        "X:1:A:T": "on X or Y with sex unknown",
    }
    lenient = run(path, accept_filters="tier1", keep=["germline", "multiallelic"], sex="female", min_variant_reads=0)
    assert set(reasons(lenient)) == {"1:8:A:T", "1:9:A:<DEL>", "1:12:A:G", "MT:1:A:T"}
    assert counts(lenient)["1:11:A:G"] == [(3, 28)]


def test_a_passing_repeat_is_preferred():
    result = run(vcf("a.vcf", call("1:5", "9,1", filters="weak"), call("1:5", "20,7"), call("1:5", "9,2")))
    assert counts(result) == {"1:5:A:T": [(7, 27)]}
    assert [exclusion.reason for exclusion in result.exclusions] == ["duplicate record"] * 2


@pytest.mark.parametrize(
    ("spellings", "site"),
    [
        ([(5, "GAC", "G"), (6, "AC", "-"), (5, "GACAC", "GAC"), (4, "tgac", "tg")], (6, "AC", "")),
        ([(5, "G", "GT"), (5, "-", "T"), (5, "GTT", "GTTT")], (6, "", "T")),
        ([(5, "A", "T"), (4, "CAG", "CTG")], (5, "A", "T")),
        ([(1, "AC", "C")], (1, "A", "")),
    ],
)
def test_spellings_of_one_change_match(spellings, site):
    assert {minimal_site("1", *spelling)[1:] for spelling in spellings} == {site}


def as_bcf(data, mode="wb"):
    Path("plain.vcf").write_bytes(data)
    with pysam.VariantFile("plain.vcf") as source, pysam.VariantFile("b", mode, header=source.header) as target:
        for record in source:
            target.write(record)
    return Path("b").read_bytes()


def as_bgzip(data):
    with pysam.BGZFile("z", "wb") as file:
        file.write(data)
    return Path("z").read_bytes()


def through_a_spreadsheet(data, delimiter=b"\t"):
    rows = [[b'"%s"' % cell.replace(b'"', b'""') for cell in line.split(b"\t")] for line in data.splitlines()]
    return b"".join(delimiter.join(row + [b""] * (12 - len(row))) + b"\r\n" for row in [*rows, []])


@pytest.fixture
def clean():
    return vcf("a.vcf", *(call(f"1:{n}", f"{n},7") for n in range(1, 3000)), columns="Rezidiv_ä", meta=DECLARED)


@pytest.mark.parametrize(
    "save",
    [
        gzip.compress,
        as_bgzip,
        as_bcf,
        lambda data: as_bcf(data, "wb0"),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.decode().encode("utf-8-sig"),
        lambda data: data.decode().encode("cp1252"),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: data.replace(b"\n1\t", b"\n1.0\t"),
        lambda data: b"Our calls\n\n" + data + b"\n\n",
        through_a_spreadsheet,
        lambda data: through_a_spreadsheet(data, b","),
    ],
)
def test_format_is_told_by_content(clean, save):
    Path("dataset_1.dat").write_bytes(save(clean.read_bytes()))
    result = run("dataset_1.dat")
    assert result.reads.samples == ("Rezidiv_ä",)
    assert counts(result) == {f"1:{n}:A:T": [(7, n + 7)] for n in range(1, 3000)}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: gzip.compress(data)[:-20], "cut short"),
        (lambda data: as_bgzip(data)[:-28], "cut short"),
        (lambda data: as_bcf(data)[:-500], "cut short"),
        (lambda data: data[:-16], "line 3003: 7 fields under a header of 10"),
        (lambda data: data + b"1\t9\t.\tA\tT\t.\t.\t.\tAD:DP\t30,1", "line 3004: the file is cut short"),
        (lambda data: data[:60], "header is cut short"),
        (lambda data: data.replace(b"\t5,7", b"\t5,x"), "line 9: '5,x' is not a list of read counts"),
        (lambda data: data.replace(b"\t5,7", b"\t-5,7"), "line 9: '-5,7'"),
        (lambda data: data.replace(b"\t5,7", b"\t5," + b"9" * 30), "line 9"),
        (lambda data: data.replace(b"\t2500,7", b"\t2500,-"), "line 2504: '2500,-' .* record at 1:2500"),
        (lambda data: data.replace(b"\t5,7", b"\t+,7"), r"line 9: '\+,7'"),
        (lambda data: data.replace(b"\t5,7", b"\t5,7.5"), "line 9: '5,7.5'"),
        (lambda data: data.replace(b"\t5,7", b"\t5,7\t1,1"), "line 9: 11 fields under a header of 10"),
        (lambda data: data.replace(b"\tAD\t5,7", b""), "line 9: 8 fields under a header of 10"),
        (lambda data: data.replace(b"1\t5\t", b"1\t\t"), "line 9: POS is ''"),
        (lambda data: data.replace(b"1\t5\t", b"\t5\t"), "line 9: CHROM is empty"),
        (lambda data: data.replace(b"1\t5\t", b"#N/A\t5\t"), "line 9: CHROM is the spreadsheet error"),
        (lambda data: as_bcf(data.replace(b"\t5,7", b"\t-5,7")), "record 5: '-5,7' .* record at 1:5"),
        (lambda data: data.replace(b"1\t5\t", b"1\tfive\t"), "line 9: POS is 'five'"),
        (lambda data: data.replace(b"#CHROM", b"##"), "line 5: a record comes before"),
        (lambda data: data + data.replace(b"Rezidiv", b"Other"), "line 3007: a second header"),
        (lambda data: data.replace(b"\tAD\t", b"\tXY\t"), "no read counts in a known form"),
        (lambda data: data[: data.index(b"\n1\t") + 1], "no records"),
        (lambda data: data.replace(b"PASS", b"weak"), "no passing .* 2,999 failed the caller's filter"),
        (lambda data: b"", "empty"),
    ],
)
def test_faults_are_named(clean, damage, message, capfd):
    Path("bad.dat").write_bytes(damage(clean.read_bytes()))
    capfd.readouterr()
    with pytest.raises(InputError, match=f"^bad.dat.*{message}"):
        run("bad.dat")
    assert not re.search(r"\[[EW]::", capfd.readouterr().err)


def test_a_chromosome_that_lost_its_name_gets_a_warning():
    assert warned(run(vcf("a.vcf", call("1:5", "9,9"), call("NA:5", "9,9"))), "a chromosome called 'NA'")


def test_unfiltered_mutect_calls_get_a_warning():
    path = vcf("a.vcf", call("1:5", "9,9", filters="."), meta=["##filtering_status=Warning: unfiltered Mutect 2 calls"])
    assert warned(run(path), "FilterMutectCalls")
