"""Which records and alleles are somatic calls, and which are one event."""

import pytest

from tests.preprocess.files import call, counts, reasons, run, table, vcf

OCTOPUS = ["##octopus=<version=0.7.4>", '##INFO=<ID=SOMATIC,Number=0,Type=Flag,Description="">']


def pair(place, normal, tumour, **fields):
    return call(place, normal, tumour, **{"keys": "GT:AD"} | fields)


def kept(*records, columns="NORMAL S", meta=(), **options):
    """The alleles that are kept at position 5, beside a call that always is."""
    plain = call("2:1", *["9,9"] * len(columns.split()), info="SOMATIC")
    names = run(vcf("a.vcf", *records, plain, columns=columns, meta=meta), **options).reads.names
    return [name.rpartition(":")[2] for name in names if name.startswith("1:5:")]


@pytest.mark.parametrize("genotype", ["0/1", "./1", "1/.", ".|1", "0/0/1/1", "0|0|1", "1"])
def test_a_normal_with_the_allele_in_any_genotype(genotype):
    record = pair("1:5", f"{genotype}:30,30", "0/1:50,50")
    assert (kept(record), kept(record, keep="germline")) == ([], ["T"])
    assert kept(pair("1:5", f"{genotype}:60,2", "0/1:50,50")) == ["T"]


@pytest.mark.parametrize("genotype", ["0/0", "0|0|0", "0", "./.", "./0"])
def test_a_normal_without_it_is_left_to_the_caller(genotype):
    assert kept(pair("1:5", f"{genotype}:30,6", "0/1:50,50")) == ["T"]


def test_octopus_flags_its_somatic_calls():
    germline = call("1:5", "0|1:50,50", keys="GT:AD")
    assert kept(germline, columns="S", meta=OCTOPUS) == []
    assert kept(germline, columns="S", meta=OCTOPUS, keep="germline") == ["T"]
    assert kept(germline, columns="S", meta=OCTOPUS[1:]) == ["T"]
    assert kept(germline, columns="S", meta=[*OCTOPUS, "##source=Mutect2"]) == ["T"]
    both = call("1:5:A:C,G", "2|0|1:1,0,0:30,50,20", keys="GT:HSS:AD", info="SOMATIC")
    assert kept(both, columns="S", meta=OCTOPUS) == ["G"]


@pytest.mark.parametrize("declared", [[], ['##INFO=<ID=AS_FilterStatus,Number=A,Type=String,Description="">']])
def test_each_allele_has_its_own_filter(declared):
    def record(status):
        return pair("1:5:CA:C,CAA", "0/0:60,0,0", "0/1/2:60,30,2", info=f"AS_FilterStatus={status}")

    assert kept(record("SITE|weak,strand"), meta=declared) == ["C"]
    assert kept(record("weak,strand|PASS"), meta=declared) == ["CAA"]
    assert kept(record("SITE|weak,strand"), meta=declared, accept_filters=["weak", "strand"]) == ["C", "CAA"]
    assert kept(record("weak"), meta=declared) == ["C", "CAA"]


def test_alleles_outside_every_genotype_were_not_called():
    stray = pair("1:5:A:C,G", "0/0:90,0,0", "0/2:80,1,25")
    assert kept(stray) == ["G"]
    assert kept(stray, accept_filters="all", keep="multiallelic") == ["C", "G"]
    joint = call("1:5:A:C,G", "0/1:80,25,1", "0/0:80,2,1", keys="GT:AD")
    assert kept(joint, columns="T1 T2") == ["C"]
    assert kept(pair("1:5:A:C,G", "0/0:90,0,0", "0/0:80,0,5")) == ["G"]


def test_a_somatic_allele_beside_a_germline_one_needs_no_place_in_the_genotype():
    assert kept(pair("1:5:A:C,G", "0/1:40,40,0", "0/1:30,45,15")) == ["G"]
    assert kept(pair("1:5:A:C,G", "0/1:40,40,0", "0/1:44,45,1")) == []


def test_ion_torrent_lists_hot_spots_that_it_did_not_call():
    assert kept(call("1:5", "0/0:900:3", keys="GT:FDP:FAO"), columns="S") == []
    assert kept(call("1:5:A:C,G", "0/2:900:1,300", keys="GT:FDP:FAO"), columns="S") == ["G"]
    assert kept(call("1:5", "0/0:897,3", keys="GT:AD"), columns="S") == ["T"]


@pytest.mark.parametrize(
    ("absent", "germline", "low", "high", "reason"),
    [
        ("0.1", "inf", "20", "20", "listed but not called"),
        ("inf", "0.1", "20", "20", "not somatic"),
        ("4", "inf", "5.2", "5.2", None),
    ],
)
def test_varlociraptor_is_taken_at_its_likeliest_event(absent, germline, low, high, reason):
    info = f"PROB_ABSENT={absent};PROB_GERMLINE_HET={germline};PROB_SOMATIC_LOW={low};PROB_SOMATIC_HIGH={high}"
    path = vcf("a.vcf", call("1:5", "7V:20V", keys="SAOBS:SROBS", filters=".", info=info), call("2:1", "9,9"))
    assert reasons(run(path)).get("1:5:A:T") == reason


WHOLE, FIRST, SECOND = "1:5:AC:TG", "1:5:A:T", "1:6:C:G"


def test_a_multi_base_change_and_its_single_bases_are_one_mutation():
    a = vcf("A.vcf", call(WHOLE, "60,40"), call(FIRST, "58,43", info="GENE=G"), call(SECOND, "61,39"), columns="A")
    b = vcf("B.vcf", call(FIRST, "70,22"), call(SECOND, "70,20"), columns="B")
    c = vcf("C.vcf", call(WHOLE, "."), call(SECOND, "80,9"), columns="C")
    result = run(a, b, c)
    assert (counts(result), result.reads.genes) == ({WHOLE: [(40, 100), (20, 90), (9, 89)]}, ("G",))
    assert [exclusion[:4:2] for exclusion in result.exclusions] == [
        (name, "part of a multi-base change") for name in (FIRST, SECOND)
    ]


def test_spellings_meet_across_formats_and_lengths():
    header = "Tumor_Sample_Barcode Chromosome Start_Position Reference_Allele Tumor_Seq_Allele2 t_ref_count t_alt_count"
    maf = table("a.maf", header, "A chr1 5 ACGT TGGA 60 40")
    result = run(maf, vcf("b.vcf", call(WHOLE, "70,30"), call("1:8:T:A", "70,31"), columns="B"))
    assert counts(result) == {"chr1:5:ACGT:TGGA": [(40, 100), (30, 100)]}


def test_bases_that_changed_in_different_cells_stay_apart():
    nested = vcf("a.vcf", call(WHOLE, "180,20"), call(SECOND, "110,90"))
    assert counts(run(nested)) == {WHOLE: [(20, 200)], SECOND: [(90, 200)]}
    untied = run(vcf("A.vcf", call(WHOLE, "60,40"), columns="A"), vcf("B.vcf", call(SECOND, "60,40"), columns="B"))
    assert list(counts(untied)) == [WHOLE, SECOND]
    failed = vcf("a.vcf", call(WHOLE, "60,40", filters="weak"), call(FIRST, "60,40"), call(SECOND, "60,40"))
    assert list(counts(run(failed))) == [FIRST, SECOND]


@pytest.mark.parametrize(
    ("columns", "samples"),
    [
        ({"left": "Sample1", "right": "Sample1"}, ("left", "right")),
        ({"left": "tumor_sample", "right": "tumor_sample", "x": "node"}, ("left", "right", "node")),
        ({"left": "__UNKNOWN__", "right": "__UNKNOWN__"}, ("left", "right")),
        ({"left": "Sample1"}, ("Sample1",)),
        ({"left": "Sample1", "right": "Sample2"}, ("Sample1", "Sample2")),
        ({"left.snvs": "Sample1", "left.indels": "Sample1"}, ("Sample1",)),
        ({"sample1_x": "Sample1", "sample1_y": "Sample1"}, ("Sample1",)),
    ],
)
def test_a_name_that_a_program_filled_in_does_not_pool_samples(columns, samples):
    paths = [vcf(f"{stem}.vcf", call("1:5", "9,9"), columns="?") for stem in columns]
    for path, column in zip(paths, columns.values(), strict=True):
        path.write_text(path.read_text().replace("?", column))
    assert run(*paths).reads.samples == samples
