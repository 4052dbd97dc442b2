"""The table with a row for each mutation and sample."""

import numpy as np

from orchard.analysis.mutation_ccf import own_fractions
from orchard.model.arrays import Ints, in_blocks
from orchard.model.reads import CellState
from orchard.report.blocks import BlockTable, Column, by_mutation, by_sample, numbers, picked, unless_zero
from orchard.report.shown import ShownAnswers

HEADER = (
    *("id", "name", "gene", "clone", "sample", "state", "variant_reads", "total_reads", "vaf", "fitted_vaf"),
    *("copy_number", "major_copy_number", "minor_copy_number", "multiplicity", "ccf", "ccf_low", "ccf_high"),
)
STATES = [state.name.lower().replace("_", " ") for state in CellState]


def mutation_sample_table(answers: ShownAnswers) -> BlockTable:
    blocks = in_blocks(np.arange(answers.reads.n_mutations), answers.reads.n_samples)
    return BlockTable(HEADER, (columns_of(answers, rows) for rows in blocks))


def columns_of(answers: ShownAnswers, rows: Ints) -> list[Column]:
    reads, n_samples, own = answers.reads, answers.reads.n_samples, own_fractions(answers, rows)
    shape, clones = (len(rows), n_samples), answers.clone_of[rows]
    states = np.zeros(shape, np.int64) if reads.states is None else reads.states[rows].astype(np.int64)
    fitted = np.where(clones[:, None] > 0, answers.fitted_vafs(rows[:, None], np.arange(n_samples)), np.nan)
    total = minor = np.full(shape, np.nan)
    if reads.copies is not None:
        total, minor = reads.copies.total[rows], reads.copies.minor[rows]
    counts = (np.where(states == CellState.COUNTED, count[rows], np.nan) for count in (reads.variant, reads.total))
    return [
        *(by_mutation(picked(labels, rows), n_samples) for labels in (reads.ids, answers.names, reads.genes)),
        unless_zero(np.repeat(clones, n_samples)),
        by_sample(reads.samples, len(rows)),
        Column(STATES, states.ravel()),
        *map(numbers, counts),
        *(numbers(vafs, 5) for vafs in (own.vaf, fitted)),
        *(numbers(copies, 3) for copies in (total, total - minor, minor)),
        unless_zero(np.repeat(answers.multiplicity[rows], n_samples)),
        *(numbers(np.minimum(fractions, 1), 4) for fractions in (own.ccf, own.low, own.high)),
    ]
