"""From variant calls, alignments, copy number and purity to read counts.

`pipeline` runs the parts in order: `samples` says what to read, `vcf` and `calls` read it, `selection` and `alignments`
choose and complete the mutations, and `copy_number` adds theirs. All of them name places through `genome`.
"""

from orchard.preprocess.exclusions import Exclusion
from orchard.preprocess.options import Keep, Missing, PreprocessOptions, Sex
from orchard.preprocess.pipeline import Preprocessed, preprocess_variants
from orchard.preprocess.samples.loading import input_paths, list_patients

__all__ = [
    "Exclusion",
    "Keep",
    "Missing",
    "PreprocessOptions",
    "Preprocessed",
    "Sex",
    "input_paths",
    "list_patients",
    "preprocess_variants",
]
