"""Feeds mutated files to each of our parsers: `python -m tests.fuzz [SECONDS_EACH [READER...]]`.

A reader may accept a file or raise OrchardError. Anything else is a find, and its input is kept in the current folder.
"""

import io
import logging
import random
import sys
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

from orchard import (
    OrchardError,
    PreprocessOptions,
    list_patients,
    preprocess_variants,
    read_archive,
    read_params,
    read_ssm,
)
from orchard.formats.archive import format_archive
from orchard.formats.params import format_params
from orchard.formats.ssm import format_ssm
from tests.formats.test_ssm_and_params import SAVED

PARAMS = (
    b'{"samples": ["A", "B"], "clusters": [["s0"], ["s1", "s2"]], "garbage": ["s3"], "structures": [[0, 1]],\n'
    b'"phi": [[1, 1], [0.5, 0.4], [0.2, 0]], "purity": [0.5, null], "warnings": ["w"]}'
)
CALLS = Path(__file__).parents[1] / "galaxy/tools/test-data"
VCF, SEGMENTS, PURITY = (str(CALLS / name) for name in ("S1.vcf", "segments.tsv", "S1.purity.tsv"))
SHEET = f"patient,sample,vcf,segments,purity,sex,time\nP,S1,{VCF},{SEGMENTS},0.8,female,2024-01-31\n".encode()
PLACE = "chr2 1 99000000"
CALLERS_SEGMENTS = [
    text.replace(" ", "\t").encode()
    for text in (
        f"chrom start end cf.em tcn.em lcn.em\n{PLACE} 0.3 3 1\n23 1 9 0.8 1 0\n",
        f"chr startpos endpos BAF nMaj1_A nMin1_A frac1_A nMaj2_A nMin2_A\n{PLACE} 0.6 2 1 0.5 1 1\n",
        f"chr start end Copy_Number MajorCN MinorCN Cellular_Prevalence\n{PLACE} 3 2 1 0.5\n",
        f"chr start end seg.median.logR copy.number subclone.status\n{PLACE} 0.1 3 TRUE\n1 1 9 0 2 0\n3 1 9 1 4 0\n",
        f"#CHR START END cn_normal u_normal cn_clone1 u_clone1\n{PLACE} 1|1 0.2 2|1 0.8\n",
        f"chromosome start end log2 baf cn\n{PLACE} 0.4 0.3 3\n",
        f"{PLACE} 3 gain AAB 5\n3 0 9 1 loss A 5\n",
        "Chromosome Start MedianRatio CopyNumber\n2 1 1.5 3\n2 501 1 2\n",
        "##fileformat=VCFv4.2\n##purity=0.5\n#CHROM POS ID REF ALT QUAL FILTER INFO\n"
        "chr2 1 . N <CNV> . PASS END=99000000;CF_EM=0.3;TCN_EM=3;LCN_EM=1\n",
        "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT tumour\n"
        "chr2 1 . N <DUP> . PASS END=99000000 CN:MCN:CNF 3:1:2.9\n",
    )
]
SSM_WITH_COPIES = (
    b"id var_reads total_reads var_read_prob total_copies minor_copies normal_copies cell_states\n"
    b"s0 3,0 9,9 0.5,0.4 2,3.25 1,NA 2 0,1\n"
).replace(b" ", b"\t")
# Fields of every type, since htslib parses declared ones itself, and each kind of record that takes a path of its own.
TYPED_VCF = b"""##fileformat=VCFv4.2
##contig=<ID=1,length=9000>
##FILTER=<ID=weak,Description="">
##INFO=<ID=CSQ,Number=.,Type=String,Description="Format: Allele|Consequence|SYMBOL|HGVSp|Amino_acids|Protein_position">
##INFO=<ID=AS_FilterStatus,Number=A,Type=String,Description="">
##INFO=<ID=SS,Number=1,Type=Integer,Description="">
##INFO=<ID=SOMATIC,Number=0,Type=Flag,Description="">
##FORMAT=<ID=GT,Number=1,Type=String,Description="">
##FORMAT=<ID=AD,Number=R,Type=Integer,Description="">
##FORMAT=<ID=RO,Number=1,Type=Float,Description="">
##FORMAT=<ID=AO,Number=A,Type=Integer,Description="">
#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT NORMAL T1
1 5 . AC TG . PASS SOMATIC;CSQ=TG|missense|A|p.Arg1His|R/H|1 GT:AD 0/0:30,0 0/1:20,7
1 5 . A T 9.5 PASS SS=2;CSQ=T|frameshift|A||KE/KX|1-2 GT:RO:AO 0/0:30:0 0/1:20:7
1 9 . CA C,CAA . PASS AS_FilterStatus=SITE|weak GT:AD 0/0:30,0,0 0/1/2:20,7,.
1 20 . G A . weak SS=1 GT:AD ./1:15,15 0|1:20,7
"""
TYPED_VCF = b"".join(line if b"##" in line else line.replace(b" ", b"\t") for line in TYPED_VCF.splitlines(True))
TOKENS = [
    *(bytes([byte]) for byte in b'\t\n\r",;.#[]{}():- 0\x00\xff'),
    *(b"nan", b"NaN", b"inf", b"1e999", b"9" * 30, b"null", b"true", b"[]", b"{}", b'""', b"\\ud800", b"\xc2\xb2"),
]


def mutate(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        choices = [b"", rng.choice(TOKENS), rng.choice(TOKENS), rng.randbytes(1), data[other : other + 20]]
        data[start : start + rng.choice([0, 1, 1, 3, 12])] = rng.choice(choices)
    return bytes(data)


def mutate_archive(data, rng):
    """Mostly inside one member, since the zip's checksums would stop all else."""
    if rng.random() < 0.2:
        return mutate(data, rng)
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as target:
        chosen = rng.choice(source.namelist())
        for name in source.namelist():
            target.writestr(name, mutate(source.read(name), rng) if name == chosen else source.read(name))
    return out.getvalue()


def read_calls(path):
    return preprocess_variants([path], patient=list_patients([path])[0] or None).reads


def read_samplesheet(path):
    return preprocess_variants(samplesheet=path).reads


def read_segments(path):
    return preprocess_variants([VCF], options=PreprocessOptions(segments=[str(path)], purity=["0.8"])).reads


def read_purity(path):
    return preprocess_variants([VCF], options=PreprocessOptions(segments=[SEGMENTS], purity=[str(path)])).reads


def main(seconds, names):
    logging.disable()
    warnings.simplefilter("error")
    rng, finds = random.Random(), {}
    targets = [
        (read_ssm, format_ssm, [*SAVED.values(), SSM_WITH_COPIES], mutate),
        (read_params, format_params, [PARAMS], mutate),
        (read_archive, format_archive, [(Path(__file__).parent / "formats/format-1.npz").read_bytes()], mutate_archive),
        (read_calls, format_ssm, [Path(VCF).read_bytes(), TYPED_VCF, (CALLS / "cohort.maf.tsv").read_bytes()], mutate),
        (read_samplesheet, format_ssm, [SHEET], mutate),
        (read_segments, format_ssm, [Path(SEGMENTS).read_bytes(), *CALLERS_SEGMENTS], mutate),
        (read_purity, format_ssm, [Path(PURITY).read_bytes()], mutate),
    ]
    targets = [target for target in targets if not names or target[0].__name__ in names]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        for read, write, seeds, change in targets:
            for seed in seeds:  # unchanged, each must be accepted, or the rest would prove nothing
                path.write_bytes(seed)
                read(path)
            tried, end = 0, time.monotonic() + seconds
            while time.monotonic() < end:
                path.write_bytes(change(rng.choice(seeds), rng))
                tried += 1
                try:
                    write(read(path))
                except OrchardError:
                    pass
                except Exception as error:
                    if (kind := (read.__name__, type(error))) not in finds:
                        finds[kind] = Path(f"fuzz-find-{len(finds)}")
                        finds[kind].write_bytes(path.read_bytes())
                        print(f"{finds[kind]}: {read.__name__} raised {error!r}")
            print(f"{read.__name__}: {tried:,} inputs")
    return bool(finds)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if len(sys.argv) > 1 else 180, sys.argv[2:]))
