"""`orchard preprocess` beside a bare pysam pass over the same simulated Mutect2 files."""

import sys
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import numpy as np
import pysam
import typer

from benchmarks.options import REPEATS, Output, Repeats
from benchmarks.process import ORCHARD, measure
from benchmarks.table import Results, print_table

CHROMOSOMES, CHROMOSOME_LENGTH = 22, 100_000_000
SHARED = (1.0, 0.9, 0.5, 0.0)
BARE_PASS = """
import sys, pysam
for path in sys.argv[1:]:
    with pysam.VariantFile(path) as file:
        for record in file:
            record.chrom, record.pos, record.ref, record.alts, list(record.filter), record.samples[1]["AD"]
"""
HEADER = [
    "##fileformat=VCFv4.2",
    '##FILTER=<ID=weak_evidence,Description="">',
    *(f'##INFO=<ID={key},Number=.,Type=Float,Description="">' for key in ("DP", "MBQ", "MMQ", "NLOD", "TLOD")),
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="">',
    '##FORMAT=<ID=AF,Number=A,Type=Float,Description="">',
    *(f'##FORMAT=<ID={key},Number=.,Type=Integer,Description="">' for key in ("AD", "DP", "F1R2", "F2R1")),
    *(f"##contig=<ID=chr{number + 1},length={CHROMOSOME_LENGTH}>" for number in range(CHROMOSOMES)),
    "##normal_sample=N",
]
VEP_FIELDS = (
    "Allele|Consequence|IMPACT|SYMBOL|Gene|Feature_type|Feature|BIOTYPE|EXON|INTRON|HGVSc|HGVSp|cDNA_position|"
    "CDS_position|Protein_position|Amino_acids|Codons|Existing_variation|DISTANCE|STRAND|FLAGS|SYMBOL_SOURCE|HGNC_ID|"
    "CANONICAL|MANE_SELECT|TSL|APPRIS|CCDS|ENSP"
)
VEP_HEADER = f'##INFO=<ID=CSQ,Number=.,Type=String,Description="Consequences from Ensembl VEP. Format: {VEP_FIELDS}">'
GENE_LENGTH, CODING_ONE_IN = 100_000, 50


def consequences(place: int, n_transcripts: int) -> str:
    """As VEP annotates a genome's mutations, of which about 2% are coding."""
    gene, offset = divmod(place, GENE_LENGTH)
    entries = []
    for number in range(gene * n_transcripts, (gene + 1) * n_transcripts):
        transcript, protein, residue = f"ENST{number:011d}", f"ENSP{number:011d}", offset // 100 + number % 7 + 1
        effect, details = "intron_variant|MODIFIER", f"|3/9|{transcript}.1:c.310+{offset}C>T||||||"
        if place % CODING_ONE_IN == 1:
            effect = "missense_variant|MODERATE"
            details = f"4/10||{transcript}.1:c.{3 * residue}C>T|{protein}.1:p.Pro{residue}Leu|||{residue}|P/L|cCg/cTg"
        canonical = "YES" if number % n_transcripts == 0 else ""
        entries.append(
            f"T|{effect}|GENE{gene}|ENSG{gene:011d}|Transcript|{transcript}|protein_coding|{details}|||-1||HGNC|"
            f"HGNC:{gene}|{canonical}||1|P1|CCDS{gene}.1|{protein}"
        )
    return ";CSQ=" + ",".join(entries) if entries else ""


def write_vcfs(folder: Path, n_files: int, n_records: int, shared: float, n_transcripts: int = 0) -> list[Path]:
    """Bgzipped files in which this share of the records is in every file, and the rest in one alone."""
    rng = np.random.default_rng(1)
    n_shared = round(shared * n_records)
    n_own = n_records - n_shared
    places = rng.choice(CHROMOSOMES * CHROMOSOME_LENGTH, n_shared + n_files * n_own, replace=False)
    paths = []
    for index in range(n_files):
        own = np.sort(np.concatenate([places[:n_shared], places[n_shared + index * n_own :][:n_own]]))
        depths = rng.poisson(100, n_records) + 1
        columns = f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tN\tT{index}"
        lines = [*HEADER, *[VEP_HEADER] * bool(n_transcripts), f"##tumor_sample=T{index}", columns]
        for place, depth, alt in zip(own.tolist(), depths.tolist(), rng.binomial(depths, 0.3).tolist(), strict=True):
            chromosome, position = divmod(place, CHROMOSOME_LENGTH)
            ref = depth - alt
            lines.append(
                f"chr{chromosome + 1}\t{position + 1}\t.\tC\tT\t.\t{'PASS' if place % 10 else 'weak_evidence'}\t"
                f"DP={depth + 40};MBQ=36,37;MMQ=60,60;NLOD=8.4;TLOD={2.5 * alt}{consequences(place, n_transcripts)}\t"
                "GT:AD:AF:DP:F1R2:F2R1\t"
                f"0/0:40,0:0.024:40:20,0:20,0\t0/1:{ref},{alt}:{alt / depth:.3f}:{depth}:"
                f"{ref // 2},{alt // 2}:{ref - ref // 2},{alt - alt // 2}"
            )
        paths.append(folder / f"T{index}.vcf.gz")
        with pysam.BGZFile(str(paths[-1]), "wb") as file:
            file.write("\n".join([*lines, ""]).encode())
    return paths


def main(
    files: Annotated[int, typer.Option(min=1, help="VCFs, one per sample.")] = 10,
    records: Annotated[int, typer.Option(min=1, help="Records in each.")] = 100_000,
    shared: Annotated[
        list[float] | None,
        typer.Option(min=0, max=1, help=f"Share of records that all files have.  [default: {SHARED}]"),
    ] = None,
    transcripts: Annotated[int, typer.Option(min=0, help="VEP annotations on each record.")] = 0,
    output: Output = None,
    repeats: Repeats = REPEATS,
) -> None:
    """Time whole processes on one core. The fewer records are shared, the larger is the .ssm that has to be written."""
    results = Results(output)
    for share in shared or SHARED:
        with TemporaryDirectory() as folder:
            paths = write_vcfs(Path(folder), files, records, share, transcripts)
            bare = measure([sys.executable, "-c", BARE_PASS, *paths], repeats=repeats)
            ours = measure([*ORCHARD, "preprocess", *paths, "-n", 1, "--out-prefix", f"{folder}/out"], repeats=repeats)
            mutations = Path(folder, "out.ssm").read_bytes().count(b"\n") - 1
        ratios = {"wall_ratio": ours.wall_seconds / bare.wall_seconds, "cpu_ratio": ours.cpu_seconds / bare.cpu_seconds}
        results.add({"shared": share, "mutations": mutations, **asdict(ours), "pysam_cpu": bare.cpu_seconds, **ratios})
    print_table(f"{files} VCFs of {records:,} records", results.frame)


if __name__ == "__main__":
    typer.run(main)
