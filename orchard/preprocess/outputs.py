"""The three files that preprocessing writes."""

from pathlib import Path

from orchard.formats.outputs import Content
from orchard.formats.params import format_params
from orchard.formats.ssm import ssm_blocks
from orchard.formats.tsv import format_tsv
from orchard.preprocess.exclusions import Exclusion
from orchard.preprocess.pipeline import Preprocessed

SUFFIXES = (".ssm", ".params.json", ".excluded.tsv")


def preprocess_outputs(result: Preprocessed, prefix: str | Path) -> dict[Path, Content]:
    excluded = format_tsv(Exclusion._fields, result.exclusions)
    texts: list[Content] = [ssm_blocks(result.reads), format_params(result.params), excluded]
    return {Path(f"{prefix}{suffix}"): text for suffix, text in zip(SUFFIXES, texts, strict=True)}
