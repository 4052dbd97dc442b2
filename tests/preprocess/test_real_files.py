"""Other people's files, beside what pysam and pandas read in them."""

import csv
import re
from collections import defaultdict

import numpy as np
import pandas as pd
import pysam
import pytest

from orchard.model.errors import InputError
from orchard.preprocess.copy_number.files import open_segments
from orchard.preprocess.copy_number.profiles import read_purity
from orchard.preprocess.copy_number.segments import sample_segments
from orchard.preprocess.genome.sites import Genome
from orchard.preprocess.samples.rows import Owner
from tests.preprocess.files import counts, reasons, run, table

EVERYTHING = {"accept_filters": "all", "keep": ["germline", "multiallelic"], "min_variant_reads": 0, "sex": "male"}


@pytest.fixture
def callers(shared):
    return shared / "data" / "callers"


def allele_depths(record, cell):
    return cell["AD"]


def strelka_bases(record, cell):
    return [cell[f"{base}U"][0] for base in record.alleles]


def base_counts(record, cell):
    return [cell["BCOUNT"]["ACGT".index(base)] for base in record.alleles]


def strands(values):
    return sum(values[:2]), sum(values[2:])


def passes(record):
    return list(record.filter) in ([], ["PASS"])


VCFS = {
    "vcf/caveman_old": ("TUMOUR", lambda record, cell: [cell[f"{base}A"] for base in record.alleles], passes),
    "vcf/deepsomatic": (0, allele_depths, passes),
    "vcf/freebayes_tumour_only": (0, lambda _, cell: (cell["DP"] - cell["AO"][0], cell["AO"][0]), passes),
    "vcf/lofreq_snvs": (None, lambda record, _: strands(record.info["DP4"]), passes),
    "vcf/muse_tcga": ("TUMOR", allele_depths, passes),
    "vcf/mutect2_A25_tumour_first": ("A25", allele_depths, passes),
    "vcf/mutect2_ngsbits": ("GS120240", allele_depths, passes),
    "vcf/mutect2_somaticseq": ("TUMOR", allele_depths, passes),
    "vcf/sage_purple_colo829": ("COLO829v003T", allele_depths, passes),
    "vcf/somaticsniper_somaticseq": ("TUMOR", base_counts, lambda r: r.samples[1]["SS"] == 2),
    "vcf/strelka2_A25": ("TUMOR", strelka_bases, passes),
    "vcf/strelka2_indels": ("TUMOR", lambda _, cell: (cell["TAR"][0], cell["TIR"][0]), passes),
    "vcf/strelka2_snvs": ("TUMOR", strelka_bases, passes),
    "vcf/vardict_somaticseq": ("TUMOR", allele_depths, lambda r: passes(r) and "Somatic" in r.info["STATUS"]),
    "vcf/varscan2_tcga": ("TUMOR", lambda _, cell: (cell["RD"], cell["AD"]), lambda r: r.info["SS"] == "2"),
    "smchet/P1-noXY.mutect": ("tumor", allele_depths, passes),
    **{f"multisample/moss/sample{n}.strelka2": ("TUMOR", strelka_bases, passes) for n in range(4)},
}


@pytest.mark.parametrize("name", VCFS)
def test_vcf(callers, name):
    column, depths_of, is_wanted = VCFS[name]
    path = callers / f"{name}.vcf"
    expected, wanted, names = {}, set(), set()
    with pysam.VariantFile(str(path)) as file:
        for record in file:
            for allele, alt in enumerate(record.alts or ["."], 1):
                names.add(label := f"{record.chrom}:{record.pos}:{record.ref}:{alt}")
                if alt.isalpha():
                    depths = depths_of(record, None if column is None else record.samples[column])
                    expected[label] = [(depths[allele], sum(depths))]
                    wanted |= {label} if is_wanted(record) and depths[allele] else set()
    everything = counts(run(path, **EVERYTHING))
    assert everything == {label: value for label, value in expected.items() if not re.match("(chr)?M", label)}
    result = run(path, sex="male")
    assert set(result.reads.names) == wanted
    assert set(reasons(result)) == names - wanted


def test_vcf_without_records(callers):
    with pytest.raises(InputError, match="no records"):
        run(callers / "vcf/lofreq_indels.vcf")


def test_vcf_of_several_patients(callers):
    path = callers / "multisample/oncogemini_ro_ao.vcf"
    with pytest.raises(InputError, match="tumour column is unknown"):
        run(path)
    result = run(path, tumour_columns=["C1", "C2"], normal_columns="C0")
    assert counts(result)["5:56168739:AC:A"] == [(34, 69), (31, 65)]
    assert reasons(result)["3:10089730:C:T"] == "not somatic"
    assert result.reads.genes[0] == "MAP3K1"


def test_vcf_from_a_spreadsheet(callers):
    path = callers / "multisample/treeomics_6mets_quoted.vcf"
    rows = [row for row in csv.reader(path.read_text().splitlines(), delimiter="\t") if row[0][0] != "#"]
    depths = {":".join(row[:2] + row[3:5]): [cell.split(":")[1].split(",") for cell in row[9:]] for row in rows}
    assert counts(run(path)) == {name: [(int(b), int(a) + int(b)) for a, b in row] for name, row in depths.items()}


MAF_NAME = "{Chromosome}:{Start_Position}:{Reference_Allele}:{Tumor_Seq_Allele2}"


@pytest.mark.parametrize(
    ("file", "name", "sample", "ref", "alt"),
    [
        (
            "multisample/meskit_V402/V402.maf.gz",
            MAF_NAME,
            "Tumor_Sample_Barcode",
            "Ref_allele_depth",
            "Alt_allele_depth",
        ),
        ("tables/vcf2maf_test_output.maf", MAF_NAME, "Tumor_Sample_Barcode", "t_ref_count", "t_alt_count"),
        ("tables/conipher_input_table.tsv", "{CHR}:{POS}:{REF}:{ALT}", "SAMPLE", "REF_COUNT", "VAR_COUNT"),
        *(
            (f"tables/{name}.tsv", "{mutation_id}", "sample_id", "ref_counts", "alt_counts")
            for name in ("pyclonevi_input_tracerx", "pyclonevi_input_phyloflow", "phyclone_mixing")
        ),
    ],
)
def test_table(callers, file, name, sample, ref, alt):
    frame = pd.read_csv(callers / file, sep="\t", skiprows=int("vcf2maf" in file))
    samples = list(frame[sample].unique())
    expected = {}
    for row in frame.to_dict("records"):
        cells = expected.setdefault(name.format(**row), [(0, 0)] * len(samples))
        cells[samples.index(row[sample])] = (row[alt], row[ref] + row[alt])
    options = EVERYTHING | {"keep": ["multiallelic", "possible-losses"], "missing": "unknown"}
    result = run(callers / file, **options)
    assert set(reasons(result).values()) <= {"too many mutant copies", "duplicate record"}
    assert counts(result) == {
        label: cells for label, cells in expected.items() if reasons(result).get(label) != "too many mutant copies"
    }


def test_phylowgs_table(callers):
    found = counts(run(callers / "tables/phylowgs_ssm_data.txt"))
    assert (len(found), found["a"][:2]) == (11, [(126755 - 66023, 126755), (100469 - 50883, 100469)])


@pytest.mark.parametrize(
    ("reads", "clusters"),
    [("phyclone_mixing", "phyclone_mixing_clusters"), ("pyclonevi_input_phyloflow", "pyclonevi_output_phyloflow")],
)
def test_cluster_table(callers, reads, clusters):
    path = callers / f"tables/{clusters}.tsv"
    params = run(callers / f"tables/{reads}.tsv", clusters=path).params
    sizes = pd.read_csv(path, sep="\t").groupby("cluster_id").mutation_id.nunique()
    assert ([len(members) for members in params.clusters], params.garbage) == (sizes.tolist(), ())


@pytest.mark.parametrize(
    ("file", "sample", "first_copies", "purity"),
    [
        ("cn/ascat_A17.segments.txt", "M5", (5, 2), None),
        ("cn/ascat_tumourevo.segments.txt", "Sample_B", (2, 1), None),
        ("cn/battenberg_flat_subclones.txt", "S", (2, 1), None),
        ("cn/battenberg_sigprofiler.tsv", "NSLC-0101-T01-R1", (2, 0), 0.457),
        ("cn/facets_galaxy.seg.tsv", "S", (2, np.nan), None),
        ("cn/HCC2218_facets_cncf.tsv", "S", (1, 0), 0.958261957063053),
        ("cn/HCC2218_cnvkit-call.cns", "S", (3, np.nan), None),
        ("cn/purple.cnv.somatic.tsv", "S", (2.8141, 0.8112), None),
        ("cn/sequenza_Set06/Set6_42.smoothedSegs.txt", "S", (1, 0), None),
        ("multisample/meskit_V402/V402.seg.txt", "V402_P_1", (2, 1), None),
        ("smchet/P1-noXY.battenberg.txt", "S", (1, 0), 0.879),
    ],
)
def test_segments(callers, file, sample, first_copies, purity):
    segments = sample_segments(open_segments(callers / file), Owner(sample), Genome())
    total, minor = (values[0] for values in segments.copies)
    np.testing.assert_allclose([total, minor], first_copies, atol=1e-3)
    assert segments.purity == pytest.approx(purity, abs=0.01)


@pytest.mark.parametrize(
    ("file", "summary"),
    [
        ("ascat_tumourevo.purityploidy.txt", (0.91, None)),
        ("ascatngs_samplestatistics.txt", (0.55, "female")),
        ("facets_galaxy.summary.txt", (None, None)),
        ("purple.purity.tsv", (0.99, "male")),
        ("sequenza_Set06/Set6_42_confints_CP.txt", (0.69, None)),
    ],
)
def test_purity(callers, file, summary):
    assert read_purity(callers / "cn" / file, Owner("S", trusts_file=True))[:2] == summary


@pytest.mark.parametrize("number", range(4))
def test_bam_counts_agree_with_strelka(callers, number):
    calls, bam = (callers / f"multisample/moss/sample{number}.{end}" for end in ("strelka2.vcf", "spike.sort.bam"))
    sheet = table("s.tsv", "sample vcf bam", f"called {calls} _", f"counted _ {bam}")
    reads = run(samplesheet=sheet, accept_filters="all", count_both_mates=True, min_base_quality=0).reads
    assert reads.n_mutations >= 25
    assert not np.diff(reads.variant).any()
    assert not np.diff(reads.total).any()
    # Strelka counts both of two overlapping mates, and by default we count the molecule.
    molecules = defaultdict(set)
    with pysam.AlignmentFile(str(bam)) as file:
        for read in file.fetch(until_eof=True):
            for index, position in read.get_aligned_pairs(matches_only=True):
                molecules[position + 1, read.query_sequence[index]].add(read.query_name)
    for name, (_, (_, total)) in counts(run(samplesheet=sheet, accept_filters="all", min_base_quality=0)).items():
        _, position, ref, alt = name.split(":")
        assert total == len(molecules[int(position), ref] | molecules[int(position), alt])


def test_bams_fill_the_gaps(callers):
    folder = callers / "multisample/moss"
    files = sorted(folder.glob("*.vcf"))
    unknown = run(*files, accept_filters="all", missing="unknown").reads
    filled = run(*files, accept_filters="all", bams=sorted(folder.glob("sample*.bam"))).reads
    gaps = unknown.total == 0
    assert gaps.any()
    assert (filled.total[gaps] > 5).all()
    assert (filled.variant[~gaps] == unknown.variant[~gaps]).all()
