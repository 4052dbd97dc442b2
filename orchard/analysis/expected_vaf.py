"""The VAF that a mutation's clone and stated copy number predict. Unlike a fitted omega, it cannot follow the reads."""

import numpy as np

from orchard.analysis.answers import Answers
from orchard.model.arrays import Floats, Ints


def expected_vafs(answers: Answers, rows: Ints) -> Floats:
    """Mutations x samples, if every cell of the clone and its descendants kept the mutant copies that it began with."""
    reads, observation = answers.reads, answers.trees.observation
    if reads.copies is None or answers.trees.histories is None:
        omega = reads.omega[rows]
    else:
        copies, purity = reads.copies.take(rows), answers.purity.used
        per_cell = copies.per_cell(purity, ploidy=observation.ploidy if observation else 2)
        mutant_copies = np.fmin(answers.multiplicity[rows, None], np.maximum(copies.major, 1))
        omega = mutant_copies / np.maximum(per_cell, 1e-9)
    mutant: Floats = np.minimum(omega * answers.prevalence[answers.clone_of[rows]], 1)
    return mutant + (1 - mutant) * answers.error_rate
