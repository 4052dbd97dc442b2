"""Each copy-number caller's segments and purity, in the layout that its own code writes."""

import math
from pathlib import Path

import pytest

from orchard.model.errors import InputError
from orchard.preprocess.copy_number.profiles import read_purity
from orchard.preprocess.samples.rows import Owner
from tests.preprocess.files import call, copies, run, table, vcf, warned

BATTENBERG = "chr startpos endpos BAF nMaj1_A nMin1_A frac1_A nMaj2_A nMin2_A frac2_A"
FACETS = "chrom start end cf.em tcn.em lcn.em"
PURPLE = "chromosome start end copyNumber bafCount minorAlleleCopyNumber majorAlleleCopyNumber"
TITAN = "Sample Chromosome Start_Position.bp. End_Position.bp. Copy_Number MinorCN MajorCN Cellular_Prevalence"
ICHOR = "ID chrom start end seg.median.logR copy.number subclone.status"
HATCHET = "#CHR START END SAMPLE cn_normal u_normal cn_clone1 u_clone1 cn_clone2 u_clone2"
ABSOLUTE = "sample Chromosome Start.bp End.bp corrected_total_cn " + " ".join(
    f"{name}.a1 {name}.a2" for name in ("hscr", "modal", "subclonal", "amp", "rescaled.cn")
)
FREEC = "Chromosome Start Ratio MedianRatio CopyNumber Genotype Subclone_CN Subclone_Population"
SITES_ONLY = ["##fileformat=VCFv4.2", "##purity=0.5", "#CHROM POS ID REF ALT QUAL FILTER INFO"]
DRAGEN = ["##fileformat=VCFv4.2", "##EstimatedTumorPurity=0.500000", f"{SITES_ONLY[2]} FORMAT S"]


def read(lines, *places, purity=0.5, **options):
    calls = vcf("a.vcf", *(call(place, "80,20") for place in places))
    return run(calls, segments=table("s.dat", *lines), purity=purity or (), **options)


@pytest.mark.parametrize(
    ("lines", "minor"),
    [
        (["chrom start end major_cn minor_cn", "chr1 10 20 2 1"], 1),
        (["chrom start end total_cn", "1 10 20 3"], None),
        (["sample chr startpos endpos nMajor nMinor", "other 1 1 99 1 1", "S 1 10 20 2 1"], 1),
        (["ID chrom start end cn", "other 1 1 99 2", "S 1 10 20 3"], None),
        (["ID chrom start end cn", "first 1 10 15 3", "second 1 16 20 3"], None),
        ([BATTENBERG, "1 1 10 20 0.6 2 1 1 NA NA NA"], 1),
        ([FACETS, "1 10 20 0.5 3 NA"], None),
        (["chromosome start.pos end.pos CNt A B", "chr1 10 20 3 2 1"], 1),
        (["chromosome start end log2 cn cn1 cn2", "1 9 20 0.585 3 _ _"], None),
        ([PURPLE, "1 10 20 3.0 9 0.95 2.05"], 0.95),
        (["GDC_Aliquot Chromosome Start End Copy_Number Major_Copy_Number Minor_Copy_Number", "u chr1 10 20 3 2 1"], 1),
        ([TITAN, "S 1 10 20 3 1 2 1"], 1),
        ([f"{TITAN} Corrected_Copy_Number Corrected_MajorCN Corrected_MinorCN", "S 1 10 20 8 4 4 NA 3 3 0"], 0),
        ([ICHOR, "S 1 10 20 0.3 3 FALSE"], None),
        ([HATCHET, "1 9 20 S 1|1 0.5 1|2 0.5 4|0 0"], 1),
        ([ABSOLUTE, "S 1 10 20 3 1 1.5 1 2 0 0 0 0 1.1 1.9"], 1),
        (["Sample Chromosome Start End Modal_HSCN_1 Modal_HSCN_2 Modal_Total_CN", "S 1 10 20 1 2 3"], 1),
        (['"Sampleid","chr","start","end","arm","C","M","type"', '"S","1",10,20,"p",3,1,""'], 1),
        (["ID chrom loc.start loc.end num.mark seg.mean C", "S 1 10 20 5 0.3 3"], None),
        (["1 9 20 3 gain AAB 5.2 somatic 0"], 1),
        (["1 9 20 3 gain"], None),
        (["1 9 20 3 Gain"], None),
        ([BATTENBERG, "1.0 1 10 20 0.6 2 1 1 NA NA NA _"], 1),
        (["1 9 20 3 gain somatic 0"], None),
        ([*SITES_ONLY, "1 10 1 N <CNV> . PASS SVTYPE=DUP;END=20;CF_EM=0.5;TCN_EM=3;LCN_EM=1"], 1),
        ([*DRAGEN, "1 9 . N <DUP> 90 PASS END=20 GT:CN:MCN 0/1:3:1"], 1),
    ],
)
def test_each_format_and_its_boundaries(lines, minor):
    result = read(lines, "1:9", "1:10", "1:20", "1:21")
    assert copies(result) == [(2, 1), (3, minor), (3, minor), (2, 1)]
    assert result.reads.omega.T.tolist() == [[0.5, 0.4, 0.4, 0.5]]
    assert not result.params.warnings


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([BATTENBERG, "1 10 20 0.6 1 1 0.7 2 0 0.3"], (2, 0.7)),
        ([FACETS, "1 10 20 0.15 1 0"], (1.7, 0.7)),
        ([FACETS, "1 10 20 0.25 4 NA"], (3, None)),
        ([*SITES_ONLY, "1 10 1 N <CNV> . PASS END=20;CF_EM=0.25;TCN_EM=3;LCN_EM=."], (2.5, None)),
        ([PURPLE, "1 10 20 2.5 9 1 1.5"], (2.5, 1)),
        ([PURPLE, "1 10 20 -0.2 9 0 -0.2"], (0, 0)),
        ([TITAN, "S 1 10 20 1 0 1 0.25"], (1.75, 0.75)),
        ([TITAN.replace("orCN", "or.Cn"), "S 1 10 20 1 0 1 0.25"], (1.75, 0.75)),
        ([PURPLE, "1 10 20 \u22120.2 9 0 0"], (0, 0)),
        ([HATCHET, "1 9 20 S 1|1 0.5 1|2 0.125 2|0 0.375"], (2.25, 0.5)),
        ([ABSOLUTE, "S 1 10 20 2 0.8 1 1 1 1 0 0 0 0.99 1"], (1.6, 0.6)),
        ([ABSOLUTE, "S 2 1 9 2 0.4 1.2 0 2 0 0 0 0 0 2", "S 1 10 20 2 0.8 0.92 1 1 0 1 0 0 1 1"], (2.3, 1)),
        ([ABSOLUTE, "S 1 10 20 30 1 15 1 7 0 1 0 1 1 29"], (30, 1)),
        ([ABSOLUTE, f"S 1 10 20 3 {' '.join(['NA'] * 10)}"], (3, None)),
        ([FREEC, "1 1 1.1 1.1 2 AB 3 0.3"], (2.3, None)),
        ([FREEC, "1 1 0.9 0.9 2 AA 1 0.25"], (1.75, 0)),
        ([FREEC, "1 1 1 1 2 AB 0 0"], (2, 1)),
        ([*DRAGEN, "1 9 . N <DEL> 90 PASS END=20 GT:CN:MCN:CNF:MCNF 0/1:1:0:1.4:0.4"], (1.4, 0.4)),
        ([*DRAGEN, "1 9 . N <DEL> 3 cnvQual END=20 GT:CN:MCN 0/1:1:0"], (None, None)),
        ([ICHOR, "S 2 1 9 0 2 FALSE", f"S 1 10 20 {math.log2(0.9)} 1 TRUE"], (1.6, None)),
        ([ICHOR, "S 2 1 9 0 2 FALSE", "S 3 1 9 1 4 FALSE", f"S 1 10 20 {math.log2(1.2)} 3 TRUE"], (2.4, None)),
    ],
)
def test_subclonal_changes_become_means(lines, expected):
    assert copies(read(lines, "1:15")) == [expected]


def test_a_subclonal_change_on_a_males_x_is_mixed_with_one_copy():
    assert copies(read([FACETS, "23 10 20 0.25 2 0"], "X:15", sex="male")) == [(1.5, 0)]


def test_columns_that_are_not_understood_are_not_passed_over_in_silence():
    assert warned(read(["chrom start end cn minor_allele", "1 1 9 3 1"], "1:5"), "and not 'minor_allele'")


def test_segments_whose_chromosome_was_lost_get_a_warning():
    assert warned(read(["chrom start end cn", "1 1 9 3", "NA 1 9 1"], "1:5"), "a chromosome called 'NA'")


def test_a_columns_own_name_goes_before_the_same_letters_without_gaps():
    assert copies(read(["chrom start end cn minorcn minor_cn", "1 1 9 3 0 1"], "1:5")) == [(3, 1)]


def test_freec_lists_what_differs_from_the_ploidy():
    lines = ["1 0 10 3 loss AAB 1", "1 20 30 5 gain AAABB 1"]
    assert copies(read(lines, "1:5", "1:15", "1:25")) == [(3, 1), (4, None), (5, 2)]


def test_freec_bins():
    header = "Chromosome Start Ratio MedianRatio CopyNumber Genotype"
    lines = [header, "1 1 1 1 2 AB", "1 101 -1 -1 -1 -", "1 201 1.4 1.5 3 AAA"]
    assert copies(read(lines, "1:100", "1:101", "1:250")) == [(2, 1), (None, None), (3, 0)]


def cnvkit_lines(true_copies, purity, call_copies):
    """One change per chromosome, beside a long unchanged one."""
    ratios = [math.log2((purity * own + 2 * (1 - purity)) / 2) for own in true_copies]
    rows = (f"{number} 0 100 {log2:.5f} {call_copies(log2)}" for number, log2 in enumerate(ratios, 1))
    return ["chromosome start end log2 cn", *rows, "20 0 500 0.01 2"]


def by_thresholds(log2):
    return next((n for n, most in enumerate((-1.1, -0.25, 0.2, 0.7)) if log2 <= most), math.ceil(2 * 2**log2))


@pytest.mark.parametrize("purity", [0.2, 0.4, 0.75])
def test_cnvkits_default_calls_are_not_diluted_twice(purity):
    true_copies, places = [1, 3, 4, 6, 10], [f"{number}:5" for number in range(1, 6)]
    lines = cnvkit_lines(true_copies, purity, by_thresholds)
    result = read(lines, *places, purity=purity)
    assert [total for total, _ in copies(result)] == pytest.approx(true_copies, abs=0.01)
    assert warned(result, "worked out again from the log ratios")
    assert warned(read(lines, *places, purity=None), "gains and losses are understated")


@pytest.mark.parametrize("call_copies", [by_thresholds, lambda log2: round(2 * 2**log2)])
@pytest.mark.parametrize("true_copies", [[1, 3, 5.8, 9.9], [1.1, 2.6, 3.4, 4.4]])
def test_cnvkits_calls_that_allow_for_purity_are_kept(call_copies, true_copies):
    lines = cnvkit_lines(true_copies, 1, call_copies)
    result = read(lines, "1:5", "2:5", "3:5", "4:5", purity=0.4)
    assert [total for total, _ in copies(result)] == [int(line.split()[-1]) for line in lines[1:-1]]
    assert not result.params.warnings


def test_cnvkits_alleles_are_undiluted_too():
    # 4+0 copies at a purity of 0.4: 2.8 copies a cell, of which 0.6 are of the lost allele.
    lines = ["chromosome start end log2 baf cn cn1 cn2", f"1 0 9 {math.log2(1.4)} {0.6 / 2.8} 3 2 1"]
    assert copies(read(lines, "1:5", purity=0.4)) == [(4, 0)]


@pytest.mark.parametrize(
    "lines",
    [
        [*SITES_ONLY, "1 1 1 N <CNV> . PASS END=20;CF_EM=0.5;TCN_EM=3;LCN_EM=1"],
        [*DRAGEN, "1 1 . N . 90 PASS END=20 GT:CN:MCN 0/0:2:1"],
        [HATCHET, "1 0 20 S 1|1 0.5 1|2 0.25 1|1 0.25"],
    ],
)
def test_segments_that_state_the_purity(lines):
    assert read(lines, "1:5", purity=None).params.purity == (0.5,)
    assert read_purity(Path("s.dat"), Owner("S")).purity == 0.5


def test_variant_calls_are_not_taken_for_segments_or_purity():
    calls = vcf("a.vcf", call("1:5", "80,20"))
    with pytest.raises(InputError, match=r"a\.vcf: this VCF has no segments"):
        run(calls, segments=calls)
    with pytest.raises(InputError, match="has no purity"):
        run(calls, purity=calls)


@pytest.mark.parametrize(
    ("text", "purity", "sex"),
    [
        ("0.6\n", 0.6, None),
        ("AberrantCellFraction\tPloidy\n0.6\t2\n", 0.6, None),
        ("NormalContamination 0.3\nrho 0.6\nGenderChr Y\nGenderChrFound N\n", 0.6, "female"),
        ("rho\tpsi\nASCAT\t0.5\t2\nFRAC_GENOME\t0.6\t2\nREF_SEG\t0.7\t2\n", 0.6, None),
        ("cellularity\tploidy.estimate\n0.5\t2\n0.6\t2\n0.7\t2\n", 0.6, None),
        ("cellularity\tploidy\tSLPP\n0.6\t2\t0.4\n0.3\t4\t1e-9\n0.2\t6\t1e-12\n", 0.6, None),
        ("SampleID\tcellularity\nS\t0.6\nB\t0.3\nC\t0.5\n", 0.6, None),
        ("purity\tgender\n0.6\tMALE\n", 0.6, "male"),
        ("Parameter\tValue\npurity\t0.6\nploidy\t2\n", 0.6, None),
        ("Parameter,Value\npurity,0.6\nploidy,2\n", 0.6, None),
        ("Parameter\tValue\npurity\tNA\nploidy\t2\n", None, None),
        ("# Purity = 0.6\n# Ploidy = 2\n", 0.6, None),
        ("sample;purity\nS2;0,3\nS;0,6\n", 0.6, None),
        ("sample,purity\nS,60%\n", 0.6, None),
        ("sample\trun_type\tpurity\nS\thisens\t0.58\nS\tpurity\t0.6\n", 0.6, None),
        ("Program_Version\tv11.6\nOutput_Ploidy\t2\nSample_Purity\t0.6\n", 0.6, None),
        ("Output_Ploidy\t2\nSample_Purity\t1\n", None, None),
        ("Normal contamination estimate:\t0.4\nAverage tumour ploidy estimate:\t2\n", 0.6, None),
        ("Phi\tid\tbarcode\tpurity\tnorm\n2\tS_cluster1\tS\t0.6\t0.4\n", 0.6, None),
        ("Sample\tTumor Fraction\tPloidy\nS\t0.6\t2\n\nS\nGender:\tmale\nTumor Fraction:\t0.6\n", 0.6, "male"),
        ('"Sampleid","Purity","Ploidy","Sex"\n"S",0.6,2,"F"\n', 0.6, "female"),
        ("array\tsample\tcall status\tpurity\tCancer DNA fraction\na\tS\tcalled\t0.6\t0.7\n", 0.6, None),
    ],
)
def test_purity_files(text, purity, sex):
    Path("p.dat").write_text(text)
    assert read_purity(Path("p.dat"), Owner("S"))[:2] == (purity, sex)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["AberrantCellFraction Ploidy", "-0.1 2"], "line 2: the purity is -0.1"),
        (["AberrantCellFraction Ploidy", "60 2"], "line 2: the purity is 60"),
        (["sample purity", "S high"], "line 2: the purity is 'high'"),
        (["case cellularity", "A 0.8", "B 0.3", "C 0.5"], "line 3: the purity differs"),
        (["purity 0.8", "purity 0.3"], "given more than once"),
        (["sample purity", "other 0.8"], "this is of sample 'other', not of 'S'"),
    ],
)
def test_faulty_purity_files(lines, message):
    with pytest.raises(InputError, match=message):
        read_purity(table("p.dat", *lines), Owner("S"))
