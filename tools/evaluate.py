"""`orchard evaluate`: the fit of a result, and its distance from a known truth."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from orchard.evaluate import EvaluationOptions, evaluate_trees, truth_trees
from orchard.evaluate.summary import fit_tables, summarise
from orchard.evaluate.truth import sample_columns
from orchard.formats.archive import read_archive, read_result
from orchard.formats.params import read_params
from orchard.formats.tsv import format_tsv
from orchard.model.errors import InputError, OptionError
from orchard.model.reads import Reads
from orchard.model.trees import Trees
from orchard.reconstruct import fit_trees

from .notes import note_idle
from .options import Ssm

DEFAULT = EvaluationOptions()


def evaluate(
    ssm: Ssm,
    result: Annotated[Path, Argument(metavar="RESULT.npz", readable=False, help="The trees to score.")],
    truth: Annotated[
        Path | None,
        Option(readable=False, help="A truth file, a params file with structures, or another result archive."),
    ] = None,
    best: Annotated[bool, Option("--best", help="Score the best tree alone, not all by weight.")] = DEFAULT.best,
    all_true_trees: Annotated[
        bool, Option("--all-true-trees", help="Compare relations with every tree that fits the true frequencies.")
    ] = DEFAULT.all_true_trees,
    max_true_trees: Annotated[int, Option(help="The most trees that --all-true-trees lists.")] = DEFAULT.max_true_trees,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object, not tables.")] = False,
) -> None:
    """Score a result against a truth or, without one, report its fit per sample and per mutation."""
    options = EvaluationOptions(best, all_true_trees, max_true_trees)
    if all_true_trees and truth is None:
        raise OptionError("--all-true-trees needs true frequencies; add --truth")
    is_capped = max_true_trees != DEFAULT.max_true_trees
    note_idle({"--max-true-trees does nothing without --all-true-trees": is_capped and not all_true_trees})
    reads, trees = read_result(ssm, result)
    try:
        evaluation = evaluate_trees(reads, trees, None if truth is None else read_truth(truth, reads), options)
    except InputError as error:
        raise error if error.path else InputError(str(error), truth) from None
    summary = summarise(evaluation, trees)
    tables = fit_tables(evaluation, reads.samples) if truth is None else {}
    if as_json:
        echo(json.dumps(summary | tables))
    else:
        blocks = [format_tsv(list(rows[0]), (list(row.values()) for row in rows)) for rows in tables.values()]
        echo("\n".join([format_tsv(("measure", "value"), summary.items()), *blocks]), nl=False)


def read_truth(path: Path, reads: Reads) -> Trees:
    if is_archive(path):
        return read_archive(path)
    params = read_params(path)
    if params.structures is None:
        raise InputError("there is no tree to compare with; add 'structures', a list of parent vectors", path)
    if params.phi is not None:
        return truth_trees(reads, params)
    sample_columns(params.samples, reads.samples, "the truth")
    return fit_trees(reads, replace(params, samples=reads.samples, purity=(), purity_estimated=()))


def is_archive(path: Path) -> bool:
    """By content, since workflow engines rename files. A pipe cannot be read twice, and cannot hold a zip."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"
