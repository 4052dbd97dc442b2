"""`orchard preprocess`: from variant calls to read counts."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any

from typer import Argument, Context, Option

from orchard.formats.outputs import check_outputs, write_outputs
from orchard.formats.params import format_params
from orchard.formats.ssm import format_ssm
from orchard.formats.tsv import format_tsv
from orchard.model.errors import OptionError
from orchard.preprocess import (
    Exclusion,
    Keep,
    Missing,
    Preprocessed,
    PreprocessOptions,
    Sex,
    input_paths,
    preprocess_variants,
)

from .options import Cores

DEFAULT = PreprocessOptions()
SUFFIXES = (".ssm", ".params.json", ".excluded.tsv")
PER_SAMPLE = "Give it once, once per sample in order, or as SAMPLE=VALUE."

# Paths of inputs are text, so that the readers, and not the parser, say what is wrong with one.
Files = Annotated[
    list[str] | None, Argument(metavar="FILE", help="VCF, BCF, MAF, or PyClone-VI, CONIPHER or PhyloWGS tables.")
]
Samplesheet = Annotated[
    str | None,
    Option(
        metavar="CSV",
        help="In place of files: columns patient, sample, vcf and optionally bam, segments, purity, sex, regions, "
        "time, site.",
    ),
]
PatientName = Annotated[str | None, Option(metavar="NAME", help="The patient to take, if the inputs hold several.")]
Purity = Annotated[
    list[str] | None,
    Option(metavar="NUMBER|FILE", help=f"Purity, or the copy-number caller's file of it. {PER_SAMPLE}"),
]
Segments = Annotated[list[str] | None, Option(metavar="FILE", help=f"Copy-number segments. {PER_SAMPLE}")]
Bams = Annotated[
    list[str] | None,
    Option(
        "--bam",
        metavar="FILE",
        help="BAM or CRAM in which to count what a sample's calls lack. One per sample in order, or SAMPLE=FILE.",
    ),
]
PatientSex = Annotated[
    Sex | None, Option(case_sensitive=False, help="Without it, the depth on X decides, or X and Y are left out.")
]
TumourColumns = Annotated[
    list[str] | None,
    Option(
        "--tumour-column",
        "--tumor-column",
        metavar="NAME",
        help="A tumour's column or sample name; may be repeated. 'all' takes all but the normals.",
    ),
]
NormalColumns = Annotated[
    list[str] | None, Option("--normal-column", metavar="NAME", help="A normal's column; may be repeated.")
]
Reference = Annotated[
    str | None, Option(metavar="FASTA", help="The genome: for CRAM files and, in run, the 96-class spectra.")
]
Regions = Annotated[
    list[str] | None,
    Option(
        metavar="BED",
        help="Keep only the mutations inside these regions. As SAMPLE=BED, which may be repeated: the regions "
        "that a sample was sequenced in, outside which it says nothing.",
    ),
]
SampleTable = Annotated[
    str | None, Option(metavar="TSV", help="A table with the columns sample, and time or site or both.")
]
ClusterTable = Annotated[
    str | None, Option(metavar="TSV", help="A PyClone-VI or PhyClone table to take as ready-made clusters.")
]
AcceptFilters = Annotated[
    list[str] | None,
    Option("--accept-filter", metavar="NAME", help="A FILTER value to accept besides PASS, or 'all'; may be repeated."),
]
KeepKinds = Annotated[
    list[Keep] | None,
    Option(
        metavar="KIND",
        help=f"Keep what is otherwise excluded: {Keep.GERMLINE} or {Keep.MULTIALLELIC}. May be repeated.",
    ),
]
MissingRule = Annotated[
    Missing,
    Option(
        help="Where a sample has no counts: fewer variant reads than its caller reports, none at an imputed depth, "
        "no reads, or drop the mutation."
    ),
]
MinDepth = Annotated[int, Option(help="Reads needed in every sample that has counts.")]
MinVariantReads = Annotated[int, Option(help="Variant reads needed in at least one sample.")]
MinBaseQuality = Annotated[int, Option(help="For counting in BAM and CRAM files.")]
MinMappingQuality = Annotated[int, Option(help="For counting in BAM and CRAM files.")]
CountBothMates = Annotated[
    bool, Option("--count-both-mates", help="Count overlapping mates as two reads, as Strelka does, and not as one.")
]


def preprocess(
    context: Context,
    out_prefix: Annotated[str, Option(metavar="P", help="Write P.ssm, P.params.json and P.excluded.tsv.")],
    files: Files = None,
    samplesheet: Samplesheet = None,
    patient: PatientName = None,
    purity: Purity = None,
    segments: Segments = None,
    bams: Bams = None,
    sex: PatientSex = None,
    tumour_columns: TumourColumns = None,
    normal_columns: NormalColumns = None,
    reference: Reference = None,
    regions: Regions = None,
    sample_table: SampleTable = None,
    clusters: ClusterTable = None,
    accept_filters: AcceptFilters = None,
    keep: KeepKinds = None,
    missing: MissingRule = DEFAULT.missing,
    min_depth: MinDepth = DEFAULT.min_depth,
    min_variant_reads: MinVariantReads = DEFAULT.min_variant_reads,
    min_base_quality: MinBaseQuality = DEFAULT.min_base_quality,
    min_mapping_quality: MinMappingQuality = DEFAULT.min_mapping_quality,
    count_both_mates: CountBothMates = DEFAULT.count_both_mates,
    num_cpu_cores: Cores = DEFAULT.num_cpu_cores,
) -> None:
    """Turn variant calls, copy number and purity into read counts."""
    options = preprocess_options(context.params)
    if out_prefix.rpartition("/")[2] in ("", ".", ".."):
        raise OptionError(
            f"--out-prefix is {out_prefix!r}; end it with the start of a file name, as in results/patient"
        )
    inputs = input_paths(files or (), samplesheet=samplesheet, options=options)
    check_outputs([out_prefix + suffix for suffix in SUFFIXES], inputs)
    result = preprocess_variants(files or (), samplesheet=samplesheet, patient=patient, options=options)
    write_outputs(preprocess_outputs(result, out_prefix))


def preprocess_options(given: Mapping[str, Any]) -> PreprocessOptions:
    """From a command's parameters, which are named after the fields."""
    names = [field.name for field in fields(PreprocessOptions)]
    return PreprocessOptions(**{name: given[name] for name in names if given.get(name) is not None})


def preprocess_outputs(result: Preprocessed, prefix: str) -> dict[str, str]:
    texts = format_ssm(result.reads), format_params(result.params), format_tsv(Exclusion._fields, result.exclusions)
    return {prefix + suffix: text for suffix, text in zip(SUFFIXES, texts, strict=True)}
