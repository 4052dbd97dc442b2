from pathlib import Path

import pytest

from orchard.formats.params import read_inputs
from orchard.model.errors import InputError, OptionError
from orchard.preprocess import list_patients
from tests.preprocess.files import call, counts, reasons, run, segments, table, vcf, warned


def pair(path, *places, cell="20,7"):
    return vcf(path, *(call(place, "30,0", cell) for place in places), columns="NORMAL TUMOR")


@pytest.fixture
def two():
    """B lacks the second mutation, and has a filtered record of the third."""
    a = vcf("a.vcf", call("chr1:1", "30,10"), call("chr1:2", "70,10"), call("chr1:3", "30,10"), columns="A")
    return a, vcf("b.vcf", call("1:1", "90,10"), call("1:3", "99,1", filters="weak"), columns="B")


def test_thresholds_and_regions(two):
    assert reasons(run(*two, min_depth=41)) == dict.fromkeys(["chr1:1:A:T", "chr1:3:A:T"], "low depth")
    assert list(counts(run(*two, regions=table("r.bed", "track name=x", "1 1 2")))) == ["chr1:2:A:T"]
    nested = table("r.bed", "chr1 0 100", "chr1 1 2")
    assert len(counts(run(*two, regions=nested))) == 3
    with pytest.raises(InputError, match=r"no mutation is left: 3 too few variant reads \(see --min-variant-reads\)"):
        run(*two, min_variant_reads=11)


def test_chromosome_spellings_match():
    files = [vcf(f"{n}.vcf", call(f"{name}:5", "9,9"), columns=f"S{n}") for n, name in enumerate(["chrX", "X", "23"])]
    assert counts(run(*files, sex="female")) == {"chrX:5:A:T": [(9, 18)] * 3}


def test_23_is_an_autosome_where_there_is_also_an_x():
    path = vcf("dog.vcf", call("23:5", "9,9"), meta=["##contig=<ID=23,length=50>", "##contig=<ID=X,length=70>"])
    assert list(counts(run(path))) == ["23:5:A:T"]


def test_mixed_builds_are_refused():
    a = vcf("a.vcf", call("1:5", "9,9"), columns="A", meta=["##contig=<ID=1,length=249250621>"])
    b = vcf("b.vcf", call("chr1:5", "9,9"), columns="B", meta=["##contig=<ID=chr1,length=248956422>"])
    with pytest.raises(InputError, match=r"b.vcf: contig chr1 has length 248,956,422 here but 249,250,621 in a.vcf"):
        run(a, b)


@pytest.mark.parametrize(
    "paths",
    [
        ["A.strelka.snvs.vcf", "A.strelka.indels.vcf", "B.strelka.snvs.vcf", "B.strelka.indels.vcf"],
        [f"{name}/results/somatic.{kind}.vcf" for name in "AB" for kind in ("snvs", "indels")],
        [f"{kind}/{name}.vcf" for name in "AB" for kind in ("snv", "indel")],
    ],
)
def test_files_name_the_samples_that_their_columns_do_not(paths):
    result = run(*(pair(path, "1:9:AC:A" if "indel" in path else "1:5") for path in paths))
    assert result.reads.samples == ("A", "B")
    assert counts(result) == dict.fromkeys(["1:5:A:T", "1:9:AC:A"], [(7, 27)] * 2)


def test_different_normals_make_the_patient_ambiguous():
    files = [vcf(f"{n}.vcf", call("1:5", "9,0", "9,9"), columns=f"P{n}_normal P{n}_x") for n in (1, 2)]
    with pytest.raises(InputError, match=r"patient is ambiguous.*--samplesheet"):
        run(*files)
    assert run(*files, patient="P2").reads.samples == ("P2_x",)
    assert run(*files, tumour_columns="all").reads.samples == ("P1_x", "P2_x")


def test_several_normals_in_one_file_need_the_header_to_vouch_for_them():
    record, columns = call("1:5", "9,0", "9,0", "9,9", "9,9"), "a_normal b_normal a_tumour b_tumour"
    with pytest.raises(InputError, match="patient is ambiguous"):
        run(vcf("a.vcf", record, columns=columns))
    meta = ["##normal_sample=a_normal", "##normal_sample=b_normal"]
    assert run(vcf("a.vcf", record, columns=columns, meta=meta)).reads.samples == ("a_tumour", "b_tumour")


def test_a_samplesheets_tumour_is_never_taken_for_the_normal():
    vcf("a.vcf", call("1:5", "0/1:9,8", "0/1:9,9", keys="GT:AD"), columns="marrow blood")
    sheet = table("s.tsv", "sample vcf", "marrow a.vcf", "blood a.vcf")
    assert counts(run(samplesheet=sheet)) == {"1:5:A:T": [(8, 17), (9, 18)]}


def test_values_per_sample(two):
    assert run(*two, purity=0.5).params.purity == (0.5, 0.5)
    assert run(*two, purity=["0.5", "70%"]).params.purity == (0.5, 0.7)
    assert run(*two, purity="B=0.7").params.purity == (None, 0.7)
    for wrong in (["C=0.7"], [0.1, 0.2, 0.3], ["A=0.1", "A=0.2"], ["A=0.1", "0.2"]):
        with pytest.raises(OptionError, match="the samples, which are 'A', 'B'"):
            run(*two, purity=wrong)
    with pytest.raises(OptionError, match="--purity is 60"):
        run(*two, purity=60)


def test_samplesheet_keeps_names_and_finds_files_beside_it():
    for name, place in (("1.dat", "1:5"), ("2.dat", "1:9:AC:A"), ("3.dat", "1:5"), ("4.dat", "1:5")):
        pair(f"in/{name}", place)
    sheet = Path("in/sheet.csv")
    sheet.write_text(
        "Sample;VCF;Purity;sex\r\nNA;1.dat;0,6;XY\r\nNA;2.dat;;\r\n001;3.dat;NA;\r\n"
        'Rezidiv ä;"4.dat;2.dat";45%;male\r\nnormal;absent.dat;;\r\n',
        encoding="cp1252",
    )
    result = run(samplesheet=sheet, missing="unknown")
    assert result.reads.samples == ("NA", "001", "Rezidiv ä")
    assert result.params.purity == (0.6, None, 0.45)
    assert counts(result)["1:9:AC:A"] == [(7, 27), (0, 0), (7, 27)]
    assert warned(result, "'normal' was taken for a normal")


def test_one_patients_faults_do_not_stop_another():
    vcf("all.vcf", call("1:5", "9,1", "9,2", "9,3"), columns="X Y Z")
    rows = ["P1 left all.vcf Z _", "P1 X all.vcf _ _", "P2 a absent.vcf _ _", "P3 b all.vcf _ _", "P4 X all.vcf _ 7"]
    sheet = table("s.tsv", "patient sample vcf tumour_column purity", *rows)
    assert list_patients(samplesheet=sheet) == ["P1", "P2", "P3", "P4"]
    assert counts(run(samplesheet=sheet, patient="P1")) == {"1:5:A:T": [(3, 12), (1, 10)]}
    for patient, message in [
        (None, "4 patients.*--patient"),
        ("P9", "no patient 'P9'"),
        ("P2", "line 4: there is no file absent.vcf"),
        ("P3", "tumour column is unknown.*tumour_column"),
        ("P4", "line 6: purity is 7"),
    ]:
        with pytest.raises(InputError, match=message):
            run(samplesheet=sheet, patient=patient)


def test_an_impossible_path_costs_only_its_patient(orchard, two):
    table("s.tsv", "patient sample vcf", "P1 A a.vcf", f"P2 B {'9' * 5000}")
    outcomes = [
        orchard("preprocess", "--samplesheet", "s.tsv", "--patient", p, "--out-prefix", p) for p in ("P1", "P2")
    ]
    assert [outcome.status for outcome in outcomes] == [0, 1]
    assert "line 3: there is no file" in outcomes[1].err


def test_a_misspelt_sample_does_not_borrow_anothers_column():
    vcf("a.vcf", call("1:5", "9,0", "9,2"), columns="normal left")
    with pytest.raises(InputError, match="say which is 'right'"):
        run(samplesheet=table("s.tsv", "sample vcf", "left a.vcf", "right a.vcf"))


def test_tumourevo_samplesheet():
    vcf("a.vcf", call("1:5", "30,0", "20,7"), columns="ctl S1")
    table("a.segments.txt", "sample chr startpos endpos nMajor nMinor", "S1_vs_ctl.tumour 1 1 100 2 1")
    table("a.purityploidy.txt", "AberrantCellFraction Ploidy", "0.5 2.2")
    header = "dataset patient tumour_sample normal_sample vcf tbi cna_segments cna_extra cna_caller cancer_type"
    row = "P S1 ctl a.vcf a.vcf.tbi a.segments.txt a.purityploidy.txt ASCAT PANCANCER"
    result = run(samplesheet=table("s.tsv", header, f"D {row}"))
    assert (counts(result), result.reads.omega.tolist()) == ({"1:5:A:T": [(7, 27)]}, [[0.4]])
    assert list_patients(samplesheet=table("s.tsv", header, f"D {row}", f"E {row}")) == ["D_P", "E_P"]


def test_command_writes_three_files(orchard, two):
    table("kept.bed", "1 0 2")
    outcome = orchard("preprocess", *two, "--regions", "kept.bed", "--purity", 0.8, "--out-prefix", "out/p")
    assert outcome.status == 0
    assert "kept 2 mutations" in outcome.err
    assert "excluded 1: 1 outside the regions" in outcome.err
    reads, params = read_inputs("out/p.ssm", "out/p.params.json")
    assert (reads.ids, params.samples, params.purity) == (("s0", "s1"), ("A", "B"), (0.8, 0.8))
    assert Path("out/p.excluded.tsv").read_text().splitlines() == [
        "name\tsample\treason\tdetail\tgene",
        "chr1:3:A:T\t\toutside the regions\t\t",
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "either files"),
        (["a.vcf", "--samplesheet", "s.tsv"], 2, "not both"),
        (["a.vcf", "a.vcf"], 2, "given twice"),
        (["a.vcf", "--min-depth", "-1"], 2, "--min-depth"),
        (["a.vcf", "b.vcf", "--bam", "x.bam"], 2, "one --bam cannot serve"),
        (["a.vcf", "absent.vcf"], 1, "absent.vcf: cannot be read"),
        (["a.vcf", "."], 1, "cannot be read"),
        (["file:///a.vcf"], 1, "only local files"),
        (["--samplesheet", "s.tsv"], 1, "would overwrite an input"),
    ],
)
def test_a_refusal_writes_nothing(orchard, two, arguments, status, message):
    table("s.tsv", "sample vcf segments", "A a.vcf p.excluded.tsv")
    earlier = segments("p.excluded.tsv", "1 1 9 1 1").read_text()
    outcome = orchard("preprocess", *arguments, "--out-prefix", "p")
    assert (outcome.status, message in outcome.err) == (status, True)
    assert not Path("p.ssm").exists()
    assert Path("p.excluded.tsv").read_text() == earlier
