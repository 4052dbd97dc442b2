"""Cells without a call, and the warning about calls that are left out."""

import numpy as np
import pytest

from orchard.model.copies import CopyNumbers
from orchard.model.depths import likely_depths
from orchard.model.errors import OptionError
from orchard.model.reads import CellState
from orchard.preprocess import PreprocessOptions, input_paths
from tests.preprocess.files import call, counts, reasons, run, segments, table, vcf, warned

COUNTED, NOT_CALLED, NOT_ASSAYED = CellState
MAF = "Tumor_Sample_Barcode Chromosome Start_Position Reference_Allele Tumor_Seq_Allele2 t_ref_count t_alt_count"


@pytest.fixture
def two():
    """B lacks the second and third mutations."""
    a = vcf(
        "a.vcf", call("1:1", "30,10"), call("1:20", "70,10"), call("1:30", "30,10"), call("1:40", "30,10"), columns="A"
    )
    return a, vcf("b.vcf", call("1:1", "90,10"), call("1:40", "99,1", filters="weak"), columns="B")


@pytest.mark.parametrize(
    ("options", "depth", "state"),
    [({}, 200, NOT_CALLED), ({"missing": "impute"}, 200, None), ({"missing": "unknown"}, 0, NOT_ASSAYED)],
)
def test_each_rule(two, options, depth, state):
    result = run(*two, **options)
    assert counts(result)["1:20:A:T"] == [(10, 80), (0, depth)]
    assert warned(result, "2 of 8 mutation-sample pairs")
    states = result.reads.states
    assert states is None if state is None else states.T.tolist() == [[COUNTED] * 4, [COUNTED, state, state, COUNTED]]


def test_drop(two):
    result = run(*two, missing="drop")
    assert result.exclusions[0] == ("1:20:A:T", "B", "missing from a sample", "", "")
    assert result.reads.states is None


def test_depth_follows_the_copy_number(two):
    gained = segments("s.tsv", "1 25 35 4 2")
    assert counts(run(*two, segments=f"B={gained}", purity=0.5))["1:30:A:T"] == [(10, 40), (0, 200)]


def test_depths_are_recovered_from_a_sample_that_covers_only_deep_sites():
    sites = np.random.default_rng(0).uniform(20, 200, (300, 1))
    truth = np.rint(sites * [1, 2, 5]).astype(int)
    gaps = np.zeros(truth.shape, dtype=bool)
    gaps[:, 2] = sites[:, 0] < 150
    diploid = CopyNumbers(np.full(truth.shape, 2), np.ones(truth.shape), np.full(len(truth), 2))
    np.testing.assert_allclose(
        likely_depths(truth * ~gaps, diploid, [None] * truth.shape[1], gaps), truth[gaps], rtol=0.05
    )


@pytest.mark.parametrize("missing", ["threshold", "impute", "unknown", "drop"])
def test_a_row_of_zeros_is_as_if_absent(missing):
    rows = ["A 1 5 C T 9 1", "B 1 5 C T 19 2", "A 1 9 C T 9 1"]
    absent, zeros = (run(table("a.maf", MAF, *rows, *more), missing=missing) for more in ([], ["B 1 9 C T 0 0"]))
    assert (counts(zeros), zeros.params.warnings) == (counts(absent), absent.params.warnings)
    np.testing.assert_equal(zeros.reads.states, absent.reads.states)


def test_a_joint_call_without_reads_says_nothing():
    result = run(vcf("a.vcf", call("1:5", "9,9", "0,0"), columns="T1 T2"))
    assert result.reads.states.tolist() == [[COUNTED, NOT_ASSAYED]]


def test_a_samples_own_regions(two, orchard):
    table("panel.bed", "1 0 25")
    sheet = table("sheet.tsv", "sample vcf regions", "A a.vcf _", "B b.vcf panel.bed")
    for result in (run(*two, regions=["B=panel.bed"], min_depth=10), run(samplesheet=sheet)):
        assert result.reads.states[:, 1].tolist() == [COUNTED, NOT_CALLED, NOT_ASSAYED, COUNTED]
        assert result.reads.total[:, 1].tolist() == [100, 200, 0, 100]
        assert warned(result, "1 of 8 mutation-sample pairs")
    assert "panel.bed" in map(str, input_paths(samplesheet=sheet))
    assert "panel.bed" in map(str, input_paths(two, options=PreprocessOptions(regions="B=panel.bed")))
    table("kept.bed", "1 0 35")
    outcome = orchard("preprocess", *two, "--regions", "kept.bed", "--regions", "B=panel.bed", "--out-prefix", "p")
    assert (outcome.status, "excluded 1: 1 outside the regions" in outcome.err) == (0, True)


def test_regions_that_do_not_fit(two):
    table("panel.bed", "2 0 25")
    assert warned(run(*two, regions="A=panel.bed"), "4 of the 4 calls of 'A' lie outside panel.bed")
    with pytest.raises(OptionError, match="no sample is called 'C'"):
        run(*two, regions="C=panel.bed")
    with pytest.raises(OptionError, match="one BED"):
        run(*two, regions=["panel.bed", "panel.bed"])


def test_losing_over_a_tenth_of_the_passing_calls_gets_a_warning():
    def run_with(n_on_x):
        rows = [f"A 1 {n + 1} C T 9 1 PASS KRAS" for n in range(9)] + [f"A 2 {n + 1} C T 9 1 weak _" for n in range(20)]
        rows += [f"A X {n + 1} C T 9 1 PASS ATRX" for n in range(n_on_x)]
        return run(table("a.maf", f"{MAF} FILTER Hugo_Symbol", *rows))

    assert not warned(run_with(1), "passing calls")
    result = run_with(2)
    assert warned(result, "2 of the 11 passing calls (18%) were left out: 2 on X or Y with sex unknown (see --sex)")
    assert (result.exclusions[-1].gene, len(reasons(result))) == ("ATRX", 22)
